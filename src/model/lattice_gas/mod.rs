//! The polydisperse lattice gas and its sweep kernels.
//!
//! Sixteen replicas are advanced together, one per SIMD lane. `scalar.rs` defines the dynamics;
//! `vector.rs` gives the same bits faster. `alone` treats one phase at a time.

mod alone;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod batch;
pub mod benchmark;
mod definition;
#[cfg(test)]
mod exactness;
mod knots;
mod lanes;
mod mean_field;
mod measure;
mod replicas;
mod rules;
mod scalar;
mod sublattice;
#[cfg(test)]
mod tests;
#[allow(unsafe_code)]
mod vector;

pub use definition::LatticeGas;
pub(crate) use definition::LatticeKeys;
