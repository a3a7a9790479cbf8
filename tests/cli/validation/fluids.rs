//! Off-lattice fluids against another program, against each other, and over many seeds.

use cloudpoint::Estimate;

use super::scatter_and_mean;
use crate::support::{Lab, agrees};

const SCHULZ: &str = "parent: {distribution: schulz, z: 50, min: 0.5, max: 1.4}";
const LENNARD_JONES: &str = "model: {type: lennard_jones, cutoff: 2.5}, temperature: 1.05, box_sizes: 8";
const COLUMNS: [&str; 5] = ["n_cloud", "n_shadow", "mean_sigma_shadow", "volume_fraction_shadow", "pressure"];

/// From a transition-matrix program with continuous σ that shares no code with this one.
const FIRST_ROW: [(f64, f64); 5] =
    [(0.06333, 9e-5), (0.5390, 5e-4), (1.03151, 1.3e-4), (0.3272, 2e-4), (0.04839, 4e-5)];

fn run(keys: &str) -> Lab {
    Lab::finished(&format!("{{name: run, relative_error: 0.003, {keys}}}"))
}

/// Whether each route, asked for `keys`, matches the `reference`, and the one the other.
fn both_routes_match(name: &str, keys: &str, reference: [(f64, f64); 5]) -> bool {
    let [apart, crossing] = ["separate", "interface"]
        .map(|route| Lab::finished(&format!("{{name: run, {keys}, route: {route}}}")));
    let crossed = COLUMNS
        .map(|column| crossing.column("cloud_points", column)[0])
        .map(|own| (own.value, own.error.unwrap()));
    let found = [
        matches(&format!("{name}, separate"), &apart, reference),
        matches(&format!("{name}, interface"), &crossing, reference),
        matches(&format!("{name}, separate against interface"), &apart, crossed),
    ];
    found == [true; 3] && crossing.rim_of_liquid() < 1e-3
}

fn matches(name: &str, lab: &Lab, reference: [(f64, f64); 5]) -> bool {
    let column = |index: usize| lab.column("cloud_points", COLUMNS[index])[0];
    let found = [0, 1, 2, 3, 4].map(|i| agrees(&format!("{name}, {}", COLUMNS[i]), column(i), reference[i]));
    found == [true; 5] && lab.words("status") == ["ok"]
}

/// It is quick enough to run with the other tests.
#[test]
fn lennard_jones_spheres_match_a_separate_program() {
    let lab = Lab::finished(&format!("{{name: run, relative_error: 0.01, {LENNARD_JONES}, {SCHULZ}}}"));
    assert!(matches("Lennard-Jones, gas", &lab, FIRST_ROW));
    // The planted bug: the weight of both peaks taken for that of one.
    let pressure = lab.column("cloud_points", "pressure")[0];
    assert!(!agrees(
        "a wrong pressure",
        pressure,
        (FIRST_ROW[4].0 + 1.05 * std::f64::consts::LN_2 / 512.0, FIRST_ROW[4].1)
    ));
}

#[test]
#[ignore = "takes minutes"]
fn five_polydisperse_fluids_match_a_separate_program_by_both_routes() {
    let depletion = "model: {type: depletion, polymer_size: 0.8}, polymer_fraction: 0.55, box_sizes: 7, \
                     parent: {distribution: schulz, z: 100, min: 0.7, max: 1.3}";
    let rows = [
        ("Lennard-Jones, gas", format!("{LENNARD_JONES}, {SCHULZ}"), FIRST_ROW),
        (
            "Lennard-Jones, liquid",
            format!("{LENNARD_JONES}, {SCHULZ}, branch: liquid"),
            [(0.5953, 5e-4), (0.07016, 7e-5), (0.96524, 1.4e-4), (0.03489, 4e-5), (0.05358, 4e-5)],
        ),
        (
            "Lennard-Jones, p = 1",
            format!(
                "model: {{type: lennard_jones, strength_exponent: 1}}, temperature: 1.384, box_sizes: 10, {SCHULZ}"
            ),
            [(0.1009, 3e-4), (0.4351, 4e-4), (1.1114, 2e-4), (0.3301, 3e-4), (0.1025, 2e-4)],
        ),
        (
            "square well",
            format!("model: {{type: square_well, range: 1.5}}, temperature: 1.1, box_sizes: 7, {SCHULZ}"),
            [(0.05742, 5e-5), (0.5164, 7e-4), (1.0304, 2e-4), (0.3126, 3e-4), (0.04440, 3e-5)],
        ),
        (
            "depletion",
            depletion.to_owned(),
            [
                (0.06507, 6e-5),
                (0.6717, 4e-4),
                (1.01193, 1.4e-4),
                (0.3749, 2e-4),
                (0.04620 / 0.55, 3e-5 / 0.55),
            ],
        ),
    ];
    assert_eq!(rows.map(|(name, keys, reference)| both_routes_match(name, &keys, reference)), [true; 5]);
}

#[test]
#[ignore = "takes minutes"]
fn a_tabulated_potential_gives_the_built_in_one_s_cloud_point() {
    let keys = LENNARD_JONES.replace("type: lennard_jones, cutoff: 2.5", "type: table, path: u.csv");
    let table = Lab::new(&format!("{{name: run, {keys}, {SCHULZ}}}"));
    let row = |r: f64| format!("{r},{}\n", 4.0 * (libm::pow(r, -12.0) - libm::pow(r, -6.0)));
    table.write(
        "u.csv",
        format!("r,u\n{}2.5,0\n", (75..=250).map(|r| row(f64::from(r) / 100.0)).collect::<String>()),
    );
    table.run().expect(0, "");
    let built_in = run(&format!("{LENNARD_JONES}, {SCHULZ}"));
    let reference = COLUMNS.map(|column| built_in.column("cloud_points", column)[0]);
    assert!(matches("table", &table, reference.map(|found| (found.value, found.error.unwrap()))));
}

#[test]
#[ignore = "takes minutes"]
fn a_crossing_s_error_bars_match_the_scatter_between_seeds() {
    check_scatter("interface");
}

#[test]
#[ignore = "takes minutes"]
fn those_of_a_fluid_s_separate_phases_do_too() {
    check_scatter("separate");
}

fn check_scatter(route: &str) {
    let measure = |seed: u64| {
        let lab = run(&format!("{LENNARD_JONES}, {SCHULZ}, seeds: {seed}, route: {route}"));
        COLUMNS.map(|column| lab.column("cloud_points", column)[0])
    };
    let runs: Vec<[Estimate; 5]> = (1..=30).map(measure).collect();
    let is_sound = |index: usize| {
        let (ratio, mean) = scatter_and_mean(&runs.iter().map(|run| run[index]).collect::<Vec<_>>());
        let name = format!("{}, 30 seeds: scatter / reported error {ratio:.2}; mean", COLUMNS[index]);
        agrees(&name, mean, FIRST_ROW[index]) && (0.75..=1.3).contains(&ratio)
    };
    assert_eq!([0, 1, 2, 3, 4].map(is_sound), [true; 5]);
}

#[test]
#[ignore = "takes minutes"]
fn methods_a_and_b_approach_the_same_limit_in_a_fluid() {
    let lab = Lab::finished(
        "{name: run, model: {type: lennard_jones}, temperature: 1.0, box_sizes: [6, 7, 9], methods: [A, B], \
         parent: {distribution: schulz, z: 50, min: 0.6, max: 1.2}, relative_error: 0.005}",
    );
    // Each size has method A's row and then method B's, and so has the limit.
    let densities = lab.column("cloud_points", "n_cloud");
    densities.chunks(2).for_each(|pair| println!("method A {}, method B {}", pair[0], pair[1]));
    let gaps: Vec<f64> = densities.chunks(2).map(|pair| (pair[0].value - pair[1].value).abs()).collect();
    let agree = |row: usize| {
        agrees(
            "method A against method B",
            densities[row],
            (densities[row + 1].value, densities[row + 1].error.unwrap()),
        )
    };
    // Even the largest box tells them apart, so the limits' agreement is no accident of wide errors.
    assert!(gaps.len() == 4 && gaps.is_sorted_by(|a, b| a > b) && !agree(4) && agree(6));
}

#[test]
#[ignore = "takes minutes"]
fn a_short_attraction_matches_the_separate_program() {
    let keys = "model: {type: depletion, polymer_size: 0.4}, polymer_fraction: 0.5, box_sizes: 6, \
                parent: {distribution: schulz, z: 180, min: 0.78, max: 1.25}, relative_error: 0.02";
    let reference =
        [(0.0939, 6e-4), (0.800, 7e-3), (1.0166, 8e-4), (0.447, 5e-3), (0.0632 / 0.5, 2e-4 / 0.5)];
    assert!(both_routes_match("depletion, q = 0.4", keys, reference));
}

#[test]
#[ignore = "takes minutes"]
fn a_liquid_that_freezes_or_gels_is_not_trusted() {
    // The shadow is nearly all large particles, which are far below their own triple point.
    let freezing = |temperature: f64| {
        format!(
            "model: {{type: lennard_jones, cutoff: 2, truncation: shifted, strength_exponent: 1}}, box_sizes: 6, \
             temperature: {temperature}, parent: {{distribution: discrete, sigma: [1, 1.5], fractions: [0.99, 0.01]}}"
        )
    };
    let gelling = |fraction: f64| {
        format!(
            "model: {{type: depletion, polymer_size: 0.2}}, polymer_fraction: {fraction}, box_sizes: 5, \
             parent: {{distribution: discrete, sigma: 1}}"
        )
    };
    for (keys, status) in [(freezing(0.8), "frozen"), (gelling(0.5), "arrested"), (gelling(0.42), "arrested")]
    {
        let lab = Lab::new(&format!("{{name: run, {keys}}}"));
        lab.run().expect(1, status);
        assert!(lab.words("status") == [status] && lab.column("cloud_points", "n_cloud").is_empty());
    }
    // Whether this one nucleates a crystal is left to chance. Until it does, it is too slow to be trusted.
    let marginal = Lab::new(&format!("{{name: run, {}, budget: 1e9}}", freezing(0.95)));
    marginal.run().expect(1, "warning");
    assert!(
        marginal.words("status") == ["frozen"]
            || marginal.words("warnings")[0].contains("the error may be too small")
    );
}
