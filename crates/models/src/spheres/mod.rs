//! Spheres of many sizes in a periodic cube, with a pair potential.
//!
//! Pair energies are rounded to fixed point before they are added, so a sum does not depend on its
//! order. That lets every kernel, with or without cells, give the same bits; `neighbours.rs` has
//! the plain loop that defines them.

mod crystal;
pub(crate) mod definition;
#[cfg(test)]
mod exactness;
pub mod fluid_benchmark;
pub(crate) mod keys;
mod limits;
mod moves;
pub(crate) mod nodes;
mod pace;
mod pair_loop;
pub(crate) mod potentials;
#[cfg(test)]
mod tests;
mod theory;
