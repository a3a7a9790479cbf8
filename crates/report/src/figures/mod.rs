//! The figures, drawn from tables.

pub(crate) mod catalogue;
pub(crate) mod convergence;
pub(crate) mod curves;
mod cutoff;
mod diagram;
pub(crate) mod line;
mod measured;
pub(crate) mod phases;
pub(crate) mod scaling;
pub(crate) mod states;
pub(crate) mod view;
