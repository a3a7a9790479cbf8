//! Methods A and B as Newton systems whose Jacobians are the phases' susceptibilities.
//!
//! Both ask that (1 − ξ) ρ_gas + ξ ρ_liquid = n f. Method A takes ξ from the peaks' weights;
//! method B makes the weights equal and lets n, ξ or T be the extra unknown.

use super::{Unsolved, Valley};
use crate::{
    math::{difference, dot, exp, largest, ln, quadratic_form, solve_linear},
    reweighting::{Activities, Ensemble, Moments, Phase, Profile},
};

/// Newton's method stops at steps of this many standard deviations of the counts.
const TOLERANCE: f64 = 1e-8;
const MAX_STEPS: usize = 400;
/// A binned layer's second-order reweighting is not trusted beyond this distance.
const MAX_DISTANCE: f64 = 1.5;
const MIN_EFFECTIVE_SAMPLES: f64 = 100.0;

/// What is held fixed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Condition {
    /// Method B with all of the volume in the given phase; n is unknown.
    Cloud(Phase),
    /// The same at a given n; T is unknown.
    CloudTemperature(Phase, f64),
    /// Method B at a given n; ξ is unknown.
    Lever(f64),
    /// Method A at a given n.
    Average(f64),
}

/// Where the order parameter is split into gas and liquid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Threshold {
    Valley,
    Fixed(f64),
}

/// The parent composition on an ensemble.
#[derive(Clone, Copy)]
pub(crate) struct Mixture<'a> {
    pub ensemble: &'a Ensemble,
    pub fractions: &'a [f64],
}

/// Two phases at one state, and their relation to the parent.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub condition: Condition,
    pub activities: Activities,
    pub volume: f64,
    /// The parent density n⁰.
    pub density: f64,
    /// The liquid's share of the volume (method B) or of the weight (method A).
    pub xi: f64,
    pub threshold: f64,
    pub gas: Moments,
    pub liquid: Moments,
    /// ln weight of the empty box, on the scale of the phases' weights.
    ln_empty: Option<f64>,
}

/// The change of the activities, and of the extra unknown.
pub(super) struct Step {
    pub activities: Vec<f64>,
    extra: f64,
}

impl Solution {
    pub fn phase(&self, phase: Phase) -> &Moments {
        match phase {
            Phase::Gas => &self.gas,
            Phase::Liquid => &self.liquid,
        }
    }

    pub fn phase_density(&self, phase: Phase) -> f64 {
        self.phase(phase).total_count() / self.volume
    }

    /// ln of the liquid's weight over the gas's.
    pub fn ln_weight_ratio(&self) -> f64 {
        self.liquid.ln_weight - self.gas.ln_weight
    }

    /// r for method A, r_ξ for method B.
    pub fn ratio(&self) -> f64 {
        match self.condition {
            // 1 − ξ would round to zero well before r overflows.
            Condition::Average(_) => exp(self.ln_weight_ratio()),
            _ => self.xi / (1.0 - self.xi),
        }
    }

    pub fn pressure(&self) -> Option<f64> {
        let ln_weight = self.gas.ln_weight.max(self.liquid.ln_weight);
        Some(self.activities.temperature() * (ln_weight - self.ln_empty?) / self.volume)
    }

    /// Liquid minus gas, in counts and energy.
    pub(super) fn jump(&self) -> Vec<f64> {
        difference(&self.liquid.mean, &self.gas.mean)
    }

    /// ∂(mixed counts)ᵢ/∂(activities)ⱼ at fixed ξ.
    pub(super) fn susceptibility(&self, i: usize, j: usize) -> f64 {
        (1.0 - self.xi) * self.gas.covariance_of(i, j) + self.xi * self.liquid.covariance_of(i, j)
    }

    /// Solves χ x = `rhs` for the activities. In method A, ξ responds to them as well.
    pub(super) fn respond(&self, rhs: &[f64]) -> Option<Vec<f64>> {
        let jump = self.jump();
        let exchange =
            if matches!(self.condition, Condition::Average(_)) { self.xi * (1.0 - self.xi) } else { 0.0 };
        solve_linear(|i, j| self.susceptibility(i, j) + exchange * jump[i] * jump[j], rhs)
    }

    /// The counts that the parent has and the mixed phases lack.
    pub(super) fn shortfall(&self, fractions: &[f64]) -> Vec<f64> {
        let mixed = |i: usize| (1.0 - self.xi) * self.gas.mean[i] + self.xi * self.liquid.mean[i];
        fractions
            .iter()
            .enumerate()
            .map(|(i, fraction)| self.density * self.volume * fraction - mixed(i))
            .collect()
    }

    pub(super) fn newton_step(&self, fractions: &[f64]) -> Option<Step> {
        let (species, jump) = (fractions.len(), self.jump());
        let mut activities = self.respond(&self.shortfall(fractions))?;
        // How the shortfall and ln r depend directly on the extra unknown.
        let (source, direct): (Vec<f64>, f64) = match self.condition {
            Condition::Average(_) => {
                return Some(Step { activities: [activities, vec![0.0]].concat(), extra: 0.0 });
            }
            Condition::Cloud(_) => {
                (fractions.iter().map(|fraction| fraction * self.density * self.volume).collect(), 0.0)
            }
            Condition::Lever(_) => (jump[..species].iter().map(|x| -x).collect(), 0.0),
            Condition::CloudTemperature(..) => {
                ((0..species).map(|i| -self.susceptibility(i, species)).collect(), jump[species])
            }
        };
        let response = self.respond(&source)?;
        let extra = -(self.ln_weight_ratio() + dot(&jump, &activities)) / (dot(&jump, &response) + direct);
        crate::math::add_scaled(&mut activities, extra, &response);
        activities.push(if matches!(self.condition, Condition::CloudTemperature(..)) { extra } else { 0.0 });
        extra.is_finite().then_some(Step { activities, extra })
    }

    /// The size of a step, in standard deviations of the phase that it moves most.
    pub(super) fn length_of(&self, step: &[f64]) -> f64 {
        let spread = largest([&self.gas, &self.liquid].map(|phase| quadratic_form(&phase.covariance, step)));
        // A rare species hardly shows in the variance, but its response is far from linear.
        let ln_activities = &step[..step.len() - 1];
        spread.max(0.0).sqrt().max(2.0 * largest(ln_activities.iter().map(|x| x.abs())))
    }
}

impl Mixture<'_> {
    /// The two phases at `activities`, with nothing solved.
    pub fn split(
        &self,
        profile: &Profile,
        condition: Condition,
        activities: Activities,
        threshold: f64,
    ) -> Result<Solution, Unsolved> {
        let phase = |phase| profile.phase(phase, threshold).ok_or(Unsolved::PhaseUnvisited);
        let (gas, liquid, volume) = (phase(Phase::Gas)?, phase(Phase::Liquid)?, self.ensemble.volume);
        let (light, dense) = (gas.total_count() / volume, liquid.total_count() / volume);
        let (density, xi) = match condition {
            Condition::Cloud(Phase::Gas) => (light, 0.0),
            Condition::Cloud(Phase::Liquid) => (dense, 1.0),
            Condition::CloudTemperature(parent, density) => {
                (density, f64::from(u8::from(parent == Phase::Liquid)))
            }
            Condition::Average(density) => (density, 1.0 / (1.0 + exp(gas.ln_weight - liquid.ln_weight))),
            Condition::Lever(density) => {
                // Along the order parameter, because phases that demix may be equally dense.
                let order = |counts: &[f64]| dot(&self.ensemble.axis.coefficients, counts);
                (
                    density,
                    (density * volume * order(self.fractions) - order(gas.counts()))
                        / (order(liquid.counts()) - order(gas.counts())),
                )
            }
        };
        Ok(Solution {
            condition,
            activities,
            volume,
            density,
            xi,
            threshold,
            gas,
            liquid,
            ln_empty: self.ensemble.ln_empty,
        })
    }

    /// Solves `condition`, starting from `start`, and checks that the data support the result.
    pub fn solve(
        &self,
        condition: Condition,
        start: &Activities,
        threshold: Threshold,
    ) -> Result<Solution, Unsolved> {
        let solution = self.solve_unchecked(condition, start, threshold)?;
        self.check_support(&solution.activities, &[&solution.gas, &solution.liquid])?;
        Ok(solution)
    }

    /// Refuses a state that the data do not reach.
    pub fn check_support(&self, activities: &Activities, parts: &[&Moments]) -> Result<(), Unsolved> {
        let ln_activities = activities.ln_activities().to_vec();
        if self.ensemble.distance(activities) > MAX_DISTANCE
            || parts.iter().any(|part| part.effective_samples < MIN_EFFECTIVE_SAMPLES)
        {
            return Err(Unsolved::PoorOverlap { ln_activities });
        }
        let allowed = |part: &Moments| match part.effective_samples.is_finite() {
            // The outermost raw samples always lie on the rim, so some weight there is normal.
            true if !self.ensemble.is_binned() => (10.0 / part.effective_samples).max(1e-3),
            _ => 1e-4,
        };
        if parts.iter().any(|part| part.rim_share > allowed(part)) {
            return Err(Unsolved::PeakCutOff { ln_activities });
        }
        Ok(())
    }

    pub fn solve_unchecked(
        &self,
        condition: Condition,
        start: &Activities,
        rule: Threshold,
    ) -> Result<Solution, Unsolved> {
        let place = |profile: &Profile| match rule {
            Threshold::Fixed(threshold) => Ok(threshold),
            Threshold::Valley => {
                Valley::find(profile).map(|valley| valley.bottom).ok_or(Unsolved::NoPhaseSplit)
            }
        };
        let (mut activities, mut threshold, mut settled) = (start.clone(), f64::NAN, 0);
        for _ in 0..MAX_STEPS {
            let profile = self.ensemble.at(&activities);
            // n* follows the valley until the steps are small; then it is held, so that they converge.
            if settled < 3 {
                threshold = place(&profile)?;
            }
            let solution = self.split(&profile, condition, activities, threshold)?;
            let lost = || {
                self.check_support(&solution.activities, &[&solution.gas, &solution.liquid])
                    .err()
                    .unwrap_or(Unsolved::NotConverged)
            };
            let step = solution.newton_step(self.fractions).ok_or_else(lost)?;
            let mut length = solution.length_of(&step.activities);
            if let Condition::Average(_) = condition {
                // ξ is exponential in ln r, so Newton's method holds for changes of order 1.
                length = length.max(
                    dot(&solution.jump(), &step.activities).abs()
                        / (2.0 + ln(1.0 + solution.ln_weight_ratio().abs())),
                );
            }
            if length < TOLERANCE && step.extra.abs() < 1e-6 {
                return Ok(solution);
            }
            settled += usize::from(length < 0.05);
            activities = solution.activities.moved((1.0 / length).min(1.0), &step.activities);
            if self.ensemble.distance(&activities) > 3.0 * MAX_DISTANCE {
                return Err(Unsolved::PoorOverlap { ln_activities: activities.ln_activities().to_vec() });
            }
        }
        let last = self.split(&self.ensemble.at(&activities), condition, activities, threshold)?;
        self.check_support(&last.activities, &[&last.gas, &last.liquid])?;
        Err(Unsolved::NotConverged)
    }
}
