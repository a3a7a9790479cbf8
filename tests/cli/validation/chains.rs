//! Chains against a separate program, and chains that nobody chose.

use cloudpoint::Estimate;
use cloudpoint_core::math::{largest, mean, square};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::scatter_and_mean;
use crate::{
    chains::{COLUMNS, ROWS, SHORT, manifest},
    support::{Lab, number_after},
};

const PARENTS: usize = 20;

#[test]
#[ignore = "takes a minute"]
fn three_parents_have_the_cloud_points_of_a_separate_program() {
    assert_eq!(ROWS.each_ref().map(|row| row.is_met(0.005)), [true; 3]);
}

#[test]
#[ignore = "takes minutes"]
fn errors_of_chains_match_the_scatter_between_seeds() {
    let run = |seed: u64| {
        let lab =
            Lab::new(&manifest(SHORT, &format!("lattice_sizes: 8, relative_error: 0.02, seeds: {seed}")));
        lab.call("run run.yaml --threads 1").expect(0, "");
        lab
    };
    let labs: Vec<Lab> = (1..=60).into_par_iter().map(run).collect();
    let ratio = |column| {
        scatter_and_mean(&Vec::from_iter(labs.iter().map(|lab| lab.column("cloud_points", column)[0]))).0
    };
    let ratios = COLUMNS.map(ratio);
    println!("{COLUMNS:?}, 60 seeds: scatter / reported error {ratios:.2?}");
    assert!(ratios.iter().all(|ratio| (0.75..=1.3).contains(ratio)));
}

/// Schulz–Zimm, log-normal and two lengths in turn, with a box and a branch; and T over the T_c that `check` gives.
fn random_system(index: usize, rng: &mut Xoshiro256PlusPlus) -> (String, f64) {
    let (mn, dispersity): (f64, f64) = (4.0 * libm::pow(16.0, rng.random()), rng.random_range(1.02..1.5));
    let delta = (dispersity - 1.0).sqrt();
    let (parent, longest) = if let Some(shape) = ["schulz", "lognormal"].get(index % 3) {
        let longest = (mn * (1.0 + 3.5 * delta)).round();
        (format!("{shape}, mn: {mn:.1}, dispersity: {dispersity:.2}, max: {longest}"), longest)
    } else {
        let share: f64 = rng.random_range(0.1..0.5);
        let odds = (share / (1.0 - share)).sqrt();
        let [short, long] = [1.0 - delta * odds, 1.0 + delta / odds].map(|own| (mn * own).round().max(1.0));
        (format!("discrete, sigma: [{short}, {long}], fractions: [{:.2}, {share:.2}]", 1.0 - share), long)
    };
    let (side, branch) =
        ((1.3 * longest.sqrt()).ceil().max(10.0), if rng.random_bool(0.7) { "gas" } else { "liquid" });
    (
        format!("parent: {{distribution: {parent}}}, lattice_sizes: {side}, branch: {branch}"),
        rng.random_range(0.82..0.95),
    )
}

#[test]
#[ignore = "takes ten minutes"]
fn twenty_random_parents_of_chains_are_answered_alike_by_two_seeds() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let systems: Vec<(String, f64)> = (0..PARENTS).map(|index| random_system(index, &mut rng)).collect();
    let run = |job: usize| {
        let (system, reduced) = &systems[job / 2];
        let check = Lab::new(&manifest(system, "temperature: 2.5")).call("check run.yaml");
        let temperature = reduced * number_after(&check.text, "near T = ");
        let rest = format!(
            "temperature: {temperature:.3}, relative_error: 0.03, budget: 5e9, seeds: {}",
            job % 2 + 1
        );
        let lab = Lab::new(&manifest(system, &rest));
        lab.call("run run.yaml --threads 1");
        lab
    };
    let labs: Vec<Lab> = (0..2 * PARENTS).into_par_iter().with_max_len(1).map(run).collect();
    let mut deviations = [const { Vec::new() }; 4];
    for ((system, reduced), pair) in systems.iter().zip(labs.chunks(2)) {
        println!("{system}, at {reduced:.2} T_c");
        let read = |lab: &Lab| {
            let of = |column| lab.results().estimates("cloud_points", column).ok()?[0];
            let numbers: Vec<Estimate> = COLUMNS.into_iter().filter_map(of).collect();
            println!(
                "  {} {:?}",
                lab.words("status")[0],
                Vec::from_iter(numbers.iter().map(Estimate::to_string))
            );
            Some(numbers).filter(|numbers| numbers.len() == COLUMNS.len())
        };
        let [Some(first), Some(second)] = [read(&pair[0]), read(&pair[1])] else { continue };
        assert!(pair.iter().all(|lab| lab.rim_at("volume_fraction") < 0.01), "the liquid's peak is cut off");
        for ((all, first), second) in deviations.iter_mut().zip(first).zip(second) {
            all.extend(first.deviation_from(second));
        }
    }
    println!("{} of {PARENTS} have numbers from both seeds", deviations[0].len());
    let is_honest = |(column, own): (&&str, &Vec<f64>)| {
        let rms = mean(&Vec::from_iter(own.iter().copied().map(square))).sqrt();
        let worst = largest(own.iter().map(|own| own.abs()));
        println!(
            "{column}: the seeds differ by {rms:.2} errors (root mean square), and at most by {worst:.1}"
        );
        (0.6..=1.4).contains(&rms) && worst < 4.0
    };
    assert_eq!(Vec::from_iter(COLUMNS.iter().zip(&deviations).map(is_honest)), [true; 4]);
    assert!(deviations[0].len() >= 17);
}
