//! Species too rare to be measured by counting them.

use crate::{Basis, math::Ranked};

/// A smaller share of the parent is a trace. A small box of gas then holds one in about every tenth snapshot.
const TRACE_SHARE: f64 = 0.02;

/// A rare species with an activity of its own, and how test particles find its density.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trace {
    pub species: usize,
    /// The largest common species that is no larger, whose particles are grown into this one on trial.
    /// Without one it is inserted, since a small particle also fits where no other could be.
    pub grown_from: Option<usize>,
}

impl Basis {
    /// Empty if the species share their nodes, since a rare one then follows its neighbours.
    #[doc(hidden)]
    pub fn traces(&self) -> Vec<Trace> {
        let fractions = self.species().fractions();
        let is_common = |species: &usize| fractions[*species] >= TRACE_SHARE;
        let has_own_nodes = self.nodes().len() == fractions.len();
        let rare = (0..fractions.len()).filter(|species| has_own_nodes && !is_common(species));
        let sigma = self.species().sigma();
        let donor = |species: usize| {
            let smaller = (0..sigma.len()).filter(is_common).filter(|&other| sigma[other] <= sigma[species]);
            smaller.max_by(|&a, &b| sigma[a].nan_first(&sigma[b]))
        };
        rare.map(|species| Trace { species, grown_from: donor(species) }).collect()
    }
}
