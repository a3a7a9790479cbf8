//! Two phases at one state, and the Newton step from there.
//!
//! Both methods ask that (1 − ξ) ρ_gas + ξ ρ_liquid = n f. Method A takes ξ from the peaks'
//! weights; method B makes the weights equal and lets n, ξ or T be the extra unknown.

use crate::{
    Activities, Moments, Phase, Route,
    math::{add_scaled, difference, dot, exp, largest, ln, logistic, quadratic_form, solve_linear},
    reweighting::Displacement,
};

/// A change of 1 in any ln z counts as this many standard deviations. A rare species hardly
/// shows in the variance, but its response is far from linear.
pub(crate) const LENGTH_PER_LN_ACTIVITY: f64 = 2.0;
/// The change of ln r that counts as one standard deviation in method A near r = 1. ξ is
/// exponential in ln r, so Newton's method holds only for changes of this order.
const LN_RATIO_STEP: f64 = 2.0;

/// The equations that fix the activities.
///
/// ```
/// use cloudpoint::{Condition, Phase};
///
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let state = samples.solve(Condition::Cloud(Phase::Gas), &samples.activities()?)?;
/// assert_eq!(state.liquid_fraction.value, 0.0);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// Method B with all of the volume in the given phase; the parent density is unknown.
    Cloud(Phase),
    /// The same at a given parent density; T is unknown.
    CloudTemperature(Phase, f64),
    /// Method B at a given parent density; the liquid's share ξ of the volume is unknown.
    Lever(f64),
    /// Method A at a given parent density.
    Average(f64),
}

/// Two phases at one state, and their relation to the parent.
#[derive(Clone, Debug)]
pub struct TwoPhases {
    pub condition: Condition,
    pub activities: Activities,
    pub volume: f64,
    /// The parent density n⁰.
    pub density: f64,
    /// The liquid's share of the volume (method B) or of the weight (method A).
    pub xi: f64,
    /// NaN for separate phases.
    pub threshold: f64,
    pub gas: Moments,
    pub liquid: Moments,
    /// ln weight of the empty box, on the scale of the phases' weights.
    pub(super) ln_empty: Option<f64>,
    pub route: Route,
    /// α of the gas and of the liquid; NaN unless it was measured.
    pub(crate) free_volumes: [f64; 2],
}

/// The change of the activities, and of the extra unknown.
pub struct Step {
    pub displacement: Displacement,
    pub extra: f64,
}

/// Turns ln(liquid/gas) into ln(new phase/parent).
pub(crate) fn new_phase_sign(parent: Phase) -> f64 {
    if parent == Phase::Gas { 1.0 } else { -1.0 }
}

/// The liquid's share of the weight, by Eq. (5): x⁽²⁾ = r/(1 + r).
pub(crate) fn liquid_weight(gas: &Moments, liquid: &Moments) -> f64 {
    logistic(liquid.ln_weight - gas.ln_weight)
}

impl TwoPhases {
    pub fn phase(&self, phase: Phase) -> &Moments {
        match phase {
            Phase::Gas => &self.gas,
            Phase::Liquid => &self.liquid,
        }
    }

    /// What a cloud point was solved for: T at a given density, and else the density.
    pub fn unknown(&self) -> f64 {
        if self.is_at_given_density() { self.activities.temperature() } else { self.density }
    }

    pub(crate) fn is_at_given_density(&self) -> bool {
        matches!(self.condition, Condition::CloudTemperature(..))
    }

    /// The phase that fills most of the volume.
    pub fn parent(&self) -> Phase {
        if self.xi < 0.5 { Phase::Gas } else { Phase::Liquid }
    }

    pub fn phase_density(&self, phase: Phase) -> f64 {
        self.phase(phase).total_count() / self.volume
    }

    /// The volume fraction of ideal polymers in a phase, where their reservoir's is 1/T.
    pub(crate) fn polymer_fraction(&self, phase: Phase) -> f64 {
        self.free_volumes[phase.index()] / self.activities.temperature()
    }

    /// The same in both phases together.
    pub(crate) fn overall_polymer_fraction(&self) -> f64 {
        (1.0 - self.xi) * self.polymer_fraction(Phase::Gas) + self.xi * self.polymer_fraction(Phase::Liquid)
    }

    /// n*.
    pub fn threshold_density(&self) -> f64 {
        self.threshold / self.volume
    }

    /// ln r, by Eq. (24): r = ∫ p(n) dn above n*, over the same below n*.
    pub fn ln_weight_ratio(&self) -> f64 {
        self.liquid.ln_weight - self.gas.ln_weight
    }

    /// ln r after a change μ of ln z, by Eq. (9): ln r grows by V Δρ·μ.
    ///
    /// That is Eq. (7) to first order, and setting it to zero is Eq. (19).
    pub(super) fn ln_weight_ratio_after(&self, change: &[f64]) -> f64 {
        self.ln_weight_ratio() + dot(&self.jump(), change)
    }

    /// r for method A, r_ξ for method B.
    pub fn ratio(&self) -> f64 {
        match self.condition {
            // 1 − ξ would round to zero well before r overflows.
            Condition::Average(_) => exp(self.ln_weight_ratio()),
            _ => self.xi / (1.0 - self.xi),
        }
    }

    /// The stable phase's pressure, by Eq. (3): exp(V P/T) = exp(V P⁽¹⁾/T) + exp(V P⁽²⁾/T).
    ///
    /// Each term is the weight of one peak over that of the empty box. Eq. (2) is the same
    /// statement for a single field.
    pub fn pressure(&self) -> Option<f64> {
        // A dense phase's pressure is a difference of large terms, and a dilute gas's is below their rounding.
        let ln_weight = match self.route {
            Route::Interface => self.gas.ln_weight.max(self.liquid.ln_weight),
            Route::Separate => self.gas.ln_weight,
        };
        Some(self.activities.temperature() * (ln_weight - self.ln_empty?) / self.volume)
    }

    /// V Δρ: liquid minus gas, in counts and energy.
    pub(crate) fn jump(&self) -> Vec<f64> {
        difference(&self.liquid.mean, &self.gas.mean)
    }

    /// The lever rule, Eq. (17): ρ⁰ = (1 − ξ) ρ⁽¹⁾ + ξ ρ⁽²⁾, for any property of a phase.
    ///
    /// With ξ the liquid's share of the weight it is Eq. (1), the overall density of method A.
    fn lever_rule(&self, property: impl Fn(&Moments) -> f64) -> f64 {
        (1.0 - self.xi) * property(&self.gas) + self.xi * property(&self.liquid)
    }

    /// V χ: how mixed observable i responds to the field of observable j, at fixed ξ.
    fn susceptibility(&self, i: usize, j: usize) -> f64 {
        self.lever_rule(|phase| phase.covariance_of(i, j))
    }

    /// The change μ of ln z that adds `counts` to the mixed phases, by Eq. (6):
    /// δρ = χμ + Δρ δξ, where in method A ξ follows the weights.
    ///
    /// Eq. (8) is its form for small r, and Eq. (18) that for method B, where δξ = 0.
    pub(crate) fn respond(&self, counts: &[f64]) -> Option<Vec<f64>> {
        let jump = self.jump();
        let exchange =
            if matches!(self.condition, Condition::Average(_)) { self.xi * (1.0 - self.xi) } else { 0.0 };
        let entry = |i: usize, j: usize| self.susceptibility(i, j) + exchange * jump[i] * jump[j];
        // Separate phases may hold species so rare that pivoting would drown their rows.
        let scale = |i: usize| {
            if self.route == Route::Separate { self.lever_rule(|phase| phase.mean[i]) } else { 1.0 }
        };
        let scaled: Vec<f64> = counts.iter().enumerate().map(|(i, count)| count / scale(i)).collect();
        solve_linear(|i, j| entry(i, j) / scale(i), &scaled)
    }

    /// The counts that the parent has and the mixed phases lack.
    pub(super) fn shortfall(&self, fractions: &[f64]) -> Vec<f64> {
        let lack = |(i, fraction): (usize, &f64)| {
            self.density * self.volume * fraction - self.lever_rule(|phase| phase.mean[i])
        };
        fractions.iter().enumerate().map(lack).collect()
    }

    /// One step of Newton's method towards the solution's condition; `None` if χ is singular.
    ///
    /// The activities first move to make up the `shortfall`, which is all of
    /// method A. Method B then changes its extra unknown, with the activities following so as to
    /// keep the lever rule, until the predicted ln r is zero.
    pub fn newton_step(&self, fractions: &[f64]) -> Option<Step> {
        let (energy, jump) = (fractions.len(), self.jump());
        let mut ln_activities = self.respond(&self.shortfall(fractions))?;
        // How the shortfall and ln r depend directly on the extra unknown.
        let (source, direct): (Vec<f64>, f64) = match self.condition {
            Condition::Average(_) => {
                return Some(Step { displacement: Displacement::isothermal(ln_activities), extra: 0.0 });
            }
            Condition::Cloud(_) => {
                (fractions.iter().map(|fraction| fraction * self.density * self.volume).collect(), 0.0)
            }
            Condition::Lever(_) => (jump[..energy].iter().map(|x| -x).collect(), 0.0),
            Condition::CloudTemperature(..) => {
                ((0..energy).map(|i| -self.susceptibility(i, energy)).collect(), jump[energy])
            }
        };
        let response = self.respond(&source)?;
        let extra = -self.ln_weight_ratio_after(&ln_activities) / (dot(&jump, &response) + direct);
        add_scaled(&mut ln_activities, extra, &response);
        let (minus_beta, extra) = match self.condition {
            Condition::CloudTemperature(..) => (extra, extra * self.activities.energy_unit()),
            _ => (0.0, extra),
        };
        extra.is_finite().then_some(Step { displacement: Displacement { ln_activities, minus_beta }, extra })
    }

    /// The size of a step, in standard deviations of the phase that it moves most.
    pub(super) fn length_of(&self, step: &Displacement) -> f64 {
        let vector = step.to_vector();
        let spread =
            largest([&self.gas, &self.liquid].map(|phase| quadratic_form(&phase.covariance, &vector)));
        let widest = largest(step.ln_activities.iter().map(|x| x.abs()));
        spread.max(0.0).sqrt().max(LENGTH_PER_LN_ACTIVITY * widest)
    }

    /// The activities after `step`, shortened to one standard deviation, and its full length.
    pub fn after(&self, step: &Displacement) -> (Activities, f64) {
        let mut length = self.length_of(step);
        if let Condition::Average(_) = self.condition {
            let allowed = LN_RATIO_STEP + ln(1.0 + self.ln_weight_ratio().abs());
            length = length.max(dot(&self.jump(), &step.to_vector()).abs() / allowed);
        }
        (self.activities.moved((1.0 / length).min(1.0), step), length)
    }
}
