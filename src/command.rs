//! The `cloudpoint` command: it parses and prints, and the library does the rest. The Python package installs it too.

mod starters;

use std::{
    ffi::OsString,
    io::{IsTerminal, Write},
    path::PathBuf,
    sync::{Arc, Mutex, atomic::AtomicBool},
    time::{Duration, Instant},
};

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::{Depth, Experiment, Kernel, Manifest, Progress, Resources, Result, SlurmMode};

/// Cloud and shadow points of polydisperse fluids by grand-canonical Monte Carlo.
#[derive(Parser)]
#[command(
    version,
    bin_name = "cloudpoint",
    after_help = "Exit codes: 0 done; 2 bad input; 1 anything else, such as a target that was not reached."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a manifest to start from.
    Init {
        /// Its file [default: quickstart.yaml, or KIND.yaml].
        path: Option<PathBuf>,
        /// The kind of system [default: lattice].
        #[arg(long, value_enum)]
        kind: Option<starters::Kind>,
    },
    /// Show how a manifest is understood, and what it will cost.
    Check(ManifestFlags),
    /// Sample what is missing, then write tables, figures and a report.
    Run(Box<RunFlags>),
    /// Show what is done, stale or missing.
    Status(ManifestFlags),
    /// Write tables, figures and a report from stored blocks, sampling nothing.
    Analyze(ManifestFlags),
    /// Check a results folder against its provenance.
    Verify {
        dir: PathBuf,
        /// Also recompute some blocks and compare their bits.
        #[arg(long)]
        replay: bool,
    },
    /// Print the manifest's JSON Schema, for editors.
    Schema,
    /// Print completions for a shell.
    Completions { shell: clap_complete::Shell },
    /// Do one element of a Slurm array.
    #[command(hide = true)]
    Work {
        #[command(flatten)]
        target: ManifestFlags,
        #[arg(long)]
        wave: PathBuf,
        #[arg(long)]
        job: usize,
    },
}

#[derive(Args)]
struct ManifestFlags {
    /// The experiment's YAML file.
    #[arg(default_value = "quickstart.yaml")]
    manifest: PathBuf,
    /// The results folder [default: results/NAME].
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Threads to use [default: all cores].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Args)]
struct RunFlags {
    #[command(flatten)]
    target: ManifestFlags,
    /// Stop sampling after this long, such as 90s or 2h; a rerun continues.
    #[arg(long, value_name = "D", value_parser = parse_duration)]
    time_limit: Option<Duration>,
    /// Where the sampling runs.
    #[arg(long, value_enum, default_value_t = Executor::Local)]
    executor: Executor,
    /// The implementation of the sweep; all give the same bits.
    #[arg(long, value_enum, default_value_t = Kernel::Simd)]
    kernel: Kernel,
    /// Print the job scripts, or for a local run the cost, and do nothing.
    #[arg(long)]
    dry_run: bool,
    /// With Slurm: return once the jobs are submitted.
    #[arg(long)]
    no_wait: bool,
    #[command(flatten)]
    resources: Resources,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Executor {
    Local,
    Slurm,
}

/// A bare number means seconds.
fn parse_duration(text: &str) -> Result<Duration, humantime::DurationError> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .map_or_else(|| humantime::parse_duration(text), Ok)
}

/// A closed pipe, as with `| head`, is no failure.
fn say(text: impl std::fmt::Display) {
    let _ = write!(std::io::stdout(), "{text}");
}

impl ManifestFlags {
    fn experiment(&self) -> Result<Experiment> {
        let mut experiment = Experiment::new(Manifest::load(&self.manifest)?);
        if let Some(folder) = &self.out {
            experiment = experiment.out(folder);
        }
        Ok(if let Some(threads) = self.threads { experiment.threads(threads.into()) } else { experiment })
    }

    /// The first Ctrl-C or SIGTERM saves checkpoints and stops; a second ends the process at once.
    fn interruptible(&self) -> Result<Experiment> {
        let (experiment, stop) = (self.experiment()?, Arc::new(AtomicBool::new(false)));
        for signal in [SIGINT, SIGTERM] {
            // Without handlers a signal still loses no more than the time since the last checkpoint.
            let _ = signal_hook::flag::register_conditional_shutdown(signal, 1, Arc::clone(&stop));
            let _ = signal_hook::flag::register(signal, Arc::clone(&stop));
        }
        Ok(experiment.stop_when(stop))
    }
}

/// Feeds `bar` on a terminal; elsewhere prints a line when the stage changes, or every five seconds.
fn show_progress(bar: ProgressBar) -> impl Fn(&Progress) + Send + Sync {
    bar.set_style(
        ProgressStyle::with_template("{bar:24} {percent:>3}% {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar()),
    );
    let last = Mutex::new((Instant::now(), String::new()));
    move |progress| {
        let text = progress.to_string();
        if std::io::stderr().is_terminal() {
            bar.set_length(progress.updates_done.saturating_add(progress.updates_left).max(1));
            bar.set_position(progress.updates_done);
            bar.set_message(text);
        } else if let Ok(mut last) = last.lock()
            && (last.1 != progress.message || last.0.elapsed() > Duration::from_secs(5))
        {
            *last = (Instant::now(), progress.message.clone());
            let _ = writeln!(std::io::stderr(), "{text}");
        }
    }
}

fn run(options: &RunFlags, program: Option<Vec<OsString>>) -> Result<bool> {
    let bar = ProgressBar::new(1);
    let mut experiment =
        options.target.interruptible()?.kernel(options.kernel).on_progress(show_progress(bar.clone()));
    experiment.program = program;
    if let Some(limit) = options.time_limit {
        experiment = experiment.time_limit(limit);
    }
    let tell = |text: &str| say(format!("{text}\n"));
    let outcome = match (options.executor, options.dry_run) {
        (Executor::Local, true) => experiment.check().map(say).map(|()| None),
        (Executor::Local, false) => experiment.run().map(Some),
        (Executor::Slurm, true) => experiment.run_on_slurm(&options.resources, SlurmMode::DryRun, tell),
        (Executor::Slurm, false) => experiment.run_on_slurm(
            &options.resources,
            if options.no_wait { SlurmMode::Submit } else { SlurmMode::Wait },
            tell,
        ),
    };
    bar.finish_and_clear();
    Ok(outcome?.inspect(|outcome| say(outcome)).is_none_or(|outcome| outcome.is_complete()))
}

/// Whether the command reached its aim.
fn execute(command: Command, program: Option<Vec<OsString>>) -> Result<bool> {
    match command {
        Command::Init { path, kind } => say(starters::init(kind, path)?),
        Command::Check(target) => say(target.experiment()?.check()?),
        Command::Run(options) => return run(&options, program),
        Command::Status(target) => say(target.experiment()?.status()?),
        Command::Analyze(target) => {
            return target
                .experiment()?
                .analyze()
                .inspect(|outcome| say(outcome))
                .map(|outcome| outcome.is_complete());
        }
        Command::Verify { dir, replay } => {
            let verification = crate::verify(dir, if replay { Depth::Replay } else { Depth::Hashes })?;
            say(&verification);
            return Ok(verification.differences.is_empty());
        }
        Command::Schema => say(Manifest::json_schema()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "cloudpoint", &mut script);
            say(String::from_utf8_lossy(&script));
        }
        Command::Work { target, wave, job } => return target.interruptible()?.work(&wave, job),
    }
    Ok(true)
}

/// Runs the command, and gives its exit code. `arguments` start with its name. Slurm jobs start it
/// again by the words of `program`, or else as the running executable.
pub fn main(arguments: impl IntoIterator<Item = OsString>, program: Option<Vec<OsString>>) -> u8 {
    cloudpoint_import::silence_contained_panics();
    match execute(Cli::parse_from(arguments).command, program) {
        Ok(is_reached) => u8::from(!is_reached),
        Err(error) => {
            eprintln!("error: {error}");
            error.exit_code()
        }
    }
}
