//! The polydisperse lattice gas and its sweep kernels.
//!
//! Sixteen replicas are advanced together, one per SIMD lane. `scalar.rs` defines the dynamics;
//! `vector.rs` gives the same bits faster. `single_phase` treats one phase at a time.
//! `mixture` has any matrix of attractions, and `many_phases` serves both.

pub mod benchmark;
pub(crate) mod definition;
#[cfg(test)]
mod exactness;
mod kernel;
pub(crate) mod keys;
mod many_phases;
pub(crate) mod mixture;
mod single_phase;
pub(crate) mod theory;
