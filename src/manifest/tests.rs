use cloudpoint_core::Error;
use proptest::prelude::*;

use super::Manifest;

const VALID: &str = "name: demo
seeds: [1, 2]
temperature: 1.171
parent:
  distribution: schulz
  z: 50
  min: 0.5
  max: 1.4
lattice_sizes: [10, 12]
methods: [A, B]
target_error: 0.0001
";

fn resolved(text: &str) -> serde_json::Value {
    Manifest::parse(text, "demo.yaml").unwrap().to_json()
}

#[test]
fn what_people_type_means_the_same() {
    let edits = [
        ("0.0001", "1e-4"),
        ("0.0001", "[1.0E-04, '1e-4']"),
        ("[A, B]", "[b, a]"),
        ("[10, 12]", "[1.2e1, 10]"),
        ("1.171", "[1.171]  # critical"),
        ("name: demo\n", "\u{feff}---\nbranch: gas\n"),
        ("z: 50", "Z: 5e1\n  mean: 1\n  shift: 0"),
        ("max: 1.4", "max: [1.4]"),
        ("\n", "\r\n"),
        ("methods", "model: {type: lattice_gas}\nmethods"),
        ("methods", "model:\n  type: lattice_gas\nmethods"),
        ("methods", "slurm: {partition: short}\nmethods"),
    ];
    for (from, to) in edits {
        assert_eq!(resolved(&VALID.replace(from, to)), resolved(VALID), "{to}");
    }
    assert_ne!(resolved(&VALID.replace("z: 50", "z: 51")), resolved(VALID));
}

#[test]
fn mistakes_name_their_line_and_a_remedy() {
    let discrete = "  distribution: discrete\n  sigma: [0.9, 1.1]\n  fractions: [1.5, -0.5]\n";
    let cases = [
        ("lattice_sizes", "lattice_size", 9, "did you mean `lattice_sizes`"),
        ("schulz", "schultz", 5, "did you mean `schulz`"),
        ("methods: [A, B]", "model: {type: lattice}", 10, "did you mean `lattice_gas`"),
        ("methods: [A, B]", "model: {type: lattice_gas, cutoff: 2.5}", 10, "`cutoff`"),
        ("methods: [A, B]", "model: lattice_gas", 10, "{type: lattice_gas}"),
        ("methods: [A, B]", "threshold: 1.5", 10, "below 1"),
        ("[A, B]", "[A, C]", 10, "unknown variant"),
        ("z: 50", "z: fifty", 6, "a finite number"),
        ("z: 50", "z: .nan", 6, "a finite number"),
        ("z: 50", "z: NaN", 6, "a finite number"),
        ("z: 50", "z: -3", 6, "`z` is -3"),
        ("  z: 50", "\tz: 50", 6, "tab"),
        ("  max: 1.4\n", "", 4, "unbounded"),
        ("max: 1.4", "max: 0.4", 8, "no particles"),
        ("max: 1.4", "max: [1.4, 1.5, 1.4]", 8, "repeated"),
        ("max: 1.4", "max: [1.4, 0.4]", 8, "no particles"),
        ("max: 1.4", "max: []", 8, "is empty"),
        ("1.171", "[]", 3, "remove the key for the whole diagram"),
        ("temperature: 1.171", "branch: gas", 10, "method A needs a `temperature`"),
        ("min: 0.5", "delta: 0.5", 7, "does not apply"),
        ("methods: [A, B]", "seeds: 3", 10, "duplicate key `seeds`"),
        ("[10, 12]", "[10, 1e6]", 9, "L = 1000000"),
        ("[10, 12]", "[10.5]", 9, "whole number"),
        ("1.171", "-1", 3, "positive"),
        ("1.171", "0.01", 3, "too low"),
        ("target_error: 0.0001", "relative_error: 3", 11, "out of range"),
        ("methods: [A, B]", "relative_error: 0.01", 10, "target_error"),
        ("methods: [A, B]", "route: direct", 10, "separate"),
        ("methods: [A, B]", "branch: [gas]", 10, "expected one word"),
        ("0.0001", "0", 11, "out of range"),
        ("demo", "../up", 1, "results folder"),
        ("demo", "<b>$(x)</b>", 1, "results folder"),
        ("methods: [A, B]", "slurm: {partition: 'a; rm x'}", 10, "only letters"),
        ("  distribution: schulz\n  z: 50\n  min: 0.5\n  max: 1.4\n", discrete, 7, "negative"),
    ];
    for (from, to, line, words) in cases {
        let Err(Error::Input(error)) = Manifest::parse(&VALID.replace(from, to), "demo.yaml") else {
            panic!("{to} was accepted")
        };
        assert!(error.line == Some(line) && error.to_string().contains(words), "{to}: {error}");
    }
}

#[test]
fn manifests_that_leave_choices_open_resolve_to_themselves() {
    for text in [
        "parent: {distribution: schulz, z: 50, max: [1.4, 1.3]}",
        "{temperature: 1.1, methods: A, parent: {distribution: discrete, sigma: 1}}",
        "{model: {type: depletion, polymer_size: 0.8}, parent: {distribution: discrete, sigma: 30}, box_sizes: 200}",
    ] {
        let once = resolved(text);
        assert_eq!(resolved(&once.to_string()), once);
    }
    // A single cutoff is written as it was before lists, so that stored results stay current.
    assert_eq!(resolved(VALID)["parent"]["max"], 1.4);
}

#[test]
fn too_many_cases_are_refused() {
    let seeds: Vec<String> = (0..3000).map(|seed| seed.to_string()).collect();
    assert!(
        Manifest::parse(&VALID.replace("1, 2", &seeds.join(",")), "demo.yaml")
            .unwrap_err()
            .to_string()
            .contains("the limit is 5000")
    );
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn the_resolved_manifest_resolves_to_itself(
        sizes in prop::collection::btree_set(3..40_u32, 1..5),
        temperature in 0.9..3.0,
        seed: u64,
        parent in prop::sample::select(vec![
            "{distribution: uniform, min: 0.8, max: 1.2, bins: 9}",
            "{distribution: discrete, sigma: [1.1, 0.9]}",
            "{distribution: sum, max: 1.5, components: [{distribution: gaussian, delta: 0.1}, {distribution: schulz, z: 9, weight: 2}]}",
        ]),
    ) {
        let once = resolved(&format!("{{lattice_sizes: {:?}, temperature: {temperature}, seeds: {seed}, parent: {parent}}}", Vec::from_iter(sizes)));
        prop_assert_eq!(resolved(&once.to_string()), once);
    }

    #[test]
    fn no_edit_makes_the_parser_panic(start in 0..VALID.len(), length in 0..12_usize, insert in "([-:,\\[\\]{}&*!#'\"\n\t .e0-9]|1e308|critical|null){0,6}") {
        let text = format!("{}{insert}{}", &VALID[..start], &VALID[(start + length).min(VALID.len())..]);
        if let Err(error) = Manifest::parse(&text, "demo.yaml") {
            prop_assert!(error.exit_code() == 2 && error.to_string().starts_with("demo.yaml"));
        }
    }
}

type Edits<'a> = &'a [(&'a str, &'a str)];

const WITH_UNITS: &str = "model:
  type: depletion
  polymer: {radius_of_gyration: 50 nm, molar_mass: 2000 kg/mol}
parent:
  distribution: gaussian
  delta: 0.05
  mean: 200 nm
  min: 170 nm
  max: 230 nm
  particle_density: 1.19 g/mL
volume_fractions: 0.1
box_sizes: 6
";

#[test]
fn mistakes_of_units_samples_and_sweeps_name_their_line_and_a_remedy() {
    let (polymer, sample) =
        ("polymer: {radius_of_gyration: 50 nm, molar_mass: 2000 kg/mol}", "volume_fractions: 0.1");
    let (model, mass) = (format!("depletion\n  {polymer}"), "particle_density: 1.19 g/mL");
    let lengths = "mean: 200 nm\n  min: 170 nm\n  max: 230 nm";
    let many = format!("delta: {:?}", (1..=65).map(|step| f64::from(step) / 1000.0).collect::<Vec<_>>());
    let cases: &[(Edits, usize, &str)] = &[
        (&[("200 nm", "25 °C")], 7, "`mean` is a length, and 25 °C is a temperature"),
        (&[("200 nm", "200 furlongs")], 7, "is no unit"),
        (&[("200 nm", "-200 nm")], 7, "not above zero"),
        (&[("  mean: 200 nm\n", "")], 4, "`mean` is missing"),
        (&[("230 nm", "230")], 9, "as in `230 nm`"),
        (&[("1.19 g/mL", "1.19")], 10, "has no unit"),
        (&[(mass, "particle_density: 1 g/mL\n  molar_mass: 14 kDa")], 11, "both given"),
        (&[(lengths, "max: 1.2"), (mass, "molar_mass: 14 kDa")], 8, "of no use"),
        (&[(lengths, "max: 1.2")], 3, "no unit"),
        (&[(lengths, "max: 1.2"), ("50 nm", "0.2")], 3, "of no use while no length"),
        (&[("2000 kg/mol", "2000 nm")], 3, "is a molar mass"),
        (&[(polymer, "polymer_size: 100")], 3, "as in `100 nm`"),
        (&[("50 nm", "50 µm")], 3, "check its unit"),
        (&[("  polymer:", "  polymer_size: 0.5\n  polymer:")], 4, "both given"),
        (&[(&model, "depletion")], 1, "`polymer_size` is missing"),
        (&[(sample, "volume_fraction: 0.1")], 11, "did you mean `volume_fractions`"),
        (&[(sample, "phi: 0.1")], 11, "did you mean `volume_fractions`"),
        (&[(sample, "volume_fractions: []")], 11, "is empty"),
        (&[(sample, "volume_fractions: 10")], 11, "10 % is 0.1"),
        (&[(sample, "parent_densities: 40")], 11, "goes under `concentrations`"),
        (&[(sample, "concentrations: 40")], 11, "has no unit"),
        (&[(sample, "concentrations: 40 g/mL")], 11, "overfill"),
        (&[(sample, "concentrations: 40 mg/mL"), (mass, "shift: 0")], 11, "add `particle_density`"),
        (&[(sample, "polymer_fraction: 3 mg/mL")], 11, "as `polymer_concentration`"),
        (&[(sample, "polymer_concentration: 3 mg/mL")], 11, "needs the colloids' concentration"),
        (&[("box", "polymer_concentration: 3\nbox")], 12, "write its unit"),
        (&[("box", "polymer_concentration: 0 mg/mL\nbox")], 12, "not above zero"),
        (&[("box", "polymer_concentration: 3 mg/mL\npolymer_fraction: 0.5\nbox")], 12, "both given"),
        (
            &[("box", "polymer_concentration: 3 mg/mL\nbox"), (", molar_mass: 2000 kg/mol", "")],
            12,
            "mass is not known",
        ),
        (&[("box", "threshold: 0.3\nbox")], 12, "`threshold` needs a `polymer_fraction`"),
        (&[(&model, "square_well\n  range: 1.5"), (sample, "temperature: 25 °C")], 11, "add `well_depth`"),
        (
            &[(&model, "square_well\n  well_depth: 2 kJ/mol"), (sample, "temperature: -300 °C")],
            11,
            "absolute zero",
        ),
        (&[(&model, "square_well\n  well_depth: 2")], 3, "has no unit"),
        (&[("230 nm", "[230 nm, 0.24 µm]")], 9, "differ in their units"),
        (&[("delta: 0.05", &many)], 6, "up to 64 combinations"),
        (&[("50 nm", "[50 nm, 5e4 nm]")], 3, "check its unit"),
    ];
    let is_refused = |&&(edits, line, words): &&(Edits, usize, &str)| {
        let text = edits.iter().fold(WITH_UNITS.to_owned(), |text, (from, to)| text.replace(from, to));
        let Err(Error::Input(error)) = Manifest::parse(&text, "demo.yaml") else {
            panic!("{text} was accepted")
        };
        let is_right = error.line == Some(line) && error.to_string().contains(words);
        is_right || {
            println!("{edits:?}: {error}");
            false
        }
    };
    assert_eq!(cases.iter().filter(is_refused).count(), cases.len());
    assert_eq!(resolved(&resolved(WITH_UNITS).to_string()), resolved(WITH_UNITS));
}

#[test]
fn a_key_that_only_looks_like_another_is_not_corrected_to_it() {
    for unknown in ["polymer_fractions_x", "mass_fraction", "mole_fraction", "pressure", "box_size_nm_x"] {
        let error =
            Manifest::parse(&format!("{WITH_UNITS}{unknown}: 0.1"), "demo.yaml").err().unwrap().to_string();
        assert!(error.contains(unknown) && !error.contains("did you mean"), "{error}");
    }
}
