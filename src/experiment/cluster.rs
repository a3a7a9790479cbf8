//! An experiment on Slurm.

use std::path::Path;

use cloudpoint_core::{Error, Result, require};

use super::{Experiment, Outcome};
use crate::{
    executor::{Cluster, Control, Resources, SlurmMode, read_wave, run_tasks},
    manifest::Origin,
    store::{SampleFolder, Store},
};

impl Experiment {
    /// Runs the missing tasks on Slurm, with the same bits as a local run.
    ///
    /// The jobs call the running program, which must be the `cloudpoint` command. `resources`
    /// override the manifest's, and `tell` gets each message. There is an outcome once
    /// nothing is left to sample.
    pub fn run_on_slurm(
        &self,
        resources: &Resources,
        mode: SlurmMode,
        tell: impl Fn(&str),
    ) -> Result<Option<Outcome>> {
        let manifest = &self.manifest;
        let (cause, remedy) =
            ("jobs cannot read keys that are only in memory", "write them to a manifest file");
        require(manifest.origin == Origin::File, "manifest", cause, remedy)?;
        let own = || {
            std::env::current_exe().map(|own| vec![own.into()]).map_err(Error::io(Path::new("cloudpoint")))
        };
        let (program, resources) =
            (self.program.clone().map_or_else(own, Ok)?, resources.or(&manifest.resources));
        let cluster = Cluster::new(manifest.name(), &manifest.path, &self.folder, resources, program)?;
        if mode == SlurmMode::DryRun {
            tell(self.next_wave(&cluster, mode)?.as_deref().unwrap_or("nothing is missing"));
            return Ok(None);
        }
        let message = match self.advance(&cluster, mode)? {
            Some(message) => message,
            None => match self.analyze() {
                Err(busy @ Error::Busy(_)) if cluster.is_follower() => cluster.postpone()?.ok_or(busy)?,
                outcome => return outcome.map(Some),
            },
        };
        tell(&message);
        if mode != SlurmMode::Wait {
            return Ok(None);
        }
        cluster.wait(&Control::new(&self.options))?;
        // Slurm's exit codes miss cancelled jobs, so success is judged by what is stored.
        match self.plan(&Store::in_folder(&self.folder))?.missing.len() {
            0 => self.analyze().map(Some),
            missing => Err(Error::Slurm(format!(
                "a job failed or was cancelled, and {missing} task(s) are missing; the logs are in {}\n  help: the same command resubmits only what is missing",
                cluster.folder.display()
            ))),
        }
    }

    /// Sees to it that the missing tasks are in the queue, and says how. `None` if none is missing.
    fn advance(&self, cluster: &Cluster, mode: SlurmMode) -> Result<Option<String>> {
        let _turn = cluster.take_turn()?;
        // Its wave is over, so it need not ask the queue. Nor does it yield to a run that holds the
        // folder, since that would end the chain; tasks are stored atomically, whoever does them.
        if cluster.is_follower() {
            return self.next_wave(cluster, mode);
        }
        if let Some(message) = cluster.resume()? {
            return Ok(Some(message));
        }
        let _lock = SampleFolder::of(&self.folder).lock()?;
        self.next_wave(cluster, mode)
    }

    /// Submits or describes the next wave. `None` if nothing is missing.
    fn next_wave(&self, cluster: &Cluster, mode: SlurmMode) -> Result<Option<String>> {
        let missing = self.plan(&Store::in_folder(&self.folder))?.missing;
        (!missing.is_empty()).then(|| cluster.launch(&missing, mode)).transpose()
    }

    /// Does one array element's share of a wave; `false` if it was stopped first.
    #[doc(hidden)]
    pub fn work(&self, wave: &Path, job: usize) -> Result<bool> {
        let tasks = read_wave(wave, job, |json| self.manifest.study()?.task(json))?;
        let (store, control) = (Store::in_folder(&self.folder), Control::new(&self.options));
        self.options
            .on_threads(&self.folder, || run_tasks(tasks.clone(), || Ok(Vec::new()), &store, &control))?;
        tasks.iter().try_fold(true, |all, task| Ok(all && store.has(&task.key())?))
    }
}
