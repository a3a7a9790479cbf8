//! The entry point: a manifest, a results folder, and how to run.

use std::{
    collections::BTreeMap,
    ffi::OsString,
    path::{Path, PathBuf},
    sync::{Arc, atomic::AtomicBool},
    time::{Duration, Instant},
};

use cloudpoint_core::{Error, Result};
use cloudpoint_report::Results;
use cloudpoint_sampling::Kernel;

use super::{
    Outcome,
    earlier::stored_plans,
    publish::{is_current, publish},
    seal::{has_receipt, write_receipt},
    tables::tables,
};
use crate::{
    executor::{Control, Options, Progress},
    manifest::{Manifest, Variant},
    plan::{Plan, sample_until_done},
    store::{Host, Provenance, SampleFolder, Store},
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
#[derive(Clone)]
#[must_use]
pub struct Experiment {
    pub(super) manifest: Manifest,
    pub(super) folder: PathBuf,
    pub(super) options: Options,
    /// The words that start the command in a job, if not the running executable.
    pub(crate) program: Option<Vec<OsString>>,
}

impl Experiment {
    /// With results in `results/<name>`, on all cores.
    pub fn new(manifest: Manifest) -> Self {
        let folder = Path::new("results").join(manifest.name());
        Self { manifest, folder, options: Options::default(), program: None }
    }

    /// Chooses the results folder.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), ..self }
    }

    /// Chooses the number of threads. Results do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { options: Options { threads: Some(threads), ..self.options }, ..self }
    }

    /// Chooses the kernel. Results do not depend on it.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { options: Options { kernel, ..self.options }, ..self }
    }

    /// Stops sampling after this long, and analyses what there is.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { options: Options { time_limit: Some(limit), ..self.options }, ..self }
    }

    /// Stops sampling in the same way once `flag` is set.
    pub fn stop_when(self, flag: Arc<AtomicBool>) -> Self {
        Self { options: Options { stop: flag, ..self.options }, ..self }
    }

    /// Calls `observer` several times a second while sampling.
    pub fn on_progress(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { options: Options { observer: Some(Arc::new(observer)), ..self.options }, ..self }
    }

    /// Samples what is missing, then writes tables, figures and the report.
    pub fn run(&self) -> Result<Outcome> {
        self.conclude(Store::in_folder(&self.folder), |store, control| {
            sample_until_done(self.planner(store), store, control)
        })
    }

    /// Writes tables, figures and the report from the stored blocks, sampling nothing.
    pub fn analyze(&self) -> Result<Outcome> {
        let store = || Store::in_folder(&self.folder).closed();
        let is_sampled =
            |manifest: &Manifest| stored_plans(manifest, &store()).is_ok_and(|plan| !plan.used.is_empty());
        // Earlier releases merged no sizes, and their samples are known by the exact parent.
        let is_merged = self.manifest.sizes.as_ref().is_some_and(|sizes| sizes.is_merged);
        let earlier = (is_merged && !is_sampled(&self.manifest)).then(|| self.manifest.unmerged());
        match earlier.flatten().filter(is_sampled) {
            Some(manifest) => Self { manifest, ..self.clone() }.analyze(),
            None => self.conclude(store(), |store, _| stored_plans(&self.manifest, store)),
        }
    }

    /// The plan as it stands; empty for imported data.
    pub(super) fn plan(&self, store: &Store) -> Result<Plan> {
        self.options.on_threads(&self.folder, || self.planner(store)())
    }

    fn planner<'a>(&'a self, store: &'a Store) -> impl FnMut() -> Result<Plan> {
        let sweep: Vec<_> = self.manifest.studies().collect();
        let mut planners = sweep.first().map(|first| first.planners(&sweep, store)).unwrap_or_default();
        move || {
            Plan::of_variants(
                self.manifest
                    .variants()
                    .iter()
                    .map(Variant::label)
                    .zip(planners.iter_mut().map(|planner| planner())),
            )
        }
    }

    /// That of the results which rest on these `samples`.
    pub(super) fn provenance(&self, samples: BTreeMap<String, String>) -> Provenance {
        Provenance::new(self.manifest.to_json(), self.manifest.inputs.clone(), samples)
    }

    fn conclude(
        &self,
        store: Store,
        sample: impl FnOnce(&Store, &Control) -> Result<Plan> + Send,
    ) -> Result<Outcome> {
        let (manifest, folder, control, began) =
            (&self.manifest, &self.folder, Control::new(&self.options), Instant::now());
        // A folder that cannot take the results is refused before any sampling.
        Provenance::read(folder)?;
        let _lock = SampleFolder::of(folder).lock()?;
        let outcome = |notes, is_sampled| {
            Ok(Outcome {
                results: Results::open(folder)?,
                updates: control.updates_done(),
                notes,
                is_sampled,
            })
        };
        self.options.on_threads(folder, || {
            let (old, mut notes) = (Provenance::read(folder)?, manifest.notes.clone());
            if let Some(same) = old.as_ref().map(|old| self.provenance(old.samples.clone()))
                && is_current(folder, &same)?
                && has_receipt(folder, &same)
            {
                return outcome(notes, true);
            }
            let plan = sample(&store, &control)?;
            let (is_sampled, mut provenance) = (plan.missing.is_empty(), self.provenance(plan.used.clone()));
            let damage = |path: PathBuf| format!("{} was damaged, and counts as missing", path.display());
            notes.extend(store.damage_found().into_iter().map(damage));

            // Committed results come without their samples, and must survive an interrupted rerun.
            let is_better = |old: Provenance| {
                let is_complete = || Results::open(folder).is_ok_and(|results| results.tables.is_success());
                plan.used.is_empty() || (old.manifest_hash == provenance.manifest_hash && is_complete())
            };
            if !is_sampled && old.is_some_and(is_better) {
                return Err(Error::Unfinished(folder.clone()));
            } else if is_sampled && !store.is_closed {
                write_receipt(folder, &provenance)?;
            }
            if !is_current(folder, &provenance)? {
                control.expect(0, "analysis and figures".to_owned());
                let tables = tables(manifest, &plan, &store)?;
                provenance.host = Host {
                    platform: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
                    threads: self.options.thread_count(),
                    seconds: began.elapsed().as_secs_f64().round(),
                    updates: control.updates_done(),
                };
                provenance.reading.clone_from(&manifest.notes);
                notes.extend(publish(folder, &manifest.setup(), &tables, provenance)?);
            }
            outcome(notes, is_sampled)
        })
    }
}
