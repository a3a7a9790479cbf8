//! The energy of a trial.
//!
//! Pair energies are rounded to fixed point before they are added, so a sum does not depend on its
//! order. That lets every kernel, with or without cells, give the same bits; `neighbours` has the
//! plain loop that defines them.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;
pub(super) mod cells;
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
mod columns;
mod interaction;
mod microstate;
pub(super) mod neighbours;
mod packet;
pub(super) mod particle;
mod particle_list;
mod partners;

pub(crate) use interaction::{FORBIDDEN_KT, Interaction, core};
pub(crate) use microstate::{MOST_PARTICLES, Microstate, Trial};
pub(crate) use neighbours::PairLoop;
pub(crate) use particle::Particle;
