//! Sampling both phases in one box, under a bias that carries it across the interface.

mod bias_target;
pub(crate) mod design;
pub(crate) mod ln_pi;
mod pacing;
pub(crate) mod pooled;
pub(crate) mod recorder;
pub(crate) mod stream;
pub(crate) mod tally;
mod traces;
pub(crate) mod tuning;

pub(crate) use design::grown;
pub(crate) use pooled::LEAST_CORRELATION_TIME;
