//! Calling `sbatch` and `squeue`, whatever the user's environment says and however busy the controller is.

use std::{fmt, path::Path, process::Command, thread::sleep, time::Duration};

use cloudpoint_core::{Error, Result};

/// Seconds before each further call of `squeue`; enough for a controller to restart.
const RETRY_PAUSES: [f64; 8] = [0.5, 1.0, 2.0, 4.0, 8.0, 15.0, 15.0, 15.0];
/// These would overrule the scripts' own lines, or keep `sbatch` from returning. The other `SBATCH_*`
/// variables are a site's defaults, and yield to the options on the command line.
const OVERRULING: [&str; 5] =
    ["SBATCH_ARRAY_INX", "SBATCH_JOB_NAME", "SBATCH_OUTPUT", "SBATCH_ERROR", "SBATCH_WAIT"];
/// `sbatch` refuses `--mem` beside these.
const OTHER_MEMORY: [&str; 2] = ["SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_GPU"];

/// A job or an array, as `sbatch --parsable` prints it: `17`, or `17;name` on another cluster.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct SlurmJob {
    pub id: String,
    pub cluster: Option<String>,
}

impl SlurmJob {
    pub fn parse(line: &str) -> Option<Self> {
        let (id, cluster) =
            line.trim().split_once(';').map_or((line.trim(), None), |(id, name)| (id, Some(name)));
        id.parse::<u64>().ok().map(|_| Self { id: id.to_owned(), cluster: cluster.map(str::to_owned) })
    }

    /// The option that directs a command to this job's cluster.
    pub fn cluster_option(&self) -> Option<String> {
        self.cluster.as_ref().map(|cluster| format!("--clusters={cluster}"))
    }
}

impl fmt::Display for SlurmJob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.id)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, ";{cluster}"))
    }
}

/// What the program printed, or else its complaint.
fn call(command: &mut Command) -> Result<Result<String, String>> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| {
        let remedy = "run this on a cluster's login node, or use --executor local";
        Error::Slurm(format!("cannot run {program}: {error}\n  help: {remedy}"))
    })?;
    Ok(if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    } else {
        Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim()))
    })
}

/// It is never repeated: a submission that timed out may have been accepted all the same.
pub(super) fn submit(script: &Path, options: &[String]) -> Result<SlurmJob> {
    let mut sbatch = Command::new("sbatch");
    sbatch.current_dir(script.parent().unwrap_or(Path::new("."))).arg("--parsable").args(options).arg(script);
    let sets_memory = options.iter().any(|option| option.starts_with("--mem="));
    for name in OVERRULING.iter().chain(OTHER_MEMORY.iter().filter(|_| sets_memory)) {
        sbatch.env_remove(name);
    }
    let failure = |cause: String| {
        Error::Slurm(format!(
            "{cause}\n  help: the same command submits what is still missing, and nothing twice"
        ))
    };
    let answer = call(&mut sbatch)?.map_err(failure)?;
    // A site's wrapper may print more than the job.
    let job = answer.lines().rev().find_map(SlurmJob::parse);
    job.ok_or_else(|| failure(format!("sbatch named no job: {}", answer.trim())))
}

/// Those of `jobs`, all on one cluster, that are waiting or running. Accounting is off on some
/// clusters, so the queue is the only witness.
pub(super) fn queued(jobs: &[SlurmJob]) -> Result<Vec<SlurmJob>> {
    let Some(first) = jobs.first() else { return Ok(Vec::new()) };
    let mut squeue = Command::new("squeue");
    squeue
        .args(["--noheader", "--all", "--format=%F"])
        .args(first.cluster_option())
        .env_remove("SLURM_CLUSTERS");
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_")) {
        squeue.env_remove(name);
    }
    let mut pauses = RETRY_PAUSES.into_iter();
    let queue = loop {
        match (call(&mut squeue)?, pauses.next()) {
            (Ok(queue), _) => break queue,
            (Err(_), Some(pause)) => sleep(Duration::from_secs_f64(pause)),
            (Err(cause), None) => {
                let remedy = "the jobs carry on, and the same command waits for them again";
                return Err(Error::Slurm(format!("{cause}, for over a minute\n  help: {remedy}")));
            }
        }
    };
    Ok(jobs.iter().filter(|job| queue.lines().any(|line| line.trim() == job.id)).cloned().collect())
}
