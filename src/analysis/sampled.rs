//! What was sampled for one goal.

use std::sync::{Arc, OnceLock};

use super::{Blocks, CloudPoint, Effort};
use crate::{
    coexistence::{Goal, Solution, Unsolved},
    reweighting::{Activities, Phase},
};

/// Where the solver starts.
#[derive(Clone)]
pub(crate) enum Start {
    /// The simulated state, which was tuned to the goal, and the phase that is the parent there.
    Tuned(Activities, Option<Phase>),
    /// States that may be anywhere, to search from in turn. There is at least one.
    Search(Vec<Activities>),
}

/// The runs around one goal.
#[derive(Clone)]
pub(crate) struct Runs {
    /// Method B uses the goal's own runs, so asking for more never changes it.
    pub own: Arc<Blocks>,
    /// Those and the runs along the dilution line.
    pub line: Result<Arc<Blocks>, Unsolved>,
    pub start: Start,
}

/// One goal, with what was sampled for it and what has been solved so far.
pub(crate) struct Sampled {
    pub(super) goal: Goal,
    pub(super) runs: Result<Runs, Unsolved>,
    pub(super) effort: Effort,
    pub(super) cloud: OnceLock<Result<CloudPoint, Unsolved>>,
    pub(super) grid: OnceLock<Vec<Solution>>,
}

impl Sampled {
    pub fn new(goal: Goal, runs: Result<Runs, Unsolved>, effort: Effort) -> Self {
        Self { goal, runs, effort, cloud: OnceLock::new(), grid: OnceLock::new() }
    }

    pub(super) fn runs(&self) -> Result<&Runs, Unsolved> {
        self.runs.as_ref().map_err(Clone::clone)
    }
}

/// The value in `cell`, made first if need be. No lock is held meanwhile: the making is parallel,
/// and a waiting thread could pick up work that asks for the same cell.
pub(super) fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}
