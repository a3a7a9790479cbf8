//! Self-avoiding chains on the lattice.

use std::fs;

use cloudpoint::Estimate;

use crate::support::{Lab, agrees, sigmas};

pub const SHORT: &str = "temperature: 1.7, parent: {distribution: schulz, z: 4, mean: 5, min: 1, max: 12}";
pub const COLUMNS: [&str; 4] =
    ["volume_fraction_cloud", "volume_fraction_shadow", "mean_sigma_shadow", "pressure"];

/// A state, with the `COLUMNS` that a separate program gave. That has only whole insertions, deletions and reptation,
/// and one bias over all N. Its errors are taken as those of a run of ours to 1 %.
pub struct Row {
    pub keys: &'static str,
    pub expected: [(f64, f64); 4],
}

pub const ROWS: [Row; 3] = [
    Row {
        keys: "parent: {distribution: discrete, sigma: 8}, temperature: 1.95, lattice_sizes: 10",
        expected: [(0.0609, 6e-4), (0.7226, 1e-3), (8.0, 0.0), (0.00988, 1e-4)],
    },
    Row {
        keys: "parent: {distribution: discrete, sigma: [8, 32], fractions: [0.9, 0.1]}, temperature: 2.3, lattice_sizes: 12",
        expected: [(0.01994, 2e-4), (0.6969, 1e-3), (25.26, 0.07), (0.00400, 4e-5)],
    },
    Row {
        keys: "parent: {distribution: schulz, z: 3, mean: 16, min: 2, max: 48}, temperature: 2.35, lattice_sizes: 12",
        expected: [(0.02220, 2e-4), (0.6732, 1e-3), (25.93, 0.07), (0.00281, 3e-5)],
    },
];

pub fn manifest(system: &str, rest: &str) -> String {
    format!("{{name: run, model: {{type: lattice_polymer}}, {system}, {rest}}}")
}

impl Row {
    pub fn is_met(&self, relative_error: f64) -> bool {
        let lab = Lab::finished(&manifest(self.keys, &format!("relative_error: {relative_error}")));
        let is_met = |(column, expected): (&&str, (f64, f64))| match lab.column("cloud_points", column)[0] {
            Estimate { value, .. } if expected.1 == 0.0 => value == expected.0,
            measured => agrees(column, measured, expected),
        };
        Vec::from_iter(COLUMNS.iter().zip(self.expected).map(is_met)) == [true; 4]
    }
}

/// A liquid of many lengths uses the moves together as no tiny box does.
#[test]
fn a_schulz_parent_has_the_cloud_point_of_a_separate_program() {
    assert!(ROWS[2].is_met(0.015));
}

/// The planted bug is a temperature that is 1 % off.
#[test]
fn chains_of_one_monomer_are_the_lattice_gas() {
    let at = |temperature: f64| {
        format!("parent: {{distribution: discrete, sigma: 1}}, temperature: {temperature}, lattice_sizes: 6")
    };
    let chains = Lab::finished(&manifest(&at(1.0), "relative_error: 0.005"));
    let [same, planted] = [1.0, 1.01].map(|temperature| {
        Lab::finished(&format!("{{name: run, {}, route: interface, relative_error: 0.001}}", at(temperature)))
    });
    for column in ["n_cloud", "n_shadow"] {
        let [own, same, planted] =
            [&chains, &same, &planted].map(|lab| lab.column("cloud_points", column)[0]);
        assert!(agrees(column, own, (same.value, same.error.unwrap())));
        assert!(sigmas(own, planted.value, planted.error.unwrap()) > 4.0, "{own} and {planted}");
    }
}

#[test]
fn a_run_has_both_methods_a_flash_theory_and_pictures_and_replays() {
    let rest = "lattice_sizes: 7, methods: [A, B], volume_fractions: 0.3, relative_error: 0.03";
    let lab = Lab::new(&manifest(SHORT, rest));
    lab.run().expect(0, "The concentrated one fills").lacks("extrapolated");
    assert_eq!(lab.words("method"), ["A", "B"]);
    let [share, phi, mass] =
        ["volume_share", "volume_fraction", "mass_yield"].map(|column| lab.column("phases", column));
    assert!((share[0].value * phi[0].value + share[1].value * phi[1].value - 0.3).abs() < 1e-6);
    assert!((mass[1].value - share[1].value * phi[1].value / 0.3).abs() < 1e-6);
    // Mean field overrates the attraction between chains.
    let [cloud, theory] = ["volume_fraction_cloud", "volume_fraction_cloud_mean_field"]
        .map(|own| lab.column("cloud_points", own)[1]);
    assert!(theory.error.is_none() && theory.value < cloud.value);
    let report = fs::read_to_string(lab.path("results/run/report.html")).unwrap();
    assert!(
        ["theory-and-simulation", "molar-masses-phases", " chains"].iter().all(|part| report.contains(part))
    );
    lab.call("verify --replay results/run").expect(0, "recomputed bit for bit");
}

#[test]
fn a_shadow_far_out_in_the_tail_is_flagged() {
    let far = "temperature: 1.5, parent: {distribution: lognormal, mn: 4, dispersity: 1.2, max: 40}";
    Lab::new(&manifest(far, "lattice_sizes: 9, relative_error: 0.5"))
        .run()
        .expect(0, "their activities are extrapolated");
}

#[test]
fn what_cannot_be_simulated_is_refused_or_flagged() {
    let of_length = |length: u32, rest: &str| {
        manifest(&format!("parent: {{distribution: discrete, sigma: {length}}}"), rest)
    };
    for (manifest, code, words) in [
        (of_length(600, "temperature: 3"), 2, "flory_huggins"),
        (of_length(256, "temperature: 3, lattice_sizes: 15"), 2, "use L = 16 at least"),
        (of_length(256, "temperature: 3, lattice_sizes: 31"), 0, "meets its own images"),
        (
            of_length(256, "temperature: critical, lattice_sizes: 32, critical_sizes: [8, 32, 40]"),
            2,
            "too small for chains",
        ),
        (of_length(16, "temperature: 1"), 2, "too low for these chains"),
        (of_length(16, "temperature: 2, lattice_sizes: 100"), 2, "use sizes from 4 to 96"),
        (of_length(16, "temperature: 2, lattice_sizes: 8, threshold: 1.2"), 2, "impossible volume fraction"),
        (of_length(16, "temperature: 2, lattice_sizes: 8, threshold: 0.4"), 0, "valid"),
        (of_length(16, "temperature: 2, volume_fractions: 1.1"), 2, "volume_fractions"),
        (of_length(16, "temperature: 2, compare_with_paper: true"), 2, "for the lattice gas"),
        (
            manifest("parent: {distribution: uniform, min: 2.2, max: 2.8}", "temperature: 2"),
            2,
            "no chain has a whole length",
        ),
        (
            manifest("parent: {distribution: schulz, z: 50, max: 1.4}", "temperature: 2"),
            2,
            "counts a chain's segments",
        ),
    ] {
        Lab::new(&manifest).call("check run.yaml").expect(code, words);
    }
    Lab::new(&of_length(256, "temperature: 3, lattice_sizes: 32")).call("check run.yaml").lacks("own images");
}
