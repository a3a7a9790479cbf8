//! Multicanonical sampling of the lattice gas: tuning from nothing, and production in blocks.

mod design;
mod line;
mod ln_pi;
mod pooled;
mod stream;
mod tally;
#[cfg(test)]
pub(crate) mod tests;
mod tuner;

pub(crate) use crate::coexistence::Goal;
pub(crate) use design::{Design, Scheme, System};
pub(crate) use line::{Line, LineWalker};
pub(crate) use pooled::{Pooled, Run};
pub(crate) use stream::Stream;
pub(crate) use tuner::{Tuned, Tuner};

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use sha2::{Digest, Sha256};

/// Raise this whenever the same task would give other bits. Stored samples are keyed by it.
pub(crate) const SAMPLER_VERSION: u32 = 1;

/// Independent blocks behind every state.
pub(crate) const BLOCKS: usize = 32;

/// How much longer each round of production is than the one before.
pub(crate) const ROUND_GROWTH: f64 = 1.25;

/// The random stream that belongs to `identity` and to nothing else.
fn stream_for(identity: &impl serde::Serialize) -> Xoshiro256PlusPlus {
    let bytes = postcard::to_stdvec(identity).expect("plain data always serialise");
    Xoshiro256PlusPlus::from_seed(Sha256::digest(bytes).into())
}
