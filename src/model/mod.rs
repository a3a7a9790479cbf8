//! The simulated models.

pub(crate) mod lattice_gas;
