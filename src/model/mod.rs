//! The simulated models.

pub(crate) mod lattice_gas;

pub use crate::parent::{Basis, Species};
