//! Newton's method for methods A and B, and the checks that the data support its result.

use super::equations::liquid_weight;
use crate::{
    Activities, Condition, Ensemble, Moments, Phase, Route, TwoPhases, Unsolved, Valley, math::dot,
    reweighting::Profile,
};

/// Newton's method stops at steps of this many standard deviations of the counts,
const TOLERANCE: f64 = 1e-8;
/// once the extra unknown (ln n, ξ or 1/T) changes by less than this.
const EXTRA_TOLERANCE: f64 = 1e-6;
/// Steps are at most one standard deviation long, and imported tables span hundreds.
const MAX_STEPS: usize = 400;
/// n* follows the valley until this many steps were shorter than [`SETTLED_STEP`]. Then it is
/// held, so that the steps converge.
const SETTLING_STEPS: usize = 3;
const SETTLED_STEP: f64 = 0.05;
/// A binned layer's second-order reweighting is not trusted beyond this distance.
const MAX_DISTANCE: f64 = 1.5;
/// The iteration may overshoot on its way, but does not come back from here.
const LOST_DISTANCE: f64 = 3.0 * MAX_DISTANCE;
/// With fewer in a phase, its mean is uncertain by over a tenth of its width.
const MIN_EFFECTIVE_SAMPLES: f64 = 100.0;
/// The share of a phase's weight that may lie on the edge of the data. It biases the phase's
/// density by less than a typical error.
const MAX_RIM_SHARE: f64 = 1e-4;
/// The outermost raw samples always lie on the rim, so this many, or this share, are normal there.
const RAW_RIM_SAMPLES: f64 = 10.0;
const RAW_RIM_SHARE: f64 = 1e-3;

/// Where the order parameter is split into gas and liquid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threshold {
    Valley,
    Fixed(f64),
}

impl Threshold {
    pub fn place(self, profile: &Profile) -> Result<f64, Unsolved> {
        match self {
            Self::Fixed(threshold) => Ok(threshold),
            Self::Valley => Valley::find(profile).map(|valley| valley.bottom).ok_or(Unsolved::NoPhaseSplit),
        }
    }
}

/// The parent composition on an ensemble.
#[derive(Clone, Copy)]
pub struct SharedBox<'a> {
    pub ensemble: &'a Ensemble,
    pub fractions: &'a [f64],
}

impl SharedBox<'_> {
    /// The two phases at `activities`, with nothing solved.
    pub fn split(
        &self,
        profile: &Profile,
        condition: Condition,
        activities: Activities,
        threshold: f64,
    ) -> Result<TwoPhases, Unsolved> {
        let phase = |phase| profile.phase(phase, threshold).ok_or(Unsolved::PhaseUnvisited);
        let (gas, liquid, volume) = (phase(Phase::Gas)?, phase(Phase::Liquid)?, self.ensemble.volume);
        let (light, dense) = (gas.total_count() / volume, liquid.total_count() / volume);
        let (density, xi) = match condition {
            Condition::Cloud(Phase::Gas) => (light, 0.0),
            Condition::Cloud(Phase::Liquid) => (dense, 1.0),
            Condition::CloudTemperature(parent, density) => {
                (density, f64::from(u8::from(parent == Phase::Liquid)))
            }
            Condition::Average(density) => (density, liquid_weight(&gas, &liquid)),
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
        Ok(TwoPhases {
            condition,
            activities,
            volume,
            density,
            xi,
            threshold,
            gas,
            liquid,
            ln_empty: self.ensemble.ln_empty,
            route: Route::Interface,
            free_volumes: [f64::NAN; 2],
        })
    }

    /// Solves `condition`, starting from `start`, and checks that the data support the result.
    pub fn solve(
        &self,
        condition: Condition,
        start: &Activities,
        threshold: Threshold,
    ) -> Result<TwoPhases, Unsolved> {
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
            true if !self.ensemble.is_binned() => {
                (RAW_RIM_SAMPLES / part.effective_samples).max(RAW_RIM_SHARE)
            }
            _ => MAX_RIM_SHARE,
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
    ) -> Result<TwoPhases, Unsolved> {
        let (mut activities, mut threshold, mut settled) = (start.clone(), f64::NAN, 0);
        for _ in 0..MAX_STEPS {
            let profile = self.ensemble.at(&activities);
            if settled < SETTLING_STEPS {
                threshold = rule.place(&profile)?;
            }
            let solution = self.split(&profile, condition, activities, threshold)?;
            let lost = || {
                self.check_support(&solution.activities, &[&solution.gas, &solution.liquid])
                    .err()
                    .unwrap_or(Unsolved::NotConverged)
            };
            let step = solution.newton_step(self.fractions).ok_or_else(lost)?;
            let (next, length) = solution.after(&step.displacement);
            if length < TOLERANCE && step.extra.abs() < EXTRA_TOLERANCE {
                return Ok(solution);
            }
            settled += usize::from(length < SETTLED_STEP);
            activities = next;
            if self.ensemble.distance(&activities) > LOST_DISTANCE {
                return Err(Unsolved::PoorOverlap { ln_activities: activities.ln_activities().to_vec() });
            }
        }
        let last = self.split(&self.ensemble.at(&activities), condition, activities, threshold)?;
        self.check_support(&last.activities, &[&last.gas, &last.liquid])?;
        Err(Unsolved::NotConverged)
    }
}
