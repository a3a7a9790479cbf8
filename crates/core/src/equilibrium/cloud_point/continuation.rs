//! Guarded steps towards a solution that may lie beyond the data, or not exist.
//!
//! Plain Newton steps diverge outside the sampled range, and near the top of the cloud
//! curve they jump between its two roots. These never do either.

use super::equations::new_phase_sign;
use crate::{
    Activities, Branch, Condition, Phase, SharedBox, Threshold, TwoPhases, Valley,
    math::{add_scaled, dot},
    reweighting::Displacement,
};

/// Peaks whose ln heights differ by more than this, plus half the valley's depth, are levelled
/// first: the lower one is then too faint to steer by.
const MAX_IMBALANCE: f64 = 3.0;
/// Steps of [`MAX_STEP`] that cross far more than any data cover.
const MAX_STEPS: usize = 200;
/// In standard deviations; half of the solver's, so that the valley can be watched on the way.
const MAX_STEP: f64 = 0.5;
/// A step this short has arrived; the solver does the rest.
const ARRIVAL: f64 = 0.01;
/// One step may leave this share of the valley's depth. Less means that another valley was found.
const MIN_DEPTH_KEPT: f64 = 0.25;
/// With fewer effective samples, a phase's susceptibility is noise.
const MIN_EFFECTIVE_SAMPLES: f64 = 5.0;
/// The largest change of ln n in one step, over which the new phase's weight stays near linear.
const MAX_LN_DENSITY_STEP: f64 = 0.15;
/// The change of ln n in a step back from beyond the top, and how many show that there is no root.
const RETREAT: f64 = 0.04;
const MAX_RETREATS: usize = 8;

/// Why a continuation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Arrived,
    /// The next step would leave the data.
    OutOfReach,
    /// The new phase is at its most stable, and still not stable.
    NoRoot,
    /// The valley closed on the way.
    LostValley,
}

/// The last state that was reached.
pub struct Continuation {
    pub solution: TwoPhases,
    pub valley: Valley,
    pub stop: Stop,
}

impl SharedBox<'_> {
    /// The valley at `activities`, and the phases after levelling its peaks.
    fn levelled(
        &self,
        condition: Condition,
        activities: &Activities,
        rule: Threshold,
    ) -> Option<(TwoPhases, Valley)> {
        let mut activities = activities.clone();
        let mut profile = self.ensemble.at(&activities);
        let mut valley = Valley::find(&profile)?;
        if valley.tilt.abs() * (valley.liquid_peak - valley.gas_peak) > MAX_IMBALANCE + valley.depth / 2.0 {
            activities = valley.level(self.ensemble, &activities);
            profile = self.ensemble.at(&activities);
            valley = Valley::find(&profile)?;
        }
        let threshold = if let Threshold::Fixed(threshold) = rule { threshold } else { valley.bottom };
        Some((self.split(&profile, condition, activities, threshold).ok()?, valley))
    }

    /// Moves from `start` towards `condition`, no further than `reach` from the data.
    /// `None` if there is no valley to start from.
    pub fn continue_towards(
        &self,
        condition: Condition,
        end: Branch,
        start: &Activities,
        rule: Threshold,
        reach: f64,
    ) -> Option<Continuation> {
        let (mut solution, mut valley) = self.levelled(condition, start, rule)?;
        let reach = reach + self.ensemble.distance(&solution.activities);
        let mut retreats = 0;
        for _ in 0..MAX_STEPS {
            let halt = |stop| Some(Continuation { solution: solution.clone(), valley, stop });
            let step = match condition {
                Condition::Cloud(parent) => cloud_step(&solution, self.fractions, parent, end),
                _ => solution.newton_step(self.fractions).map(|step| (step.displacement, false)),
            };
            let Some((step, retreating)) = step else { return halt(Stop::LostValley) };
            retreats += usize::from(retreating);
            let length = solution.length_of(&step);
            if retreats > MAX_RETREATS {
                return halt(Stop::NoRoot);
            } else if length < ARRIVAL && !retreating {
                return halt(Stop::Arrived);
            }
            let activities = solution.activities.moved((MAX_STEP / length).min(1.0), &step);
            let profile = self.ensemble.at(&activities);
            let Some(next_valley) =
                Valley::find(&profile).filter(|next| next.depth > MIN_DEPTH_KEPT * valley.depth)
            else {
                return halt(Stop::LostValley);
            };
            let threshold = if rule == Threshold::Valley { next_valley.bottom } else { solution.threshold };
            match self.split(&profile, condition, activities, threshold) {
                Ok(next)
                    if self.ensemble.distance(&next.activities) <= reach
                        && next.gas.effective_samples.min(next.liquid.effective_samples)
                            > MIN_EFFECTIVE_SAMPLES =>
                {
                    (solution, valley) = (next, next_valley);
                }
                _ => return halt(Stop::OutOfReach),
            }
        }
        Some(Continuation { solution, valley, stop: Stop::OutOfReach })
    }
}

/// A step along the dilution line, and whether it turns back from beyond the top.
///
/// The new phase's excess ln weight is concave in n. Its slope must have the sign that
/// belongs to the wanted end; where it has not, the step goes outwards.
fn cloud_step(
    solution: &TwoPhases,
    fractions: &[f64],
    parent: Phase,
    end: Branch,
) -> Option<(Displacement, bool)> {
    let sign = new_phase_sign(parent);
    let jump = solution.jump();
    let mut step = solution.respond(&solution.shortfall(fractions))?;
    let per_ln_density = solution
        .respond(&fractions.iter().map(|f| f * solution.density * solution.volume).collect::<Vec<_>>())?;
    let excess = sign * solution.ln_weight_ratio_after(&step);
    let slope = sign * dot(&jump, &per_ln_density);
    let retreating = slope * end.inward() <= 0.0;
    let change = if retreating {
        -RETREAT * end.inward()
    } else {
        (-excess / slope).clamp(-MAX_LN_DENSITY_STEP, MAX_LN_DENSITY_STEP)
    };
    add_scaled(&mut step, change, &per_ln_density);
    Some((Displacement::isothermal(step), retreating))
}
