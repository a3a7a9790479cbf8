//! Results from any number of phases that were each simulated alone.

use std::sync::Arc;

use rayon::prelude::*;

use super::{flash::DECISIVE, separate_phases::require_reach};
use crate::{
    Candidates, Constraint, Division, Equilibrium, Estimate, Flash, Jackknife, Origin, PhaseBoundary,
    PhaseChange, Precision, Status, Unsolved, Warning, math::largest, strain_of,
};

/// The largest share of a phase's sites that may change on the way from where it was simulated.
const REACH: f64 = 0.06;

/// The candidates at one simulated state.
#[derive(Clone)]
pub struct MeasuredSet {
    pub origin: Arc<Origin>,
    pub candidates: Jackknife<Candidates>,
    pub constraint: Constraint,
    /// Where they were simulated, and the shares that tuning found there.
    pub start: Division,
    /// For each candidate.
    pub chessboards: Vec<bool>,
    /// For each, if it is present: what to be wary of, or why there is no result.
    pub doubts: Vec<Result<Option<Warning>, Unsolved>>,
    /// Why sampling ended before its target.
    pub shortfall: Option<Status>,
}

/// A set with its equations solved.
#[derive(Clone)]
pub struct SolvedSet {
    origin: Arc<Origin>,
    states: Jackknife<Equilibrium>,
    constraint: Constraint,
    chessboards: Vec<bool>,
    doubts: Vec<Warning>,
    shortfall: Option<Status>,
}

impl MeasuredSet {
    /// All blocks decide which phases coexist, and each replica keeps to those.
    pub fn solve(self) -> Result<SolvedSet, Unsolved> {
        let Self { origin, candidates, constraint, start, chessboards, doubts: all, shortfall } = self;
        let full = candidates.full.equilibrium(constraint, &start).ok_or(Unsolved::NotConverged)?;
        let Division { activities, members, .. } = &full.division;
        let strain = strain_of(
            members.iter().map(|&phase| &candidates.full.phases[phase]),
            activities.ln_activities(),
        );
        require_reach(activities, &start.activities, strain)?;
        let mut doubts = Vec::new();
        for &phase in members {
            if strain.is_none() && candidates.full.change(phase, &start.activities, activities) > REACH {
                return Err(Unsolved::PoorOverlap { ln_activities: activities.ln_activities().to_vec() });
            }
            doubts.extend(all[phase].clone()?.filter(|doubt| !doubts.contains(doubt)));
        }
        let replicas = candidates.replicas.par_iter().map(|rest| rest.settle(constraint, &full.division));
        let replicas = replicas.collect::<Option<_>>().ok_or(Unsolved::Unstable)?;
        Ok(SolvedSet {
            origin,
            states: Jackknife { full, replicas },
            constraint,
            chessboards,
            doubts,
            shortfall,
        })
    }
}

impl SolvedSet {
    pub(crate) fn origin(&self) -> &Origin {
        &self.origin
    }

    /// Whether it depends on the size by more than any error, so that a longer run would not help.
    pub fn is_shallow(&self) -> bool {
        !self.doubts.is_empty()
    }

    /// The largest of its errors over what `precision` allows. A share counts against the whole volume, and a species against its phase.
    pub fn error_over_target(&self, precision: Precision) -> f64 {
        let over = |estimate: Estimate, whole: f64| estimate.error.unwrap_or(0.0) / precision.of(whole);
        if let Constraint::Onset(_) = self.constraint {
            return over(self.states.estimate(Equilibrium::density), self.states.full.density());
        }
        let of_phase = |&phase: &usize| {
            let densities = self.states.map(|state| state.densities(phase));
            let species = (0..densities.full.len()).map(|index| densities.estimate(|all| all[index]));
            let total = densities.estimate(|all| all.iter().sum());
            let share = self.states.estimate(|state| state.division.shares[phase]);
            largest(species.chain([total]).map(|density| over(density, total.value))).max(over(share, 1.0))
        };
        largest(self.states.full.division.members.iter().map(of_phase))
    }

    /// Whether a phase may as well be absent, or an absent one present.
    fn is_near_boundary(&self) -> bool {
        let Division { members, shares, .. } = &self.states.full.division;
        (0..shares.len()).any(|phase| {
            let margin = |state: &Equilibrium| match members.contains(&phase) {
                true => state.division.shares[phase],
                false => -state.advantage(phase),
            };
            let Estimate { value, error } = self.states.estimate(margin);
            value < DECISIVE * error.unwrap_or(0.0)
        })
    }

    /// With the candidate that each phase is.
    fn phases(&self) -> (Flash, Vec<usize>) {
        let density = match self.constraint {
            Constraint::Flash(density) => density,
            _ => self.states.full.density(),
        };
        let (mut flash, members) =
            Flash::of_equilibrium(&self.origin, density, &self.states, &self.chessboards);
        flash.status =
            self.shortfall.unwrap_or(if self.is_shallow() { Status::ShallowValley } else { Status::Ok });
        flash.warnings.clone_from(&self.doubts);
        flash.warnings.extend(match self.shortfall {
            Some(Status::TargetMissed) => Some(Warning::BudgetSpent),
            Some(Status::ShortBlocks) => Some(Warning::ShortBlocks),
            _ => None,
        });
        (flash, members)
    }

    pub(crate) fn flash(&self) -> Flash {
        let mut flash = self.phases().0;
        if self.is_near_boundary() {
            flash.warnings.push(Warning::NearPhaseBoundary);
            flash.status = if flash.status == Status::Ok { Status::NearCloudPoint } else { flash.status };
        }
        flash
    }

    pub(crate) fn boundary(&self, change: PhaseChange) -> PhaseBoundary {
        let (state, members) = self.phases();
        PhaseBoundary {
            density: self.states.estimate(Equilibrium::density),
            change,
            phase: members
                .iter()
                .position(|&member| self.constraint == Constraint::Onset(member))
                .unwrap_or(0),
            state,
            mean_field_density: None,
        }
    }

    fn omit(&mut self, block: usize) {
        if block < self.states.replicas.len() {
            self.states.full = self.states.replicas.swap_remove(block);
        }
        self.states.replicas.clear();
    }
}

/// One sample that was asked for.
#[derive(Clone)]
pub struct FlashRun {
    pub density: f64,
    pub solved: Result<SolvedSet, Unsolved>,
    /// Whether it has at most the two phases of the cloud point, so that their own line may answer for it.
    pub is_on_pair_line: bool,
}

/// All that was sampled at one temperature with any number of phases.
#[derive(Clone, Default)]
pub struct ManyPhaseRuns {
    pub flashes: Vec<FlashRun>,
    /// By rising density, if the line was followed.
    pub boundaries: Option<Vec<(PhaseChange, Result<SolvedSet, Unsolved>)>>,
    /// Short runs between those.
    pub grid: Vec<SolvedSet>,
    /// For two species: the same at other compositions.
    pub tie_lines: Vec<SolvedSet>,
}

impl ManyPhaseRuns {
    /// All blocks but one, merged.
    pub(crate) fn without(&self, block: usize) -> Self {
        let mut runs = self.clone();
        let flashes = runs.flashes.iter_mut().flat_map(|flash| &mut flash.solved);
        let boundaries = runs.boundaries.iter_mut().flatten().flat_map(|boundary| &mut boundary.1);
        flashes
            .chain(boundaries)
            .chain(&mut runs.grid)
            .chain(&mut runs.tie_lines)
            .for_each(|set| set.omit(block));
        runs
    }

    /// Of its flashes.
    pub(crate) fn blocks(&self) -> Option<usize> {
        self.flashes.iter().flat_map(|flash| &flash.solved).map(|set| set.states.replicas.len()).min()
    }
}
