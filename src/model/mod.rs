//! What a simulated model supplies, so that the rest of the crate can find its cloud points.
//!
//! Implement [`Model`] and [`Replicas`], and hand the model to a [`Simulation`](crate::Simulation).
//! Tuning, biasing, blocks, storage and analysis are the same for every model.

mod bias;
mod energy_table;
mod expectation;
mod forecast;
mod geometry;
mod guess;
mod interface;
mod kernel;
mod keys;
pub(crate) mod lattice_gas;
mod mobility;
pub(crate) mod pair_fluid;
mod registry;
mod replicas;
mod schedule;
mod single_phases;
mod survey;

pub(crate) use bias::Window;
pub use bias::{Bias, Scheme};
pub use energy_table::EnergyTable;
pub use expectation::Expectation;
pub(crate) use expectation::{Condensation, ExpectedCloud};
pub(crate) use forecast::{Forecast, Resolution, critical_basis};
pub use geometry::Geometry;
pub(crate) use geometry::Tail;
pub use guess::FirstGuess;
pub use interface::Model;
pub use kernel::Kernel;
pub(crate) use keys::{Coupling, Keys, Space};
pub use mobility::Mobility;
/// The traits that draw numbers from a [`Generator`].
pub use rand;
pub(crate) use registry::{Matcher, ModelKeys, Visitor, match_registered};
pub(crate) use replicas::Attempts;
pub use replicas::{Generator, Measurement, Replicas, Setting, Visit};
pub use schedule::{Cost, Defaults, Schedule};
pub use single_phases::SinglePhases;
pub(crate) use single_phases::{PhaseModel, PhaseSampler};
pub(crate) use survey::{Candidate, LineEnd, LineSurvey, PairGuess, PhaseGuess, Survey};

pub use crate::{
    coexistence::Goal,
    parent::{Basis, Species},
};
