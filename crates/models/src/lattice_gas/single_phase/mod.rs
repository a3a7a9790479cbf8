//! The lattice gas one phase at a time: the Bethe approximation, and a sampler for a single phase.
//!
//! Throughout, a site's states are the vacancy, with σ = 0 and z = 1, and then the species.

pub(super) mod definition;
mod expansion;
mod heat_bath;
mod sampler;
mod star;
#[cfg(test)]
mod tests;
