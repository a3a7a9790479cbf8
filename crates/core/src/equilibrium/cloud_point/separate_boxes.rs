//! Methods A and B for two phases that are known apart: a view of the solver for any number.
//!
//! The equations are those of `equations.rs`, with ln r = V (P_liquid − P_gas)/T.

use std::sync::Arc;

use crate::{
    Activities, Branch, Candidates, Condition, Constraint, Division, EquationOfState, Moments, PhaseState,
    Raised, Route, TwoPhases,
    math::{exp, ln_sum_exp, logistic},
};

/// A change of P/T that is far above rounding, and far below any scale of the problem.
const NUDGE: f64 = 1e-7;
const ROUNDING: f64 = 1e-13;

/// The phase with the lower order parameter, the other one, and the parent that they share.
#[derive(Clone)]
pub struct SeparateBoxes {
    pub phases: [Arc<dyn EquationOfState>; 2],
    pub fractions: Vec<f64>,
    pub volume: f64,
}

impl SeparateBoxes {
    fn states(&self, activities: &Activities) -> Option<[PhaseState; 2]> {
        let [gas, liquid] = self.phases.each_ref().map(|phase| phase.at(activities.ln_activities()));
        Some([gas?, liquid?])
    }

    /// Newton's method from `start`, where the liquid's share is about `xi`.
    pub fn solve(&self, condition: Condition, start: &Activities, xi: f64) -> Option<TwoPhases> {
        let (constraint, ln_density) = match condition {
            Condition::Cloud(parent) => (
                Constraint::Onset(parent.other().index()),
                ln_sum_exp(&self.states(start)?[parent.index()].ln_densities),
            ),
            Condition::Lever(density) => (Constraint::Flash(density), f64::NAN),
            Condition::Average(density) => (Constraint::Weights { density, volume: self.volume }, f64::NAN),
            Condition::CloudTemperature(..) => return None,
        };
        let start = Division {
            activities: start.clone(),
            ln_density,
            shares: vec![1.0 - xi, xi],
            members: vec![0, 1],
        };
        let both = Candidates { phases: self.phases.to_vec(), fractions: self.fractions.clone() };
        let Division { activities, shares, .. } = both.solve(constraint, &start)?;
        self.split(condition, activities, shares[1])
    }

    /// The two phases at `activities`, with nothing solved. `xi` counts only for the lever rule.
    pub fn split(&self, condition: Condition, activities: Activities, xi: f64) -> Option<TwoPhases> {
        let (states, ln_activities) = (self.states(&activities)?, activities.ln_activities());
        let [gas, liquid] =
            [0, 1].map(|phase| self.moments(&states[phase], self.phases[phase].energy(ln_activities)));
        let (density, xi) = match condition {
            Condition::Cloud(parent) => {
                ([&gas, &liquid][parent.index()].total_count() / self.volume, parent.index() as f64)
            }
            Condition::Lever(density) => (density, xi),
            Condition::Average(density) => (density, logistic(liquid.ln_weight - gas.ln_weight)),
            Condition::CloudTemperature(..) => return None,
        };
        Some(TwoPhases {
            condition,
            activities,
            volume: self.volume,
            density,
            xi,
            threshold: f64::NAN,
            gas,
            liquid,
            ln_empty: Some(0.0),
            route: Route::Separate,
            free_volumes: [f64::NAN; 2],
        })
    }

    /// The `energy` is for each unit of volume. Its fluctuations are not measured.
    fn moments(&self, state: &PhaseState, energy: f64) -> Moments {
        let species = self.fractions.len();
        let mean: Vec<f64> =
            state.ln_densities.iter().map(|&x| self.volume * exp(x)).chain([self.volume * energy]).collect();
        let mut covariance = vec![0.0; mean.len() * mean.len()];
        for ((row, response), count) in
            covariance.chunks_mut(mean.len()).zip(state.response.chunks(species)).zip(&mean)
        {
            crate::math::add_scaled(row, *count, response);
        }
        Moments {
            ln_weight: self.volume * state.pressure,
            mean,
            covariance,
            effective_samples: f64::NAN,
            rim_share: 0.0,
        }
    }

    /// Whether `cloud` is the root that belongs to `branch`: a more stable shadow must widen the
    /// two-phase region. The sign of b would say the same, but is lost in a full lattice.
    pub fn is_on(&self, cloud: &TwoPhases, branch: Branch) -> bool {
        let (mut nudged, shadow) = (self.clone(), cloud.parent().other().index());
        nudged.phases[shadow] = Arc::new(Raised(Arc::clone(&self.phases[shadow]), NUDGE));
        let moved = nudged.solve(cloud.condition, &cloud.activities, cloud.xi);
        moved.is_some_and(|moved| (moved.density / cloud.density - 1.0) * branch.inward() < ROUNDING)
    }
}
