//! Weighted species counts at any activities, wherever the samples came from.
//!
//! A sampler or an importer implements [`Source`]; all analysis sees only an [`Ensemble`].

mod ensemble;
mod mbar;
mod profile;

pub(crate) use ensemble::{Activities, Cell, Ensemble, Layer, OrderAxis};
pub use mbar::{Disconnected, MultipleHistogram};
pub(crate) use profile::{Moments, Phase, Profile};

/// Data that come in statistically independent blocks.
pub(crate) trait Source: Sync {
    /// Below 2 there are no error bars.
    fn blocks(&self) -> usize;

    /// The ensemble of all blocks, or of all but one.
    fn ensemble(&self, omitted: Option<usize>) -> Ensemble;
}

impl Source for crate::statistics::Jackknife<Ensemble> {
    fn blocks(&self) -> usize {
        self.replicas.len()
    }

    fn ensemble(&self, omitted: Option<usize>) -> Ensemble {
        omitted.map_or(&self.full, |block| &self.replicas[block]).clone()
    }
}
