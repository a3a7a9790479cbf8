//! The entry point: a manifest, a results folder, and how to run.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, atomic::AtomicBool},
    time::{Duration, Instant},
};

use crate::{
    Error, Kernel, Result,
    report::{Results, tabulate},
};
use crate::{
    Manifest, Outcome, Progress,
    executor::local::{Control, Observer, run_tasks},
    experiment::findings,
    manifest::Study,
    plan::{Plan, Planner},
    store::provenance::{Host, Provenance},
    store::publish::{is_current, publish},
    store::samples::Store,
};

/// A manifest bound to a results folder.
///
/// ```
/// use cloudpoint::{Experiment, Manifest};
///
/// let text = "{temperature: 1.0, lattice_sizes: 6, target_error: 2e-3, parent: {distribution: discrete, sigma: 1}}";
/// let folder = tempfile::tempdir()?;
/// let outcome = Experiment::new(Manifest::parse(text, "pure.yaml")?).out(folder.path()).run()?;
/// assert!(outcome.is_complete());
/// let cloud = outcome.results.estimates("cloud_points", "n_cloud")?[0].unwrap();
/// assert!((cloud.value - 0.125).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Experiment {
    pub(crate) manifest: Manifest,
    pub(crate) folder: PathBuf,
    threads: Option<usize>,
    pub(crate) kernel: Kernel,
    time_limit: Option<Duration>,
    stop: Arc<AtomicBool>,
    observer: Option<Observer>,
}

impl Experiment {
    /// With results in `results/<name>`, on all cores.
    pub fn new(manifest: Manifest) -> Self {
        let folder = Path::new("results").join(manifest.name());
        Self {
            manifest,
            folder,
            threads: None,
            kernel: Kernel::default(),
            time_limit: None,
            stop: Arc::default(),
            observer: None,
        }
    }

    /// Chooses the results folder.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), ..self }
    }

    /// Chooses the number of threads. Results do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Chooses the kernel. Results do not depend on it.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Stops sampling after this long, and analyses what there is.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops sampling in the same way once `flag` is set.
    pub fn stop_when(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Calls `observer` several times a second while sampling.
    pub fn on_progress(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Samples what is missing, then writes tables, figures and the report.
    pub fn run(&self) -> Result<Outcome> {
        self.conclude(|planner, store, control| {
            let mut previous = Vec::new();
            loop {
                let plan = planner.plan()?;
                if plan.missing.is_empty() || control.should_stop() {
                    return Ok(plan);
                } else if plan.missing == previous {
                    return Err(Error::io(store.folder())(std::io::Error::other(
                        "samples that were just written cannot be read back",
                    )));
                }
                control.expect(plan.updates_left() as u64, plan.headline());
                run_tasks(&plan.missing, store, control)?;
                previous = plan.missing;
            }
        })
    }

    /// Writes tables, figures and the report from the stored blocks, sampling nothing.
    pub fn analyze(&self) -> Result<Outcome> {
        self.conclude(|planner, _, _| planner.plan())
    }

    pub(crate) fn control(&self) -> Control {
        let mut control = Control::new(self.kernel);
        (control.stop, control.time_limit, control.observer) =
            (Arc::clone(&self.stop), self.time_limit, self.observer.clone());
        control
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(rayon::current_num_threads)
    }

    pub(crate) fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.thread_count()).build();
        pool.map_err(|error| Error::io(&self.folder)(std::io::Error::other(error)))?.install(work)
    }

    /// The plan as it stands; empty for imported data.
    pub(crate) fn plan(&self, store: &Store) -> Result<Plan> {
        match &self.manifest.study {
            Study::Lattice(study) => self.on_threads(|| Planner::new(&self.manifest, study, store).plan()),
            Study::Data(_) => Ok(Plan::default()),
        }
    }

    fn conclude(
        &self,
        sample: impl FnOnce(&mut Planner, &Store, &Control) -> Result<Plan> + Send,
    ) -> Result<Outcome> {
        let (manifest, store, control, began) =
            (&self.manifest, Store::new(&self.folder), self.control(), Instant::now());
        // A folder that cannot take the results is refused before any sampling.
        Provenance::read(&self.folder)?;
        let _lock = store.lock()?;
        self.on_threads(|| {
            let plan = match &manifest.study {
                Study::Lattice(study) => {
                    sample(&mut Planner::new(manifest, study, &store), &store, &control)?
                }
                Study::Data(_) => Plan::default(),
            };
            let (is_sampled, mut notes) = (plan.missing.is_empty(), manifest.notes.clone());
            notes.extend(
                store
                    .damage_found()
                    .iter()
                    .map(|path| format!("{} was damaged, and counts as missing", path.display())),
            );
            let mut provenance = Provenance::new(manifest, &plan.used, &store)?;
            // Committed results come without their samples, and must survive an interrupted rerun.
            let is_better = |old: &Provenance| {
                let is_complete =
                    || Results::open(&self.folder).is_ok_and(|results| results.tables.is_success());
                plan.used.is_empty() || (old.manifest_hash == provenance.manifest_hash && is_complete())
            };
            if !is_sampled && Provenance::read(&self.folder)?.is_some_and(|old| is_better(&old)) {
                return Err(Error::Unfinished(self.folder.clone()));
            }
            if !is_current(&self.folder, &provenance)? {
                control.expect(0, "analysis and figures".to_owned());
                let findings = match &manifest.study {
                    Study::Lattice(_) => findings::of_lattice(manifest, plan, &store)?,
                    Study::Data(study) => findings::of_data(manifest, study),
                };
                let mut tables = tabulate(&findings);
                if let (true, Some(parent)) = (manifest.compare_with_paper, manifest.parent()) {
                    tables.compare_with_paper(&parent.measure());
                }
                let platform = format!("{} {}", std::env::consts::OS, std::env::consts::ARCH);
                provenance.host = Host {
                    platform,
                    threads: self.thread_count(),
                    seconds: began.elapsed().as_secs_f64().round(),
                    updates: control.updates_done(),
                };
                notes.extend(publish(&self.folder, manifest.name(), &tables, &manifest.notes, provenance)?);
            }
            Ok(Outcome {
                results: Results::open(&self.folder)?,
                updates: control.updates_done(),
                notes,
                is_sampled,
            })
        })
    }
}
