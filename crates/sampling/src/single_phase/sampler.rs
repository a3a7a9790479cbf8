//! What a model supplies so that each of its phases can be simulated alone.

use std::{fmt, sync::Arc};

use cloudpoint_core::{Activities, EquationOfState, Species};

use crate::{Generator, ManyPhases, Medium, Theory};

/// A model's theory of its phases, and its way to simulate one alone: what
/// [`Route::Separate`](cloudpoint_core::Route::Separate) needs.
///
/// ```
/// use cloudpoint::{LatticeGas, model::Model};
///
/// assert!(LatticeGas::with_side(10)?.single_phases().is_some());
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone)]
pub struct SinglePhases {
    #[doc(hidden)]
    pub theory: Arc<dyn Theory>,
    #[doc(hidden)]
    pub sampling: Option<Arc<dyn PhaseSampling>>,
    #[doc(hidden)]
    pub many: Option<Arc<dyn ManyPhases>>,
    #[doc(hidden)]
    pub medium: Medium,
}

impl SinglePhases {
    /// The theory says which phases to simulate, and where to start. Every number comes from the sampling.
    pub fn new(theory: impl Theory + 'static, sampling: impl PhaseSampling + 'static) -> Self {
        Self {
            theory: Arc::new(theory),
            sampling: Some(Arc::new(sampling)),
            many: None,
            medium: Medium::Lattice,
        }
    }

    /// For a model with a matrix, whose phases no one order parameter tells apart.
    #[doc(hidden)]
    pub fn of_matrix(theory: impl Theory + 'static, many: impl ManyPhases + 'static) -> Self {
        Self { theory: Arc::new(theory), sampling: None, many: Some(Arc::new(many)), medium: Medium::Matrix }
    }

    /// For spheres.
    #[doc(hidden)]
    pub fn in_continuum(theory: impl Theory + 'static, many: impl ManyPhases + 'static) -> Self {
        Self { medium: Medium::Continuum, ..Self::of_matrix(theory, many) }
    }

    #[doc(hidden)]
    pub fn with_many(self, many: impl ManyPhases + 'static) -> Self {
        Self { many: Some(Arc::new(many)), ..self }
    }

    #[doc(hidden)]
    pub fn has_matrix(&self) -> bool {
        self.medium.has_matrix()
    }
}

impl fmt::Debug for SinglePhases {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SinglePhases").finish_non_exhaustive()
    }
}

/// How a model simulates one phase alone.
pub trait PhaseSampling: Send + Sync {
    /// For the phase whose order parameter, Σσ/V, is near `order`.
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
    fn sweep(&self, configuration: &mut Vec<u8>, rng: &mut Generator, sums: Option<&mut Vec<f64>>) -> f64;

    /// The phase near the simulated state, had there been so many more rare `events`.
    fn measured(&self, sums: &[f64], events: f64) -> Arc<dyn EquationOfState>;
}
