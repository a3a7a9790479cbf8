//! Calling `sbatch` and `squeue`, whatever the user's environment says and however busy the controller is.

use std::{
    fmt,
    path::Path,
    process::Command,
    thread::sleep,
    time::{Duration, SystemTime},
};

use cloudpoint_core::{Error, Result, hash};

/// Seconds before each further call; enough for a controller to restart.
const RETRY_PAUSES: [f64; 8] = [0.5, 1.0, 2.0, 4.0, 8.0, 15.0, 15.0, 15.0];
/// How Slurm says, in lower case, that its controller is busy or away.
const PASSING_FAILURES: [&str; 6] =
    ["timed out", "unable to contact", "temporarily", "zero bytes", "connection re", "standby mode"];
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

/// The lines that `squeue` prints with these options.
fn ask_queue(options: impl IntoIterator<Item = String>) -> Result<String> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--all"]).args(options).env_remove("SLURM_CLUSTERS");
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_")) {
        squeue.env_remove(name);
    }
    let mut pauses = RETRY_PAUSES.into_iter();
    loop {
        match (call(&mut squeue)?, pauses.next()) {
            (Ok(queue), _) => return Ok(queue),
            // The controller forgets a job some minutes after its end.
            (Err(cause), _) if cause.contains("Invalid job id") => return Ok(String::new()),
            (Err(_), Some(pause)) => sleep(Duration::from_secs_f64(pause)),
            (Err(cause), None) => {
                let remedy = "the jobs carry on, and the same command waits for them again";
                return Err(Error::Slurm(format!("{cause}, for over a minute\n  help: {remedy}")));
            }
        }
    }
}

/// The job with this comment, among the user's on the cluster that `options` or the environment choose.
fn commented(comment: &str, options: &[String]) -> Result<Option<SlurmJob>> {
    let chosen = options.iter().find_map(|option| option.strip_prefix("--clusters=")).map(str::to_owned);
    let clusters = chosen.or(std::env::var("SBATCH_CLUSTERS").or(std::env::var("SLURM_CLUSTERS")).ok());
    let elsewhere = clusters.map(|clusters| format!("--clusters={clusters}"));
    let queue = ask_queue(["--me", "--format=%F %k"].map(str::to_owned).into_iter().chain(elsewhere))?;
    let mut cluster = None;
    Ok(queue.lines().find_map(|line| {
        cluster = line.strip_prefix("CLUSTER: ").map(str::trim).or(cluster);
        let job = SlurmJob::parse(line.trim().strip_suffix(comment)?)?;
        Some(SlurmJob { cluster: cluster.map(str::to_owned), ..job })
    }))
}

/// A call that failed in passing may have been accepted all the same, so the queue is searched before it is repeated.
pub(super) fn submit(script: &Path, options: &[String]) -> Result<SlurmJob> {
    let comment = format!("cloudpoint-{}", &hash::sha256(format!("{script:?}{:?}", SystemTime::now()))[..16]);
    let mut sbatch = Command::new("sbatch");
    sbatch.current_dir(script.parent().unwrap_or(Path::new(".")));
    sbatch.args(["--parsable", &format!("--comment={comment}")]).args(options).arg(script);
    let sets_memory = options.iter().any(|option| option.starts_with("--mem="));
    for name in OVERRULING.iter().chain(OTHER_MEMORY.iter().filter(|_| sets_memory)) {
        sbatch.env_remove(name);
    }
    let failure = |cause: String| {
        Error::Slurm(format!(
            "{cause}\n  help: the same command submits what is still missing, and nothing twice"
        ))
    };
    let is_passing = |cause: &str| PASSING_FAILURES.iter().any(|words| cause.to_lowercase().contains(words));
    let mut pauses = RETRY_PAUSES.into_iter();
    let answer = loop {
        match (call(&mut sbatch)?, pauses.next()) {
            (Ok(answer), _) => break answer,
            (Err(cause), Some(pause)) if is_passing(&cause) => sleep(Duration::from_secs_f64(pause)),
            (Err(cause), _) => return Err(failure(cause)),
        }
        if let Some(job) = commented(&comment, options)? {
            return Ok(job);
        }
    };
    // A site's wrapper may print more than the job.
    let job = answer.lines().rev().find_map(SlurmJob::parse);
    job.ok_or_else(|| failure(format!("sbatch named no job: {}", answer.trim())))
}

/// Those of `jobs`, all on one cluster, that are waiting or running. Accounting is off on some
/// clusters, so the queue is the only witness.
pub(super) fn queued(jobs: &[SlurmJob]) -> Result<Vec<SlurmJob>> {
    let Some(first) = jobs.first() else { return Ok(Vec::new()) };
    let ids: Vec<&str> = jobs.iter().map(|job| job.id.as_str()).collect();
    let options = [format!("--jobs={}", ids.join(",")), "--format=%F".to_owned()];
    let queue = ask_queue(options.into_iter().chain(first.cluster_option()))?;
    Ok(jobs.iter().filter(|job| queue.lines().any(|line| line.trim() == job.id)).cloned().collect())
}
