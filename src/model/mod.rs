//! The simulated models.

pub(crate) mod lattice_gas;

pub use crate::{
    coexistence::Goal,
    parent::{Basis, Species},
};
