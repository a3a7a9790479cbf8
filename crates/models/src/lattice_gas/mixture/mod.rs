//! The lattice gas with any matrix of attractions.

pub(crate) mod definition;
mod replicas;
