//! The lattice gas one phase at a time: the Bethe approximation, and a sampler for a single phase.
//!
//! Throughout, a site's states are the vacancy, with σ = 0 and z = 1, and then the species.

mod bethe;
mod expansion;
mod heat_bath;
mod line;
mod phase;
mod phases;
mod search;
mod star;
#[cfg(test)]
mod tests;

pub(super) use phases::{LatticePhases, MAX_EXPONENT_ALONE};
