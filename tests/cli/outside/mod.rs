//! Checks against other people's data, which are not part of this repository.

use cloudpoint_core::math::Ranked;
use std::path::PathBuf;

use crate::support::Lab;

mod fluids;

/// A file in the folder of outside data; see docs/validation.md.
fn outside_path(name: &str) -> PathBuf {
    let folder =
        std::env::var_os("CLOUDPOINT_DATA").expect("CLOUDPOINT_DATA must name the folder of outside data");
    std::path::absolute(PathBuf::from(folder).join(name)).unwrap()
}

/// The same, quoted for YAML.
fn outside(name: &str) -> String {
    format!("{:?}", outside_path(name))
}

/// NaN if any is, or if there are none, so that no comparison with it holds.
fn worst_relative_error(pairs: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let errors = pairs.into_iter().map(|(ours, theirs)| (ours / theirs - 1.0).abs());
    errors.max_by(f64::nan_last).unwrap_or(f64::NAN)
}

#[test]
fn the_worst_error_does_not_forget_a_nan() {
    assert!(
        worst_relative_error([(f64::NAN, 1.0), (1.0, 1.0)]).is_nan() && worst_relative_error([]).is_nan()
    );
    assert_eq!(worst_relative_error([(1.5, 1.0), (1.0, 1.0)]), 0.5);
}

fn nist_binary(fractions: [f64; 2], extra: &str, threshold: &str) -> Lab {
    let file = outside("nist_lj_binary/ljmix4_full.t080.v512.r1.lnpi_o.dat");
    let data = format!(
        "{{format: lnpi, temperature: 0.8, volume: 512, {threshold} files: [{{path: {file}, ln_activity: [-2.5, -2.5]}}]}}"
    );
    Lab::finished(&format!(
        "{{name: run, {extra} parent: {{distribution: discrete, fractions: {fractions:?}}}, data: {data}}}"
    ))
}

#[test]
#[ignore = "needs outside data"]
fn binary_mixture_matches_a_direct_solution_and_tmmc_lnpy() {
    let lab = nist_binary([0.5, 0.5], "branch: both, parent_densities: 0.0615167,", "threshold: 120,");
    let values = |lab: &Lab, table: &str, column: &str| -> Vec<f64> {
        lab.column(table, column).iter().map(|estimate| estimate.value).collect()
    };
    let row = values(&lab, "coexistence", "parent_density")
        .iter()
        .position(|&density| density == 0.061_516_7)
        .unwrap();
    let inside = ["xi", "n_gas", "n_liquid"].map(|column| values(&lab, "coexistence", column)[row]);
    let ours = [
        values(&lab, "cloud_points", "n_cloud"),
        values(&lab, "cloud_points", "n_shadow"),
        inside.to_vec(),
        values(&lab, "distributions", "ln_activity")[..4].to_vec(),
    ]
    .concat();
    // Solved directly on the table, with the gas below N = 120.
    let direct = [
        0.013_063_4,
        0.498_456_3,
        0.459_589_7,
        0.014_174_7,
        0.1,
        0.013_927_6,
        0.489_818_5,
        -5.230_015,
        -4.639_017,
        -4.921_426,
        -4.874_837,
    ];
    let rows = worst_relative_error(ours.into_iter().zip(direct));

    let answers =
        std::fs::read_to_string(outside("nist_lj_binary/answers_coexistence.csv").trim_matches('"')).unwrap();
    let tie_line = |line: &str| {
        let theirs: Vec<f64> = line.split(',').skip(1).map(|cell| cell.trim().parse().unwrap()).collect();
        let lab = nist_binary([theirs[2], theirs[3]], "", "");
        let counts = ["rho_gas", "rho_liquid"]
            .map(|column| values(&lab, "distributions", column))
            .concat()
            .into_iter()
            .map(|density| 512.0 * density);
        worst_relative_error(
            values(&lab, "distributions", "ln_activity")
                .into_iter()
                .chain(counts)
                .chain(values(&lab, "cloud_points", "pressure"))
                .zip(theirs),
        )
    };
    let ties: Vec<f64> = answers.lines().skip(1).map(tie_line).collect();
    println!(
        "NIST binary: largest relative error {rows:.1e} in the cloud points, {:.1e} in the tie lines",
        ties.iter().fold(0.0, |worst, &error| f64::max(worst, error))
    );
    assert!(rows < 1e-5 && ties.len() == 7 && ties.iter().all(|&error| error < 1e-5), "{ties:?}");
}

#[test]
#[ignore = "needs outside data"]
fn pure_fluid_matches_the_published_saturation_values() {
    for (temperature, label, ln_z, published) in [
        (0.85, "085", -4.540_504, [0.009_640_4, 0.776_81, 0.007_635_7]),
        (1.2, "120", -2.902_929, [0.1003, 0.563_29, 0.077_21]),
    ] {
        let file = |run: u32| {
            format!(
                "{{path: {}, ln_activity: {ln_z}}}",
                outside(&format!("nist_lj_pure/lj.msdb.t{label}.{run}.p_macro.dat"))
            )
        };
        let files = (1..=5).map(file).collect::<Vec<_>>().join(", ");
        let lab = Lab::finished(&format!(
            "{{name: run, data: {{format: lnpi, temperature: {temperature}, volume: 512, files: [{files}]}}}}"
        ));
        let ours = ["n_cloud", "n_shadow", "pressure"].map(|column| lab.column("cloud_points", column)[0]);
        let error = worst_relative_error(ours.iter().map(|estimate| estimate.value).zip(published));
        println!(
            "NIST pure, T = {temperature}: gas {}, liquid {}, pressure {}; largest relative difference {error:.1e}",
            ours[0], ours[1], ours[2]
        );
        assert!(error < 1e-3 && ours.iter().all(|estimate| estimate.error.is_some()));
    }
}

#[test]
#[ignore = "needs outside data"]
fn zetasizer_export_loads_as_it_is() {
    let lab = Lab::new(&format!(
        "{{temperature: 1.6, lattice_sizes: 8, parent: {{distribution: table, path: {}}}}}",
        outside("zetasizer/mxd_particleSize.txt")
    ));
    lab.call("check run.yaml")
        .expect(0, "82.325, δ = 0.2405")
        .expect(0, "78.285, δ = 0.2486")
        .expect(0, "77.191, δ = 0.2404");
}

#[test]
#[ignore = "needs outside data"]
fn zetasizer_export_gives_a_cloud_point() {
    let lab = Lab::finished(&format!(
        "{{name: run, temperature: 1.0, lattice_sizes: 10, parent: {{distribution: table, path: {}, max: 150}}}}",
        outside("zetasizer/mxd_particleSize.txt")
    ));
    let [cloud, sigma] = ["n_cloud", "mean_sigma_shadow"].map(|column| lab.column("cloud_points", column)[0]);
    println!("Zetasizer export: n_cloud = {cloud}, the shadow's mean σ = {sigma}");
    assert!(lab.words("status") == ["ok"] && cloud.error.unwrap() < 0.003 * cloud.value && sigma.value > 1.0);
}
