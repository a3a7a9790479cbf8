//! Where the theory's phases appear and vanish along the dilution line.
//!
//! The line is measured by x = ln(n/(1 − n)), which resolves both a dilute gas and a nearly full lattice.

use cloudpoint_core::{
    Candidates, Constraint, DENSE, PhaseChange,
    math::{Ranked, logistic, logit},
};

use super::{approximation::Solution, flash::Split, isotherm::Isotherm};
use crate::lattice_gas::{kernel::NEIGHBOURS, theory::line_grid};

/// Beyond this x the lattice is too full for its vacancies to fix the activities.
pub(super) const FULLEST: f64 = 12.0;
/// A phase that moves further than this between two stations may have become another.
const LONGEST_MOVE: f64 = 0.12;
/// Bisection ends at this width in x with one change between its ends, and at the second with more.
const WIDTHS: (f64, f64) = (4e-3, 1e-6);
/// A solution further than this from the interval is that of another boundary.
const NEARBY: f64 = 0.02;

pub(crate) type Boundary = crate::split::Boundary<Solution>;

impl Boundary {
    pub fn has_chessboard(&self) -> bool {
        self.split.phases.iter().any(|phase| phase.messages.is_chessboard())
    }
}

/// The phases of `own` that have no counterpart in `other`.
fn unmatched(own: &Split, other: &Split) -> Vec<usize> {
    let mut left: Vec<usize> = (0..own.phases.len()).collect();
    for phase in &other.phases {
        let distance = |index: &usize| own.phases[*index].distance(phase);
        let nearest = left.iter().copied().min_by(|a, b| distance(a).nan_last(&distance(b)));
        left.retain(|index| Some(*index) != nearest || distance(index) > LONGEST_MOVE);
    }
    left
}

impl Split {
    fn with_first(&self, phase: usize) -> Self {
        let mut split = self.clone();
        split.phases.swap(0, phase);
        split.shares.swap(0, phase);
        split
    }
}

impl Isotherm {
    /// Where the first phase of `near` has no volume.
    pub(super) fn onset(&self, near: &Split) -> Option<Split> {
        self.solved(Constraint::Onset(0), near, Candidates::settle)
    }

    pub(super) fn follow_line(&self) -> Vec<Boundary> {
        let mut grid = line_grid(NEIGHBOURS / 2.0 * self.theory.strongest);
        grid.retain(|&x| x < FULLEST);
        let (mut boundaries, mut last) = (Vec::new(), None::<Split>);
        for x in grid.into_iter().chain([FULLEST]) {
            let Some(next) = self.split(logistic(x), last.as_ref()).or_else(|| self.split(logistic(x), None))
            else {
                continue;
            };
            last.iter().for_each(|last| self.bisect(last, &next, &mut boundaries));
            last = Some(next);
        }
        boundaries.extend(last.and_then(|full| self.last_bubble(&full)));
        boundaries.sort_by(|a, b| a.split.density.nan_last(&b.split.density));
        boundaries
    }

    /// A cold liquid is rid of its gas only beyond the last station.
    fn last_bubble(&self, full: &Split) -> Option<Boundary> {
        let gas = full.phases.iter().position(|phase| phase.density() < DENSE)?;
        let mut split = self.onset(&full.with_first(gas))?;
        split.density = split.density.min(1.0 - f64::EPSILON);
        Some(Boundary { split, change: PhaseChange::Vanishes, is_critical: false })
    }

    fn bisect(&self, before: &Split, after: &Split, found: &mut Vec<Boundary>) {
        let (gone, new) = (unmatched(before, after), unmatched(after, before));
        let (from, to) = (logit(before.density), logit(after.density));
        let narrowest = match gone.len() + new.len() {
            0 => return,
            1 => WIDTHS.0,
            _ => WIDTHS.1,
        };
        let fuller = if after.phases.len() > before.phases.len() { after } else { before };
        if to - from > narrowest
            && let Some(middle) = self.split(logistic(from.midpoint(to)), Some(fuller))
        {
            self.bisect(before, &middle, found);
            return self.bisect(&middle, after, found);
        }
        let changes =
            [(gone, before, after, PhaseChange::Vanishes), (new, after, before, PhaseChange::Appears)];
        for (phases, with, without, change) in changes {
            found.extend(phases.into_iter().map(|phase| {
                let is_nearby = |split: &Split| (from - NEARBY..to + NEARBY).contains(&logit(split.density));
                let near = Split {
                    ln_activities: with.ln_activities.clone(),
                    ..without.behind(&with.phases[phase])
                };
                let solved = self.onset(&near).filter(is_nearby);
                Boundary {
                    is_critical: solved.is_none(),
                    split: solved.unwrap_or_else(|| with.with_first(phase)),
                    change,
                }
            }));
        }
    }
}
