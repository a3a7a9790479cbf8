//! Our own simulations against NIST's.

use std::fs;

use cloudpoint::{Estimate, LennardJones, PairFluid, Sphere, Truncation};

use super::{nist_binary, outside, outside_path};
use crate::support::{Lab, agrees};

/// NIST's own sets differ by this much in a liquid's density, which is more than their errors.
const BETWEEN_SETS: f64 = 2e-4;
/// The binary table's potential is inferred, and at the table's own activities plain Metropolis sampling
/// of that potential misses its density and composition by nearly this share. It stands for three errors.
const BINARY_TOLERANCE: f64 = 0.003;
const ONE_SPECIES: &str = "name: run, parent: {distribution: discrete, sigma: 1}";
const COLUMNS: [&str; 3] = ["n_cloud", "n_shadow", "pressure"];

/// Whether a row of `lab` is `ok`, good to 0.3 %, and in line with the `reference`.
fn matches(name: &str, lab: &Lab, row: usize, reference: [(f64, f64); 3]) -> bool {
    let found = COLUMNS.map(|column| lab.column("cloud_points", column)[row]);
    let each = [0, 1, 2].map(|i| agrees(&format!("{name}, {}", COLUMNS[i]), found[i], reference[i]));
    let is_precise = |Estimate { value, error }: &Estimate| error.unwrap() <= 0.003 * value;
    each == [true; 3] && found.iter().all(is_precise) && lab.words("status")[row] == "ok"
}

/// A row that was solved from NIST's ln Π, which comes without errors.
fn solved(lab: &Lab, row: usize) -> [(f64, f64); 3] {
    let values = COLUMNS.map(|column| lab.column("cloud_points", column)[row].value);
    let liquid = values[0].max(values[1]);
    values.map(|value| (value, if value == liquid { BETWEEN_SETS } else { 0.0 }))
}

#[test]
#[ignore = "needs outside data"]
fn the_energy_of_nist_s_configuration_is_exact() {
    let text = fs::read_to_string(outside_path("nist_fluids/lj_sample_config_periodic4.xyz")).unwrap();
    let sphere = |line: &str| {
        let numbers: Vec<f64> = line.split_whitespace().map(|x| x.parse().unwrap()).collect();
        Sphere { position: [numbers[1], numbers[2], numbers[3]], sigma: 1.0 }
    };
    let spheres: Vec<Sphere> = text.lines().skip(2).map(sphere).collect();
    let fluid = PairFluid::new(LennardJones::cut_at(3.0).unwrap().truncation(Truncation::TailCorrected), 8.0)
        .unwrap();
    let gaps = [
        fluid.energy(&spheres) + 16.790_321_304_625_856,
        fluid.tail_energy(&spheres) + 0.545_166_001_494_570_4,
    ];
    println!("NIST's configuration: the energy and the tail term differ by {gaps:?}");
    assert!(gaps.iter().all(|gap| gap.abs() < 1e-9));
}

#[test]
#[ignore = "needs outside data"]
fn simulated_lennard_jones_matches_nist() {
    let table = fs::read_to_string(outside_path("nist_fluids/lj_srsw_equil.csv")).unwrap();
    let is_right = |(temperature, route): (&str, &str)| {
        let row = table.lines().find(|line| line.starts_with(&format!("{temperature},"))).unwrap();
        let theirs: Vec<f64> = row.split(',').map(|x| x.parse().unwrap()).collect();
        let model = "model: {type: lennard_jones, cutoff: 3, truncation: tail_corrected}";
        let lab = Lab::finished(&format!(
            "{{{ONE_SPECIES}, {model}, temperature: {temperature}, box_sizes: 8, route: {route}}}"
        ));
        let reference = [
            (theirs[1], theirs[2]),
            (theirs[3], libm::hypot(theirs[4], BETWEEN_SETS)),
            (theirs[5], theirs[6]),
        ];
        matches(&format!("Lennard-Jones, T = {temperature}, {route}"), &lab, 0, reference)
    };
    let apart = ["1.1", "1", "0.9", "0.85", "0.8", "0.7"].map(|temperature| (temperature, "separate"));
    let crossings = ["1.2", "1.1", "0.85", "0.7"].map(|temperature| (temperature, "interface"));
    assert_eq!((apart.map(is_right), crossings.map(is_right)), ([true; 6], [true; 4]));
}

#[test]
#[ignore = "needs outside data"]
fn the_simulated_square_well_matches_nist() {
    let file = outside("nist_fluids/sw1.5_T1.10_V729_lnpi.csv");
    let data =
        format!("{{format: lnpi, temperature: 1.1, volume: 729, files: [{{path: {file}, ln_activity: 0}}]}}");
    let theirs = Lab::finished(&format!("{{{ONE_SPECIES}, data: {data}}}"));
    let ours = Lab::finished(&format!(
        "{{{ONE_SPECIES}, model: {{type: square_well}}, temperature: 1.1, box_sizes: 9}}"
    ));
    assert!(matches("square well", &ours, 0, solved(&theirs, 0)));
}

#[test]
#[ignore = "needs outside data"]
fn the_simulated_binary_mixture_matches_nist() {
    let theirs = nist_binary([0.5, 0.5], "branch: both,", "threshold: 120,");
    let ours = Lab::finished(
        "{name: run, model: {type: lennard_jones, cutoff: 3, truncation: force_shifted}, temperature: 0.8, \
         parent: {distribution: discrete, sigma: [1, 1.25]}, box_sizes: 8, branch: both}",
    );
    let is_right = |(row, name): (usize, &str)| {
        let reference = solved(&theirs, row).map(|(value, _)| (value, BINARY_TOLERANCE / 3.0 * value));
        matches(name, &ours, row, reference)
    };
    assert_eq!([(0, "binary, gas"), (1, "binary, liquid")].map(is_right), [true; 2]);
}
