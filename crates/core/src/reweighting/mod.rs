//! Weighted species counts at any activities, wherever the samples came from.
//!
//! A sampler or an importer implements [`Source`]; all analysis sees only an [`Ensemble`].

pub(crate) mod activities;
pub(crate) mod cell;
pub(crate) mod ensemble;
pub(crate) mod free_volume;
pub(crate) mod mbar;
pub(crate) mod overlap;
pub(crate) mod profile;
pub(crate) mod rare;
pub(crate) mod resample;
pub(crate) mod source;

pub(crate) use activities::Displacement;
pub(crate) use profile::Profile;
