//! Running the same tasks as Slurm job arrays.
//!
//! Work goes in waves, because each round's error decides the next. A wave is one array,
//! and one job that depends on it and submits the next wave or writes the results.

use std::{
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, Instant},
};

use cloudpoint_core::{Error, Result, hash};
use cloudpoint_sampling::SAMPLER_VERSION;
use serde::{Deserialize, Serialize};

use super::{
    Control, Resources, Work,
    scheduler::{self, SlurmJob},
};
use crate::store::{SampleFolder, excuse_missing_locks, open_lock, write_atomically};

const WAVE_FORMAT: u32 = 1;
/// The last wave's array and then the job that follows it, a line each.
const JOBS_FILE: &str = "jobs-v1.txt";
/// One for each block of a state.
const DEFAULT_JOBS: usize = 32;
/// The queue is asked ever less often, so that short waves end soon and long ones spare the controller.
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const PAUSE_GROWTH: f64 = 1.5;
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// How soon Ctrl-C is noticed within a pause.
const NAP: Duration = Duration::from_millis(200);
/// When a job that found the folder busy tries again.
const LATER: &str = "--begin=now+120";

/// How far `Experiment::run_on_slurm` goes.
///
/// ```
/// use cloudpoint::{Resources, SlurmMode};
///
/// # let text = "{temperature: 1.0, lattice_sizes: 4, target_error: 5e-3, parent: {distribution: discrete, sigma: 1}}";
/// # let folder = tempfile::tempdir()?;
/// # let experiment = cloudpoint::Experiment::new(cloudpoint::Manifest::parse(text, "pure.yaml")?).out(folder.path());
/// let show = |scripts: &str| assert!(scripts.contains("#SBATCH --array=0-0"));
/// assert!(experiment.run_on_slurm(&Resources::default(), SlurmMode::DryRun, show)?.is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SlurmMode {
    /// Report the next wave's scripts, and write or submit nothing.
    DryRun,
    /// Submit the next wave and return; the jobs carry on by themselves.
    Submit,
    /// Submit, and wait until no job is left.
    Wait,
}

#[derive(Serialize, Deserialize)]
struct Wave {
    format_version: u32,
    sampler_version: u32,
    /// The tasks of each array element.
    jobs: Vec<Vec<serde_json::Value>>,
}

/// One shell word that means exactly `text`.
fn quoted(text: &Path) -> String {
    format!("'{}'", text.to_string_lossy().replace('\'', r"'\''"))
}

pub(crate) struct Cluster<'a> {
    name: &'a str,
    /// The words that start the command.
    program: Vec<OsString>,
    manifest: PathBuf,
    resources: Resources,
    results: PathBuf,
    /// Holds the waves, scripts and logs.
    pub folder: PathBuf,
}

impl<'a> Cluster<'a> {
    pub fn new(
        name: &'a str,
        manifest: &Path,
        results: &Path,
        resources: Resources,
        program: Vec<OsString>,
    ) -> Result<Self> {
        resources.check().map_err(|cause| Error::input(manifest, None, cause, "correct the option"))?;
        let absolute = |path: &Path| std::path::absolute(path).map_err(Error::io(path));
        let results = absolute(results)?;
        let folder = SampleFolder::of(&results).path().join("slurm");
        Ok(Self { name, program, manifest: absolute(manifest)?, resources, results, folder })
    }

    /// (sbatch's option, this program's option, value).
    fn requests(&self) -> Vec<(&'static str, &'static str, String)> {
        let Resources { partition, account, time, memory, cpus, .. } = self.resources.clone();
        let cpus = Some(cpus.unwrap_or(1).to_string());
        let all = [
            ("partition", "partition", partition),
            ("account", "account", account),
            ("time", "job-time", time),
            ("mem", "memory", memory),
            ("cpus-per-task", "cpus", cpus),
        ];
        all.into_iter().filter_map(|(theirs, ours, value)| Some((theirs, ours, value?))).collect()
    }

    /// A script whose `lines` follow the requests, and whose `options` follow this program's `command`.
    fn script(&self, role: &str, lines: &str, command: &str, options: &str) -> String {
        let program: Vec<String> = self.program.iter().map(|word| quoted(word.as_ref())).collect();
        let name: String =
            self.name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
        let requests: String = self
            .requests()
            .iter()
            .map(|(option, _, value)| format!("#SBATCH --{option}={value}\n"))
            .collect();
        format!(
            "#!/bin/sh\n#SBATCH --job-name={name}-{role}\n{requests}{lines}exec {} {command} {} --out {} --threads {} {options}\n",
            program.join(" "),
            quoted(&self.manifest),
            quoted(&self.results),
            self.resources.cpus.unwrap_or(1)
        )
    }

    fn array_script(&self, wave: &Path, jobs: usize) -> String {
        let lines = format!("#SBATCH --array=0-{}\n#SBATCH --output=%A_%a.log\n", jobs - 1);
        self.script(
            "sample",
            &lines,
            "work",
            &format!("--wave {} --job \"$SLURM_ARRAY_TASK_ID\"", quoted(wave)),
        )
    }

    fn follower_script(&self) -> String {
        let flags: String =
            self.requests().iter().map(|(_, option, value)| format!(" --{option}={value}")).collect();
        let most_jobs = self.resources.jobs.map(|jobs| format!(" --jobs={jobs}")).unwrap_or_default();
        // Without the last line it would wait for ever after a failed task.
        let lines = "#SBATCH --output=%j.log\n#SBATCH --kill-on-invalid-dep=yes\n";
        self.script("continue", lines, "run", &format!("--executor slurm --no-wait{flags}{most_jobs}"))
    }

    /// The requests are repeated as options, since the environment overrules a script.
    fn submit(&self, script: &str, options: impl IntoIterator<Item = String>) -> Result<SlurmJob> {
        let path = self.folder.join(format!("{}.sh", &hash::sha256(script)[..16]));
        write_atomically(&path, script.as_bytes())?;
        let requests = self.requests().into_iter().map(|(option, _, value)| format!("--{option}={value}"));
        scheduler::submit(&path, &requests.chain(options).collect::<Vec<_>>())
    }

    /// Submits the job that follows `array` when `condition` is met, and notes both.
    fn follow(&self, array: &SlurmJob, condition: String) -> Result<SlurmJob> {
        let follower =
            self.submit(&self.follower_script(), array.cluster_option().into_iter().chain([condition]))?;
        write_atomically(&self.folder.join(JOBS_FILE), format!("{array}\n{follower}\n").as_bytes())?;
        Ok(follower)
    }

    fn follow_after(&self, array: &SlurmJob) -> Result<SlurmJob> {
        self.follow(array, format!("--dependency=afterok:{}", array.id))
    }

    fn listed_jobs(&self) -> Vec<SlurmJob> {
        fs::read_to_string(self.folder.join(JOBS_FILE))
            .unwrap_or_default()
            .lines()
            .filter_map(SlurmJob::parse)
            .collect()
    }

    /// Keeps others from submitting until the returned file is dropped.
    pub fn take_turn(&self) -> Result<fs::File> {
        let path = self.folder.join("turn");
        fs::create_dir_all(&self.folder).map_err(Error::io(&self.folder))?;
        let file = open_lock(&path)?;
        file.lock().or_else(|error| excuse_missing_locks(&path, error))?;
        Ok(file)
    }

    /// Whether this process is the job that follows the last wave.
    pub fn is_follower(&self) -> bool {
        self.listed_jobs()
            .get(1)
            .is_some_and(|job| std::env::var("SLURM_JOB_ID").is_ok_and(|own| own == job.id))
    }

    /// The last wave's jobs that are still queued or running.
    fn live_jobs(&self) -> Result<Vec<SlurmJob>> {
        loop {
            let listed = self.listed_jobs();
            let live = scheduler::queued(&listed)?;
            // The following job may have submitted a new wave and left in the meantime.
            if self.listed_jobs() == listed {
                return Ok(live);
            }
        }
    }

    /// What is to be said of a wave that is still in the queue. If nothing follows it yet, that is made good.
    pub fn resume(&self) -> Result<Option<String>> {
        let live = self.live_jobs()?;
        let ids = live.iter().map(|job| job.id.as_str()).collect::<Vec<_>>().join(", ");
        Ok(match &self.listed_jobs()[..] {
            _ if live.is_empty() => None,
            [array] => Some(format!(
                "array {ids} is still in the queue, now followed by job {}",
                self.follow_after(array)?.id
            )),
            _ => Some(format!("jobs {ids} are still in the queue")),
        })
    }

    /// Hands the following job's work to a later one.
    pub fn postpone(&self) -> Result<Option<String>> {
        let later =
            self.listed_jobs().first().map(|array| self.follow(array, LATER.to_owned())).transpose()?;
        Ok(later
            .map(|job| format!("another run is using the folder, so job {} will write the results", job.id)))
    }

    /// Until no job is left in the queue.
    pub fn wait(&self, control: &Control) -> Result<()> {
        let mut pause = FIRST_PAUSE;
        while !self.live_jobs()?.is_empty() {
            let began = Instant::now();
            while began.elapsed() < pause {
                if control.should_stop() {
                    return Err(Error::Slurm(
                        "stopped waiting; the jobs carry on, and the same command waits again".to_owned(),
                    ));
                }
                std::thread::sleep(NAP);
            }
            pause = pause.mul_f64(PAUSE_GROWTH).min(LONGEST_PAUSE);
        }
        Ok(())
    }

    /// Submits or describes a wave of the `missing` tasks, and says so.
    pub fn launch(&self, missing: &[Arc<dyn Work>], mode: SlurmMode) -> Result<String> {
        let count = missing.len().min(self.resources.jobs.unwrap_or(DEFAULT_JOBS));
        // Dealt in turn, so that each large system is spread over all jobs.
        let share = |job: usize| missing.iter().skip(job).step_by(count).map(|task| task.to_json()).collect();
        let jobs = (0..count).map(share).collect();
        let wave =
            serde_json::to_vec(&Wave { format_version: WAVE_FORMAT, sampler_version: SAMPLER_VERSION, jobs })
                .expect("plain data always serialise");
        let path = self.folder.join(format!("{}.json", &hash::sha256(&wave)[..16]));
        let array = self.array_script(&path, count);
        if mode == SlurmMode::DryRun {
            return Ok(format!(
                "# {} task(s) in {count} job(s)\n{array}\n# submitted with --dependency=afterok on the array\n{}",
                missing.len(),
                self.follower_script()
            ));
        }
        write_atomically(&path, &wave)?;
        let array = self.submit(&array, None)?;
        // Noted at once, so that it is not submitted again if the next step fails.
        write_atomically(&self.folder.join(JOBS_FILE), format!("{array}\n").as_bytes())?;
        let follower = self.follow_after(&array)?;
        Ok(format!(
            "submitted {} task(s) as array {}, followed by job {}",
            missing.len(),
            array.id,
            follower.id
        ))
    }
}

/// One array element's share of a wave, with each task read by `decode`.
pub(crate) fn read_wave(
    path: &Path,
    job: usize,
    decode: impl Fn(serde_json::Value) -> Option<Arc<dyn Work>>,
) -> Result<Vec<Arc<dyn Work>>> {
    let bytes = fs::read(path).map_err(Error::io(path))?;
    let wave = serde_json::from_slice::<Wave>(&bytes)
        .ok()
        .filter(|wave| (wave.format_version, wave.sampler_version) == (WAVE_FORMAT, SAMPLER_VERSION));
    let tasks = wave.and_then(|wave| wave.jobs.into_iter().nth(job)?.into_iter().map(decode).collect());
    tasks.ok_or_else(|| {
        Error::input(path, None, "this wave is damaged, or from another version", "submit the run again")
    })
}
