//! Named species, matrices, and more than two phases.

use std::fs;

use cloudpoint_core::math::Ranked;

use crate::support::{Lab, agrees, sigmas};

/// The three-state Potts model, with the vacancy as its third state.
pub const POTTS: &str = "temperature: 1.5, parent: {distribution: discrete, names: [A, B]}, \
    model: {type: lattice_gas, attractions: [[2, 1], [1, 2]]}";
pub const CLIENT: &str = "temperature: 0.6, parent: {distribution: discrete, names: [A, B, client], fractions: [0.45, 0.45, 0.1]}, \
    model: {type: lattice_gas, attractions: [[1, 0.45, 0.8], [0.45, 0.92, 0.4], [0.8, 0.4, 0.3]]}";
const ALONE: &str = "dilution_line: false";

pub fn manifest(mixture: &str, rest: &str) -> String {
    format!("{{name: run, {mixture}, {rest}}}")
}

fn pair(attractions: &str, temperature: f64) -> String {
    format!(
        "temperature: {temperature}, parent: {{distribution: discrete, names: [A, B]}}, model: {{type: lattice_gas, attractions: {attractions}}}"
    )
}

/// Whether a column has the same numbers in both, within errors.
pub fn agree(labs: &[Lab; 2], table: &str, column: &str) -> bool {
    let [first, second] = labs.each_ref().map(|lab| lab.column(table, column));
    assert!(!first.is_empty() && first.len() == second.len());
    let verdicts = first.into_iter().zip(second).map(|(a, b)| agrees(column, b, (a.value, a.error.unwrap())));
    verdicts.filter(|is_met| !is_met).count() == 0
}

/// The planted bug is a temperature that is 0.3 % off.
#[test]
fn the_three_potts_phases_are_permutations_of_each_other() {
    let model = cloudpoint::PairMatrix::new(&[[2.0, 1.0], [1.0, 2.0]]).unwrap();
    let parent = cloudpoint::Parent::mixture(&[("A", 0.5), ("B", 0.5)]).unwrap();
    let simulation =
        cloudpoint::Simulation::flash(cloudpoint::LatticeMixture::new(model, 6).unwrap(), &parent, 1.5, 0.5);
    let samples = simulation.run().unwrap();
    let ln_activities =
        samples.jackknife(|rest| rest.flash(0.5).map(|flash| flash.activities.unwrap())).unwrap();
    for species in 0..2 {
        let ln_z = ln_activities.estimate(|all| all.ln_activities()[species]);
        assert!(sigmas(ln_z, -6.0 / 1.5, 0.0) < 4.0 && sigmas(ln_z, -6.0 / 1.5045, 0.0) > 6.0, "{ln_z}");
    }
    let phases = samples.flash(0.5).unwrap().phases;
    assert_eq!(phases.len(), 3);
    let mut densities: Vec<_> = phases.iter().flat_map(|phase| phase.densities.clone()).collect();
    densities.sort_by(|a, b| a.value.nan_last(&b.value));
    let vacancies = phases[0].density;
    assert!(
        densities[4..].iter().all(|&own| sigmas(own, 1.0 - vacancies.value, vacancies.error.unwrap()) < 4.0)
    );
    assert!(densities[0].deviation_from(densities[3]).unwrap().abs() < 4.0);
}

#[test]
fn a_matrix_of_products_is_the_built_in_model() {
    let keys = "temperature: 0.8, parent: {distribution: discrete, sigma: [0.9, 1.1]}, lattice_sizes: 6, parent_densities: 0.3, relative_error: 3e-3";
    let with = |unlike: f64| {
        Lab::finished(&manifest(
            keys,
            &format!(
                "{ALONE}, model: {{type: lattice_gas, attractions: [[0.81, {unlike}], [{unlike}, 1.21]]}}"
            ),
        ))
    };
    let mut labs = [Lab::finished(&manifest(keys, "route: separate")), with(0.99)];
    assert!(agree(&labs, "compositions", "density"));
    labs[1] = with(0.98);
    assert!(!agree(&labs, "compositions", "density"));
}

#[test]
fn a_table_s_mixture_gets_its_line_tables_and_figures_and_replays() {
    let lab = Lab::new(
        "{name: run, temperature: 0.5, parent: {distribution: discrete, fractions: [1, 1]}, lattice_sizes: 4, \
        model: {type: lattice_gas, attractions: pairs.csv}, parent_densities: 0.3}",
    );
    lab.write("pairs.csv", ";<b>FUS;RNA\nRNA;0,3;0,9\n<b>FUS;1;0,3\n");
    lab.call("check run.yaml").expect(0, "along the line: a phase appears");
    lab.run().expect(0, "is three phases").expect(0, "a gas vanishes").lacks("mean σ");
    assert_eq!(lab.words_in("phase_boundaries", "change"), ["appears", "appears", "vanishes"]);
    assert_eq!(lab.words_in("compositions", "name")[..2], ["RNA", "<b>FUS"]);
    let [densities, coefficients] =
        ["density", "partition_coefficient"].map(|column| lab.column("compositions", column));
    assert!((coefficients[5].value * densities[1].value / densities[5].value - 1.0).abs() < 1e-12);
    let report = fs::read_to_string(lab.path("results/run/report.html")).unwrap();
    assert!(report.contains("&lt;b&gt;FUS") && !report.contains("<b>FUS"));
    for figure in ["compositions", "shares", "isotherm"] {
        assert!(lab.results().figure(figure).is_ok(), "{figure}");
    }
    lab.call("verify results/run --replay").expect(0, "bit for bit");
    lab.call("analyze run.yaml").expect(0, "nothing sampled");
}

#[test]
fn a_chessboard_is_a_phase_and_needs_an_even_lattice() {
    let unlike = pair("[[0, 1], [1, 0]]", 0.5);
    let lab = Lab::finished(&manifest(&unlike, &format!("lattice_sizes: 4, parent_densities: 0.3, {ALONE}")));
    assert_eq!(lab.words_in("phases", "kind"), ["gas", "chessboard"]);
    lab.call("check run.yaml").expect(0, "only the phases of each sample").lacks("cloud curve");
    Lab::new(&manifest(&unlike, "lattice_sizes: 5")).run().expect(2, "does not fit into L = 5");
}

#[test]
fn doubtful_phases_are_named() {
    let (repelling, ordering) = (pair("[[0, -1], [-1, 0]]", 1.0), pair("[[-1.2, -1.2], [-1.2, -1.2]]", 1.0));
    for (mixture, density, words) in [
        (&repelling, 0.55, "near a critical point"),
        (&repelling, 0.58, "two of the phases overlap"),
        (&ordering, 0.34, "chessboard order is weak"),
        (&POTTS.to_owned(), 0.0651, "within the errors of a phase boundary"),
    ] {
        let rest = format!("lattice_sizes: 6, parent_densities: {density}, relative_error: 0.03, {ALONE}");
        Lab::new(&manifest(mixture, &rest)).run().expect(0, words);
    }
    let line = manifest(&repelling, "lattice_sizes: 4, parent_densities: 0.9, relative_error: 0.03");
    Lab::new(&line).run().expect(0, "cannot be kept apart at this size");
}

#[test]
fn a_crossing_names_a_liquid_of_spheres_that_demixes() {
    let lab = Lab::new(
        "{name: run, temperature: 0.9, parent: {distribution: discrete, names: [A, B]}, box_sizes: 4.5, \
        model: {type: square_well, attractions: [[1, 0.4], [0.4, 1]]}, relative_error: 0.05, route: interface}",
    );
    lab.run().expect(1, "the liquid demixes into two");
    assert_eq!(lab.words("status"), ["demixed"]);
}

#[test]
fn bad_matrices_are_refused_by_row_and_column() {
    let many = format!("{:?}", vec![vec![0.5; 65]; 65]);
    for (attractions, rest, words) in [
        ("[[1, 0.4], [0.5, 1]]", "", "row 2, column 1"),
        ("[[1, 0.4], [0.4]]", "", "row 2 has 1"),
        ("[[1, x], [0.4, 1]]", "", "row 1, column 2"),
        ("[[1, .nan], [.nan, 1]]", "", "row 1, column 2"),
        ("[[1, -99], [-99, 1]]", "", "row 1, column 2"),
        ("[[1]]", "", "the parent has 2"),
        (&many, "", "64"),
        ("other.csv", "", "`C`"),
        ("[[1, 0.4], [0.4, 1]]", "critical_point: true", "critical points"),
    ] {
        let lab = Lab::new(&manifest(&pair(attractions, 0.6), rest));
        lab.write("other.csv", ",A,C\nA,1,0.4\nC,0.4,1\n");
        lab.call("check run.yaml").expect(2, words).expect(2, "run.yaml:1");
    }
    let continuous = "temperature: 1, parent: {distribution: schulz, z: 50, max: 1.4}";
    Lab::new(&manifest(continuous, "model: {type: lattice_gas, attractions: [[1]]}"))
        .call("check run.yaml")
        .expect(2, "discrete");
}

#[test]
fn flashes_alone_are_refused_where_the_line_is_needed() {
    let chains =
        "temperature: 1.5, parent: {distribution: discrete, sigma: 4}, model: {type: lattice_polymer}";
    for (mixture, rest, words) in [
        (POTTS, "seeds: 1", "a temperature and a sample are needed"),
        (POTTS, "parent_densities: 0.3, methods: A", "method A needs"),
        (POTTS, "parent_densities: 0.3, route: interface", "the interface route needs"),
        (chains, "volume_fractions: 0.3", "cannot flash a sample without"),
        ("parent: {distribution: discrete, sigma: 1}", "seeds: 1", "lies at one temperature"),
    ] {
        Lab::new(&manifest(mixture, &format!("{rest}, {ALONE}"))).call("check run.yaml").expect(2, words);
    }
}

#[test]
fn bad_names_and_matrices_of_spheres_are_refused() {
    const ROWS: &str = "[[1, 0.9], [0.9, 0.8]]";
    for (parent, model, words) in [
        ("names: [A, A]", "lattice_gas".to_owned(), "`A`"),
        ("names: [A, =B]", "lattice_gas".to_owned(), "`=B`"),
        ("sigma: [1, 0.7]", format!("square_well, diameters: {ROWS}"), "its own diameter in the matrix"),
        (
            "names: [A, B]",
            format!("lennard_jones, strength_exponent: 1, attractions: {ROWS}"),
            "strength_exponent",
        ),
        ("names: [A, B]", "square_well, diameters: [[1, 0], [0, 1]]".to_owned(), "row 1, column 2"),
        ("names: [A, B]", format!("lennard_jones, truncation: tail_corrected, attractions: {ROWS}"), "tail"),
    ] {
        let keys = format!("temperature: 1, parent: {{distribution: discrete, {parent}}}");
        Lab::new(&manifest(&keys, &format!("model: {{type: {model}}}")))
            .call("check run.yaml")
            .expect(2, words);
    }
}
