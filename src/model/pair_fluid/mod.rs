//! Spheres of many sizes in a periodic cube, with a pair potential.
//!
//! Pair energies are rounded to fixed point before they are added, so a sum does not depend on its
//! order. That lets every kernel, with or without cells, give the same bits; `neighbours.rs` has
//! the plain loop that defines them.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
pub mod benchmark;
mod cells;
mod crowd;
mod crystal;
mod definition;
#[cfg(test)]
mod exactness;
mod expectation;
mod guess;
mod interaction;
mod keys;
mod limits;
mod metropolis;
mod microstate;
mod moves;
mod neighbours;
mod nodes;
mod pace;
mod packet;
mod particle;
mod partners;
mod potential;
mod potentials;
mod replicas;
mod sizes;
mod test_particles;
#[cfg(test)]
mod tests;
mod theory;

pub use definition::PairFluid;
pub(crate) use keys::{DepletionKeys, LennardJonesKeys, SquareWellKeys, TableKeys};
pub use potential::{Pair, PairPotential};
pub use potentials::{Depletion, LennardJones, SquareWell, Truncation};
