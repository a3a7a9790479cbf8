//! Cloud and shadow points of polydisperse fluids by grand-canonical Monte Carlo.
//!
//! This crate implements methods A and B of Buzzacchi, Sollich, Wilding and Müller,
//! Phys. Rev. E 73, 046110 (2006), for their [`LatticeGas`], for fluids of spheres
//! ([`LennardJones`], [`SquareWell`], [`Depletion`] or any [`PairPotential`] in a [`PairFluid`]), for a
//! [model] of your own, and for the output of other simulation programs.
//!
//! ```
#![doc = include_str!("../examples/quickstart.rs")]
//! ```
//!
//! - A [`Parent`] and a model make a [`Simulation`], which gives [`Samples`]. So does an [import].
//! - [`Samples`] give a [`CloudPoint`], a [`Flash`], a [`Coexistence`] state, a [`MethodACurve`] or a
//!   [`CriticalPoint`], each with errors, or else the reason why there is none: [`Unsolved`].
//!   [`CloudLimit`] and [`CriticalLimit`] extrapolate over sizes.
//! - A [`LatticeMixture`] has a [`PairMatrix`] of attractions, any number of phases, and a [`PhaseBoundary`]
//!   where each comes or goes. A [`SphereMixture`] gives spheres such matrices.
//! - A [`PolymerSolution`] answers at once, by Flory–Huggins theory, and fits its [`Chi`] to measured cloud points.
//!   A [`LatticePolymer`] simulates chains.
//! - A [`ModelFamily`] is a model of no size yet, by its keys or your own. [`Simulation::diagram`] traces
//!   its whole [`PhaseDiagram`].
//! - [`Reweighted`] takes the methods one step at a time.
//! - [`Present`] turns any of these into a Polars DataFrame or a plotly figure, and a [`Graph`]
//!   draws numbers of your own.
//! - A [`Manifest`] describes many simulations, and an [`Experiment`] runs them into a folder.
//!   [`ManifestKeys`] makes one, or a part of one, with no file.
//!   [`Results`] reads its tables, and [`verify`] checks their provenance.
//! - [`MasterFit`] and [`Scaling`] redo the fits, with errors from a [`Jackknife`].
//!   [`MultipleHistogram`] combines runs at different states.
#![deny(unsafe_code)]
#![warn(missing_docs)]

#[doc(hidden)]
pub mod command;
mod executor;
mod experiment;
pub mod import;
mod manifest;
pub mod model;
mod plan;
mod simulation;
mod store;
#[cfg(test)]
mod testing;

pub use cloudpoint_core::{
    Activities, BadArgument, Branch, ChainAverages, ChainSnapshot, ChiFit, CloudLimit, CloudPoint,
    Coefficient, Coexistence, Condition, CriticalLimit, CriticalPoint, CurvePoint, CurveState, Daughter,
    Daughters, DensityHistogram, Diagnostics, DiagramRow, Disconnected, Effort, EnergyTable, Error, Estimate,
    Extrapolated, Extrapolation, FitError, Flash, FlashPhase, Goodness, InputError, Jackknife, Landmark,
    LandmarkKind, LimitQuantity, MasterCurve, MasterFit, MeanFieldPhase, MeasuredCloudPoint, Method,
    MethodACurve, MultipleHistogram, NewtonStep, PairMatrix, Parent, Peaks, Phase, PhaseBoundary,
    PhaseChange, PhaseDiagram, Result, Reweighted, Route, Samples, Scaling, Shape, Size, Snapshot,
    SolutionCloud, SolutionDiagram, SolutionLandmark, Sphere, SpinodalPoint, Status, Transition, Unsolved,
    Warning,
};
pub use cloudpoint_models::{
    Chi, Depletion, HardSpheres, LatticeGas, LatticeMixture, LatticePolymer, LennardJones, Pair, PairFluid,
    PairPotential, PolymerSolution, SphereMixture, SquareWell, Truncation, benchmark, fluid_benchmark,
};
pub use cloudpoint_report::{Figure, Graph, Label, Present, Results, TableView, TextView, say, show};
pub use cloudpoint_sampling::{Kernel, Scheme};
pub use executor::{Progress, Resources, SlurmMode};
pub use experiment::{Depth, Experiment, Outcome, Verification, verify};
pub use manifest::{Manifest, ManifestKeys};
pub use simulation::{AnyModel, ModelFamily, SampleMemory, Simulation};

// Their types appear in this crate's own, so users need the same versions.
pub use {plotly, polars, serde};
// Its exp and ln give the same bits on every machine.
pub use libm;

/// The programs on the manual's pages run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/mixtures.md")]
struct MixturesPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/polymers.md")]
struct PolymersPage;

/// So do the inner crates' examples.
#[cfg(doctest)]
mod examples {
    include!(concat!(env!("OUT_DIR"), "/examples.rs"));
}
