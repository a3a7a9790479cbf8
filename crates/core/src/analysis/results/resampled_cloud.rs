//! Solving for method B's cloud point, and for how it responds to n* and to T.

use crate::{
    Activities, Blocks, Branch, CRITICAL_DEPTH, Coexistence, Condition, Estimate, Jackknife, Phase,
    ScaleFactors, Stop, Threshold, TwoPhases, Unsolved, Valley,
    analysis::{blocks::State, results::Observable},
    equilibrium::count_peaks,
};

/// How far n* is moved to see its effect, as a share of the distance between the peaks.
const THRESHOLD_SHIFT: f64 = 0.1;
/// Whether phases demix at all depends on the activities' common level, so these changes of
/// every ln z are tried in turn.
const DEMIXING_LEVELS: [f64; 6] = [0.0, 0.5, -0.5, 1.0, -1.0, 2.0];

pub(crate) struct Cloud {
    pub state: Coexistence,
    pub parent: Phase,
    pub has_third_peak: bool,
    /// The solution at a temperature higher by an error that the blocks do not show, where it has one.
    warmer: Option<TwoPhases>,
    /// The solutions with n* moved down and up.
    shifted: [Option<TwoPhases>; 2],
}

/// A notebook prints results this way, and the covariances would bury them.
impl std::fmt::Debug for Cloud {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cloud").field("parent", &self.parent).finish_non_exhaustive()
    }
}

impl Cloud {
    /// The cloud point near `start`. The temperature's error is carried into its errors.
    pub fn find(
        blocks: &Blocks,
        condition: Condition,
        start: &Activities,
        threshold: Threshold,
    ) -> Result<Self, Unsolved> {
        check_threshold(blocks, start, threshold)?;
        let shared_box = blocks.shared_box();
        let full =
            State::new(shared_box.ensemble, shared_box.solve_on_nearest_layers(condition, start, threshold)?);
        let Some(valley) = full.valley.filter(|valley| valley.depth >= CRITICAL_DEPTH) else {
            return Err(Unsolved::NoPhaseSplit);
        };
        let TwoPhases { activities, threshold: found_threshold, .. } = full.solution.clone();
        let profile = shared_box.ensemble.combined_near(&activities).at(&activities);
        // Our own runs are sampled until p(n) is smooth. Imported ones may be of any quality.
        if blocks.origin.size.is_none() && !valley.parts_two_peaks(&profile) {
            return Err(Unsolved::NoPhaseSplit);
        }
        let resolve = |activities: &Activities, threshold: f64| {
            let mut solution =
                shared_box.solve_again(condition, activities, Threshold::Fixed(threshold)).ok()?;
            blocks.probe(&mut solution, None);
            Some(solution)
        };
        let shifted = [-THRESHOLD_SHIFT, THRESHOLD_SHIFT].map(|shift| {
            resolve(&activities, found_threshold + shift * (valley.liquid_peak - valley.gas_peak))
        });
        let warmer = |error: f64| {
            resolve(&activities.at_temperature(activities.temperature() + error), found_threshold)
                .ok_or(Unsolved::NotConverged)
        };
        Ok(Self {
            parent: full.solution.parent(),
            shifted,
            has_third_peak: count_peaks(&profile) > 2,
            warmer: blocks.origin.temperature.error.map(warmer).transpose()?,
            state: Coexistence::resampled(blocks, vec![full], threshold).remove(0),
        })
    }

    /// For separate phases, which have no n*.
    pub fn apart(state: Coexistence, warmer: Option<TwoPhases>) -> Self {
        let parent = state.solved.states.full.solution.parent();
        Self { state, parent, has_third_peak: false, warmer, shifted: [None, None] }
    }

    pub fn solution(&self) -> &TwoPhases {
        &self.state.solved.states.full.solution
    }

    pub fn replicas(&self, quantity: Observable) -> Jackknife<f64> {
        self.state.solved.states.map(|state| quantity(&state.solution))
    }

    /// The error that an uncertain temperature adds.
    pub fn temperature_effect(&self, quantity: Observable) -> f64 {
        self.warmer.as_ref().map_or(0.0, |warmer| quantity(warmer) - quantity(self.solution()))
    }

    /// The larger change when n* moves, of those that could be solved for.
    pub fn threshold_effect(&self, quantity: Observable) -> f64 {
        let changes =
            self.shifted.iter().flatten().map(|moved| (quantity(moved) - quantity(self.solution())).abs());
        changes.fold(0.0, f64::max)
    }

    /// That change of what was solved for, if n* could be moved both ways.
    pub fn threshold_sensitivity(&self) -> Option<f64> {
        self.shifted.iter().all(Option::is_some).then(|| self.threshold_effect(&TwoPhases::unknown))
    }

    /// With the errors of the sampling and of the temperature.
    pub fn estimate(&self, quantity: Observable) -> Estimate {
        self.state.solved.estimate(quantity).widened(self.temperature_effect(quantity))
    }

    /// a and b with no fit; NaN where the susceptibility is singular.
    pub fn scale_factor(&self, which: fn(ScaleFactors) -> f64) -> Estimate {
        let fractions = &self.state.solved.origin.composition.fractions;
        self.replicas(&|solution| ScaleFactors::at(solution, fractions).map_or(f64::NAN, which))
            .estimate(|x| *x)
    }

    /// Whether this is the root that belongs to `branch`; near the top of the curve there are two.
    pub fn is_on(&self, branch: Branch) -> bool {
        ScaleFactors::at(self.solution(), &self.state.solved.origin.composition.fractions)
            .is_some_and(|factors| factors.b * branch.inward() > 0.0)
    }
}

/// A state near the cloud point, searched for from each of `starts` in turn.
pub(crate) fn locate_cloud(
    blocks: &Blocks,
    branch: Branch,
    starts: &[Activities],
    threshold: Threshold,
) -> Result<Activities, Unsolved> {
    let (shared_box, condition) = (blocks.shared_box(), Condition::Cloud(branch.usual_parent()));
    let mut reason = Unsolved::NoPhaseSplit;
    let demixes = !shared_box.ensemble.axis.is_total_count();
    let levels = &DEMIXING_LEVELS[..if demixes { DEMIXING_LEVELS.len() } else { 1 }];
    let attempts = levels.iter().flat_map(|&level| starts.iter().map(move |start| start.raised(level)));
    for found in attempts
        .filter_map(|start| shared_box.continue_towards(condition, branch, &start, threshold, f64::INFINITY))
    {
        let TwoPhases { activities, gas, liquid, .. } = &found.solution;
        reason = match found.stop {
            Stop::Arrived => return Ok(activities.clone()),
            // Phases that demix need not appear in the order of their densities.
            Stop::NoRoot if demixes => return Ok(activities.clone()),
            stop => shared_box.check_support(activities, &[gas, liquid]).err().unwrap_or(match stop {
                Stop::NoRoot => Unsolved::AboveCloudCurve,
                Stop::LostValley => Unsolved::NoPhaseSplit,
                _ => Unsolved::PoorOverlap { ln_activities: activities.ln_activities().to_vec() },
            }),
        };
    }
    if let Threshold::Fixed(_) = threshold
        && let Ok(near) = locate_cloud(blocks, branch, starts, Threshold::Valley)
    {
        check_threshold(blocks, &near, threshold)?;
    }
    Err(reason)
}

/// A threshold outside the valley would cut one peak in two, and call the halves phases.
pub(crate) fn check_threshold(
    blocks: &Blocks,
    near: &Activities,
    threshold: Threshold,
) -> Result<(), Unsolved> {
    let Threshold::Fixed(threshold) = threshold else { return Ok(()) };
    match Valley::find(&blocks.ensemble.combined_near(near).at(near)) {
        Some(Valley { gas_peak, liquid_peak, .. }) if !(gas_peak..liquid_peak).contains(&threshold) => {
            Err(Unsolved::ThresholdOutsideValley {
                peaks: [gas_peak, liquid_peak],
                volume: blocks.ensemble.volume,
            })
        }
        _ => Ok(()),
    }
}
