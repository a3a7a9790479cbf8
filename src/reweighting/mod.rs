//! Weighted species counts at any activities, wherever the samples came from.
//!
//! A sampler or an importer implements [`Source`]; all analysis sees only an [`Ensemble`].

mod activities;
mod cell;
mod ensemble;
mod mbar;
mod profile;
mod rare;
mod source;

pub use activities::Activities;
pub(crate) use activities::Displacement;
pub(crate) use cell::{Cell, OrderAxis};
pub(crate) use ensemble::{Ensemble, Layer};
pub use mbar::{Disconnected, MultipleHistogram};
pub use profile::Phase;
pub(crate) use profile::{Moments, Profile};
pub(crate) use rare::RareCount;
pub(crate) use source::Source;
