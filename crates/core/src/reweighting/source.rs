//! Where ensembles come from.

use crate::{Ensemble, Jackknife};

/// Data that come in statistically independent blocks.
pub trait Source: Send + Sync {
    /// Below 2 there are no error bars.
    fn blocks(&self) -> usize;

    /// The ensemble of all blocks, or of all but one.
    fn ensemble(&self, omitted: Option<usize>) -> Ensemble;
}

impl Source for Jackknife<Ensemble> {
    fn blocks(&self) -> usize {
        self.replicas.len()
    }

    fn ensemble(&self, omitted: Option<usize>) -> Ensemble {
        omitted.map_or(&self.full, |block| &self.replicas[block]).clone()
    }
}
