//! Sixteen replicas, one per SIMD lane. `scalar` defines the dynamics; `vector` gives the same bits faster.
//! `matrix` serves attractions that are no product.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod batch;
pub(super) mod groups;
mod knots;
mod lanes;
pub(super) mod matrix;
mod measure;
pub(super) mod replicas;
mod rules;
mod scalar;
mod sublattice;
#[cfg(test)]
mod tests;
#[allow(unsafe_code)]
mod vector;

pub(crate) use batch::{ReplicaBatch, StoredLattices};
pub(crate) use lanes::LANES;
pub(crate) use replicas::{LatticeReplicas, update_plane};
pub(crate) use rules::{MAX_EXPONENT, NEIGHBOURS, Rules, SIDES};
