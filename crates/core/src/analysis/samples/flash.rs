//! Deciding whether a sample is one phase or more, and how sure that is.

use rayon::prelude::*;

use super::{DilutionLine, Samples, dilution_line::LineSamples};
use crate::{
    Blocks, CloudPoint, Coexistence, Condition, Estimate, Flash, FlashRun, Goal, Jackknife, Method, Phase,
    Status, Threshold, TwoPhases, Unsolved, Warning,
    analysis::blocks::State,
    math::{exp, ln},
    require_positive,
};

/// A sample within so many errors of a cloud point may be on either side of it.
pub(super) const DECISIVE: f64 = 3.0;
/// The share of its value by which a larger system may move a cloud point that has a shallow valley.
const SHALLOW_DOUBT: f64 = 0.1;
/// The line has come to its far end if so many more steps would use up a phase.
const LAST_STEPS: f64 = 2.0;

/// The search for the reservoir that gives a sample its polymer: its steps in ln T, and how near it comes.
const LONGEST_STEP: f64 = 0.01;
const MOST_STEPS: usize = 60;
const TOLERANCE: f64 = 1e-7;

impl CloudPoint {
    /// Whether `value` cannot be told from this point's own `quantity`.
    fn is_near(&self, quantity: &dyn Fn(&TwoPhases) -> f64, value: f64) -> bool {
        let own = self.cloud.estimate(quantity);
        let doubt = DECISIVE * libm::hypot(own.error.unwrap_or(0.0), self.cloud.threshold_effect(quantity));
        (value - own.value).abs() < doubt.max(if self.is_shallow() { SHALLOW_DOUBT * own.value } else { 0.0 })
    }

    /// The sample of this cloud temperature with so much `polymer` of its own, if that leaves it one phase.
    #[doc(hidden)]
    pub fn with_less_polymer(&self, polymer: f64) -> Option<Flash> {
        let (parent, solved) = (self.cloud.parent, &self.state.solved);
        let own = |solution: &TwoPhases| solution.polymer_fraction(parent);
        let is_near = self.is_near(&own, polymer);
        (polymer < own(self.cloud.solution()) || is_near).then(|| {
            let flash = Flash::whole(&solved.origin, self.density.value, Some(parent)).judged(self, is_near);
            Flash { temperature: Estimate::exact(f64::NAN), ..flash }
        })
    }
}

impl Flash {
    /// With what holds for the cloud point that it rests on.
    fn judged(mut self, point: &CloudPoint, is_near: bool) -> Self {
        let of_point =
            (point.status == Status::Metastable || !point.status.is_finding()).then_some(point.status);
        let applies =
            |warning: &&Warning| !warning.is_about_threshold() && **warning != Warning::ShallowValley;
        self.warnings = point.warnings.iter().filter(applies).copied().collect();
        self.warnings.extend((self.status == Status::ShallowValley).then_some(Warning::ShallowValley));
        self.warnings.extend(is_near.then_some(Warning::NearCloudPoint));
        self.status = is_near.then_some(Status::NearCloudPoint).or(of_point).unwrap_or(self.status);
        self
    }

    fn of_state(state: &Coexistence, point: &CloudPoint, is_near: bool) -> Self {
        let Estimate { value, error } = state.liquid_fraction;
        let is_trace = value.min(1.0 - value) < DECISIVE * error.unwrap_or(0.0);
        Self::split(state).judged(point, is_near || is_trace)
    }
}

impl DilutionLine<'_> {
    /// Where a phase is used up, the last step of the grid, and the phase that is left.
    fn far_end(&self) -> Option<(f64, f64, Phase)> {
        let [.., before, last] = self.grid else { return None };
        let (step, rise) = (last.density - before.density, last.xi - before.xi);
        let steps = if rise > 0.0 { 1.0 - last.xi } else { last.xi } / rise.abs();
        (steps < LAST_STEPS).then(|| (last.density + steps * step, step.abs(), last.parent()))
    }

    fn flash(&self, density: f64, state: Result<Coexistence, Unsolved>) -> Result<Flash, Unsolved> {
        let (point, inward) = (self.point, self.point.branch.inward());
        let whole = |kind, is_near| {
            Flash::whole(&point.state.solved.origin, density, Some(kind)).judged(point, is_near)
        };
        let is_near = point.is_near(&|solution| solution.density, density);
        let far_end = self.far_end().filter(|_| matches!(self.samples, LineSamples::Interface(..)));
        match (state, far_end) {
            (Ok(state), _) => Ok(Flash::of_state(&state, point, is_near)),
            _ if is_near || (density - point.density.value) * inward < 0.0 => {
                Ok(whole(point.cloud.parent, is_near))
            }
            (Err(_), Some((end, step, kind))) if (density - end) * inward > -step => {
                Ok(whole(kind, (density - end).abs() < step))
            }
            (Err(Unsolved::OutsideCoexistence), _) => Ok(whole(point.branch.other().usual_parent(), false)),
            // The valley has closed, so this size cannot say.
            (Err(Unsolved::NoPhaseSplit), _) => Err(Unsolved::MergesAtCriticalPoint),
            (Err(reason), _) => Err(reason),
        }
    }
}

impl Samples {
    /// The phases of a sample of this density, and what is in each. It needs the dilution line, or that very sample.
    pub fn flash(&self, parent_density: f64) -> Result<Flash, Unsolved> {
        require_positive("parent_density", parent_density)?;
        self.flashes(&[parent_density]).remove(0)
    }

    pub(crate) fn flashes(&self, densities: &[f64]) -> Vec<Result<Flash, Unsolved>> {
        let choose = |(&density, of_pair): (&f64, Result<Flash, Unsolved>)| match self
            .many_phases
            .flashes
            .iter()
            .find(|run| run.density == density)
        {
            Some(FlashRun { solved: Ok(set), .. }) => Ok(set.flash()),
            Some(FlashRun { solved: Err(reason), is_on_pair_line, .. }) => {
                of_pair.ok().filter(|_| *is_on_pair_line).ok_or_else(|| reason.clone())
            }
            None => of_pair,
        };
        densities.par_iter().zip(self.flashes_of_pair(densities)).map(choose).collect()
    }

    /// By the two phases of the cloud point. They share one pass over the blocks.
    fn flashes_of_pair(&self, densities: &[f64]) -> Vec<Result<Flash, Unsolved>> {
        let Ok(line) = self.any_line() else {
            return densities.iter().map(|&density| self.without_line(density)).collect();
        };
        let wanted: Vec<_> = densities.iter().map(|&density| (Method::B, density)).collect();
        let flash = |(&density, state): (&f64, Result<Coexistence, Unsolved>)| {
            let flash = line.flash(density, state.and_then(|state| self.stable(state)));
            flash.or_else(|reason| self.outside_a_cloud_point(density).ok_or(reason))
        };
        densities.iter().zip(line.states(&wanted)).map(flash).collect()
    }

    /// Any sampled end of the two-phase region tells of the samples beyond it.
    fn outside_a_cloud_point(&self, density: f64) -> Option<Flash> {
        let mut points = self.goals.iter().filter_map(|sampled| match sampled.goal {
            Goal::Cloud(branch) => {
                self.cloud_point(branch).ok().filter(|point| !point.is_cloud_temperature())
            }
            Goal::Critical => None,
        });
        let point = points.find(|point| (density - point.density.value) * point.branch.inward() < 0.0)?;
        let is_near = point.is_near(&|solution| solution.density, density);
        Some(Flash::whole(&self.origin, density, Some(point.cloud.parent)).judged(&point, is_near))
    }

    fn without_line(&self, density: f64) -> Result<Flash, Unsolved> {
        let reasons: Vec<Unsolved> = self.lines().filter_map(Result::err).collect();
        match reasons.iter().find(|reason| Status::of(reason) != Status::NoCoexistence).or(reasons.first()) {
            // Another program's runs may only have missed the second phase.
            Some(reason) if Status::of(reason) == Status::NoCoexistence && self.size().is_some() => {
                Ok(Flash::whole(&self.origin, density, None))
            }
            reason => self
                .outside_a_cloud_point(density)
                .ok_or_else(|| reason.cloned().unwrap_or(Unsolved::Unfinished)),
        }
    }

    /// The two phases of a sample that holds the volume fraction `polymer` itself, at a reservoir near the simulated one.
    #[doc(hidden)]
    pub fn flash_with_polymer(&self, density: f64, polymer: f64) -> Result<Flash, Unsolved> {
        let line = self.any_line()?;
        let LineSamples::Interface(blocks, threshold) = line.samples else {
            return Err(Unsolved::NotConverged);
        };
        let full =
            with_polymer(blocks, line.nearest(density), (density, polymer), threshold)?.coexisting()?;
        let replica =
            |block| with_polymer(&blocks.without(block), &full.solution, (density, polymer), threshold).ok();
        let replicas: Option<Vec<State>> = (0..blocks.count()).into_par_iter().map(replica).collect();
        let states = Jackknife { replicas: replicas.ok_or(Unsolved::Unstable)?, full };
        let temperature = states.estimate(|state| state.solution.activities.temperature());
        let state = Coexistence { temperature, ..Coexistence::new(&self.origin, states) };
        Ok(Flash {
            polymer_fraction: Some(Estimate::exact(polymer)),
            ..Flash::of_state(&state, line.point, false)
        })
    }
}

/// By the secant method in ln T, from a solution `near` it.
fn with_polymer(
    blocks: &Blocks,
    near: &TwoPhases,
    (density, polymer): (f64, f64),
    threshold: Threshold,
) -> Result<State, Unsolved> {
    let (mut activities, mut threshold, mut last) = (near.activities.clone(), threshold, None::<(f64, f64)>);
    let ensemble = blocks.ensemble.combined_near(&activities);
    for _ in 0..MOST_STEPS {
        let mut solution = blocks.on(&ensemble).solve(Condition::Lever(density), &activities, threshold)?;
        blocks.probe(&mut solution, None);
        let (ln_t, excess) =
            (ln(activities.temperature()), ln(solution.overall_polymer_fraction() / polymer));
        if excess.abs() < TOLERANCE {
            return Ok(State::new(&ensemble, solution));
        }
        // The polymer falls at least as fast as the reservoir's η = 1/T.
        let slope = last.map_or(1.0, |(from, before)| ((before - excess) / (ln_t - from)).max(1.0));
        let step = Some(excess / slope).filter(|step| step.is_finite()).ok_or(Unsolved::NotConverged)?;
        if step.abs() < LONGEST_STEP {
            // n* would jump between bins as the valley shifts.
            threshold = Threshold::Fixed(solution.threshold);
        }
        activities = solution.activities.at_temperature(exp(ln_t + step.clamp(-LONGEST_STEP, LONGEST_STEP)));
        last = Some((ln_t, excess));
    }
    Err(Unsolved::NotConverged)
}
