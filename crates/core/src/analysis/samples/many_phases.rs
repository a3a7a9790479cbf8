//! Results from any number of phases that were each simulated alone.

use std::sync::Arc;

use rayon::prelude::*;

use super::{flash::DECISIVE, separate_phases::require_reach};
use crate::{
    Candidates, Constraint, Division, Equilibrium, Estimate, Flash, Jackknife, Origin, PhaseBoundary,
    PhaseChange, Precision, Status, Unsolved, Warning, math::largest,
};

/// The error of a smaller share is held to what this one's may be.
const LEAST_SHARE: f64 = 0.1;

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
    shortfall: Option<Status>,
}

impl MeasuredSet {
    /// All blocks decide which phases coexist, and each replica keeps to those.
    pub fn solve(self) -> Result<SolvedSet, Unsolved> {
        let Self { origin, candidates, constraint, start, chessboards, shortfall } = self;
        let full = candidates.full.equilibrium(constraint, &start).ok_or(Unsolved::NotConverged)?;
        require_reach(&full.division.activities, &start.activities)?;
        let replicas = candidates.replicas.par_iter().map(|rest| rest.settle(constraint, &full.division));
        let replicas = replicas.collect::<Option<_>>().ok_or(Unsolved::Unstable)?;
        Ok(SolvedSet { origin, states: Jackknife { full, replicas }, constraint, chessboards, shortfall })
    }
}

impl SolvedSet {
    pub fn equilibrium(&self) -> &Equilibrium {
        &self.states.full
    }

    /// The largest of its errors over what `precision` allows. A relative one holds for every species in every phase.
    pub fn error_over_target(&self, precision: Precision) -> f64 {
        let over = |Estimate { value, error }: Estimate, least: f64| {
            error.unwrap_or(0.0) / precision.of(value.max(least))
        };
        if let Constraint::Onset(_) = self.constraint {
            return over(self.states.estimate(Equilibrium::density), 0.0);
        }
        let of_phase = |&phase: &usize| {
            let densities = self.states.map(|state| state.densities(phase));
            let species = (0..densities.full.len()).map(|index| densities.estimate(|all| all[index]));
            let total = densities.estimate(|all| all.iter().sum());
            let share = self.states.estimate(|state| state.division.shares[phase]);
            largest(species.chain([total]).map(|density| over(density, 0.0))).max(over(share, LEAST_SHARE))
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
        flash.status = self.shortfall.unwrap_or(Status::Ok);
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
            flash.status = self.shortfall.unwrap_or(Status::NearCloudPoint);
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
