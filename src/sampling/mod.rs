//! Sampling any model: tuning from nothing, and production in blocks.
//!
//! The files here cross the interface under a bias; `separate` needs none.

mod design;
mod effort;
mod line;
mod ln_pi;
mod pacing;
mod pilot;
mod pooled;
mod recorder;
mod separate;
mod stream;
mod tally;
#[cfg(test)]
pub(crate) mod tests;
mod traces;
mod tuner;

pub(crate) use design::{BLOCKS, Design, ROUND_GROWTH, System};
pub(crate) use line::{Line, LineWalker};
pub(crate) use pilot::Tuned;
pub(crate) use pooled::{Pooled, Run};
pub(crate) use separate::{
    Aim, PairDesign, PairFailure, PairPool, PairRun, PairStream, PairTuner, TunedPair,
};
pub(crate) use stream::{Resumable, SAMPLER_VERSION, Stream};
pub(crate) use tuner::{Guidance, Tuner};
