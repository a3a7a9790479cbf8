//! The stored streams of two separate phases at one state.

use cloudpoint_core::{Jackknife, MeasuredPair, Result, SeparateBoxes, Unsolved};
use cloudpoint_sampling::{Aim, Model, PhaseDesign, PhasePool, PhaseRun, SinglePhases, System, TunedPair};

use crate::{
    plan::{
        point::{allowance::Allowance, interface::MIN_STREAMS},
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
        seeds: &[PairTuning<M>],
        allowance: &mut Allowance,
    ) -> Result<Search<Self>> {
        let Some(model) = seeds.first().and_then(|first| first.tuning.system.model.single_phases()) else {
            return Ok(Search::Absent(Unsolved::NotConverged));
        };
        let searches = allowance.pay_for(seeds, |name, budget| tasks.pair(name, budget))?;
        Ok(searches.map(|states| Self { model, states }))
    }

    /// With each state moved to where its own streams of `round` show the cloud point.
    pub fn moved(
        &self,
        tasks: &mut TaskList,
        round: usize,
        allowance: &mut Allowance,
    ) -> Result<Search<Self>> {
        let aim = Aim::CloudAgain(self.state().sweeps_in_round(round));
        let again = |(name, _): &(PairTuning<M>, TunedPair)| PairTuning { aim, ..name.clone() };
        Self::tune(tasks, &Vec::from_iter(self.states.iter().map(again)), allowance)
    }

    /// The first seed's.
    pub fn state(&self) -> &TunedPair {
        &self.states[0].1
    }

    pub fn streams(&self) -> usize {
        self.model.medium.blocks() * self.states.len()
    }

    pub fn updates_per_stream(&self, round: usize) -> f64 {
        let per_sweep = self.state().updates_per_sweep(&self.model, self.system().basis.species());
        self.state().sweeps_in_round(round) as f64 * per_sweep as f64
    }

    fn system(&self) -> &System<M> {
        &self.states[0].0.tuning.system
    }

    fn tasks(&self, state: &PairTuning<M>, round: usize) -> impl Iterator<Item = Task<M>> {
        let sweeps = self.state().sweeps_in_round(round);
        (0..self.model.medium.blocks()).map(move |stream| Task::PairBlock {
            state: state.clone(),
            stream,
            sweeps,
        })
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
        let (system, mut runs) = (self.system(), Vec::new());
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
        let configurations = [0, 1].map(|phase| pool.configurations(self.system(), phase));
        Ok(MeasuredPair { configurations, ..self.with_pairs(pool, PhasePool::pairs)? })
    }

    /// In the continuum, without the doubts that no longer run would lessen.
    pub fn measured_to_judge(&self, pool: &PhasePool) -> Result<MeasuredPair, Unsolved> {
        self.with_pairs(
            pool,
            if self.model.medium.is_rough() { PhasePool::plain_pairs } else { PhasePool::pairs },
        )
    }

    fn with_pairs(
        &self,
        pool: &PhasePool,
        pairs: fn(&PhasePool) -> Jackknife<SeparateBoxes>,
    ) -> Result<MeasuredPair, Unsolved> {
        let escape = pool.has_escaped().then_some(Unsolved::PhaseEscaped);
        if let Some(reason) = escape.or_else(|| pool.diagnosis(0)).or_else(|| pool.diagnosis(1)) {
            return Err(reason);
        }
        let TunedPair { activities, xi, .. } = self.state().clone();
        Ok(MeasuredPair { pairs: pairs(pool), activities, xi, configurations: Default::default() })
    }
}
