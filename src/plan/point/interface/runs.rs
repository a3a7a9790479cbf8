//! The stored streams of a state, as runs to analyse.

use cloudpoint_core::{Result, Unsolved};
use cloudpoint_sampling::{Design, Model, Pooled, Run, Scheme, Stream};

use crate::{
    plan::task_list::TaskList,
    store::{StateName, Store, Task},
};

/// With fewer finished streams than this, an unfinished run is not analysed: its error would be
/// uncertain by over a quarter.
pub(crate) const MIN_STREAMS: usize = 8;

/// The streams of one state at one length.
#[derive(Clone, Debug)]
pub(crate) struct RunName<M> {
    state: StateName<M>,
    scheme: Scheme,
    streams: usize,
    pub sweeps: u64,
}

impl<M: Model> RunName<M> {
    pub fn new(state: StateName<M>, design: &Design, round: usize) -> Self {
        Self {
            state,
            scheme: design.scheme,
            streams: design.streams(),
            sweeps: design.sweeps_in_round(round),
        }
    }

    /// Asks for its streams, and says how many are missing.
    pub fn need(&self, tasks: &mut TaskList) -> Result<usize> {
        self.tasks().map(|task| Ok(usize::from(!tasks.need(task)?))).sum()
    }

    pub fn tasks(&self) -> impl Iterator<Item = Task<M>> {
        let Self { state, scheme, sweeps, .. } = self;
        (0..self.streams).map(|stream| Task::Block {
            state: state.clone(),
            scheme: *scheme,
            stream,
            sweeps: *sweeps,
        })
    }
}

/// Whatever is stored of `runs`; `None` if one has too few blocks.
pub(super) fn load_runs<M: Model>(store: &Store, runs: &[RunName<M>]) -> Result<Option<Pooled>> {
    let mut loaded = Vec::new();
    for run in runs {
        let streams = run
            .tasks()
            .filter_map(|task| task.load::<Stream<M>>(store).transpose())
            .collect::<Result<Vec<_>>>()?;
        match run.state.load(store)? {
            Some(tuned) if streams.len() >= MIN_STREAMS.min(run.streams) => {
                loaded.push(Run::new(&run.state.tuning().system.model, tuned.design(run.scheme), streams))
            }
            _ => return Ok(None),
        }
    }
    Ok((!loaded.is_empty()).then(|| Pooled::new(loaded)))
}

pub(crate) fn line_not_asked() -> Unsolved {
    Unsolved::NotSampled {
        what: "the dilution line".to_owned(),
        remedy: "add `.dilution_line()` or `.method_a()` to the simulation".to_owned(),
    }
}
