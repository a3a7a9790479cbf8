//! The lattice gas one phase at a time: a sampler, and its continuation to nearby activities.
//!
//! Throughout, a site's states are the vacancy, with σ = 0 and z = 1, and then the species.

mod expansion;
mod heat_bath;
mod sampler;
mod star;
#[cfg(test)]
mod tests;

pub(super) use expansion::Expansion;
pub(super) use heat_bath::{SiteWeights, neighbours};
pub(super) use sampler::{CHAINS, LatticePhases, couplings};
pub(super) use star::{StarWeights, Stars};
