//! `just bench`: every figure of docs/performance.md, measured in one run.
//!
//! Name sections to run only those: kernel, fluid, threads, reweighting, cost, fluid-cost, fluid-routes, sample, sweep, mixture, polymer. Peers are
//! timed when `PEER_PYTHON` names a Python that has them, and `RASPA` that program. `SEEDS` sets how many runs a cost is found from.

mod fluid_routes;
mod mixtures;
mod polymers;
mod questions;
#[path = "../../tests/cli/validation/random_mixture.rs"]
mod random_mixture;

use std::{
    error::Error,
    path::Path,
    process::Command,
    sync::atomic::{AtomicU64, Ordering},
    time::{Duration, Instant},
};

use cloudpoint::{
    Estimate, Experiment, Kernel, Manifest, MultipleHistogram,
    benchmark::{nanoseconds_per_update, nanoseconds_with_species},
    fluid_benchmark::microseconds_per_trial,
};
use cpu_time::ProcessTime;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// A cloud point to be timed.
struct Problem {
    name: &'static str,
    system: &'static str,
    temperature: f64,
    /// The key that sets the target, and the error that a cost is given for.
    error: (&'static str, f64),
    /// The keys that are timed, and those that they are compared with.
    ways: [&'static str; 2],
    /// The second's target, which may be looser to keep its runs short; `None` to leave it out.
    baseline_target: Option<f64>,
    seeds: u64,
}

const SCHEMES: [&str; 2] = ["scheme: windows", "scheme: multicanonical"];

const LATTICE: Problem = Problem {
    name: "the paper's lattice gas at L = 15",
    temperature: 1.171,
    system: "lattice_sizes: 15, parent: {distribution: schulz, z: 50, min: 0.5, max: 1.4, shift: 0.01}",
    error: ("target_error", 1e-4),
    ways: SCHEMES,
    baseline_target: Some(2.5e-4),
    seeds: 20,
};

const FLUID: Problem = Problem {
    name: "Lennard-Jones at L = 8",
    temperature: 1.05,
    system: "model: {type: lennard_jones, cutoff: 2.5}, box_sizes: 8, \
           parent: {distribution: schulz, z: 50, min: 0.5, max: 1.4}",
    error: ("relative_error", 1e-3),
    ways: ["route: interface", SCHEMES[1]],
    baseline_target: Some(1e-3),
    seeds: 10,
};

/// The numbers that `benches/peers.py` prints; `None` without a Python for it.
fn peer(arguments: &[&str]) -> Outcome<Option<Vec<f64>>> {
    let Some(python) = std::env::var_os("PEER_PYTHON") else { return Ok(None) };
    let output = Command::new(python)
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers.py"))
        .args(arguments)
        .output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(Some(String::from_utf8(output.stdout)?.split_whitespace().map(str::parse).collect::<Result<_, _>>()?))
}

fn kernel() -> Outcome {
    let time = Duration::from_secs(1);
    println!(
        "ns per attempted update, one thread, bias included\n   L  scalar  portable   SIMD  scalar/SIMD  peapods  peapods/SIMD"
    );
    for size in [10, 21, 48] {
        let [scalar, portable, simd] = [Kernel::Scalar, Kernel::Portable, Kernel::Simd]
            .map(|kernel| nanoseconds_per_update(kernel, size, time));
        let peapods = peer(&["peapods", &size.to_string()])?.map_or(f64::NAN, |numbers| numbers[0]);
        println!(
            "{size:>4}{scalar:>8.1}{portable:>10.2}{simd:>7.2}{:>13.1}{peapods:>9.1}{:>14.1}",
            scalar / simd,
            peapods / simd
        );
    }
    for species in [8, 16, 128] {
        println!(
            "SIMD at L = 21 with {species} species: {:.2}",
            nanoseconds_with_species(Kernel::Simd, 21, species, time)
        );
    }
    Ok(())
}

fn fluid() -> Outcome {
    let time = Duration::from_secs(1);
    println!("µs per trial in a Lennard-Jones liquid, one thread");
    println!("   L  density  scalar  portable   SIMD  SIMD, one cell  LAMMPS  its density  LAMMPS/SIMD");
    for (side, has_peer) in [(8.0, true), (12.0, false), (18.0, true), (24.0, false)] {
        let each = |kernel| microseconds_per_trial(kernel, side, None, time);
        let (scalar, portable) = (each(Kernel::Scalar)?.0, each(Kernel::Portable)?.0);
        let one_cell = microseconds_per_trial(Kernel::Simd, side, Some(1), time)?.0;
        // Ours is timed before and after the peer, so that a drift of the machine's speed cancels.
        let lengthy = || microseconds_per_trial(Kernel::Simd, side, None, 3 * time);
        let before = lengthy()?.0;
        let theirs = if has_peer { peer(&["lammps", &side.to_string()])? } else { None };
        let (after, density) = lengthy()?;
        let simd = (before + after) / 2.0;
        print!("{side:>4}{density:>9.3}{scalar:>8.2}{portable:>10.2}{simd:>7.3}{one_cell:>16.3}");
        if let Some(&[theirs, density]) = theirs.as_deref() {
            print!("{theirs:>8.1}{density:>13.3}{:>13.0}", theirs / simd);
        }
        println!();
    }
    against_raspa(time)
}

/// In turns, so that a drift of the machine's speed cancels.
fn against_raspa(time: Duration) -> Outcome {
    let Some(program) = std::env::var("RASPA").ok().filter(|path| Path::new(path).exists()) else {
        return Ok(());
    };
    for _ in 0..3 {
        let ours = |cells| microseconds_per_trial(Kernel::Simd, 8.0, cells, time).map(|found| found.0);
        let before = [ours(None)?, ours(Some(1))?];
        let Some(&[theirs, density]) = peer(&["raspa", &program, "8"])?.as_deref() else { break };
        let [simd, listing] = [before[0].midpoint(ours(None)?), before[1].midpoint(ours(Some(1))?)];
        let ratios = format!("RASPA/SIMD {:.0}, RASPA/AVX2 {:.0}", theirs / simd, theirs / listing);
        println!("RASPA at L = 8: {theirs:.2} µs at the density {density:.3}; ours {simd:.4} µs; {ratios}");
    }
    Ok(())
}

/// One manifest from a cold start.
struct Run {
    /// A column of `cloud_points`.
    estimates: Vec<Estimate>,
    /// Until sampling ended.
    seconds: f64,
}

impl Run {
    fn of(keys: &str, column: &str, threads: usize) -> Outcome<Self> {
        let (estimates, seconds) = Self::attempt(keys, column, threads)?;
        Ok(Self { estimates: estimates.into_iter().collect::<Option<_>>().ok_or("no cloud point")?, seconds })
    }

    /// The same, where a row may have no number.
    fn attempt(keys: &str, column: &str, threads: usize) -> Outcome<(Vec<Option<Estimate>>, f64)> {
        let (folder, (sender, receiver), began) =
            (tempfile::tempdir()?, std::sync::mpsc::channel(), Instant::now());
        // The last report of progress comes before the figures, which are not part of the cost.
        let manifest = Manifest::parse(&format!("{{{keys}}}"), "bench.yaml")?;
        let experiment = Experiment::new(manifest).out(folder.path()).threads(threads);
        let outcome = experiment.on_progress(move |_| _ = sender.send(began.elapsed())).run()?;
        let seconds = receiver.try_iter().last().ok_or("no progress")?.as_secs_f64();
        Ok((outcome.results.estimates("cloud_points", column)?, seconds))
    }
}

fn seeds(usual: u64) -> Outcome<u64> {
    Ok(std::env::var("SEEDS").map_or(Ok(usual), |seeds| seeds.parse())?)
}

/// Two at a time, so `job` should take one thread.
fn with_each_seed<T: Send>(most: u64, job: impl Fn(u64) -> Outcome<T> + Sync) -> Outcome<Vec<T>> {
    let next = AtomicU64::new(1);
    let work = || -> Vec<_> {
        let seeds = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        seeds.take_while(|&seed| seed <= most).map(&job).collect()
    };
    std::thread::scope(|scope| {
        let workers = [scope.spawn(work), scope.spawn(work)];
        workers.into_iter().flat_map(|worker| worker.join().unwrap_or_default()).collect()
    })
}

impl Problem {
    fn keys(&self, way: &str, target: f64, seed: u64) -> String {
        let Self { system, temperature, error: (key, _), .. } = self;
        format!("{system}, temperature: {temperature}, {way}, {key}: {target}, seeds: {seed}")
    }

    /// The cloud densities of so many seeds, and the core-seconds for each that gave one.
    fn sample(&self, way: &str, target: f64, seeds: u64) -> Outcome<(Vec<Estimate>, f64)> {
        let (clock, keys) = (ProcessTime::try_now()?, |seed| self.keys(way, target, seed));
        let runs = with_each_seed(seeds, |seed| {
            let began = Instant::now();
            Ok((Run::attempt(&keys(seed), "n_cloud", 1)?, began.elapsed().as_secs_f64()))
        })?;
        // On a busy machine a run has its core for only a share of the time.
        let share = clock.try_elapsed()?.as_secs_f64() / runs.iter().map(|(_, whole)| whole).sum::<f64>();
        let seconds = share * runs.iter().map(|((_, seconds), _)| seconds).sum::<f64>();
        let found: Vec<Estimate> = runs.iter().filter_map(|((estimates, _), _)| estimates[0]).collect();
        let each = seconds / found.len() as f64;
        Ok((found, each))
    }

    fn cost(&self) -> Outcome {
        let (seeds, (key, error)) = (seeds(self.seeds)?, self.error);
        println!("core-seconds for {} with {key} {error}, tuning included, from {seeds} seeds", self.name);
        let mut costs = Vec::new();
        let baseline = self.baseline_target.map(|target| (self.ways[1], target));
        for (way, target) in [(self.ways[0], self.error.1)].into_iter().chain(baseline) {
            let (found, seconds) = self.sample(way, target, seeds)?;
            let count = found.len() as f64;
            let average = |term: &dyn Fn(&Estimate) -> f64| found.iter().map(term).sum::<f64>() / count;
            let mean = average(&|run| run.value);
            let error = self.error.1 * if self.error.0 == "relative_error" { mean } else { 1.0 };
            let cost_of = |variance: f64| seconds * variance / (error * error);
            let scatter = average(&|run| libm::pow(run.value - mean, 2.0)) * count / (count - 1.0);
            let reported = cost_of(average(&|run| libm::pow(run.error.unwrap_or(f64::NAN), 2.0)));
            let by_scatter = Estimate::new(cost_of(scatter), cost_of(scatter) * (2.0 / (count - 1.0)).sqrt());
            println!(
                "{way} takes {reported:.1} by reported errors, {by_scatter} by scatter; {seconds:.1} s a run; n_cloud {} from {count} runs",
                Estimate::new(mean, (scatter / count).sqrt())
            );
            costs.push((reported, by_scatter.value));
        }
        if let [default, baseline] = costs[..] {
            let (reported, by_scatter) = (baseline.0 / default.0, baseline.1 / default.1);
            println!("second / first: {reported:.1} by reported errors, {by_scatter:.1} by scatter");
        }
        Ok(())
    }
}

fn threads() -> Outcome {
    for problem in [LATTICE, FLUID] {
        let keys = problem.keys(SCHEMES[0], problem.error.1, 1);
        let time = |threads| Run::of(&keys, "n_cloud", threads).map(|run| run.seconds);
        let [one, two] = [time(1)?, time(2)?];
        println!("{}: {one:.1} s on one thread, {two:.1} s on two; speed-up {:.2}", problem.name, one / two);
    }
    Ok(())
}

/// Eight harmonic wells of rising stiffness, each overlapping the next.
fn reweighting() -> Outcome {
    const STATES: usize = 8;
    let well = |state: usize| (state as f64, 1.0 + 0.25 * state as f64);
    for per_state in [100_000, 1_000_000] {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut position = |sample: usize| {
            well(sample / per_state).0
                + Normal::standard().inverse_cdf(rng.random_range(1e-12..1.0))
                    / well(sample / per_state).1.sqrt()
        };
        let positions: Vec<f64> = (0..STATES * per_state).map(&mut position).collect();
        let ln_weights: Vec<f64> = positions
            .par_iter()
            .flat_map_iter(|x| {
                (0..STATES)
                    .map(well)
                    .map(move |(centre, stiffness)| -stiffness * (x - centre) * (x - centre) / 2.0)
            })
            .collect();
        let began = Instant::now();
        let solved = MultipleHistogram::solve(&[per_state; STATES], |sample, state| {
            ln_weights[sample * STATES + state]
        })?;
        let seconds = began.elapsed().as_secs_f64();
        println!("reweighting {STATES} states of {per_state} samples: {seconds:.3} s");
        if per_state == 100_000 {
            let file = tempfile::NamedTempFile::new()?;
            std::fs::write(
                &file,
                ln_weights.iter().flat_map(|weight| weight.to_le_bytes()).collect::<Vec<u8>>(),
            )?;
            if let Some(theirs) = peer(&["pymbar", &file.path().to_string_lossy(), &STATES.to_string()])? {
                let gap = theirs[1..]
                    .iter()
                    .zip(solved.free_energies())
                    .map(|(a, b)| (a - b).abs())
                    .fold(0.0, f64::max);
                println!(
                    "pymbar: {:.2} s, {:.0} times as long; free energies differ by at most {gap:.1e}",
                    theirs[0],
                    theirs[0] / seconds
                );
            }
        }
    }
    Ok(())
}

fn main() -> Outcome {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, section) in [
        ("kernel", kernel as fn() -> Outcome),
        ("fluid", fluid),
        ("threads", threads),
        ("reweighting", reweighting),
        ("cost", || LATTICE.cost()),
        ("fluid-cost", || FLUID.cost()),
        ("fluid-routes", fluid_routes::costs),
        ("sample", questions::cloud_temperature),
        ("sweep", questions::sweep),
        ("mixture", mixtures::kernel_and_flashes),
        ("polymer", polymers::diagrams_and_cloud_points),
    ] {
        if wanted.is_empty() || wanted.iter().any(|section| section == name) {
            section()?;
            println!();
        }
    }
    Ok(())
}
