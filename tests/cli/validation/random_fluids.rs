//! Fluids that nobody chose, each run twice.

use std::fs;

use cloudpoint::Estimate;
use cloudpoint_core::math::Ranked;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::support::{Lab, number_after};

const FLUIDS: usize = 40;
const BUDGET: f64 = 1e9;
/// Of σ.
const SMALLEST: f64 = 0.3;
/// The theory's T_c may be this much too high, so a warmer state may truly have one phase.
const SURELY_BELOW_CRITICAL: f64 = 0.93;

struct Fluid {
    /// All but the temperature and the seed.
    keys: String,
    energies: String,
    /// Over the T_c that `check` gives.
    temperature: f64,
}

/// Schulz, uniform, three species, or two and a trace; and the largest σ.
fn parent(rng: &mut Xoshiro256PlusPlus) -> (String, f64) {
    let delta: f64 = rng.random_range(0.03..0.35);
    let ends = |spreads: f64| [(1.0 - spreads * delta).max(SMALLEST), 1.0 + spreads * delta];
    match rng.random_range(0..4) {
        0 => {
            let ([min, max], z) = (ends(2.5), 1.0 / (delta * delta) - 1.0);
            (format!("schulz, z: {z:.1}, min: {min:.3}, max: {max:.3}"), max)
        }
        1 => {
            let [min, max] = ends(3.0_f64.sqrt());
            (format!("uniform, min: {min:.3}, max: {max:.3}"), max)
        }
        2 => {
            let ([small, large], [few, more]) = (ends(1.3), [(); 2].map(|()| rng.random_range(0.2..0.4)));
            (
                format!(
                    "discrete, sigma: [{small:.3}, 1, {large:.3}], fractions: [{few:.2}, 0.4, {more:.2}]"
                ),
                large,
            )
        }
        _ => {
            let ([small, large], trace): (_, f64) = (ends(1.0), rng.random_range(0.7..1.3));
            let share = libm::pow(10.0, rng.random_range(-9.0..-3.0));
            let keys = format!(
                "discrete, sigma: [{small:.3}, {large:.3}, {trace:.4}], fractions: [1, 1, {share:.1e}]"
            );
            (keys, large.max(trace))
        }
    }
}

/// Hard spheres with a Yukawa attraction that is cut at `range`.
fn yukawa(decay: f64, range: f64) -> String {
    let row = |r: f64| format!("{r:.4},{:.6}\n", -libm::exp(-decay * (r - 1.0)) / r);
    let rows: String = (0..=40).map(|step| row(1.0 + (range - 1.0) * f64::from(step) / 40.0)).collect();
    format!("r,u\n{rows}{range:.4},0\n")
}

impl Fluid {
    /// Lennard-Jones, a square well, depletion and a table, in turn.
    fn random(index: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        let ((parent, largest), mut energies) = (parent(rng), String::new());
        let (model, reach) = match index % 4 {
            0 => {
                let cutoff: f64 = rng.random_range(2.0..2.5);
                let truncation =
                    ["cut", "shifted", "force_shifted", "tail_corrected"][rng.random_range(0..4)];
                let power = [0.0, 0.0, 0.5, 1.0][rng.random_range(0..4)];
                let keys = format!(
                    "lennard_jones, cutoff: {cutoff:.2}, truncation: {truncation}, strength_exponent: {power}"
                );
                (keys, cutoff * largest)
            }
            1 => {
                let range: f64 = rng.random_range(1.2..1.8);
                (format!("square_well, range: {range:.2}"), range * largest)
            }
            2 => {
                let size: f64 = rng.random_range(0.35..1.0);
                (format!("depletion, polymer_size: {size:.2}"), size + largest)
            }
            _ => {
                let range: f64 = rng.random_range(1.6..2.0);
                energies = yukawa(rng.random_range(1.5..5.0), range);
                ("table, path: u.csv".to_owned(), range * largest)
            }
        };
        let side = rng.random_range(4.8..5.5_f64).max(2.02 * reach);
        let branch = if rng.random() { "gas" } else { "liquid" };
        let keys = format!(
            "model: {{type: {model}}}, parent: {{distribution: {parent}}}, box_sizes: {side:.2}, branch: {branch}"
        );
        Self { keys, energies, temperature: rng.random_range(0.6..0.97) }
    }

    fn lab(&self, temperature: f64, seed: u64) -> Lab {
        let coupling = match self.keys.contains("depletion") {
            true => format!("polymer_fraction: {:.4}", 1.0 / temperature),
            false => format!("temperature: {temperature:.4}"),
        };
        let lab = Lab::new(&format!(
            "{{name: run, {}, {coupling}, relative_error: 0.02, budget: {BUDGET:e}, seeds: {seed}}}",
            self.keys
        ));
        lab.write("u.csv", &self.energies);
        lab
    }

    fn critical_temperature(&self) -> f64 {
        let text = self.lab(1.5, 1).call("check run.yaml").text;
        match text.contains("near η = ") {
            true => 1.0 / number_after(&text, "near η = "),
            false => number_after(&text, "near T = "),
        }
    }
}

struct Outcome {
    status: String,
    route: String,
    /// The cloud density, the shadow's, and each ln z; empty without a result.
    numbers: [Vec<Option<Estimate>>; 3],
    /// p(n) at its last bin, over its height at the liquid's density; zero for separate phases.
    rim: f64,
    updates: f64,
    /// What `check` said: the range of the cost, and whether the shortest run is beyond the budget.
    foreseen: (f64, f64),
    was_warned: bool,
}

impl Outcome {
    /// Of a finished run, given what `check` said before it.
    fn of((lab, check): &(Lab, String)) -> Self {
        // Where theory rules a point out, nothing is to be sampled.
        let range = check.split_once(", likely").map_or(" 0 to 0", |own| own.1);
        let provenance = fs::read_to_string(lab.path("results/run/provenance.json")).unwrap();
        let column = |(table, column)| lab.results().estimates(table, column).unwrap_or_default();
        let numbers =
            [("cloud_points", "n_cloud"), ("cloud_points", "n_shadow"), ("distributions", "ln_activity")]
                .map(column);
        Self {
            status: lab.words("status").remove(0),
            rim: numbers[0][0]
                .filter(|_| lab.words("route") == ["interface"])
                .map_or(0.0, |_| lab.rim_of_liquid()),
            route: lab.words("route").remove(0),
            numbers,
            updates: number_after(&provenance, "\"updates\": "),
            foreseen: (number_after(range, " "), number_after(range, " to ")),
            was_warned: check.contains("the shortest useful run needs"),
        }
    }

    fn has_numbers(&self) -> bool {
        self.numbers[0][0].is_some()
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.collect();
    values.iter().sum::<f64>() / values.len() as f64
}

/// Whether the two seeds of each fluid differ in one of the `numbers` as much as their errors say.
fn is_honest(name: &str, pairs: &[&[Outcome; 2]], quantity: usize) -> bool {
    let deviations = |[first, second]: &&[Outcome; 2]| -> Vec<f64> {
        let both =
            first.numbers[quantity].iter().zip(&second.numbers[quantity]).filter_map(|(a, b)| a.zip(*b));
        both.map(|(a, b)| a.deviation_from(b).unwrap()).collect()
    };
    let deviations: Vec<Vec<f64>> = pairs.iter().map(deviations).collect();
    // Each fluid counts once, however many σ it has.
    let rms = mean(deviations.iter().map(|fluid| mean(fluid.iter().map(|z| z * z)))).sqrt();
    let worst = deviations.concat().into_iter().map(f64::abs).max_by(f64::nan_last).unwrap();
    println!("{name}: the seeds differ by {rms:.2} errors (root mean square), and at most by {worst:.1}");
    (0.8..=1.25).contains(&rms) && worst <= 4.5
}

#[test]
#[ignore = "takes half an hour"]
fn forty_random_fluids_get_honest_numbers_at_a_foreseen_cost_or_a_true_reason() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let fluids: Vec<Fluid> = (0..FLUIDS).map(|index| Fluid::random(index, &mut rng)).collect();
    let run = |fluid: &Fluid| {
        let temperature = fluid.temperature * fluid.critical_temperature();
        [1, 2].map(|seed| {
            let lab = fluid.lab(temperature, seed);
            let check = lab.call("check run.yaml").expect(0, "cost left").text;
            lab.call("run run.yaml --threads 1");
            (lab, check)
        })
    };
    let finished: Vec<[(Lab, String); 2]> = fluids.par_iter().with_max_len(1).map(run).collect();
    let read = |(fluid, runs): (&Fluid, &[(Lab, String); 2])| {
        let pair = runs.each_ref().map(Outcome::of);
        let describe =
            |Outcome { status, route, numbers, updates, foreseen: (least, most), .. }: &Outcome| {
                let [cloud, shadow] =
                    [0, 1].map(|index| numbers[index][0].map(|n| n.to_string()).unwrap_or_default());
                format!(
                    "{route} {status} {cloud} {shadow}, {updates:.1e} updates of {least:.1e} to {most:.1e}"
                )
            };
        println!(
            "{}, at {:.2} T_c\n  {}\n  {}",
            fluid.keys,
            fluid.temperature,
            describe(&pair[0]),
            describe(&pair[1])
        );
        pair
    };
    let pairs: Vec<[Outcome; 2]> = fluids.iter().zip(&finished).map(read).collect();
    let (all, solved): (Vec<&Outcome>, Vec<_>) = (
        pairs.iter().flatten().collect(),
        pairs.iter().filter(|pair| pair.iter().all(Outcome::has_numbers)).collect(),
    );

    let has_true_reason = |(fluid, outcome): (&Fluid, &Outcome)| match outcome.status.as_str() {
        "frozen" | "arrested" | "over_budget" | "rare_species" => true,
        "demixed" => fluid.keys.ends_with("liquid"),
        "no_coexistence" | "near_critical" | "unconfirmed" => fluid.temperature > SURELY_BELOW_CRITICAL,
        _ => outcome.has_numbers(),
    };
    let mut reasons =
        fluids.iter().zip(&pairs).flat_map(|(fluid, pair)| pair.iter().map(move |one| (fluid, one)));
    let is_foreseen =
        |outcome: &&&Outcome| (outcome.foreseen.0..=outcome.foreseen.1).contains(&outcome.updates);
    let foreseen = all.iter().filter(is_foreseen).count();
    println!(
        "{} of {FLUIDS} have numbers from both seeds; {foreseen} of {} costs were foreseen",
        solved.len(),
        all.len()
    );
    let checks = [
        ("numbers", solved.len() >= 34),
        ("reasons", reasons.all(has_true_reason)),
        ("whole peaks", all.iter().all(|outcome| outcome.rim < 0.01)),
        ("n_cloud", is_honest("n_cloud", &solved, 0)),
        ("n_shadow", is_honest("n_shadow", &solved, 1)),
        ("ln z", is_honest("ln z", &solved, 2)),
        ("cost", 10 * foreseen >= 9 * all.len()),
        ("range of cost", all.iter().all(|outcome| outcome.foreseen.1 <= 6.0 * outcome.foreseen.0)),
        ("budget", all.iter().all(|outcome| outcome.updates <= 2.0 * BUDGET || outcome.was_warned)),
    ];
    assert!(checks.iter().all(|check| check.1), "{checks:?}");
}
