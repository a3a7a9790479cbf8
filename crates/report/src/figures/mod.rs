//! The figures, drawn from tables.

pub(crate) mod catalogue;
pub(crate) mod chains;
pub(crate) mod convergence;
mod curves;
mod diagram;
pub(crate) mod fractionation;
pub(crate) mod line;
mod measured;
pub(crate) mod mixtures;
mod particle_list;
pub(crate) mod phases;
pub(crate) mod scaling;
pub(crate) mod solution;
pub(crate) mod states;
mod sweep;
mod view;

pub(crate) use catalogue::figures;
pub(crate) use curves::whole_diagram;
pub(crate) use particle_list::Bins;
pub(crate) use view::{PARENT_DENSITY, View, density_text, size_label, sizes};
