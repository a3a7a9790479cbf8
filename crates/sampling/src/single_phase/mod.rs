//! Sampling two phases, each alone, at the same activities.

pub(crate) mod pool;
pub(crate) mod sampler;
pub(crate) mod stream;
pub(crate) mod tuner;
