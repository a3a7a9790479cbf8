//! Self-avoiding chains on the simple cubic lattice. Neighbouring monomers have the energy −1, and empty sites are solvent.

pub(crate) mod definition;
#[cfg(test)]
mod exactness;
pub(crate) mod keys;
mod moves;
mod state;
mod theory;
