//! The polydisperse lattice gas and its sweep kernels.
//!
//! A periodic cubic lattice holds at most one particle a site; each nearest-neighbour bond
//! has energy −σᵢσⱼ. A [`ReplicaBatch`] of [`LANES`] replicas is advanced together, one replica per
//! SIMD lane. `scalar.rs` defines the dynamics; `vector.rs` gives the same bits faster.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod batch;
mod lanes;
mod measure;
mod rules;
mod scalar;
pub(crate) mod species;
mod sublattice;
#[cfg(test)]
mod tests;
#[allow(unsafe_code)]
mod vector;

pub(crate) use batch::{Configurations, PlaneRecord, ReplicaBatch};
pub(crate) use measure::{Counting, Snapshot};
pub(crate) use rules::{Bias, MAX_EXPONENT, Rules, Window};

/// Replicas in one batch.
pub(crate) const LANES: usize = 16;

/// Which implementation advances the lattice. All give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Kernel {
    /// AVX2 where the CPU has it, the portable kernel elsewhere.
    #[default]
    Simd,
    /// Array code that the compiler vectorises for any CPU.
    Portable,
    /// One replica at a time: the readable definition.
    Scalar,
}
