//! The manifest in words, for the report.

use cloudpoint_models::{FloryHugginsKeys, Keys, Visitor};
use cloudpoint_report::{SampleSource, Setup, Simulated, SweptValue, Theory, sketch};
use cloudpoint_sampling::Scheme;

use super::{
    Manifest, Subject,
    file::{Distribution, ParentFile},
};

struct Describer;

impl Visitor for Describer {
    type Output = String;

    fn visit<K: Keys>(self, keys: &K) -> String {
        keys.describe()
    }

    fn visit_solution(self, keys: &FloryHugginsKeys) -> String {
        FloryHugginsKeys::describe(keys.chi().unwrap_or_default(), keys.fixes_chi())
    }
}

impl ParentFile {
    fn describe(&self) -> String {
        let width = self.delta.map(|delta| format!(" of relative width {}", delta.0)).unwrap_or_default();
        let shape = match self.distribution {
            Distribution::Schulz => {
                format!(
                    "a truncated Schulz distribution{}",
                    self.z.map(|z| format!(" with Z = {}", z.0)).unwrap_or_default()
                )
            }
            Distribution::Lognormal => format!("a truncated lognormal distribution{width}"),
            Distribution::Gaussian => format!("a truncated Gaussian distribution{width}"),
            Distribution::Uniform => "a uniform distribution".to_owned(),
            Distribution::Sum => {
                format!("a sum of {} distributions", self.components.as_ref().map_or(0, Vec::len))
            }
            Distribution::Discrete => {
                let names = self.names.as_ref().map(|names| format!(" ({})", names.0.join(", ")));
                format!(
                    "a mixture of {} species{}",
                    self.sigma.as_ref().map_or(0, |sigma| sigma.0.len()),
                    names.unwrap_or_default()
                )
            }
            Distribution::Table => "a tabulated size distribution".to_owned(),
        };
        let bins = self.bins.map(|bins| format!(", in {} bins", bins.0));
        let shift = self
            .shift
            .as_ref()
            .filter(|shift| shift.value != 0.0)
            .map(|shift| format!(", with every σ shifted by {shift}"));
        format!("{shape}{}{}", bins.unwrap_or_default(), shift.unwrap_or_default())
    }
}

impl Manifest {
    pub(crate) fn setup(&self) -> Setup<'_> {
        let model = self.resolved.model.clone().map(|model| model.0).unwrap_or_default();
        Setup {
            name: self.name(),
            source: match &self.subject {
                Subject::Simulated(variants) => SampleSource::Simulated(Simulated {
                    model: model.accept(Describer),
                    seeds: variants[0].study.settings().seeds.clone(),
                    bias: match variants[0].study.settings().scheme {
                        Scheme::Windows => "in overlapping, biased windows of the particle number",
                        _ => "under a multicanonical bias",
                    },
                    units: sketch::of_units(&variants[0].units),
                    study: (variants.len() > 1).then(|| SweptValue::label(&variants[0].values)),
                }),
                Subject::Solved(variants) => SampleSource::Theory(Theory {
                    model: variants[0].description.clone(),
                    units: sketch::of_units(&variants[0].units),
                    study: (variants.len() > 1).then(|| SweptValue::label(&variants[0].values)),
                }),
                Subject::Data(study) => SampleSource::Imported(study.describe()),
            },
            parent: self.parent().zip(self.resolved.parent.as_ref().map(ParentFile::describe)),
            chains: self.lengths().map(|lengths| {
                sketch::of_chains(&lengths, self.units().and_then(|units| units.molar_mass.as_ref()))
            }),
            notes: &self.notes,
            manifest: self.to_json(),
        }
    }
}
