//! Cloud and shadow points of polydisperse fluids by grand-canonical Monte Carlo.
//!
//! This crate implements methods A and B of Buzzacchi, Sollich, Wilding and Müller,
//! Phys. Rev. E 73, 046110 (2006), for a polydisperse lattice gas and for the output of other
//! simulation programs.
//!
//! - A [`Manifest`] describes an experiment, and an [`Experiment`] runs it.
//! - [`Results`] holds its Polars tables and plotly figures; [`verify`] checks their provenance.
//! - [`MasterFit`] and [`Scaling`] redo the fits, with errors from a [`Jackknife`].
//! - [`MultipleHistogram`] combines runs at different states.
#![deny(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
pub mod benchmark;
mod coexistence;
mod error;
mod experiment;
mod hash;
mod import;
mod lattice_gas;
mod math;
mod parent;
mod report;
mod reweighting;
mod sampling;
mod statistics;

pub use analysis::Method;
pub use error::{Error, InputError, Result};
pub use experiment::{
    Depth, Experiment, Manifest, Outcome, Progress, Resources, SlurmMode, Verification, verify,
};
pub use lattice_gas::Kernel;
pub use report::{Figure, Results, TableView, show};
pub use reweighting::{Disconnected, MultipleHistogram};
pub use statistics::{
    CurvePoint, Estimate, Extrapolation, FitError, Goodness, Jackknife, MasterCurve, MasterFit, Scaling,
};
// Their types appear in this crate's own, so users need the same versions.
pub use {plotly, polars};
