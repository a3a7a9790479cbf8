//! Multicanonical sampling of any model: tuning from nothing, and production in blocks.

mod design;
mod effort;
mod line;
mod ln_pi;
mod pilot;
mod pooled;
mod recorder;
mod stream;
mod tally;
#[cfg(test)]
pub(crate) mod tests;
mod tuner;

pub(crate) use design::{BLOCKS, Design, ROUND_GROWTH, System};
pub(crate) use line::{Line, LineWalker};
pub(crate) use pilot::Tuned;
pub(crate) use pooled::{Pooled, Run};
pub(crate) use stream::{SAMPLER_VERSION, Stream};
pub(crate) use tuner::Tuner;
