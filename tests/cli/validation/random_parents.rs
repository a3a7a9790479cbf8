//! Parents that nobody chose.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::Lab;

/// The Bethe approximation's T_c for one species, over the true one.
const THEORY_OVER_TRUTH: f64 = 1.093;

/// Schulz, lognormal, bimodal and with a rare large species, in turn. δ is at most 0.4.
fn parent(index: usize, rng: &mut Xoshiro256PlusPlus) -> String {
    let delta: f64 = rng.random_range(0.05..0.4);
    let max = rng.random_range(1.0 + delta..3.0);
    match index % 4 {
        0 => format!("{{distribution: schulz, z: {:.1}, max: {max:.2}}}", 1.0 / (delta * delta) - 1.0),
        1 => format!("{{distribution: lognormal, delta: {delta:.3}, max: {max:.2}}}"),
        2 => {
            let (share, gap): (f64, f64) = (rng.random_range(0.15..0.85), rng.random_range(0.1..0.7));
            let (small, large) = (1.0 - gap * share, 1.0 + gap * (1.0 - share));
            let [first, second] = [(small, 1.0 - share), (large, share)].map(|(mean, weight)| {
                let delta = rng.random_range(0.03..0.15);
                format!("{{distribution: gaussian, mean: {mean:.3}, delta: {delta:.3}, weight: {weight:.3}}}")
            });
            format!(
                "{{distribution: sum, max: {:.2}, components: [{first}, {second}]}}",
                max.max(1.1 * large)
            )
        }
        _ => {
            let (sigma, fraction) =
                (rng.random_range(1.4..3.0), libm::pow(10.0, rng.random_range(-5.0..-1.5)));
            format!("{{distribution: discrete, sigma: [1, {sigma:.2}], fractions: [1, {fraction:.2e}]}}")
        }
    }
}

fn lab(parent: &str, temperature: f64) -> Lab {
    Lab::new(&format!(
        "{{name: run, parent: {parent}, temperature: {temperature:.4}, lattice_sizes: 10, branch: both, relative_error: 0.003}}"
    ))
}

/// The top of the cloud curve by theory, to 1 %. Near a critical point the theory is too high.
fn top(parent: &str) -> f64 {
    let (mut low, mut high, mut is_critical): (f64, f64, bool) = (0.8, 10.0, true);
    while high > 1.01 * low {
        let temperature = (low * high).sqrt();
        let text = lab(parent, temperature).call("check run.yaml").expect(0, "theory's estimate").text;
        let estimate = text.lines().find(|line| line.contains(", gas: ")).unwrap();
        if estimate.contains("no phase separation") {
            high = temperature;
        } else {
            (low, is_critical) =
                (temperature, estimate.split(';').next().unwrap().contains("near a critical point"));
        }
    }
    if is_critical { low / THEORY_OVER_TRUTH } else { low }
}

#[test]
#[ignore = "takes minutes"]
fn a_hundred_random_parents_get_their_cloud_point_or_a_true_reason() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut counts: BTreeMap<[String; 3], usize> = BTreeMap::new();
    for index in 0..100 {
        let parent = parent(index, &mut rng);
        let temperature = rng.random_range(0.3..0.95) * top(&parent);
        let lab = lab(&parent, temperature);
        lab.run();
        let columns = ["branch", "status", "route", "warnings"].map(|column| lab.words(column));
        for row in 0..2 {
            let [branch, status, route, warnings] = columns.each_ref().map(|column| column[row].clone());
            if status != "ok" {
                println!("{parent}, T = {temperature:.4}, {branch}: {status}: {warnings}");
            }
            assert!(status != "no_coexistence" && (status == "ok" || !warnings.is_empty()));
            *counts.entry([branch, status, route]).or_default() += 1;
        }
    }
    counts.iter().for_each(|(kind, count)| println!("{count} {}", kind.join(", ")));
    let solved = counts.iter().filter(|(kind, _)| kind[..2] == ["gas", "ok"]).map(|(_, count)| count);
    assert!(solved.sum::<usize>() >= 95);
}
