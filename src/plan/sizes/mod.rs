//! Growing the sizes of one cloud point until its finite-size correction is small.
//!
//! Each size first gets the shortest run, which is enough to reject most. Only a pair that may be
//! the last is sampled to the target.

pub(super) mod automatic;
#[cfg(test)]
mod tests;

pub(crate) use automatic::{Automatic, Chosen, Outline, USUAL_SIZES};

use cloudpoint_core::{
    Branch, Estimate, Growth, GrowthEnd, Precision, RESOLVED_DEPTH, Result, Route, SizedPoint, Status,
    math::square,
};
use cloudpoint_sampling::{Ability, Model};

use super::{Target, point::Case};

/// The shares of the target that sampling and the correction may take. In quadrature they make it up.
const SAMPLING_SHARE: f64 = 0.8;
const CORRECTION_SHARE: f64 = 0.6;
/// An error that any run meets.
const ANY_ERROR: Precision = Precision::Absolute(1.0);

/// The sizes that one cloud point may take.
pub(super) struct SizeLadder<'a, M> {
    /// Those within the budget, ascending.
    pub targets: &'a [Target<M>],
    /// A small system can lack a cloud point that a larger one has, so none is denied below this side.
    pub convincing_side: f64,
    /// Multiplies the target error.
    pub looseness: f64,
    /// Whether a point may be given up once its valley looks like staying shallow, or it is too slow.
    pub is_dispensable: bool,
}

pub(super) struct Grown<M: Model> {
    /// By rising size.
    pub cases: Vec<Case<M>>,
    pub end: GrowthEnd,
}

fn sized<M: Model>(case: &Case<M>) -> Option<SizedPoint> {
    case.progress.verdict.point
}

fn side<M: Model>(case: &Case<M>) -> f64 {
    case.routed.system.model.geometry().size().side()
}

fn is_slow_and_alone<M: Model>(Case { routed, .. }: &Case<M>) -> bool {
    routed.route == Route::Separate && routed.system.model.geometry().has(Ability::SlowLiquid)
}

impl<M: Model> SizeLadder<'_, M> {
    /// Every size, as the user asked.
    pub fn all(&self, mut case: impl FnMut(&Target<M>) -> Result<Case<M>>) -> Result<Grown<M>> {
        let loosened = |target: &Target<M>| case(&target.with_error(target.error.times(self.looseness)));
        Ok(Grown { cases: self.targets.iter().map(loosened).collect::<Result<_>>()?, end: GrowthEnd::Given })
    }

    /// As many sizes as it takes. `case` plans one.
    pub fn grow(&self, mut case: impl FnMut(&Target<M>) -> Result<Case<M>>) -> Result<Grown<M>> {
        let mut cases = vec![case(&self.targets[0].with_error(ANY_ERROR))?];
        for (index, pair) in self.targets.windows(2).enumerate() {
            let (error, is_last) = (pair[1].error.times(self.looseness), index + 2 == self.targets.len());
            let allowed = |point: &SizedPoint| CORRECTION_SHARE * error.of(point.value());
            let resolved = |cases: &[Case<M>]| {
                sized(&cases[index]).zip(sized(&cases[index + 1]).filter(SizedPoint::is_resolved))
            };
            cases.push(case(&pair[1].with_error(ANY_ERROR))?);
            let least = resolved(&cases)
                .map(|(smaller, larger)| larger.least_correction(&smaller) / allowed(&larger));
            if let Some(excess) = least.filter(|&excess| is_last || excess <= 1.0)
                && !cases.iter().any(Case::is_open)
            {
                // Sampling far below a correction that must stay would gain nothing.
                let error = error.times(SAMPLING_SHARE.max(CORRECTION_SHARE * excess));
                for (rung, target) in pair.iter().enumerate() {
                    cases[index + rung] = case(&target.with_error(error))?;
                }
            }
            if cases.iter().any(Case::is_open) {
                return Ok(Grown { cases, end: GrowthEnd::Unfinished });
            }
            let is_settled = match (resolved(&cases), cases[index + 1].absence()) {
                (Some((smaller, larger)), _) => {
                    // A larger size cannot mend a run that the budget has cut short.
                    larger.correction(&smaller) <= allowed(&larger)
                        || cases[index + 1].progress.shortfall.is_some()
                            && larger.least_correction(&smaller) <= allowed(&larger)
                }
                (_, Some(Status::Frozen | Status::Arrested | Status::Demixed | Status::OverBudget)) => true,
                // A fluid's separate phases that lie astray even after they were moved are too slow to be placed.
                (_, Some(Status::PoorOverlap))
                    if self.is_dispensable && is_slow_and_alone(&cases[index + 1]) =>
                {
                    true
                }
                (_, Some(_)) => side(&cases[index + 1]) >= self.convincing_side,
                (None, None) => false,
            };
            if is_settled {
                return Ok(Grown { cases, end: GrowthEnd::Settled });
            }
            let is_too_slow = cases[index + 1].progress.shortfall == Some(Status::ShortBlocks);
            if self.is_dispensable && (is_too_slow || self.stays_shallow(&cases[index], &cases[index + 1])) {
                break;
            }
        }
        Ok(Grown { cases, end: GrowthEnd::Budget })
    }

    /// Whether a shallow valley has stopped deepening, or would not do even if it deepened as L².
    fn stays_shallow(&self, smaller: &Case<M>, larger: &Case<M>) -> bool {
        let depth = |case| sized(case)?.valley_depth;
        let widening = square(self.targets[self.targets.len() - 1].side() / side(larger));
        depth(larger).filter(|&depth| depth < RESOLVED_DEPTH).is_some_and(|deepest| {
            side(larger) >= self.convincing_side
                && (depth(smaller) >= Some(deepest) || deepest * widening < RESOLVED_DEPTH)
        })
    }
}

impl<M: Model> Grown<M> {
    pub fn is_open(&self) -> bool {
        self.cases.iter().any(Case::is_open)
    }

    /// The largest size, unless its run has failed or not begun, and a smaller one has a result.
    fn decisive(&self) -> usize {
        let speaks = |case: &Case<M>| {
            let is_about_fluid =
                |status: Status| status.is_finding() || matches!(status, Status::Frozen | Status::Arrested);
            sized(case).is_some() || case.absence().is_some_and(is_about_fluid)
        };
        self.cases.iter().rposition(speaks).unwrap_or(self.cases.len() - 1)
    }

    /// The size that it is compared with.
    fn smaller(&self) -> Option<&Case<M>> {
        self.cases[..self.decisive()]
            .iter()
            .rfind(|case| sized(case).is_some() && self.end != GrowthEnd::Given)
    }

    /// The point that stands for all sizes, or else why there is none, as far as that is known.
    pub fn best(&self) -> Result<SizedPoint, Option<Status>> {
        let (case, is_checked) = (&self.cases[self.decisive()], self.smaller().is_some());
        let point =
            sized(case).filter(|point| point.is_resolved() && (is_checked || self.end == GrowthEnd::Given));
        point.ok_or_else(|| case.absence())
    }

    pub fn growth(&self, temperature: Estimate, branch: Branch) -> Growth {
        let has_failed = self.decisive() + 1 < self.cases.len() && self.end == GrowthEnd::Settled;
        Growth {
            temperature,
            branch,
            side: side(&self.cases[self.decisive()]),
            smaller_side: self.smaller().map(side),
            end: if has_failed { GrowthEnd::Budget } else { self.end },
        }
    }
}
