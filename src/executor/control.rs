//! How a run is steered and watched: threads, stopping and progress.

use std::{
    fmt,
    path::Path,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use cloudpoint_core::{Error, Result};
use cloudpoint_sampling::Kernel;

/// How far a run has come.
///
/// ```
/// use cloudpoint::{LatticeGas, Parent, Simulation};
///
/// let (sender, receiver) = std::sync::mpsc::channel();
/// let simulation = Simulation::new(LatticeGas::with_side(4)?, &Parent::discrete(&[1.0], &[1.0])?, 1.0);
/// simulation.on_progress(move |progress| _ = sender.send(progress.message.clone())).target_error(5e-3).run()?;
/// assert_eq!(receiver.try_iter().next().as_deref(), Some("tuning"));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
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
    /// What the last pilot run found, while tuning.
    pub detail: Option<String>,
}

/// One line: the message, its detail, and the time left.
impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.detail.iter().try_for_each(|detail| write!(f, ": {detail}"))?;
        self.time_left.iter().filter(|_| self.updates_left > 0).try_for_each(|left| {
            write!(f, "; about {} left", humantime::format_duration(Duration::from_secs(left.as_secs() + 1)))
        })
    }
}

type Observer = Arc<dyn Fn(&Progress) + Send + Sync>;

/// The most that a killed run loses. Writing a checkpoint takes milliseconds.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(10);
/// By the clock, since one model's updates take a thousand times another's.
const REPORT_INTERVAL: Duration = Duration::from_millis(200);

/// How to run. No result depends on it.
#[derive(Clone, Default)]
pub(crate) struct Options {
    pub threads: Option<usize>,
    pub kernel: Kernel,
    pub time_limit: Option<Duration>,
    pub stop: Arc<AtomicBool>,
    pub observer: Option<Observer>,
}

impl Options {
    pub fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(rayon::current_num_threads)
    }

    /// `place` names the run if the threads cannot be started.
    pub fn on_threads<T: Send>(&self, place: &Path, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.thread_count()).build();
        pool.map_err(|error| Error::io(place)(std::io::Error::other(error)))?.install(work)
    }
}

/// What running tasks share.
pub(crate) struct Control {
    pub options: Options,
    pub checkpoint_interval: Duration,
    began: Instant,
    done: AtomicU64,
    /// The intervals that had passed at the last report.
    ticks: AtomicU64,
    /// The expected total of `done`, the current message, and its detail.
    expected: Mutex<(u64, String, Option<String>)>,
}

impl Control {
    /// Starts the clock of the time limit.
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            checkpoint_interval: CHECKPOINT_INTERVAL,
            began: Instant::now(),
            done: AtomicU64::new(0),
            ticks: AtomicU64::new(0),
            expected: Mutex::default(),
        }
    }

    pub fn should_stop(&self) -> bool {
        self.options.stop.load(Relaxed)
            || self.options.time_limit.is_some_and(|limit| self.began.elapsed() >= limit)
    }

    pub fn updates_done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    pub fn expect(&self, updates_left: u64, message: String) {
        if let Ok(mut expected) = self.expected.lock() {
            *expected = (self.updates_done().saturating_add(updates_left), message, None);
        }
        self.report();
    }

    pub fn note(&self, detail: String) {
        if let Ok(mut expected) = self.expected.lock() {
            expected.2 = Some(detail);
        }
        self.report();
    }

    pub fn count(&self, updates: u64, now: Instant) {
        self.done.fetch_add(updates, Relaxed);
        let tick = now.duration_since(self.began).div_duration_f64(REPORT_INTERVAL) as u64;
        if self.ticks.load(Relaxed) < tick && self.ticks.fetch_max(tick, Relaxed) < tick {
            self.report();
        }
    }

    fn report(&self) {
        let (Some(observer), Ok(expected)) = (&self.options.observer, self.expected.lock()) else { return };
        let updates_done = self.updates_done();
        let updates_left = expected.0.saturating_sub(updates_done);
        let time_left = Duration::try_from_secs_f64(
            self.began.elapsed().as_secs_f64() * updates_left as f64 / updates_done as f64,
        )
        .ok();
        let (_, message, detail) = expected.clone();
        observer(&Progress { updates_done, updates_left, time_left, message, detail });
    }
}
