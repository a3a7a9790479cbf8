//! The stored streams of one set of phases.

use std::sync::Arc;

use cloudpoint_core::{Estimate, Goal, Precision, Result, SolvedSet, Status, Unsolved};
use cloudpoint_sampling::{ManyPhases, Model, PhasePool, PhaseRun, SetAim, TunedSet};

use crate::{
    plan::{
        point::{
            interface::MIN_STREAMS,
            rounds::{Climb, Production, Verdict},
            routed_system::RoutedSystem,
        },
        task_list::{Search, TaskList},
    },
    store::{SetTuning, Store, Task},
};

/// What is asked of one set.
#[derive(Clone)]
pub(super) struct SetRequest<M> {
    pub routed: RoutedSystem<M>,
    pub model: Arc<dyn ManyPhases>,
    pub aim: SetAim,
    /// The parent's, by theory if it is not given.
    pub density: f64,
    pub seeds: Vec<u64>,
    /// For each seed.
    pub blocks: usize,
    /// `None` takes the shortest run as it comes.
    pub precision: Option<Precision>,
}

pub(super) struct SetRuns<M> {
    request: SetRequest<M>,
    pub state: TunedSet,
}

/// One set, as far as it has come.
pub(super) struct PlannedSet<M> {
    pub runs: Search<SetRuns<M>>,
    pub progress: Climb,
}

impl<M: Model> SetRequest<M> {
    pub fn name(&self) -> SetTuning<M> {
        SetTuning { tuning: self.routed.tuning(Goal::Critical, self.seeds[0]), aim: self.aim }
    }

    pub fn tune(self, tasks: &mut TaskList) -> Result<Search<SetRuns<M>>> {
        let stored =
            if tasks.need(Task::TuneSet(self.name()))? { self.name().load(tasks.store)? } else { None };
        Ok(match stored {
            None => Search::Pending,
            Some(Err(failure)) => Search::Absent(failure.reason(self.density)),
            Some(Ok(state)) => Search::Found(SetRuns { request: self, state }),
        })
    }
}

impl<M: Model> SetRuns<M> {
    fn tasks(&self, seed: u64, round: usize) -> impl Iterator<Item = Task<M>> {
        let (state, sweeps) =
            (self.request.name(), self.state.sweeps_in_round(self.request.model.as_ref(), round));
        (0..self.request.blocks).map(move |stream| Task::SetBlock {
            state: state.clone(),
            seed,
            stream,
            sweeps,
        })
    }

    /// Whatever is stored; `None` if a seed has too few blocks.
    fn pool(&self, store: &Store, round: usize) -> Result<Option<PhasePool>> {
        let (SetRequest { routed, model, seeds, .. }, mut runs) = (&self.request, Vec::new());
        for &seed in seeds {
            let streams = self.tasks(seed, round).filter_map(|task| task.load(store).transpose());
            let streams = streams.collect::<Result<Vec<_>>>()?;
            if streams.len() < MIN_STREAMS {
                return Ok(None);
            }
            runs.push(PhaseRun {
                design: self.state.design(model.as_ref(), routed.system.basis.species()),
                streams,
            });
        }
        Ok(Some(PhasePool::new(&routed.system, runs)))
    }
}

impl<M: Model> Production for SetRuns<M> {
    fn updates_per_stream(&self, round: usize) -> f64 {
        let SetRequest { model, routed, .. } = &self.request;
        let per_sweep = model.updates_per_sweep(routed.system.basis.species(), &self.state.phases);
        self.state.sweeps_in_round(model.as_ref(), round) as f64 * per_sweep as f64
    }

    fn streams(&self) -> usize {
        self.request.blocks * self.request.seeds.len()
    }

    fn need(&self, tasks: &mut TaskList, round: usize) -> Result<usize> {
        let blocks = self.request.seeds.iter().flat_map(|&seed| self.tasks(seed, round));
        blocks.map(|task| Ok(usize::from(!tasks.need(task)?))).sum()
    }

    fn name(&self, round: usize) -> String {
        let first = self.tasks(self.request.seeds[0], round).take(1).map(|task| task.key().name());
        first.chain([self.streams().to_string()]).collect()
    }

    /// Its estimate is 1, with an error that is 1 at the target.
    fn judge(&self, store: &Store, round: usize) -> Result<Option<Verdict>> {
        let SetRequest { routed, aim, precision, .. } = &self.request;
        let Some(precision) = *precision else {
            return Ok(Some(Verdict { is_final: true, ..Verdict::default() }));
        };
        Ok(self.pool(store, round)?.map(|pool| {
            match self.state.measured_plainly(*aim, &pool, &routed.origin).solve() {
                Ok(set) => Verdict {
                    estimate: Some(Estimate::new(1.0, set.error_over_target(precision).max(f64::EPSILON))),
                    has_long_blocks: pool.has_long_blocks() || self.state.phases.len() == 1,
                    is_final: set.is_shallow(),
                    ..Verdict::default()
                },
                Err(Unsolved::Unstable | Unsolved::NotConverged) => Verdict::default(),
                Err(reason) => Verdict::hopeless(&reason),
            }
        }))
    }
}

impl<M: Model> PlannedSet<M> {
    pub fn load(&self, store: &Store) -> Result<Result<SolvedSet, Unsolved>> {
        let runs = match &self.runs {
            Search::Pending => return Ok(Err(Unsolved::Unfinished)),
            Search::Absent(reason) => return Ok(Err(reason.clone())),
            Search::Found(runs) => runs,
        };
        let (SetRequest { routed, aim, .. }, Climb { round, shortfall, .. }) = (&runs.request, self.progress);
        let solved = runs
            .pool(store, round)?
            .map(|pool| runs.state.measured(*aim, &pool, &routed.origin, shortfall).solve());
        // A failure on part of the samples says nothing about the mixture.
        let solved = solved.filter(|solved| solved.is_ok() || shortfall != Some(Status::Unfinished));
        Ok(solved.unwrap_or(Err(Unsolved::Unfinished)))
    }

    pub fn has_failed(&self) -> bool {
        self.progress.updates_left == 0.0 && self.progress.verdict.estimate.is_none()
    }
}
