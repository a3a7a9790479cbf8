//! Running tasks on this machine's cores: stopping, checkpoints and progress.

use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use rayon::prelude::*;

use crate::store::{samples::Store, task::Task};
use crate::{Kernel, Result};

/// How far a run has come.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// Attempted updates in this run so far.
    pub updates_done: u64,
    /// An estimate of those still to do.
    pub updates_left: u64,
    /// At the speed so far.
    pub time_left: Option<Duration>,
    /// What is being worked on, with its current error.
    pub message: String,
}

pub(crate) type Observer = Arc<dyn Fn(&Progress) + Send + Sync>;

/// What running tasks share.
pub(crate) struct Control {
    pub kernel: Kernel,
    pub checkpoint_interval: Duration,
    pub stop: Arc<AtomicBool>,
    pub time_limit: Option<Duration>,
    pub observer: Option<Observer>,
    began: Instant,
    done: AtomicU64,
    /// The expected total of `done`, and the current message.
    outlook: Mutex<(u64, String)>,
}

impl Control {
    /// Updates between two reports of progress.
    const REPORT_EVERY: u64 = 1 << 26;

    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            checkpoint_interval: Duration::from_secs(10),
            stop: Arc::default(),
            time_limit: None,
            observer: None,
            began: Instant::now(),
            done: AtomicU64::new(0),
            outlook: Mutex::default(),
        }
    }

    pub fn should_stop(&self) -> bool {
        self.stop.load(Relaxed) || self.time_limit.is_some_and(|limit| self.began.elapsed() >= limit)
    }

    pub fn updates_done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    pub fn expect(&self, updates_left: u64, message: String) {
        if let Ok(mut outlook) = self.outlook.lock() {
            *outlook = (self.updates_done().saturating_add(updates_left), message);
        }
        self.report();
    }

    pub fn count(&self, updates: u64) {
        let before = self.done.fetch_add(updates, Relaxed);
        if before / Self::REPORT_EVERY != (before + updates) / Self::REPORT_EVERY {
            self.report();
        }
    }

    fn report(&self) {
        let (Some(observer), Ok(outlook)) = (&self.observer, self.outlook.lock()) else { return };
        let updates_done = self.updates_done();
        let updates_left = outlook.0.saturating_sub(updates_done);
        let time_left = Duration::try_from_secs_f64(
            self.began.elapsed().as_secs_f64() * updates_left as f64 / updates_done as f64,
        )
        .ok();
        observer(&Progress { updates_done, updates_left, time_left, message: outlook.1.clone() });
    }
}

/// Runs independent tasks, roughly in order, until all are stored or `control` says stop.
pub(crate) fn run_tasks(tasks: &[Task], store: &Store, control: &Control) -> Result<()> {
    let (tunings, blocks): (Vec<&Task>, Vec<&Task>) =
        tasks.iter().partition(|task| !matches!(task, Task::Block { .. }));
    // Tunings are parallel within, and a waiting thread must not pick up a long block.
    tunings.par_iter().with_max_len(1).try_for_each(|task| task.ensure(store, control))?;
    blocks.iter().par_bridge().try_for_each(|task| task.ensure(store, control))
}
