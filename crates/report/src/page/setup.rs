//! What the report says of a run, beyond its tables.

use cloudpoint_core::Parent;

pub struct Setup<'a> {
    pub name: &'a str,
    pub source: SampleSource,
    /// With a phrase that says what it is; `None` for imported species without a σ.
    pub parent: Option<(&'a Parent, String)>,
    /// Its averages, as a phrase, if it is one of chains.
    pub chains: Option<String>,
    /// How input files were understood.
    pub notes: &'a [String],
    /// With every default filled in.
    pub manifest: serde_json::Value,
}

pub enum SampleSource {
    Simulated(Simulated),
    Theory(Theory),
    /// What the data are, as a phrase.
    Imported(String),
}

/// A model that samples nothing. Its fields are those of [`Simulated`].
pub struct Theory {
    pub model: String,
    pub units: Option<String>,
    pub study: Option<String>,
}

pub struct Simulated {
    /// What follows "We simulated".
    pub model: String,
    pub seeds: Vec<u64>,
    /// What follows "p(n) was sampled".
    pub bias: &'static str,
    /// What the reduced units stand for, as a phrase.
    pub units: Option<String>,
    /// The label of the study that is described, in a sweep.
    pub study: Option<String>,
}

impl Setup<'_> {
    pub(super) fn simulated(&self) -> Option<&Simulated> {
        if let SampleSource::Simulated(simulated) = &self.source { Some(simulated) } else { None }
    }

    /// A sentence on the parent, in which `verb` is "is" or "was".
    pub(super) fn parent_sentence(&self, verb: &str) -> Option<String> {
        let (parent, phrase) = self.parent.as_ref()?;
        let (mean, delta, (low, high)) = (parent.mean(), parent.polydispersity(), parent.range());
        Some(if let Some(chains) = &self.chains {
            format!("The parent {verb} {phrase}, with {chains}.")
        } else if low == high && !parent.names().is_empty() {
            format!("The parent {verb} {phrase}.")
        } else if low == high {
            format!("The parent {verb} a single species with σ = {mean}.")
        } else {
            format!(
                "The parent {verb} {phrase}, over {low:.3} ≤ σ ≤ {high:.3}, with mean σ = {mean:.4} and polydispersity δ = {delta:.4}."
            )
        })
    }
}
