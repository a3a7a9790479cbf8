//! Doing one task of any model, in steps that can be interrupted and resumed.

use std::time::Instant;

use serde::{Serialize, de::DeserializeOwned};

use super::Control;
use crate::{
    Result,
    coexistence::{Goal, Unsolved},
    encoding::encode,
    model::Model,
    sampling::{LineWalker, PairDesign, PairStream, PairTuner, Resumable, Stream, Tuned, Tuner},
    store::{Key, PairTuning, Store, Task, Tuning},
};

/// Where a task's work starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// From the furthest stored point, with checkpoints on the way.
    Resume,
    /// From nothing, leaving the store as it is.
    Afresh,
}

/// A task as executors see it, whatever its model.
pub(crate) trait Work: Send + Sync {
    fn key(&self) -> Key;

    /// Whether it is a chain of pilot runs, which use several threads each.
    fn is_tuning(&self) -> bool;

    /// The form in which it travels to a cluster.
    fn to_json(&self) -> serde_json::Value;

    /// The result as bytes; `None` if it was interrupted, or its input is not stored.
    fn compute(&self, store: &Store, control: &Control, start: Start) -> Result<Option<Vec<u8>>>;

    /// Does the task unless it is stored. An interrupted task leaves a checkpoint.
    fn ensure(&self, store: &Store, control: &Control) -> Result<()> {
        let key = self.key();
        if !store.has(&key)?
            && !control.should_stop()
            && let Some(payload) = self.compute(store, control, Start::Resume)?
        {
            store.save(&key, &payload)?;
        }
        Ok(())
    }
}

impl<M: Model> Work for Task<M> {
    fn key(&self) -> Key {
        Task::key(self)
    }

    fn is_tuning(&self) -> bool {
        !matches!(self, Self::Block { .. } | Self::PairBlock { .. })
    }

    fn to_json(&self) -> serde_json::Value {
        serde_json::to_value(self).expect("plain data always serialise")
    }

    fn compute(&self, store: &Store, control: &Control, start: Start) -> Result<Option<Vec<u8>>> {
        let (job, kernel) = (Job { key: self.key(), store, control, start }, control.options.kernel);
        match self {
            Self::Tune(Tuning { system, temperature, goal, seed }) => {
                let fresh = Tuner::new(system, *temperature, *goal, *seed);
                job.run_steps(fresh, |tuner| tuner.step(kernel), Tuner::updates)
            }
            Self::TuneGuided(Tuning { system, temperature, goal, seed }) => {
                let Some((fresh, guidance)) = Tuner::guided(system, *temperature, *goal, *seed) else {
                    return Ok(Some(encode(&Err::<Tuned<M>, _>(Unsolved::NotConverged))));
                };
                job.run_steps(fresh, |tuner| tuner.step_with(guidance, kernel), Tuner::updates)
            }
            Self::Walk(walk) => {
                let Some(cloud) = walk.from.load(store)? else { return Ok(None) };
                job.run_steps(
                    LineWalker::new(&cloud, walk.branch),
                    |walker| walker.step(kernel),
                    LineWalker::updates,
                )
            }
            Self::Block { state, scheme, stream, sweeps } => {
                let Some(tuned) = state.load(store)? else { return Ok(None) };
                let (model, design) = (&state.tuning().system.model, tuned.design(*scheme));
                let stored = if start == Start::Resume { self.furthest_stream(store)? } else { None };
                let step = |stream: &mut Stream<M>| {
                    stream.advance(
                        model,
                        &design,
                        kernel,
                        *sweeps,
                        job.pacer(design.schedule.updates_per_sweep),
                    );
                    (stream.sweeps() == *sweeps).then(|| stream.clone())
                };
                job.iterate(stored.unwrap_or_else(|| tuned.stream(&design, *stream)), step)
            }
            Self::TunePair(PairTuning {
                tuning: Tuning { system, temperature, goal, seed },
                shadow,
                aim,
            }) => {
                let (Goal::Cloud(branch), Some(model)) = (*goal, system.model.single_phases()) else {
                    return Ok(None);
                };
                let Some(fresh) = PairTuner::new(system, *temperature, (branch, *shadow, *aim), *seed) else {
                    return Ok(None);
                };
                job.run_steps(fresh, |tuner| tuner.step(system, &model), PairTuner::updates)
            }
            Self::PairBlock { state, stream, sweeps } => {
                let system = &state.tuning.system;
                let (Some(Ok(tuned)), Some(model)) = (state.load(store)?, system.model.single_phases())
                else {
                    return Ok(None);
                };
                let design = PairDesign::new(&model, system.basis.species(), &tuned);
                let stored = if start == Start::Resume { self.furthest_stream(store)? } else { None };
                let step = |stream: &mut PairStream| {
                    stream.advance(&design, *sweeps, job.pacer(design.updates_per_sweep));
                    (stream.sweeps() == *sweeps).then(|| stream.clone())
                };
                job.iterate(
                    stored.unwrap_or_else(|| PairStream::new(&design, &("pair production", state, stream))),
                    step,
                )
            }
        }
    }
}

struct Job<'a> {
    key: Key,
    store: &'a Store,
    control: &'a Control,
    start: Start,
}

impl Job<'_> {
    /// Counts a sweep, and says whether to go on without a checkpoint.
    fn pacer(&self, updates_per_sweep: u64) -> impl FnMut() -> bool {
        let (control, began) = (self.control, Instant::now());
        move || {
            control.count(updates_per_sweep);
            !control.should_stop() && began.elapsed() < control.checkpoint_interval
        }
    }

    /// Runs a tuner or a walker from its checkpoint, or else from `fresh`.
    fn run_steps<S: Serialize + DeserializeOwned, R: Serialize>(
        &self,
        fresh: S,
        step: impl Fn(&mut S) -> Option<R>,
        updates: fn(&S) -> u64,
    ) -> Result<Option<Vec<u8>>> {
        let stored = if self.start == Start::Resume { self.store.load_checkpoint(&self.key)? } else { None };
        let stored = stored.and_then(|payload| postcard::from_bytes(&payload).ok());
        self.iterate(stored.unwrap_or(fresh), |state| {
            let before = updates(state);
            let result = step(state);
            self.control.count(updates(state) - before);
            result
        })
    }

    fn iterate<S: Serialize, R: Serialize>(
        &self,
        mut state: S,
        step: impl Fn(&mut S) -> Option<R>,
    ) -> Result<Option<Vec<u8>>> {
        let mut saved = Instant::now();
        loop {
            if let Some(result) = step(&mut state) {
                return Ok(Some(encode(&result)));
            }
            let is_stopping = self.control.should_stop();
            if self.start == Start::Resume
                && (is_stopping || saved.elapsed() >= self.control.checkpoint_interval)
            {
                self.store.save_checkpoint(&self.key, &encode(&state))?;
                saved = Instant::now();
            }
            if is_stopping {
                return Ok(None);
            }
        }
    }
}
