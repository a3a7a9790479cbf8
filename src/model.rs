//! What a simulated model supplies, so that the rest of the crate can find its cloud points.
//!
//! Implement [`Model`] and [`Replicas`], and hand the model to a [`Simulation`](crate::Simulation).
//! Tuning, biasing, blocks, storage and analysis are the same for every model.
//!
//! With a [`Theory`] and a [`PhaseSampling`] besides, each phase can be simulated alone:
//! `examples/own_phases.rs` is such a model.

pub use cloudpoint_core::{Basis, EnergyTable, EquationOfState, Goal, PhaseState, Species};
pub use cloudpoint_sampling::{
    Ability, Bias, Candidate, Cost, Defaults, Expectation, FirstGuess, Generator, Geometry, Kernel, LineEnd,
    LineSurvey, Measurement, Mobility, Model, PairGuess, PhaseGuess, PhaseSampler, PhaseSampling, Replicas,
    Schedule, Scheme, Setting, SinglePhases, Survey, Theory, Visit,
};

/// The traits that draw numbers from a [`Generator`].
pub use rand;
