//! Running the same tasks as Slurm job arrays.
//!
//! Work goes in waves, because each round's error decides the next. A wave is one array,
//! and one job that depends on it and submits the next wave or writes the results.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::Arc,
    time::Duration,
};

use serde::{Deserialize, Serialize};

use super::{Control, Resources, Work};
use crate::{
    Error, Result, hash,
    sampling::SAMPLER_VERSION,
    store::{SampleFolder, write_atomically},
};

const WAVE_FORMAT: u32 = 1;
const JOBS_FILE: &str = "jobs-v1.txt";
/// One for each block of a state.
const DEFAULT_JOBS: usize = 32;
/// The queue is asked ever less often, so that short waves end soon and long ones spare the controller.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const PAUSE_GROWTH: f64 = 1.05;
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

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

fn slurm_command(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| Error::Slurm(format!("cannot run {program}: {error}\n  help: run this on a cluster's login node, or use --executor local")))?;
    if !output.status.success() {
        return Err(Error::Slurm(format!(
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub(crate) struct Cluster<'a> {
    name: &'a str,
    manifest: PathBuf,
    resources: Resources,
    results: PathBuf,
    /// Holds the waves, scripts and logs.
    pub folder: PathBuf,
}

impl<'a> Cluster<'a> {
    pub fn new(name: &'a str, manifest: &Path, results: &Path, resources: Resources) -> Result<Self> {
        resources.check().map_err(|cause| Error::input(manifest, None, cause, "correct the option"))?;
        let absolute = |path: &Path| std::path::absolute(path).map_err(Error::io(path));
        let results = absolute(results)?;
        let folder = SampleFolder::of(&results).path().join("slurm");
        Ok(Self { name, manifest: absolute(manifest)?, resources, results, folder })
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

    /// The scripts of the array and of the job that follows it.
    fn scripts(&self, wave: &Path, jobs: usize) -> Result<[String; 2]> {
        let program = std::env::current_exe().map_err(Error::io(Path::new("cloudpoint")))?;
        let name: String =
            self.name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
        let requests: String = self
            .requests()
            .iter()
            .map(|(option, _, value)| format!("#SBATCH --{option}={value}\n"))
            .collect();
        let head = |role: &str| format!("#!/bin/sh\n#SBATCH --job-name={name}-{role}\n{requests}");
        let call = |command: &str| {
            format!(
                "exec {} {command} {} --out {} --threads {}",
                quoted(&program),
                quoted(&self.manifest),
                quoted(&self.results),
                self.resources.cpus.unwrap_or(1)
            )
        };
        let flags: String =
            self.requests().iter().map(|(_, option, value)| format!(" --{option}={value}")).collect();
        let most_jobs = self.resources.jobs.map(|jobs| format!(" --jobs={jobs}")).unwrap_or_default();
        Ok([
            format!(
                "{}#SBATCH --array=0-{}\n#SBATCH --output=%A_%a.log\n{} --wave {} --job \"$SLURM_ARRAY_TASK_ID\"\n",
                head("sample"),
                jobs - 1,
                call("work"),
                quoted(wave)
            ),
            // Without the last option it would wait for ever after a failed task.
            format!(
                "{}#SBATCH --output=%j.log\n#SBATCH --kill-on-invalid-dep=yes\n{} --executor slurm --no-wait{flags}{most_jobs}\n",
                head("continue"),
                call("run")
            ),
        ])
    }

    fn submit(&self, script: &str, after: Option<&str>) -> Result<String> {
        let path = self.folder.join(format!("{}.sh", &hash::sha256(script)[..16]));
        write_atomically(&path, script.as_bytes())?;
        let mut sbatch = Command::new("sbatch");
        sbatch
            .current_dir(&self.folder)
            .arg("--parsable")
            .args(after.map(|job| format!("--dependency=afterok:{job}")))
            .arg(&path);
        Ok(slurm_command(&mut sbatch)?.trim().split(';').next().unwrap_or_default().to_owned())
    }

    /// The last wave's jobs that are still queued or running, other than the one that asks.
    pub fn live_jobs(&self) -> Result<Vec<String>> {
        let listed = || fs::read_to_string(self.folder.join(JOBS_FILE)).unwrap_or_default();
        loop {
            let before = listed();
            if before.is_empty() {
                return Ok(Vec::new());
            }
            // Accounting is off on some clusters, so the queue is the only witness.
            let queue = slurm_command(Command::new("squeue").args(["--noheader", "--all", "--format=%F"]))?;
            // The following job may have submitted a new wave and left in the meantime.
            if listed() == before {
                let own = std::env::var("SLURM_JOB_ID").ok();
                let is_follower = before.lines().last() == own.as_deref();
                return Ok(before
                    .lines()
                    .filter(|job| !is_follower && queue.lines().any(|line| line.trim() == *job))
                    .map(str::to_owned)
                    .collect());
            }
        }
    }

    /// Until no job is left in the queue.
    pub fn wait(&self, control: &Control) -> Result<()> {
        let mut pause = FIRST_PAUSE;
        while !self.live_jobs()?.is_empty() {
            if control.should_stop() {
                return Err(Error::Slurm(
                    "stopped waiting; the jobs carry on, and the same command waits again".to_owned(),
                ));
            }
            std::thread::sleep(pause);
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
        let [array, follower] = self.scripts(&path, count)?;
        if mode == SlurmMode::DryRun {
            return Ok(format!(
                "# {} task(s) in {count} job(s)\n{array}\n# submitted with --dependency=afterok on the array\n{follower}",
                missing.len()
            ));
        }
        write_atomically(&path, &wave)?;
        let array = self.submit(&array, None)?;
        let follower = self.submit(&follower, Some(&array))?;
        write_atomically(&self.folder.join(JOBS_FILE), format!("{array}\n{follower}\n").as_bytes())?;
        Ok(format!("submitted {} task(s) as array {array}, followed by job {follower}", missing.len()))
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
