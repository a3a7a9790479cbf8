//! Sixteen replicas, one per SIMD lane. `scalar` defines the dynamics; `vector` gives the same bits faster.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
pub(super) mod batch;
mod knots;
pub(super) mod lanes;
mod measure;
pub(super) mod replicas;
pub(super) mod rules;
mod scalar;
mod sublattice;
#[cfg(test)]
mod tests;
#[allow(unsafe_code)]
mod vector;
