//! Work runs on a thread of its own, which never touches Python. The caller waits without the GIL,
//! shows the progress and listens for Ctrl-C. A panic ends that thread alone.

use std::{
    mem,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{self, RecvTimeoutError},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use cloudpoint::{Error, Progress};
use pyo3::prelude::*;

use crate::{
    errors::{exception, internal},
    records::ToRecord,
    wording::Wording,
};

const GLANCE: Duration = Duration::from_millis(50);
/// Enough for blocks to write their checkpoints. A pilot run or an analysis is left to end by itself.
const GRACE: Duration = Duration::from_millis(500);
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Interrupted work that has yet to end. It may hold a folder, or be writing tables.
static STRAGGLERS: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

/// What these mutexes hold is whole at all times.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The two ways between a run and its caller.
#[derive(Clone, Default)]
pub struct Watch {
    pub stop: Arc<AtomicBool>,
    latest: Arc<Mutex<Option<Progress>>>,
}

impl Watch {
    pub fn observer(&self) -> impl Fn(&Progress) + Send + Sync + 'static {
        let latest = Arc::clone(&self.latest);
        move |progress| *locked(&latest) = Some(progress.clone())
    }

    fn glance(&self, py: Python<'_>, show: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        py.check_signals()?;
        let progress = mem::take(&mut *locked(&self.latest));
        show.zip(progress).map_or(Ok(()), |(show, progress)| show.call1((progress.to_record(py)?,)).map(drop))
    }

    /// Does `work`, and passes its progress to `show`. An exception there stops it, as Ctrl-C does.
    pub fn over<T: Send + 'static, E: Into<Error>>(
        &self,
        py: Python<'_>,
        show: Option<&Bound<'_, PyAny>>,
        wording: Wording,
        work: impl FnOnce() -> Result<T, E> + Send + 'static,
    ) -> PyResult<T> {
        while !locked(&STRAGGLERS).iter().all(JoinHandle::is_finished) {
            py.detach(|| thread::sleep(GLANCE));
            py.check_signals()?;
        }
        locked(&STRAGGLERS).retain(|worker| !worker.is_finished());

        let (sender, mut receiver) = mpsc::channel();
        let builder = thread::Builder::new().name("cloudpoint".to_owned()).stack_size(STACK_BYTES);
        let worker = builder.spawn(move || drop(sender.send(work().map_err(E::into))))?;
        let mut wait = |time| {
            let receiver = &mut receiver;
            py.detach(move || receiver.recv_timeout(time))
        };
        loop {
            match wait(GLANCE) {
                Ok(result) => return result.map_err(|error| exception(py, error, wording)),
                Err(RecvTimeoutError::Disconnected) => return Err(internal(py, &panic_message(worker))),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(interruption) = self.glance(py, show) {
                self.stop.store(true, Relaxed);
                drop(wait(GRACE));
                locked(&STRAGGLERS).push(worker);
                return Err(interruption);
            }
        }
    }
}

fn panic_message(worker: JoinHandle<()>) -> String {
    let Err(payload) = worker.join() else { return String::new() };
    let fixed = payload.downcast_ref::<&str>().map(|&text| text.to_owned());
    fixed.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default()
}

/// For work that has no progress to show.
pub fn compute<T: Send + 'static, E: Into<Error>>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, E> + Send + 'static,
) -> PyResult<T> {
    Watch::default().over(py, None, Wording::Keywords, work)
}

/// For such work that cannot fail.
pub fn evaluate<T: Send + 'static>(py: Python<'_>, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    compute(py, || Ok::<_, Error>(work()))
}

/// No input is known to cause a panic, so the tests of its guard need this one.
#[pyfunction]
pub fn fail_on_purpose(py: Python<'_>) -> PyResult<()> {
    evaluate(py, || panic!("on purpose"))
}
