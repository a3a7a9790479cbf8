//! Units of work. A task names everything that its result depends on, so its hash is its key.

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::samples::Store;
use crate::executor::local::Control;
use crate::{
    Result,
    coexistence::{Branch, Unsolved},
    sampling::{Goal, Line, LineWalker, Scheme, Stream, System, Tuned, Tuner},
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tuning {
    pub system: System,
    pub temperature: f64,
    pub goal: Goal,
    pub seed: u64,
}

/// Placing states along the dilution line, from the cloud point at one end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Walk {
    pub from: StateName,
    pub end: Branch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Place {
    Metastable(usize),
    Coexisting(usize),
    FarEnd,
}

/// A tuned state, named by how it is reached.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum StateName {
    Tuned(Box<Tuning>),
    OnLine(Box<Walk>, Place),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Task {
    Tune(Tuning),
    Walk(Walk),
    /// One stream of production, from its start up to `sweeps`.
    Block {
        state: StateName,
        scheme: Scheme,
        stream: usize,
        sweeps: u64,
    },
}

impl StateName {
    pub fn tuning(&self) -> &Tuning {
        match self {
            Self::Tuned(tuning) => tuning,
            Self::OnLine(walk, _) => walk.from.tuning(),
        }
    }

    /// `None` if the task that finds the state is not stored, or found none.
    pub fn load(&self, store: &Store) -> Result<Option<Tuned>> {
        Ok(match self {
            Self::Tuned(tuning) => {
                store.load::<Result<Tuned, Unsolved>>(&Task::Tune((**tuning).clone()))?.and_then(Result::ok)
            }
            Self::OnLine(walk, place) => {
                store.load::<Line>(&Task::Walk((**walk).clone()))?.and_then(|line| match *place {
                    Place::Metastable(index) => line.metastable.into_iter().nth(index),
                    Place::Coexisting(index) => line.coexisting.into_iter().nth(index),
                    Place::FarEnd => line.far_end,
                })
            }
        })
    }
}

/// Where a task's work starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    /// From the furthest stored point, with checkpoints on the way.
    Resume,
    /// From nothing, leaving the store as it is.
    Afresh,
}

impl Task {
    pub fn tuning(&self) -> &Tuning {
        match self {
            Self::Tune(tuning) => tuning,
            Self::Walk(Walk { from: state, .. }) | Self::Block { state, .. } => state.tuning(),
        }
    }

    /// Does the task unless it is stored. An interrupted task leaves a checkpoint.
    pub fn ensure(&self, store: &Store, control: &Control) -> Result<()> {
        if !store.has(self)?
            && !control.should_stop()
            && let Some(payload) = self.compute(store, control, Start::Resume)?
        {
            store.save(self, &payload)?;
        }
        Ok(())
    }

    /// The task's result as bytes; `None` if it was interrupted, or its input is not stored.
    pub fn compute(&self, store: &Store, control: &Control, start: Start) -> Result<Option<Vec<u8>>> {
        let job = Job { task: self, store, control, start };
        match self {
            Self::Tune(Tuning { system, temperature, goal, seed }) => job.run_steps(
                Tuner::new(system, *temperature, *goal, *seed),
                |tuner| tuner.step(control.kernel),
                Tuner::updates,
            ),
            Self::Walk(walk) => {
                let Some(cloud) = walk.from.load(store)? else { return Ok(None) };
                job.run_steps(
                    LineWalker::new(&cloud, walk.end),
                    |walker| walker.step(control.kernel),
                    LineWalker::updates,
                )
            }
            Self::Block { state, scheme, stream, sweeps } => {
                let Some(tuned) = state.load(store)? else { return Ok(None) };
                let design = tuned.design(*scheme);
                let fresh = || tuned.stream(&design, *stream);
                let first = if start == Start::Resume {
                    store.furthest_stream(self, *sweeps)?.unwrap_or_else(fresh)
                } else {
                    fresh()
                };
                let step = |stream: &mut Stream| {
                    let began = std::time::Instant::now();
                    stream.advance(&design, control.kernel, *sweeps, || {
                        control.count(design.updates_per_sweep());
                        !control.should_stop() && began.elapsed() < control.checkpoint_interval
                    });
                    (stream.sweeps() == *sweeps).then(|| stream.clone())
                };
                job.iterate(first, step)
            }
        }
    }
}

struct Job<'a> {
    task: &'a Task,
    store: &'a Store,
    control: &'a Control,
    start: Start,
}

impl Job<'_> {
    /// Runs a tuner or a walker from its checkpoint, or else from `fresh`.
    fn run_steps<S: Serialize + DeserializeOwned, R: Serialize>(
        &self,
        fresh: S,
        step: impl Fn(&mut S) -> Option<R>,
        updates: fn(&S) -> u64,
    ) -> Result<Option<Vec<u8>>> {
        let stored = if self.start == Start::Resume { self.store.load_checkpoint(self.task)? } else { None };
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
        let mut saved = std::time::Instant::now();
        loop {
            if let Some(result) = step(&mut state) {
                return Ok(Some(super::samples::encode(&result)));
            }
            let is_stopping = self.control.should_stop();
            if self.start == Start::Resume
                && (is_stopping || saved.elapsed() >= self.control.checkpoint_interval)
            {
                self.store.save_checkpoint(self.task, &super::samples::encode(&state))?;
                saved = std::time::Instant::now();
            }
            if is_stopping {
                return Ok(None);
            }
        }
    }
}
