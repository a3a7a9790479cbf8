//! Polymer solutions by Flory–Huggins theory, from molar masses and measured cloud points.

use std::fs;

use crate::support::{Lab, agrees};

const SCHULZ: &str = "parent: {distribution: schulz, z: 1, mean: 1000, min: 10, max: 20000}";
const GPC: &str =
    "parent: {distribution: table, path: gpc.csv, segment_mass: 114 g/mol, particle_density: 1.05 g/mL}";
const MEASURED: &str = include_str!("../../experiments/example-cloud-points.csv");

fn lab(model: &str, rest: &str) -> Lab {
    let lab = Lab::new(&format!("{{name: run, model: {{type: flory_huggins, {model}}}, {rest}}}"));
    lab.write("gpc.csv", include_str!("../../experiments/example-gpc.csv"));
    lab.write("points.csv", MEASURED);
    lab
}

fn finished(model: &str, rest: &str) -> Lab {
    let lab = lab(model, rest);
    lab.run().expect(0, "mean-field theory");
    lab
}

#[track_caller]
fn assert_close(lab: &Lab, (table, column): (&str, &str), expected: &[f64]) {
    let found = lab.column(table, column);
    let is_close = |(own, expected): (&cloudpoint::Estimate, &f64)| (own.value / expected - 1.0).abs() < 1e-5;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_close), "{column}: {found:?}");
}

#[test]
fn the_tables_have_a_separate_program_s_values_with_no_errors() {
    let lab = finished("chi: 0.53", &format!("{SCHULZ}, volume_fractions: 0.02"));
    assert_close(&lab, ("phases", "volume_fraction"), &[0.0114944, 0.0563507]);
    assert_close(&lab, ("phases", "mean_sigma"), &[798.34, 1282.99]);
    assert_close(&lab, ("cloud_points", "volume_fraction_cloud"), &[0.00167353, 0.02]);
    assert_close(&lab, ("cloud_points", "chi"), &[0.53, 0.525566]);
    assert_close(&lab, ("critical_point", "volume_fraction"), &[0.028951]);
    assert_eq!(lab.words("method"), ["mean_field"; 2]);
    assert_eq!(lab.words("volume_fraction_shadow_error"), [""; 2]);
    assert!(lab.sample_files().is_empty());
    assert!(
        fs::read_to_string(lab.path("results/run/report.html"))
            .unwrap()
            .contains("This is mean-field theory.")
    );
    lab.call("verify results/run").expect(0, "verified");
}

#[test]
fn a_parent_is_the_same_by_any_two_averages_and_a_blend_adds_by_mass() {
    let averages = |parent: &str| {
        let lab = finished(
            "chi: 0.4",
            &format!("parent: {{{parent}, segment_mass: 0.1 kg/mol}}, volume_fractions: 0.1"),
        );
        ["mn", "mw"].map(|column| lab.column("phases", column)[0].value)
    };
    let narrow = |mn: u32, share: f64| {
        format!("{{distribution: lognormal, mn: {mn} kg/mol, dispersity: 1.1, mass_fraction: {share}}}")
    };
    for (parent, expected) in [
        ("distribution: schulz, mn: 100 kg/mol, dispersity: 1.5".to_owned(), [100.0, 150.0]),
        ("distribution: schulz, mw: 150 kg/mol, dispersity: 1.5".to_owned(), [100.0, 150.0]),
        ("distribution: lognormal, Mn: 100 kDa, Mw: 150000 g/mol".to_owned(), [100.0, 150.0]),
        (
            format!("distribution: sum, components: [{}, {}]", narrow(50, 0.5), narrow(200, 0.5)),
            [80.0, 137.5],
        ),
    ] {
        let found = averages(&parent);
        assert!(
            found.iter().zip(expected).all(|(own, expected)| (own / expected - 1.0).abs() < 1e-4),
            "{parent}: {found:?}"
        );
    }
}

/// The table was made from χ = 0.2 + 92/T, with noise.
#[test]
fn a_fit_s_errors_carry_into_a_fractionation() {
    let sample = format!("{GPC}, concentrations: 10 mg/mL, temperature: 5 °C");
    let (fitted, truth) =
        (finished("fit: {path: points.csv}", &sample), finished("chi: {a: 0.2, b: 92}", &sample));
    let coefficients = fitted.column("chi_fit", "value");
    assert!(agrees("a", coefficients[0], (0.2, 0.0)) && agrees("b", coefficients[1], (92.0, 0.0)));
    for column in ["mass_yield", "mw"] {
        assert!(agrees(
            column,
            fitted.column("phases", column)[1],
            (truth.column("phases", column)[1].value, 0.0)
        ));
    }
    assert_eq!(fitted.column("chi_fit_points", "residual").len(), 10);
    assert!(fitted.results().figure("chi-fit").is_ok());
}

#[test]
fn cloud_points_by_mass_or_by_volume_give_the_same_fit() {
    let rows: Vec<Vec<f64>> = MEASURED
        .lines()
        .skip(2)
        .map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    let fit = |heading: &str, row: &dyn Fn(f64, f64) -> String| {
        let lab = lab("fit: {path: points.csv, solvent_density: 0.78 g/mL}", GPC);
        lab.write(
            "points.csv",
            rows.iter().fold(heading.to_owned(), |text, own| text + "\n" + &row(own[0] / 1050.0, own[1])),
        );
        lab.run().expect(0, "without errors");
        lab
    };
    let by_volume = fit("T / K;φ", &|phi, celsius| format!("{};{phi}", celsius + 273.15).replace('.', ","));
    let by_mass =
        fit("wt %\tTcp (°C)", &|phi, celsius| format!("{}\t{celsius}", 105.0 * phi / (0.78 + 0.27 * phi)));
    let expected = Vec::from_iter(by_volume.column("chi_fit", "value").iter().map(|own| own.value));
    let with_units_below =
        fit("C,TEMPERATURE,SD\nMG/ML,°C,°C", &|phi, celsius| format!("{},{celsius},", 1050.0 * phi));
    for other in [by_mass, with_units_below] {
        assert_close(&other, ("chi_fit", "value"), &expected);
    }
}

#[test]
fn a_sample_may_cloud_on_cooling_and_on_heating_in_each_study_of_a_sweep() {
    let parent = "parent: {distribution: schulz, mn: [1000, 3000], dispersity: 2}";
    let lab = finished("chi: {a: -6.4915, b: 400, c: 1}", &format!("{parent}, volume_fractions: 0.03"));
    assert_eq!(lab.words("transition"), ["cooling", "heating", "cooling", "heating"]);
    // Longer chains narrow the window in which it is clear.
    let kelvin = lab.column("cloud_points", "temperature");
    assert!([0, 2, 3, 1].map(|row| kelvin[row].value).is_sorted());
}

#[test]
fn bad_keys_are_refused_with_a_remedy() {
    let parent = |keys: &str| format!("parent: {{distribution: {keys}}}");
    let blend =
        |keys: &str, parts: &str| parent(&format!("sum, {keys} components: [{{distribution: {parts}}}]"));
    let fit = |coefficients: &str| format!("fit: {{path: points.csv, coefficients: {coefficients}}}");
    for (model, rest, words) in [
        ("", parent("schulz, mn: 100 kg/mol, dispersity: 2"), "add `segment_mass`"),
        ("", parent("schulz, mn: 100000, dispersity: 2, segment_mass: 100 g/mol"), "has no unit"),
        ("", parent("schulz, mn: 1000"), "do not fix one distribution"),
        ("", parent("schulz, mn: 1000, mw: 900"), "Đ = Mw/Mn lies above 1"),
        ("", parent("discrete, sigma: 50 g/mol, segment_mass: 100 g/mol"), "no heavier than one segment"),
        ("", parent("table, path: gpc.csv"), "give molar masses a `segment_mass`"),
        ("", blend("", "schulz, mn: 100, dispersity: 2"), "not all of one kind"),
        ("", blend("bins: 5,", "schulz, mn: 100, dispersity: 2, mass_fraction: 1"), "a blend takes no"),
        ("", blend("max: 500,", "discrete, sigma: 100, mass_fraction: 1"), "no common cutoffs"),
        ("", parent("sum, segment_mass: 1 g/mol, components: []"), "the sum has 0 components"),
        ("", format!("{SCHULZ}, temperature: 300"), "a temperature needs a χ"),
        ("", format!("{SCHULZ}, polymer_fraction: 0.3"), "does not apply"),
        ("", format!("{SCHULZ}, parent_densities: 0.3"), "would overfill"),
        ("chi: 0.5", format!("{SCHULZ}, temperature: []"), "empty"),
        ("chi: 0.5", format!("{SCHULZ}, temperature: critical"), "no critical temperature"),
        ("chi: {a: 0.2, d: 1}", SCHULZ.to_owned(), "may be a, b, c, phi and phi2"),
        ("chi: {b: 92}", format!("{SCHULZ}, temperature: 1"), "beyond ±20"),
        (&fit("[a]"), GPC.to_owned(), "would not depend on the temperature"),
        (&fit("[b, b]"), GPC.to_owned(), "missing or repeated"),
        (&fit("[a, b, c, phi, phi2]"), GPC.to_owned(), "cannot fix `phi`"),
        (&fit("[a, b]"), SCHULZ.to_owned(), "add `particle_density`"),
        ("fit: {path: points.csv, temperature_unit: K}", GPC.to_owned(), "the heading says °C"),
    ] {
        lab(model, &rest).run().expect(2, words);
    }
    let spheres = Lab::new(&format!(
        "{{temperature: 1, {}}}",
        parent("discrete, sigma: 2 kg/mol, segment_mass: 1 kg/mol")
    ));
    spheres.run().expect(2, "`segment_mass` is for chains");
    let doubtful =
        format!("{}, temperature: 25, seeds: 3", parent("schulz, mn: 1000, dispersity: 2, max: 3000"));
    let reply = lab("chi: {a: 0.2, b: 92}", &doubtful).call("check run.yaml");
    reply.expect(0, "is in kelvin").expect(0, "no use for `seeds`").expect(0, "the cutoffs change Mn");
}

#[test]
fn a_bad_table_of_cloud_points_is_refused_by_its_line() {
    for (table, words) in [
        ("phi,T (K)\n", "holds no cloud points"),
        ("0.1,300\n0.2,290\n", "points.csv:1: the columns have no headings"),
        ("phi,x\n0.1,300\n", "no heading names the temperature"),
        ("c,T (K)\n0.1,300\n", "no heading names the concentration"),
        ("phi,T (K),T (°C)\n0.1,300,27\n", "may hold the temperatures"),
        ("phi,T\n0.1,300\n", "the temperatures have no unit"),
        ("wt %,T (K)\n1,300\n", "add `solvent_density`"),
        ("phi,T (K)\n0.1,300\n0.2,n.d.\n", "points.csv:3: `T (K)` is `n.d.`"),
        ("phi,T (K)\n0.1,300\n20,290\n", "points.csv:3: this is a volume fraction of 20"),
        ("phi,T (K)\n0.1,-3\n", "not above absolute zero"),
        ("phi,T (K),error\n0.1,300,0\n", "the error is not above zero"),
        ("phi,T (K)\n0.1,300\n0.2,290\n", "2 cloud points for 2 coefficients"),
    ] {
        let lab = lab("fit: {path: points.csv}", GPC);
        lab.write("points.csv", table);
        lab.run().expect(2, words);
    }
}

#[test]
fn the_starter_runs_as_it_is() {
    let lab = Lab::new("");
    lab.call("init --kind polymer-solution").expect(0, "cloudpoint run polymer-solution.yaml");
    lab.call("run polymer-solution.yaml").expect(0, "turns cloudy when it is cooled");
}
