//! Sampling two phases, each alone, at the same activities.

mod pool;
mod stream;
mod tuner;

pub(crate) use pool::{PairPool, PairRun};
pub(crate) use stream::{PairDesign, PairStream, TunedPair};
pub(crate) use tuner::{Aim, PairFailure, PairTuner};
