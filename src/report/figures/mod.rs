//! The figures, drawn from tables.

mod catalogue;
pub(super) mod convergence;
mod curves;
mod cutoff;
mod diagram;
pub(super) mod line;
mod measured;
pub(super) mod phases;
pub(super) mod scaling;
pub(super) mod states;
mod view;

pub(crate) use catalogue::figures;
pub(super) use view::{PARENT_DENSITY, View, density_text, size_label, sizes};
