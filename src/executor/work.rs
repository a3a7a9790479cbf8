//! Doing one task of any model, in steps that can be interrupted and resumed.

use std::{ops::ControlFlow, time::Instant};

use cloudpoint_core::{Goal, Result, Unsolved};
use cloudpoint_sampling::{
    Aim, Guidance, LineWalker, Model, PairTuner, PhaseDesign, PhasePool, PhaseRun, PhaseStream, Resumable,
    SetTuner, Stream, Tuned, TunedSet, Tuner,
};
use serde::Serialize;

use super::Control;
use crate::store::{
    Expense, Key, PairTuning, Retuning, SetTuning, Steering, Store, Stored, Task, Tuning, freeze, thaw,
};

/// Where a task's work starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outset {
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
    fn compute(&self, store: &Store, control: &Control, start: Outset) -> Result<Option<Vec<u8>>>;

    /// Does the task unless it is stored. An interrupted task leaves a checkpoint.
    fn ensure(&self, store: &Store, control: &Control) -> Result<()> {
        let key = self.key();
        if !store.has(&key)?
            && !control.should_stop()
            && let Some(payload) = self.compute(store, control, Outset::Resume)?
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
        !matches!(self, Self::Block { .. } | Self::PairBlock { .. } | Self::SetBlock { .. })
    }

    fn to_json(&self) -> serde_json::Value {
        serde_json::to_value(self).expect("plain data always serialise")
    }

    fn compute(&self, store: &Store, control: &Control, start: Outset) -> Result<Option<Vec<u8>>> {
        let job = |task: &Self, allowance| Job { key: task.key(), store, control, start, allowance };
        let Self::Within { task, allowance } = self else {
            return Ok(match self.carry_out(&job(self, None))? {
                Ending::Done { result, .. } => Some(result),
                Ending::Interrupted | Ending::Exhausted => None,
            });
        };
        Ok(match task.carry_out(&job(task, Some(*allowance)))? {
            Ending::Done { result, updates } => {
                if start == Outset::Resume {
                    store.save(&task.key(), &result)?;
                }
                Some(freeze(&Expense::Updates(updates)))
            }
            Ending::Exhausted => Some(freeze(&Expense::MoreThanAllowed)),
            Ending::Interrupted => None,
        })
    }
}

impl<M: Model> Task<M> {
    fn carry_out(&self, job: &Job) -> Result<Ending> {
        let (&Job { store, start, .. }, kernel) = (job, job.control.options.kernel);
        match self {
            Self::Tune(Tuning { system, temperature, goal, seed }) => {
                job.tune(Tuner::new(system, *temperature, *goal, *seed), Guidance::Plain)
            }
            Self::TuneGuided(Tuning { system, temperature, goal, seed }) => {
                match Tuner::guided(system, *temperature, *goal, *seed) {
                    Some((fresh, guidance)) => job.tune(fresh, guidance),
                    None => Ok(Ending::at_once(&Err::<Tuned<M>, _>(Unsolved::NotConverged))),
                }
            }
            Self::Retune(retuning) => job.retune(retuning),
            Self::Steer(steering) => job.steer(steering),
            Self::Within { task, .. } => task.carry_out(job),
            Self::Walk(walk) => {
                let Some(cloud) = walk.from.load(store)? else { return Ok(Ending::Interrupted) };
                let fresh = LineWalker::new(&cloud, walk.branch);
                job.run_steps(fresh, |walker| walker.step(kernel), LineWalker::updates, LineWalker::next_cost)
            }
            Self::Block { state, scheme, stream, sweeps } => {
                let Some(tuned) = state.load(store)? else { return Ok(Ending::Interrupted) };
                let (model, design) = (&state.tuning().system.model, tuned.design(*scheme));
                let stored = if start == Outset::Resume { self.furthest_stream(store)? } else { None };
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
                job.run_block(stored.unwrap_or_else(|| tuned.stream(&design, *stream)), step)
            }
            Self::TunePair(name) => job.tune_pair(name),
            Self::PairBlock { state, stream, sweeps } => {
                let system = &state.tuning.system;
                let (Some(Ok(tuned)), Some(model)) = (state.load(store)?, system.model.single_phases())
                else {
                    return Ok(Ending::Interrupted);
                };
                let design = PhaseDesign::of_pair(&model, system.basis.species(), &tuned);
                self.run_phases(job, &design, *sweeps, &("pair production", state, stream))
            }
            Self::TuneSet(SetTuning { tuning: Tuning { system, temperature, seed, .. }, aim }) => {
                let Some(model) = system.many_phases() else { return Ok(Ending::Interrupted) };
                match SetTuner::new(model.as_ref(), (system.basis.species(), *temperature), *aim, *seed) {
                    Ok(fresh) => job.run_steps(
                        fresh,
                        |tuner| tuner.step(system, model.as_ref()),
                        SetTuner::updates,
                        |_| 0,
                    ),
                    Err(failure) => Ok(Ending::at_once(&Err::<TunedSet, _>(failure))),
                }
            }
            Self::SetBlock { state, seed, stream, sweeps } => {
                let system = &state.tuning.system;
                let (Some(Ok(tuned)), Some(model)) = (state.load(store)?, system.many_phases()) else {
                    return Ok(Ending::Interrupted);
                };
                let design = tuned.design(model.as_ref(), system.basis.species());
                self.run_phases(job, &design, *sweeps, &("set production", state, seed, stream))
            }
        }
    }

    /// A block of separate phases, whose random numbers follow from `identity`.
    fn run_phases(
        &self,
        job: &Job,
        design: &PhaseDesign,
        sweeps: u64,
        identity: &impl Serialize,
    ) -> Result<Ending> {
        let stored = if job.start == Outset::Resume { self.furthest_stream(job.store)? } else { None };
        let step = |stream: &mut PhaseStream| {
            stream.advance(design, sweeps, job.pacer(design.updates_per_sweep));
            (stream.sweeps() == sweeps).then(|| stream.clone())
        };
        job.run_block(stored.unwrap_or_else(|| PhaseStream::new(design, identity)), step)
    }
}

/// How a task's work ended.
enum Ending {
    Done {
        result: Vec<u8>,
        /// Of all its pilot runs.
        updates: u64,
    },
    /// Or its input is not stored.
    Interrupted,
    /// The next pilot run would have gone beyond the allowance.
    Exhausted,
}

impl Ending {
    /// With no pilot run.
    fn at_once(result: &impl Stored) -> Self {
        Self::Done { result: freeze(result), updates: 0 }
    }
}

struct Job<'a> {
    key: Key,
    store: &'a Store,
    control: &'a Control,
    start: Outset,
    /// The most updates that its pilot runs may take.
    allowance: Option<u64>,
}

impl Job<'_> {
    /// Counts a sweep, and says whether to go on without a checkpoint.
    fn pacer(&self, updates_per_sweep: u64) -> impl FnMut() -> bool {
        let (control, began) = (self.control, Instant::now());
        move || {
            let now = Instant::now();
            control.count(updates_per_sweep, now);
            !control.should_stop() && now.duration_since(began) < control.checkpoint_interval
        }
    }

    fn tune<M: Model>(&self, fresh: Tuner<M>, guidance: Guidance) -> Result<Ending> {
        let step = |tuner: &mut Tuner<M>| {
            let result = tuner.step(guidance, self.control.options.kernel);
            self.control.note(tuner.describe());
            result
        };
        self.run_steps(fresh, step, Tuner::updates, |tuner| tuner.next_cost(guidance))
    }

    fn steer<M: Model>(&self, steering: &Steering<M>) -> Result<Ending> {
        let Steering { tuning: Tuning { system, temperature, goal, seed }, density, neighbour } = steering;
        let guidance = density.map_or(Guidance::Plain, |density| Guidance::towards(density, *temperature));
        let Some(neighbour) = neighbour else {
            return self.tune(Tuner::new(system, *temperature, *goal, *seed), guidance);
        };
        let Some(tuned) = neighbour.load(self.store)? else { return Ok(Ending::Interrupted) };
        if self.start == Outset::Resume {
            steering.record_neighbour(self.store)?;
        }
        self.tune(
            Tuner::beside((tuned, neighbour.tuning().temperature), system, *temperature, *goal, *seed),
            guidance,
        )
    }

    fn retune<M: Model>(&self, Retuning { from, scheme, sweeps }: &Retuning<M>) -> Result<Ending> {
        let Some(tuned) = from.load(self.store)? else { return Ok(Ending::Interrupted) };
        let (design, Tuning { system, goal, .. }) = (tuned.design(*scheme), from.tuning());
        let stream = |stream: usize| {
            Task::Block { state: from.clone(), scheme: *scheme, stream, sweeps: *sweeps }.load(self.store)
        };
        let Some(streams) = (0..design.streams()).map(stream).collect::<Result<_>>()? else {
            return Ok(Ending::Interrupted);
        };
        let guidance = match (tuned.parent, from.density()) {
            (_, Some(density)) => Guidance::towards(density, from.tuning().temperature),
            (Some(parent), None) => Guidance::Parent(parent),
            (None, None) => Guidance::WidestState(system.guided_mixing()),
        };
        match Tuner::after_production((tuned, design, streams), *goal, guidance) {
            ControlFlow::Break(tuned) => Ok(Ending::at_once(&Ok::<_, Unsolved>(tuned))),
            ControlFlow::Continue(tuner) => self.tune(tuner, guidance),
        }
    }

    fn tune_pair<M: Model>(&self, name: &PairTuning<M>) -> Result<Ending> {
        let &PairTuning { tuning: Tuning { ref system, temperature, goal, seed }, shadow, aim } = name;
        let (Goal::Cloud(branch), Some(model)) = (goal, system.model.single_phases()) else {
            return Ok(Ending::Interrupted);
        };
        let Some(fresh) = PairTuner::new(system, temperature, (branch, shadow, aim), seed) else {
            return Ok(Ending::Interrupted);
        };
        let species = system.basis.species();
        let Aim::CloudAgain(sweeps) = aim else {
            let next_cost = |tuner: &PairTuner| tuner.next_cost(species, &model);
            return self.run_steps(fresh, |tuner| tuner.step(system, &model), PairTuner::updates, next_cost);
        };
        let first = PairTuning { aim: Aim::Cloud, ..name.clone() };
        let stream =
            |stream: usize| Task::PairBlock { state: first.clone(), stream, sweeps }.load(self.store);
        let (Some(Ok(state)), Some(streams)) =
            (first.load(self.store)?, (0..model.medium.blocks()).map(stream).collect::<Result<_>>()?)
        else {
            return Ok(Ending::Interrupted);
        };
        let run = PhaseRun { design: PhaseDesign::of_pair(&model, species, &state), streams };
        Ok(Ending::at_once(&fresh.after_production(state, &PhasePool::new(system, vec![run]))))
    }

    /// Runs a tuner or a walker from its checkpoint, or else from `fresh`.
    fn run_steps<S: Stored, R: Stored>(
        &self,
        fresh: S,
        step: impl Fn(&mut S) -> Option<R>,
        updates: fn(&S) -> u64,
        next_cost: impl Fn(&S) -> u64,
    ) -> Result<Ending> {
        let stored = if self.start == Outset::Resume { self.store.load_checkpoint(&self.key)? } else { None };
        let (stored, inherited) = (stored.and_then(|payload| thaw(&payload)), updates(&fresh));
        self.iterate(stored.unwrap_or(fresh), |state| {
            let before = updates(state);
            if self.allowance.is_some_and(|allowance| before - inherited + next_cost(state) > allowance) {
                return Some(Ending::Exhausted);
            }
            let result = step(state);
            self.control.count(updates(state) - before, Instant::now());
            result.map(|result| Ending::Done { result: freeze(&result), updates: updates(state) - inherited })
        })
    }

    fn run_block<S: Stored>(&self, stream: S, step: impl Fn(&mut S) -> Option<S>) -> Result<Ending> {
        self.iterate(stream, |stream| step(stream).map(|whole| Ending::at_once(&whole)))
    }

    fn iterate<S: Stored>(&self, mut state: S, step: impl Fn(&mut S) -> Option<Ending>) -> Result<Ending> {
        let mut saved = Instant::now();
        loop {
            let ending = match step(&mut state) {
                Some(done @ Ending::Done { .. }) => return Ok(done),
                ending => ending.or(self.control.should_stop().then_some(Ending::Interrupted)),
            };
            if self.start == Outset::Resume
                && (ending.is_some() || saved.elapsed() >= self.control.checkpoint_interval)
            {
                self.store.save_checkpoint(&self.key, &freeze(&state))?;
                saved = Instant::now();
            }
            if let Some(ending) = ending {
                return Ok(ending);
            }
        }
    }
}
