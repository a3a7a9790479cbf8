//! Method B's cloud point with its diagnostics, and the critical point of one size.

use super::{State, Subject};
use crate::{
    coexistence::{
        Branch, CRITICAL_DEPTH, Condition, CriticalSolution, Mixture, ScaleFactors, Solution, Stop,
        TRUSTED_DEPTH, Threshold, Unsolved, Valley, count_peaks, resample,
    },
    reweighting::{Activities, Phase},
    statistics::{Estimate, Jackknife},
};

pub(crate) struct Cloud {
    pub state: Jackknife<State>,
    pub parent: Phase,
    pub has_third_peak: bool,
    pub piles_up: bool,
    /// The solution at a temperature higher by its own standard error, where it has one.
    warmer: Option<Solution>,
    /// The solutions with n* moved down and up by a tenth of the distance between the peaks.
    shifted: [Option<Solution>; 2],
}

impl Cloud {
    pub fn solution(&self) -> &Solution {
        &self.state.full.solution
    }

    pub fn is_shallow(&self) -> bool {
        self.state.full.depth() < TRUSTED_DEPTH
    }

    /// With the sampling error alone.
    pub fn sampled(&self, quantity: impl Fn(&Solution) -> f64) -> Estimate {
        self.state.estimate(|state| quantity(&state.solution))
    }

    /// The error that an uncertain temperature adds.
    pub fn temperature_effect(&self, quantity: impl Fn(&Solution) -> f64) -> f64 {
        self.warmer.as_ref().map_or(0.0, |warmer| quantity(warmer) - quantity(self.solution()))
    }

    /// The larger change when n* moves, of those that could be solved for.
    pub fn threshold_effect(&self, quantity: impl Fn(&Solution) -> f64) -> f64 {
        let changes =
            self.shifted.iter().flatten().map(|moved| (quantity(moved) - quantity(self.solution())).abs());
        changes.fold(0.0, f64::max)
    }

    /// That change of the cloud density, if n* could be moved both ways.
    pub fn threshold_sensitivity(&self) -> Option<f64> {
        self.shifted.iter().all(Option::is_some).then(|| self.threshold_effect(|solution| solution.density))
    }

    pub fn estimate(&self, quantity: impl Fn(&Solution) -> f64) -> Estimate {
        self.sampled(&quantity).widened(self.temperature_effect(&quantity))
    }
}

/// A state near the cloud point, searched for from each of `starts` in turn.
pub(crate) fn locate_cloud(
    subject: &Subject,
    end: Branch,
    starts: &[Activities],
    threshold: Threshold,
) -> Result<Activities, Unsolved> {
    let (mixture, condition) = (subject.mixture(), Condition::Cloud(end.usual_parent()));
    let mut reason = Unsolved::NoPhaseSplit;
    // Phases that demix need not appear in the order of their densities, and whether they
    // demix at all depends on the activities' common level.
    let demixes = mixture.ensemble.axis.coefficients.iter().any(|c| (c - 1.0).abs() > 1e-6);
    let levels: &[f64] = if demixes { &[0.0, 0.5, -0.5, 1.0, -1.0, 2.0] } else { &[0.0] };
    let attempts = levels.iter().flat_map(|&level| starts.iter().map(move |start| (level, start)));
    for found in attempts.filter_map(|(level, start)| {
        mixture.continue_towards(condition, end, &start.raised(level), threshold, f64::INFINITY)
    }) {
        let Solution { activities, gas, liquid, .. } = &found.solution;
        reason = match found.stop {
            Stop::Arrived => return Ok(activities.clone()),
            Stop::NoRoot if demixes => return Ok(activities.clone()),
            stop => mixture.check_support(activities, &[gas, liquid]).err().unwrap_or(match stop {
                Stop::NoRoot => Unsolved::AboveCloudCurve,
                Stop::LostValley => Unsolved::NoPhaseSplit,
                _ => Unsolved::PoorOverlap { ln_activities: activities.ln_activities().to_vec() },
            }),
        };
    }
    if let Threshold::Fixed(_) = threshold
        && let Ok(near) = locate_cloud(subject, end, starts, Threshold::Valley)
    {
        check_threshold(subject, &near, threshold)?;
    }
    Err(reason)
}

/// A threshold outside the valley would cut one peak in two, and call the halves phases.
fn check_threshold(subject: &Subject, near: &Activities, threshold: Threshold) -> Result<(), Unsolved> {
    let Threshold::Fixed(threshold) = threshold else { return Ok(()) };
    match Valley::find(&subject.ensemble.combined_near(near).at(near)) {
        Some(Valley { gas_peak, liquid_peak, .. }) if !(gas_peak..liquid_peak).contains(&threshold) => {
            let volume = subject.ensemble.volume;
            Err(Unsolved::ThresholdOutsideValley { peaks: [gas_peak, liquid_peak], volume })
        }
        _ => Ok(()),
    }
}

/// The cloud point near `start`. `temperature_error` is carried into its errors.
pub(crate) fn find_cloud(
    subject: &Subject,
    parent: Phase,
    start: &Activities,
    threshold: Threshold,
    temperature_error: Option<f64>,
) -> Result<Cloud, Unsolved> {
    check_threshold(subject, start, threshold)?;
    let (mixture, condition) = (subject.mixture(), Condition::Cloud(parent));
    let full = State::new(mixture.ensemble, mixture.solve_on_nearest_layers(condition, start, threshold)?);
    let Some(valley) = full.valley.filter(|valley| valley.depth >= CRITICAL_DEPTH) else {
        return Err(Unsolved::NoPhaseSplit);
    };
    let solution = full.solution.clone();
    let resolve = |activities: &Activities, threshold: f64| {
        mixture.solve_again(condition, activities, Threshold::Fixed(threshold)).ok()
    };
    let shifted = [-0.1, 0.1].map(|shift| {
        resolve(&solution.activities, solution.threshold + shift * (valley.liquid_peak - valley.gas_peak))
    });
    let warmer = |error: f64| {
        resolve(
            &solution.activities.at_temperature(solution.activities.temperature() + error),
            solution.threshold,
        )
        .ok_or(Unsolved::NotConverged)
    };
    Ok(Cloud {
        parent,
        shifted,
        has_third_peak: count_peaks(
            &mixture.ensemble.combined_near(&solution.activities).at(&solution.activities),
        ) > 2,
        piles_up: subject.composition.piles_up(&solution, parent.other()),
        warmer: temperature_error.map(warmer).transpose()?,
        state: subject.resample_states(vec![full], threshold).remove(0),
    })
}

impl Subject<'_> {
    /// Solves each state's own condition again with each block left out.
    pub(super) fn resample_states(&self, states: Vec<State>, threshold: Threshold) -> Vec<Jackknife<State>> {
        resample(self.source, states, |ensemble, full| {
            let Solution { condition, activities, .. } = &full.solution;
            // Method A borrows its n*, and keeps it.
            let threshold = if let Condition::Average(_) = condition {
                Threshold::Fixed(full.solution.threshold)
            } else {
                threshold
            };
            Some(State::new(ensemble, self.on(ensemble).solve_again(*condition, activities, threshold).ok()?))
        })
    }

    /// Whether `cloud` is the root that belongs to `end`; near the top there are two.
    pub fn is_at_end(&self, cloud: &Cloud, end: Branch) -> bool {
        ScaleFactors::at(cloud.solution(), &self.composition.fractions)
            .is_some_and(|factors| factors.b * end.inward() > 0.0)
    }
}

pub(crate) fn find_critical(
    subject: &Subject,
    start: &Activities,
) -> Result<Jackknife<CriticalSolution>, Unsolved> {
    let solve = |mixture: Mixture, activities: &Activities, mixing: f64| {
        let point = Mixture { ensemble: &mixture.ensemble.combined_near(start), ..mixture }
            .critical_point(activities, mixing, 1.0)?;
        if point.converged {
            Ok(point)
        } else {
            Err(Unsolved::PoorOverlap { ln_activities: point.activities.ln_activities().to_vec() })
        }
    };
    let full = solve(subject.mixture(), start, 0.0)?;
    subject.mixture().check_support(&full.activities, &[&full.moments])?;
    Ok(resample(subject.source, vec![full], |ensemble, full| {
        solve(subject.on(ensemble), &full.activities, full.mixing).ok()
    })
    .remove(0))
}
