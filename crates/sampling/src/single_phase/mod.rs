//! Sampling phases, each alone, at the same activities.

pub(crate) mod pool;
pub(crate) mod sampler;
pub(crate) mod set;
pub(crate) mod set_tuner;
pub(crate) mod stream;
pub(crate) mod tuner;
