//! Statuses and warnings that no other test meets, and their remedies.

use std::fs;

use crate::support::{Lab, WELL};

const BINARY: &str = "parent: {distribution: discrete, sigma: [0.9, 1.1]}";
const TRACE: &str = "temperature: 0.7, parent: {distribution: discrete, sigma: [1, 2], fractions: [1, 1e-5]}";

fn lab(keys: &str) -> Lab {
    Lab::new(&format!("{{name: run, {keys}}}"))
}

#[test]
fn the_lattice_s_failures_are_named() {
    let broad = "temperature: 1.3, parent: {distribution: lognormal, delta: 0.3, max: 2.5}";
    for (keys, code, words) in [
        (format!("temperature: 1.1, {BINARY}, lattice_sizes: 4, methods: A"), 1, "no_peak"),
        (format!("temperature: 1.1, {BINARY}, lattice_sizes: 4, route: separate"), 1, "phase_escaped"),
        (format!("{broad}, lattice_sizes: 5, route: interface"), 1, "valley_too_deep"),
    ] {
        lab(&format!("{keys}, target_error: 1e-2")).run().expect(code, words);
    }
}

#[test]
fn beyond_a_third_phase_the_pair_ends_and_the_flash_answers() {
    let lab = lab(&format!("{TRACE}, lattice_sizes: 6, parent_densities: 0.3, target_error: 1e-2"));
    lab.run().expect(0, "is two phases").expect(0, "a liquid vanishes");
    assert!(lab.words_in("coexistence", "status").contains(&"third_phase".to_owned()));
}

#[test]
fn an_error_far_below_the_effect_of_the_threshold_is_not_called_ok() {
    let reply = lab(&format!("temperature: 1.0, {BINARY}, lattice_sizes: 5, target_error: 3e-5")).run();
    reply.expect(0, "depends_on_threshold").expect(0, "by more than 10 times its error");
}

#[test]
fn a_route_that_misses_the_first_shadow_is_metastable() {
    let parent = "parent: {distribution: discrete, sigma: [1, 2], fractions: [1, 1e-4]}";
    let lab =
        lab(&format!("temperature: 0.81, {parent}, lattice_sizes: 3, route: interface, target_error: 1e-2"));
    lab.run().expect(0, "metastable").expect(0, "appears first, so this is not the first cloud point");
}

#[test]
fn a_limit_from_tiny_lattices_has_three_problems_and_one_remedy() {
    let lab = lab(&format!("temperature: 1.05, {BINARY}, lattice_sizes: [3, 4, 5, 6], target_error: 2e-4"));
    lab.run()
        .expect(
            0,
            "enlarged to match; try it without the smallest sizes; even the largest size depends on n*",
        )
        .expect(0, "the data do not determine κ")
        .lacks("add larger sizes");
}

#[test]
fn a_shallow_valley_with_short_blocks_gets_one_remedy() {
    let lab = Lab::new(&WELL.replace("1.0\n", "1.19\n"));
    lab.run().expect(0, "depends on n* and on L; use a larger system").lacks("smaller").lacks("target_error");
    let report = fs::read_to_string(lab.path("results/run/report.html")).unwrap();
    assert_eq!(report.matches("What to do:").count(), 1);
}

#[test]
fn molar_masses_are_not_passed_off_as_sizes() {
    let lab = lab(
        "temperature: 1.0, lattice_sizes: 6, target_error: 2e-3, parent: {distribution: table, path: gpc.csv}",
    );
    lab.write("gpc.csv", "log M,dw/dlogM\n4.96,1\n4.98,3\n5.00,5\n5.02,3\n5.04,1\n");
    let words = "the table holds molar masses, and this model is not one of chains";
    lab.call("check run.yaml").expect(0, words);
    lab.run().expect(0, words);
    let report = fs::read_to_string(lab.path("results/run/report.html")).unwrap();
    assert!(report.contains("Use this result with care.") && !report.contains("can be trusted"));
}

/// Another program's ln Π up to `last`, with a Gaussian peak at each of `centres`.
fn imported(centres: &[f64], last: u32) -> Lab {
    let lab =
        lab("data: {format: lnpi, temperature: 1, volume: 200, files: [{path: p.csv, ln_activity: -3}]}");
    let row = |count: u32| {
        let peaks = centres.iter().map(|centre| libm::exp(-libm::pow(f64::from(count) - centre, 2.0) / 50.0));
        format!("{count},{}\n", libm::log(peaks.sum()))
    };
    lab.write("p.csv", format!("N,lnPI\n{}", (0..=last).map(row).collect::<String>()));
    lab
}

#[test]
fn imported_data_get_remedies_that_another_program_can_follow() {
    imported(&[25.0, 100.0], 105)
        .run()
        .expect(1, "peak_cut_off")
        .expect(1, "extend the range of counts, at ln z");
    imported(&[25.0], 60).run().expect(1, "no_coexistence").expect(1, "simulate at a lower temperature");
}
