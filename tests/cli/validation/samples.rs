//! Cloud points asked backwards, against a separate program and over many seeds.

use cloudpoint::Estimate;

use super::scatter_and_mean;
use crate::support::{Lab, PAPER_PARENT, agrees};

const SCHULZ: &str = "parent: {distribution: schulz, z: 50, min: 0.5, max: 1.4}";

fn cloud(keys: &str, column: &str) -> Estimate {
    Lab::finished(&format!("{{name: run, {keys}}}")).column("cloud_points", column)[0]
}

/// The reference's error is that of its density, so the slope of the curve is found from a second sample.
#[test]
#[ignore = "takes minutes"]
fn the_densities_of_a_separate_program_give_back_their_temperatures() {
    let lennard_jones = format!("model: {{type: lennard_jones}}, box_sizes: 8, {SCHULZ}");
    let well = format!("model: {{type: square_well, range: 1.5}}, box_sizes: 7, {SCHULZ}");
    let depletion = "model: {type: depletion, polymer_size: 0.8}, box_sizes: 7, \
                     parent: {distribution: schulz, z: 100, min: 0.7, max: 1.3}";
    let paper = format!("lattice_sizes: 15, parent: {PAPER_PARENT}");
    let rows = [
        ("the paper's parent", &paper[..], "temperature", 1.171, (0.20246, 3e-5)),
        ("Lennard-Jones, gas", &lennard_jones, "temperature", 1.05, (0.06333, 9e-5)),
        ("Lennard-Jones, liquid", &lennard_jones, "temperature", 1.05, (0.5953, 5e-4)),
        ("square well", &well, "temperature", 1.1, (0.05742, 5e-5)),
        ("depletion", depletion, "polymer_fraction", 0.55, (0.06507, 6e-5)),
    ];
    let verdicts = rows.map(|(name, keys, column, reference, (density, error))| {
        let at = |density: f64| cloud(&format!("{keys}, parent_densities: {density}"), column);
        let (found, step) = (at(density), 0.05 * density);
        let slope = (at(density + step).value - found.value) / step;
        agrees(name, found, (reference, slope.abs() * error))
    });
    assert_eq!(verdicts, [true; 5]);
}

#[test]
#[ignore = "takes minutes"]
fn cloud_temperatures_scatter_as_their_errors_say() {
    let lattice = |keys: &str| format!("parent: {PAPER_PARENT}, {keys}");
    let cases = [
        ("across the interface", lattice("lattice_sizes: 10, parent_densities: 0.12"), 3e-4),
        ("as separate phases", lattice("lattice_sizes: 10, parent_densities: 0.01"), 3e-4),
        (
            "Lennard-Jones",
            "model: {type: lennard_jones}, box_sizes: 6, parent_densities: 0.05, \
          parent: {distribution: schulz, z: 100, min: 0.8, max: 1.2}"
                .to_owned(),
            2e-3,
        ),
    ];
    let verdicts = cases.map(|(name, keys, target)| {
        let run = |seed: u64, target: f64| {
            cloud(&format!("{keys}, seeds: {seed}, relative_error: {target}"), "temperature")
        };
        let runs: Vec<Estimate> = (1..=30).map(|seed| run(seed, target)).collect();
        let ((ratio, mean), long) = (scatter_and_mean(&runs), run(0, target / 8.0));
        println!("{name}: scatter / reported error {ratio:.2}");
        agrees("the mean against a long run", mean, (long.value, long.error.unwrap()))
            && (0.75..=1.3).contains(&ratio)
    });
    assert_eq!(verdicts, [true; 3]);
}

#[test]
#[ignore = "takes minutes"]
fn a_sample_s_own_polymer_gives_the_phases_of_its_reservoir() {
    let keys = "name: run, model: {type: depletion, polymer_size: 0.8}, parent: {distribution: discrete, sigma: [0.95, 1.05]}, \
                box_sizes: 4, volume_fractions: 0.1, relative_error: 0.01";
    let forwards = Lab::finished(&format!("{{{keys}, polymer_fraction: 0.56}}"));
    let held = forwards.column("phases", "polymer_fraction_sample")[0].value;
    let backwards = Lab::finished(&format!("{{{keys}, polymer_concentration: {held}}}"));
    assert_eq!(backwards.words_in("phases", "kind"), ["gas", "liquid"]);
    let last = |lab: &Lab, column: &str| *lab.column("phases", column).last().unwrap();
    let verdicts = ["polymer_fraction", "volume_share", "density"].map(|column| {
        let expected = last(&forwards, column);
        agrees(column, last(&backwards, column), (expected.value, expected.error.unwrap_or(0.0)))
    });
    assert_eq!(verdicts, [true; 3]);
}

#[test]
#[ignore = "takes minutes"]
fn every_starter_runs_to_an_answer() {
    for (kind, words) in
        [("colloid-polymer", "mg/mL of polymer"), ("short-range", " K "), ("simple-fluid", "is two phases")]
    {
        let lab = Lab::new("");
        lab.call(&format!("init --kind {kind}")).expect(0, "");
        lab.call(&format!("run {kind}.yaml")).expect(0, words);
    }
}
