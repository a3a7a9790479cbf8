//! One phase's pressure and densities as functions of the activities.

use std::sync::Arc;

use crate::math::add_scaled;

/// One phase at given activities. Densities span many decades, so all is in their logarithms.
#[derive(Clone, Debug)]
pub struct PhaseState {
    /// P/T, which is ln Ξ/V.
    pub pressure: f64,
    /// Of each species.
    pub ln_densities: Vec<f64>,
    /// ∂ ln ρₖ/∂ ln zₗ, with a row for each k.
    pub response: Vec<f64>,
}

/// A phase as a theory or a simulation describes it, near the state where it was found.
pub trait EquationOfState: Send + Sync {
    /// `None` where the phase does not exist.
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState>;

    /// The u and v of a phase whose response is δₖₗ + uₖvₗ. If every phase has them, the solver's work grows only as
    /// the number of species, and `response` may be empty.
    #[doc(hidden)]
    fn rank_one_response(&self, _state: &PhaseState) -> Option<[Vec<f64>; 2]> {
        None
    }

    /// How far these activities lie from the simulated state, where 1 is as far as it can be trusted. Without it, no ln z
    /// may change by much.
    #[doc(hidden)]
    fn strain(&self, _ln_activities: &[f64]) -> Option<f64> {
        None
    }

    /// U/V; zero if it is not measured.
    #[doc(hidden)]
    fn energy(&self, _ln_activities: &[f64]) -> f64 {
        0.0
    }
}

/// The largest [`EquationOfState::strain`] of any of `phases`.
pub fn strain_of<'a>(
    phases: impl IntoIterator<Item = &'a Arc<dyn EquationOfState>>,
    activities: &[f64],
) -> Option<f64> {
    phases.into_iter().filter_map(|phase| phase.strain(activities)).reduce(f64::max)
}

/// Equally good measurements of one phase.
pub struct Averaged(pub Vec<Arc<dyn EquationOfState>>);

impl EquationOfState for Averaged {
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        let (species, share) = (ln_activities.len(), 1.0 / self.0.len() as f64);
        let mut mean = PhaseState {
            pressure: 0.0,
            ln_densities: vec![0.0; species],
            response: vec![0.0; species * species],
        };
        for phase in &self.0 {
            let state = phase.at(ln_activities)?;
            mean.pressure += share * state.pressure;
            add_scaled(&mut mean.ln_densities, share, &state.ln_densities);
            add_scaled(&mut mean.response, share, &state.response);
        }
        Some(mean)
    }

    fn strain(&self, ln_activities: &[f64]) -> Option<f64> {
        strain_of(&self.0, ln_activities)
    }

    fn energy(&self, ln_activities: &[f64]) -> f64 {
        self.0.iter().map(|phase| phase.energy(ln_activities)).sum::<f64>() / self.0.len() as f64
    }
}

/// A phase whose P/T is raised by so much.
pub struct Raised(pub Arc<dyn EquationOfState>, pub f64);

impl EquationOfState for Raised {
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        self.0.at(ln_activities).map(|state| PhaseState { pressure: state.pressure + self.1, ..state })
    }
}
