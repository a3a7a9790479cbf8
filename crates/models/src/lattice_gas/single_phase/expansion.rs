//! A measured phase, continued to nearby activities.

use cloudpoint_core::{
    EquationOfState, PhaseState,
    math::{difference, dot, exp, ln_normalised},
};

use crate::lattice_gas::theory::normalised;

/// Each state's ln probability is taken as linear in ln z, and then normalised. That is exact for
/// independent sites, so a rare species or a rare vacancy follows its exponential.
pub(super) struct Expansion {
    pub ln_activities: Vec<f64>,
    /// P/T.
    pub pressure: f64,
    /// Of each state.
    pub ln_probabilities: Vec<f64>,
    /// Their slopes: a row for each state, and a column for each species.
    pub slopes: Vec<f64>,
}

impl EquationOfState for Expansion {
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        let step = difference(ln_activities, &self.ln_activities);
        let rows = self.ln_probabilities.iter().zip(self.slopes.chunks(step.len()));
        let moved = ln_normalised(&rows.map(|(ln_p, slopes)| ln_p + dot(slopes, &step)).collect::<Vec<_>>());
        // dP/T = Σ ρ d ln z, by the trapezium rule.
        let ends = self.ln_probabilities.iter().zip(&moved).skip(1);
        let work: f64 = ends.zip(&step).map(|((&from, &to), step)| (exp(from) + exp(to)) / 2.0 * step).sum();
        Some(normalised(self.pressure + work, &moved, &self.slopes))
    }
}
