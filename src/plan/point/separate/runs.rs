//! The stored streams of two separate phases at one state.

use cloudpoint_core::{MeasuredPair, Result, Unsolved};
use cloudpoint_sampling::{BLOCKS, Model, PhaseDesign, PhasePool, PhaseRun, SinglePhases, TunedPair};

use crate::{
    plan::{
        point::interface::MIN_STREAMS,
        task_list::{Search, TaskList},
    },
    store::{PairTuning, Store, Task},
};

/// What tuning found, for at least one seed.
#[derive(Clone)]
pub(super) struct PairRuns<M> {
    model: SinglePhases,
    states: Vec<(PairTuning<M>, TunedPair)>,
}

impl<M: Model> PairRuns<M> {
    pub fn tune(
        tasks: &mut TaskList,
        model: &SinglePhases,
        seeds: impl Iterator<Item = PairTuning<M>>,
    ) -> Result<Search<Self>> {
        let search = |name: PairTuning<M>| {
            let stored =
                if tasks.need(Task::TunePair(name.clone()))? { name.load(tasks.store)? } else { None };
            Ok(match stored {
                None => Search::Pending,
                Some(Err(failure)) => Search::Absent(failure.reason(name.aim)),
                Some(Ok(tuned)) => Search::Found((name, tuned)),
            })
        };
        Ok(Search::of_seeds(seeds.map(search).collect::<Result<_>>()?)
            .map(|states| Self { model: model.clone(), states }))
    }

    /// The first seed's.
    pub fn state(&self) -> &TunedPair {
        &self.states[0].1
    }

    pub fn streams(&self) -> usize {
        BLOCKS * self.states.len()
    }

    pub fn updates_per_stream(&self, round: usize) -> f64 {
        let per_sweep =
            PhaseDesign::updates_per_sweep(&self.model, self.states[0].0.tuning.system.basis.species());
        self.state().sweeps_in_round(round) as f64 * per_sweep as f64
    }

    fn tasks(&self, state: &PairTuning<M>, round: usize) -> impl Iterator<Item = Task<M>> {
        let sweeps = self.state().sweeps_in_round(round);
        (0..BLOCKS).map(move |stream| Task::PairBlock { state: state.clone(), stream, sweeps })
    }

    /// How many streams of `round` are missing.
    pub fn need(&self, tasks: &mut TaskList, round: usize) -> Result<usize> {
        let blocks = self.states.iter().flat_map(|(state, _)| self.tasks(state, round));
        blocks.map(|task| Ok(usize::from(!tasks.need(task)?))).sum()
    }

    pub fn name(&self, round: usize) -> String {
        self.states
            .iter()
            .flat_map(|(state, _)| self.tasks(state, round).next())
            .map(|task| task.key().name())
            .collect()
    }

    /// Whatever is stored; `None` if a seed has too few blocks.
    pub fn load(&self, store: &Store, round: usize) -> Result<Option<PhasePool>> {
        let (system, mut runs) = (&self.states[0].0.tuning.system, Vec::new());
        for (state, tuned) in &self.states {
            let streams = self.tasks(state, round).filter_map(|task| task.load(store).transpose());
            let streams = streams.collect::<Result<Vec<_>>>()?;
            if streams.len() < MIN_STREAMS {
                return Ok(None);
            }
            runs.push(PhaseRun {
                design: PhaseDesign::of_pair(&self.model, system.basis.species(), tuned),
                streams,
            });
        }
        Ok(Some(PhasePool::new(system, runs)))
    }

    pub fn measured(&self, pool: &PhasePool) -> Result<MeasuredPair, Unsolved> {
        if pool.has_escaped() {
            return Err(Unsolved::PhaseEscaped);
        }
        Ok(MeasuredPair {
            pairs: pool.pairs(),
            activities: self.state().activities.clone(),
            xi: self.state().xi,
        })
    }
}
