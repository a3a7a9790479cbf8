//! Cloud and shadow points of polydisperse fluids by grand-canonical Monte Carlo.
//!
//! This crate implements methods A and B of Buzzacchi, Sollich, Wilding and Müller,
//! Phys. Rev. E 73, 046110 (2006), for their lattice gas, for a [model] of your own, and for the
//! output of other simulation programs.
//!
//! ```
#![doc = include_str!("../examples/quickstart.rs")]
//! ```
//!
//! - A [`Parent`] and a model make a [`Simulation`], which gives [`Samples`]. So does an [import].
//! - [`Samples`] give a [`CloudPoint`], a [`Coexistence`] state, a [`MethodACurve`] or a
//!   [`CriticalPoint`], each with errors, or else the reason why there is none: [`Unsolved`].
//!   [`CloudLimit`] and [`CriticalLimit`] extrapolate over sizes.
//! - [`Reweighted`] takes the methods one step at a time.
//! - [`Present`] turns any of these into a Polars DataFrame or a plotly figure, and a [`Graph`]
//!   draws numbers of your own.
//! - A [`Manifest`] describes many simulations, and an [`Experiment`] runs them into a folder.
//!   [`Results`] reads its tables, and [`verify`] checks their provenance.
//! - [`MasterFit`] and [`Scaling`] redo the fits, with errors from a [`Jackknife`].
//!   [`MultipleHistogram`] combines runs at different states.
#![deny(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod argument;
mod coexistence;
mod encoding;
mod error;
mod executor;
mod experiment;
mod hash;
pub mod import;
mod manifest;
mod math;
pub mod model;
mod parent;
mod plan;
mod remedy;
mod report;
mod reweighting;
mod sampling;
mod simulation;
mod size;
mod statistics;
mod store;
#[cfg(test)]
mod testing;

pub use analysis::{
    CloudLimit, CloudPoint, Coexistence, CriticalLimit, CriticalPoint, Daughter, Daughters, DensityHistogram,
    Diagnostics, Effort, Extrapolated, LimitQuantity, Method, MethodACurve, NewtonStep, Peaks, Reweighted,
    Samples, Snapshot, Status, Warning,
};
pub use argument::BadArgument;
pub use coexistence::{Branch, Condition, Route, Sphere, Unsolved};
pub use error::{Error, InputError, Result};
pub use executor::{Progress, Resources, SlurmMode};
pub use experiment::{Depth, Experiment, Outcome, Verification, verify};
pub use manifest::Manifest;
pub use model::{
    EnergyTable, Kernel, Scheme,
    lattice_gas::{LatticeGas, benchmark},
    pair_fluid::{
        Depletion, LennardJones, Pair, PairFluid, PairPotential, SquareWell, Truncation,
        benchmark as fluid_benchmark,
    },
};
pub use parent::{Parent, Shape};
pub use report::{Figure, Graph, Label, Present, Results, TableView, TextView, say, show};
pub use reweighting::{Activities, Disconnected, MultipleHistogram, Phase};
pub use simulation::Simulation;
pub use size::Size;
pub use statistics::{
    CurvePoint, Estimate, Extrapolation, FitError, Goodness, Jackknife, MasterCurve, MasterFit, Scaling,
};
// Their types appear in this crate's own, so users need the same versions.
pub use {plotly, polars};

/// The programs on the library's page run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
