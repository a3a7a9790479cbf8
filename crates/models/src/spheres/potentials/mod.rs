//! The built-in pair potentials.

pub(crate) mod definition;
pub(crate) mod depletion;
pub(crate) mod lennard_jones;
pub(crate) mod square_well;
mod table;
