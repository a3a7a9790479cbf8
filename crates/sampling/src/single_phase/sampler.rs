//! What a model supplies so that each of its phases can be simulated alone.

use std::{fmt, sync::Arc};

use cloudpoint_core::{Activities, Branch, EquationOfState, Species};

use crate::{Candidate, Generator, LineSurvey, Survey};

/// A model's theory of its phases, and its way to simulate one alone: what
/// [`Route::Separate`](cloudpoint_core::Route::Separate) needs. Only the built-in models can make one.
///
/// ```
/// use cloudpoint::{LatticeGas, model::Model};
///
/// assert!(LatticeGas::with_side(10)?.single_phases().is_some());
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone)]
pub struct SinglePhases(pub Arc<dyn PhaseModel>);

impl fmt::Debug for SinglePhases {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SinglePhases").finish_non_exhaustive()
    }
}

/// The theory must not depend on the size.
pub trait PhaseModel: Send + Sync {
    /// Every shadow that the theory finds along the dilution line.
    fn survey(&self, species: &Species, temperature: f64) -> Survey;

    /// The theory may order the system too readily, but not by this factor in temperature.
    fn temperature_margin(&self) -> f64;

    /// The two phases from a cloud point inwards, as far as `until` or the end.
    fn follow_line(
        &self,
        species: &Species,
        from: &Candidate,
        branch: Branch,
        until: Option<f64>,
    ) -> LineSurvey;

    /// Whether the model's `Replicas` can simulate these species.
    fn can_cross(&self, species: &Species, temperature: f64) -> bool;

    /// For the phase whose order parameter is near `order`.
    fn sampler(&self, species: &Species, activities: &Activities, order: f64) -> Box<dyn PhaseSampler>;

    /// Attempted updates in one sweep of such a sampler.
    fn updates_per_sweep(&self, species: &Species) -> u64;
}

/// One phase at fixed activities, with whatever ties its pressure to an exactly known state.
pub trait PhaseSampler: Send + Sync {
    /// A configuration to start from.
    fn start(&self) -> Vec<u8>;

    /// Advances by one sweep, and gives the order parameter. Measurements are added to `sums`,
    /// which start empty; those of several blocks are added in the same way.
    fn sweep(&self, configuration: &mut [u8], rng: &mut Generator, sums: Option<&mut Vec<f64>>) -> f64;

    /// The phase near the simulated state, had there been so many more rare `events`.
    fn measured(&self, sums: &[f64], events: f64) -> Arc<dyn EquationOfState>;
}
