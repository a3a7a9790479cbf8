//! Other programs that misbehave: stand-ins for `sbatch`, `squeue` and the browser. No job starts by itself.
#![cfg(unix)]

use std::{
    fs,
    os::unix::fs::PermissionsExt,
    process::{Command, Stdio},
};

use crate::support::{Lab, Reply};

const PURE: &str = "{name: run, temperature: 1.0, lattice_sizes: 4, target_error: 5e-3, parent: {distribution: discrete, sigma: 1}}";
const SUBMIT: &str = "run run.yaml --threads 1 --executor slurm --no-wait";

/// Job n is the file `queue/n`, with its options. As in Slurm, an option overrules the environment.
const SBATCH: &str = r#"echo >> "$LAB/submissions"; job=$(( $(wc -l < "$LAB/submissions") ))
[ "$job" = "${UNHEARD:-}" ] && { echo "Unable to contact slurm controller" >&2; exit 1; }
[ "$job" = "${REFUSED:-}" ] && { echo "limit reached" >&2; exit 1; }
echo "${SBATCH_ARRAY_INX:+array }${SBATCH_PARTITION:+--partition=$SBATCH_PARTITION }$*" > "$LAB/queue/$job"
[ "$job" = "${UNANSWERED:-}" ] && { echo "Socket timed out on send/recv operation" >&2; exit 1; }
echo "Welcome to the cluster"; echo "$job${SBATCH_CLUSTERS:+;$SBATCH_CLUSTERS}"
echo "${SBATCH_CLUSTERS:-}" > "$LAB/cluster""#;
const SQUEUE: &str = r#"rm "$LAB/timeout" 2> /dev/null && { echo "Socket timed out" >&2; exit 1; }
[ -n "${SQUEUE_USERS:-}" ] && exit 0
case "$*" in
    *--me*) for job in $(ls "$LAB/queue"); do echo "$job $(grep -o 'cloudpoint-[0-9a-f]\{16\}' "$LAB/queue/$job")"; done; exit ;;
    *--jobs=*) [ -z "$(ls "$LAB/queue")" ] && { echo "slurm_load_jobs error: Invalid job id specified" >&2; exit 1; } ;;
    *) exit 0 ;;
esac
cluster=$(cat "$LAB/cluster")
case "$*" in *"${cluster:+--clusters=$cluster}"*) ls "$LAB/queue" ;; esac"#;

struct Site(Lab);

impl Site {
    fn new() -> Self {
        let site = Self(Lab::new(PURE));
        site.install("sbatch", SBATCH);
        site.install("squeue", SQUEUE);
        fs::create_dir(site.0.path("queue")).unwrap();
        site
    }

    fn install(&self, name: &str, script: &str) {
        self.0.write(&format!("bin/{name}"), format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(self.0.path("bin").join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    fn call(&self, mut command: Command, variables: &[(&str, &str)]) -> Reply {
        let path = format!("{}:{}", self.0.path("bin").display(), std::env::var("PATH").unwrap());
        Reply::of(command.env("PATH", path).env("LAB", self.0.path("")).envs(variables.iter().copied()))
    }

    fn submit(&self, variables: &[(&str, &str)]) -> Reply {
        self.call(self.0.command(SUBMIT), variables)
    }

    /// The options of each job in the queue, in order.
    fn queue(&self) -> Vec<String> {
        (1..20).filter_map(|job| fs::read_to_string(self.0.path(format!("queue/{job}"))).ok()).collect()
    }

    /// Runs a job's script, as the first task if it is an array, and takes it from the queue.
    fn start(&self, job: usize) -> Reply {
        let entry = self.0.path(format!("queue/{job}"));
        let mut shell = Command::new("sh");
        shell
            .arg(fs::read_to_string(&entry).unwrap().split_whitespace().last().unwrap())
            .stdin(Stdio::null());
        let variables =
            [("SLURM_JOB_ID", &*job.to_string()), ("SLURM_ARRAY_TASK_ID", "0"), ("BROWSER_PATH", "")];
        let reply = self.call(shell, &variables);
        fs::remove_file(entry).unwrap();
        reply
    }
}

#[test]
fn a_failed_squeue_is_asked_again() {
    let site = Site::new();
    site.submit(&[]).expect(0, "as array 1, followed by job 2");
    site.0.write("timeout", "");
    site.submit(&[]).expect(0, "jobs 1, 2 are still in the queue");
    assert!(!site.0.path("timeout").exists());
}

#[test]
fn a_submission_that_fails_in_passing_is_repeated_unless_it_was_accepted() {
    for (failure, words) in
        [("UNHEARD", "as array 2, followed by job 3"), ("UNANSWERED", "as array 1, followed by job 2")]
    {
        let site = Site::new();
        site.submit(&[(failure, "1")]).expect(0, words);
        assert_eq!(site.queue().len(), 2);
    }
}

#[test]
fn jobs_that_the_controller_has_forgotten_have_ended() {
    let site = Site::new();
    let command = || site.0.command(&format!("{SUBMIT} --account abc@cpu"));
    site.call(command(), &[]).expect(0, "as array 1");
    assert!(site.queue()[0].contains("--account=abc@cpu"));
    (1..=2).for_each(|job| fs::remove_file(site.0.path(format!("queue/{job}"))).unwrap());
    site.call(command(), &[]).expect(0, "as array 3");
}

#[test]
fn the_chain_reaches_its_end_though_the_folder_is_held_and_squeue_is_down() {
    let site = Site::new();
    site.call(site.0.command(&format!("{SUBMIT} --jobs 1")), &[]).expect(0, "submitted");
    site.install("squeue", "exit 1");
    let lock = fs::File::open(site.0.path("results/run/samples/lock")).unwrap();
    lock.lock().unwrap();
    let mut job = 1;
    while site.start(job).code == 0 && site.start(job + 1).expect(0, "").text.contains("submitted") {
        job += 2;
    }
    assert!(job > 1 && site.queue().len() == 1 && site.queue()[0].contains("--begin="), "{:?}", site.queue());
    drop(lock);
    site.start(job + 2).expect(0, "n_cloud");
    assert!(site.0.files("tables") == Lab::finished(PURE).files("tables"));
}

#[test]
fn the_environment_neither_hides_jobs_nor_overrules_options() {
    for variable in [("SBATCH_CLUSTERS", "other"), ("SQUEUE_USERS", "nobody")] {
        let site = Site::new();
        site.submit(&[variable]).expect(0, "submitted");
        site.submit(&[variable]).expect(0, "still in the queue");
        site.submit(&[]).expect(0, "still in the queue");
        assert_eq!(site.queue().len(), 2);
    }
    let site = Site::new();
    let variables = [("SBATCH_PARTITION", "debug"), ("SBATCH_ARRAY_INX", "0-9")];
    site.call(site.0.command(&format!("{SUBMIT} --partition long")), &variables).expect(0, "submitted");
    for job in site.queue() {
        assert!(job.rsplit("--partition=").next().unwrap().starts_with("long") && !job.starts_with("array"));
    }
}

#[test]
fn a_wave_whose_follower_was_refused_is_completed_and_not_repeated() {
    let site = Site::new();
    site.submit(&[("REFUSED", "2")]).expect(1, "limit reached");
    site.submit(&[]).expect(0, "array 1 is still in the queue, now followed by job 3");
    site.submit(&[]).expect(0, "jobs 1, 3 are still in the queue");
    assert!(site.queue().len() == 2 && site.queue()[1].contains("--dependency=afterok:1"));
}

#[test]
fn a_failing_browser_is_quoted_and_was_given_a_page_within_the_results() {
    let site = Site::new();
    site.install("browser", r#"for page; do :; done; echo "cannot open $page" >&2; exit 3"#);
    let browser = site.0.path("bin/browser");
    site.call(site.0.command("run run.yaml"), &[("BROWSER_PATH", browser.to_str().unwrap())])
        .expect(0, "exit status: 3; cannot open /")
        .expect(0, "/results/run/samples/browser-");
    assert!(site.0.files("samples").keys().all(|name| !name.to_string_lossy().contains("browser")));
}
