//! Running tasks on this machine's cores.

use std::{
    collections::{BTreeSet, VecDeque},
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{
        Arc,
        mpsc::{RecvTimeoutError, channel},
    },
    time::{Duration, Instant},
};

use cloudpoint_core::{Error, Result};

use super::{Control, Work};
use crate::store::Store;

/// After a look for more tasks that found none, the next waits this many times as long as that took.
const PATIENCE: u32 = 4;

pub(crate) type Tasks = Vec<Arc<dyn Work>>;

/// Those that wait for a core, with every one that has ever done so.
#[derive(Default)]
struct Queue {
    waiting: VecDeque<Arc<dyn Work>>,
    seen: BTreeSet<String>,
}

impl Queue {
    /// Tunings go first, since blocks will follow from them.
    fn extend(&mut self, mut tasks: Tasks) {
        tasks.retain(|task| self.seen.insert(task.key().name()));
        tasks.sort_by_key(|task| !task.is_tuning());
        self.waiting.extend(tasks);
    }
}

/// Runs independent `tasks`, roughly in order, until all are stored or `control` says stop. When a core falls idle while
/// others still work, `more` is asked what can be done by now. So one point's blocks do not wait for another's tuning.
pub(crate) fn run_tasks(
    tasks: Tasks,
    mut more: impl FnMut() -> Result<Tasks>,
    store: &Store,
    control: &Control,
) -> Result<()> {
    // A pool of their own leaves this thread free to plan.
    let cores = rayon::current_num_threads();
    let workers = rayon::ThreadPoolBuilder::new().num_threads(cores).build();
    let workers = workers.map_err(|cause| Error::io(&store.path(""))(std::io::Error::other(cause)))?;
    let (mut queue, (report, reports)) = (Queue::default(), channel());
    queue.extend(tasks);
    workers.in_place_scope(|scope| {
        let (mut running, mut has_news, mut next_look) = (0, false, Instant::now());
        loop {
            while running < cores
                && let Some(task) = queue.waiting.pop_front()
            {
                let report = report.clone();
                scope.spawn(move |_| {
                    _ = report.send(catch_unwind(AssertUnwindSafe(|| task.ensure(store, control))))
                });
                running += 1;
            }
            if running == 0 {
                return Ok(());
            }
            let may_look = has_news && running < cores && !control.should_stop();
            match reports.recv_timeout(if may_look {
                next_look.saturating_duration_since(Instant::now())
            } else {
                Duration::MAX
            }) {
                Ok(ending) => {
                    ending.unwrap_or_else(|panic| resume_unwind(panic))?;
                    (running, has_news) = (running - 1, true);
                }
                Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {
                    let began = Instant::now();
                    queue.extend(more()?);
                    (has_news, next_look) = (false, Instant::now() + PATIENCE * began.elapsed());
                }
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use cloudpoint_core::{Goal, Parent};
    use cloudpoint_models::LatticeGas;
    use cloudpoint_sampling::{Model, System};

    use super::*;
    use crate::{
        executor::{Options, work::Outset},
        store::{Key, Task, Tuning},
    };

    /// It raises its own flag, once the one that it `awaits` is up.
    struct Signal {
        number: u64,
        awaits: Option<Arc<AtomicBool>>,
        own: Arc<AtomicBool>,
    }

    impl Work for Signal {
        fn key(&self) -> Key {
            let model = LatticeGas::with_side(4).unwrap();
            let system =
                System { basis: model.basis(&Parent::discrete(&[1.0], &[1.0]).unwrap(), 1.0), model };
            Task::Tune(Tuning { system, temperature: 1.0, goal: Goal::Critical, seed: self.number }).key()
        }

        fn is_tuning(&self) -> bool {
            self.awaits.is_some()
        }

        fn to_json(&self) -> serde_json::Value {
            self.number.into()
        }

        fn compute(&self, _: &Store, _: &Control, _: Outset) -> Result<Option<Vec<u8>>> {
            // It gives up in the end, so that a failure is no hang.
            let is_up = |_| self.awaits.as_ref().is_none_or(|flag| flag.load(Ordering::SeqCst));
            let has_seen = (0..3000)
                .map(is_up)
                .inspect(|_| std::thread::sleep(Duration::from_millis(10)))
                .any(|is_up| is_up);
            self.own.store(has_seen, Ordering::SeqCst);
            Ok(None)
        }
    }

    #[test]
    fn an_idle_core_takes_what_follows_from_one_task_while_another_still_runs() {
        let [tuned, first, second] = [(); 3].map(|()| Arc::new(AtomicBool::new(false)));
        let signal = |number, awaits, own: &Arc<AtomicBool>| {
            Arc::new(Signal { number, awaits, own: Arc::clone(own) }) as Arc<dyn Work>
        };
        let tasks = vec![signal(1, Some(Arc::clone(&second)), &tuned), signal(2, None, &first)];
        let more = || Ok(Vec::from_iter(first.load(Ordering::SeqCst).then(|| signal(3, None, &second))));
        let two_cores = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        two_cores
            .install(|| run_tasks(tasks, more, &Store::in_memory(), &Control::new(&Options::default())))
            .unwrap();
        assert!(tuned.load(Ordering::SeqCst));
    }
}
