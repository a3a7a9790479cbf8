//! What a simulated model supplies, so that the rest of the crate can find its cloud points.
//!
//! Implement [`Model`] and [`Replicas`], and hand the model to a [`Simulation`](crate::Simulation).
//! Tuning, biasing, blocks, storage and analysis are the same for every model.

pub use cloudpoint_core::{Basis, EnergyTable, Goal, Species};
pub use cloudpoint_sampling::{
    Ability, Bias, Cost, Defaults, Expectation, FirstGuess, Generator, Geometry, Kernel, Measurement,
    Mobility, Model, Replicas, Schedule, Scheme, Setting, SinglePhases, Visit,
};

/// The traits that draw numbers from a [`Generator`].
pub use rand;
