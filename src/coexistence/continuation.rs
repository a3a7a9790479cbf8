//! Guarded steps towards a solution that may lie beyond the data, or not exist.
//!
//! Plain Newton steps diverge outside the sampled range, and near the top of the cloud
//! curve they jump between its two roots. These never do either.

use serde::{Deserialize, Serialize};

use super::{Condition, Mixture, Solution, Threshold, Valley};
use crate::{
    math::{add_scaled, dot},
    reweighting::{Activities, Phase},
};

/// Which end of the two-phase stretch of the dilution line a cloud point is.
///
/// Between T_c and the top of the cloud curve the parent is the same phase at both ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Branch {
    #[serde(rename = "Dilute")]
    Gas,
    #[serde(rename = "Dense")]
    Liquid,
}

impl Branch {
    /// +1 if the two-phase region lies at higher densities.
    pub fn inward(self) -> f64 {
        if self == Self::Gas { 1.0 } else { -1.0 }
    }

    /// The name of the branch in manifests and tables.
    pub fn name(self) -> &'static str {
        if self == Self::Gas { "gas" } else { "liquid" }
    }

    /// The parent phase below T_c.
    pub fn usual_parent(self) -> Phase {
        if self == Self::Gas { Phase::Gas } else { Phase::Liquid }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Arrived,
    /// The next step would leave the data.
    OutOfReach,
    /// The new phase is at its most stable, and still not stable.
    NoRoot,
    /// The valley closed on the way.
    LostValley,
}

/// The last state that was reached.
pub(crate) struct Continuation {
    pub solution: Solution,
    pub valley: Valley,
    pub stop: Stop,
}

impl Mixture<'_> {
    /// The valley at `activities`, and the phases after levelling its peaks.
    fn levelled(
        &self,
        condition: Condition,
        activities: &Activities,
        rule: Threshold,
    ) -> Option<(Solution, Valley)> {
        let mut activities = activities.clone();
        let mut profile = self.ensemble.at(&activities);
        let mut valley = Valley::find(&profile)?;
        if valley.tilt.abs() * (valley.liquid_peak - valley.gas_peak) > 3.0 + valley.depth / 2.0 {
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
        for _ in 0..200 {
            let halt = |stop| Some(Continuation { solution: solution.clone(), valley, stop });
            let step = match condition {
                Condition::Cloud(parent) => cloud_step(&solution, self.fractions, parent, end),
                _ => solution.newton_step(self.fractions).map(|step| (step.activities, false)),
            };
            let Some((step, retreating)) = step else { return halt(Stop::LostValley) };
            retreats += usize::from(retreating);
            let length = solution.length_of(&step);
            if retreats > 8 {
                return halt(Stop::NoRoot);
            } else if length < 0.01 && !retreating {
                return halt(Stop::Arrived);
            }
            let activities = solution.activities.moved((0.5 / length).min(1.0), &step);
            let profile = self.ensemble.at(&activities);
            let Some(next_valley) = Valley::find(&profile).filter(|next| next.depth > valley.depth / 4.0)
            else {
                return halt(Stop::LostValley);
            };
            let threshold = if rule == Threshold::Valley { next_valley.bottom } else { solution.threshold };
            match self.split(&profile, condition, activities, threshold) {
                Ok(next)
                    if self.ensemble.distance(&next.activities) <= reach
                        && next.gas.effective_samples.min(next.liquid.effective_samples) > 5.0 =>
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
    solution: &Solution,
    fractions: &[f64],
    parent: Phase,
    end: Branch,
) -> Option<(Vec<f64>, bool)> {
    let sign = if parent == Phase::Gas { 1.0 } else { -1.0 };
    let jump = solution.jump();
    let mut step = solution.respond(&solution.shortfall(fractions))?;
    let per_ln_density = solution
        .respond(&fractions.iter().map(|f| f * solution.density * solution.volume).collect::<Vec<_>>())?;
    let excess = sign * (solution.ln_weight_ratio() + dot(&jump, &step));
    let slope = sign * dot(&jump, &per_ln_density);
    let retreating = slope * end.inward() <= 0.0;
    let change = if retreating { -0.04 * end.inward() } else { (-excess / slope).clamp(-0.15, 0.15) };
    add_scaled(&mut step, change, &per_ln_density);
    step.push(0.0);
    Some((step, retreating))
}
