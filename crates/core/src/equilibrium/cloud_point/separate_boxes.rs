//! Methods A and B for two phases that are known apart, each by its equation of state.
//!
//! The equations are those of `equations.rs`, with ln r = V (P_liquid − P_gas)/T. They are solved
//! for the logarithms of the densities, which keeps a species at 1e-30 as exact as the others.

use std::sync::Arc;

use crate::{
    Activities, Branch, Condition, EquationOfState, Moments, Phase, PhaseState, Raised, Route, TwoPhases,
    math::{exp, largest, ln, ln_sum_exp, logistic, logit, solve_linear},
};

const MAX_STEPS: usize = 200;
/// The largest change of any ln z in one step, and of ln r in method A.
const MAX_STEP: f64 = 0.3;
const MAX_LN_RATIO_STEP: f64 = 2.0;
/// After a step this short, what is left is of the order of its square.
const TOLERANCE: f64 = 1e-9;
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

/// The unknown beside the activities, with ξ, 1 − ξ and ln n as they follow from it.
struct Unknown {
    shares: [f64; 2],
    ln_density: f64,
    /// Their derivatives, and the ln r/V that the pressures must give with its own.
    xi_slope: f64,
    ln_density_slope: f64,
    gap: f64,
    gap_slope: f64,
}

impl Unknown {
    /// `value` is ln n at a cloud point, ξ in method B and ln r in method A.
    fn new(condition: Condition, value: f64, volume: f64) -> Option<Self> {
        let fixed = |shares, ln_density| Self {
            shares,
            ln_density,
            xi_slope: 0.0,
            ln_density_slope: 0.0,
            gap: 0.0,
            gap_slope: 0.0,
        };
        Some(match condition {
            Condition::Cloud(parent) => {
                let shares = if parent == Phase::Gas { [1.0, 0.0] } else { [0.0, 1.0] };
                Self { ln_density_slope: 1.0, ..fixed(shares, value) }
            }
            Condition::Lever(density) => Self { xi_slope: 1.0, ..fixed([1.0 - value, value], ln(density)) },
            Condition::Average(density) => {
                let shares = [logistic(-value), logistic(value)];
                let (xi_slope, gap, gap_slope) = (shares[0] * shares[1], value / volume, 1.0 / volume);
                Self { xi_slope, gap, gap_slope, ..fixed(shares, ln(density)) }
            }
            Condition::CloudTemperature(..) => return None,
        })
    }
}

impl SeparateBoxes {
    fn states(&self, activities: &Activities) -> Option<[PhaseState; 2]> {
        let [gas, liquid] = self.phases.each_ref().map(|phase| phase.at(activities.ln_activities()));
        Some([gas?, liquid?])
    }

    /// Newton's method from `start`, where the liquid's share is about `xi`.
    pub fn solve(&self, condition: Condition, start: &Activities, xi: f64) -> Option<TwoPhases> {
        let mut activities = start.clone();
        let mut value = match condition {
            Condition::Cloud(parent) => ln_sum_exp(&self.states(start)?[parent.index()].ln_densities),
            Condition::Average(_) => logit(xi),
            _ => xi,
        };
        for _ in 0..MAX_STEPS {
            let unknown = Unknown::new(condition, value, self.volume)?;
            let mut step = self.newton_step(&self.states(&activities)?, &unknown)?;
            let change = step.pop()?;
            let mut length = largest(step.iter().map(|x| x.abs()));
            if let Condition::Average(_) = condition {
                length = length.max(change.abs() * MAX_STEP / MAX_LN_RATIO_STEP);
            }
            let damping = (MAX_STEP / length).min(1.0);
            (activities, value) = (activities.along(damping, &step), value + damping * change);
            if length < TOLERANCE {
                return self.split(condition, activities, value);
            }
        }
        None
    }

    /// The change of each ln z, and then of the extra unknown.
    fn newton_step(&self, states: &[PhaseState; 2], unknown: &Unknown) -> Option<Vec<f64>> {
        let (species, [gas, liquid], [gas_share, liquid_share]) =
            (self.fractions.len(), states, unknown.shares);
        let (mut rows, mut residuals): (Vec<Vec<f64>>, Vec<f64>) = (Vec::new(), Vec::new());
        for (k, fraction) in self.fractions.iter().enumerate() {
            // Each phase's density over the parent's, which the lever rule must average to 1.
            let [in_gas, in_liquid] =
                [gas, liquid].map(|phase| exp(phase.ln_densities[k] - unknown.ln_density - ln(*fraction)));
            let (from_gas, from_liquid) = (gas_share * in_gas, liquid_share * in_liquid);
            let mixed = from_gas + from_liquid;
            let response = |l| {
                (from_gas * gas.response[k * species + l] + from_liquid * liquid.response[k * species + l])
                    / mixed
            };
            let last = unknown.xi_slope * (in_liquid - in_gas) / mixed - unknown.ln_density_slope;
            rows.push((0..species).map(response).chain([last]).collect());
            residuals.push(-ln(mixed));
        }
        let jump =
            gas.ln_densities.iter().zip(&liquid.ln_densities).map(|(gas, liquid)| exp(*liquid) - exp(*gas));
        rows.push(jump.chain([-unknown.gap_slope]).collect());
        residuals.push(unknown.gap + gas.pressure - liquid.pressure);
        solve_linear(|i, j| rows[i][j], &residuals)
    }

    /// The two phases at `activities`, with nothing solved. `xi` counts only for the lever rule.
    pub fn split(&self, condition: Condition, activities: Activities, xi: f64) -> Option<TwoPhases> {
        let [gas, liquid] = self.states(&activities)?.map(|state| self.moments(&state));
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

    /// The energy is not measured, and counts as zero.
    fn moments(&self, state: &PhaseState) -> Moments {
        let species = self.fractions.len();
        let mean: Vec<f64> = state.ln_densities.iter().map(|&x| self.volume * exp(x)).chain([0.0]).collect();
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
