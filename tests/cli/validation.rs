//! The slow checks behind docs/validation.md. They print what they measure.

use std::path::PathBuf;

use cloudpoint::Estimate;

use crate::support::{Lab, PAPER_PARENT, ising_gas_density, sigmas};

#[test]
#[ignore = "takes minutes"]
fn error_bars_match_the_scatter_between_seeds_and_stopping_adds_no_bias() {
    const SEEDS: usize = 120;
    let measure = |seed: usize, target: f64| {
        let lab = Lab::finished(&format!(
            "{{name: run, temperature: 1.1, parent: {PAPER_PARENT}, lattice_sizes: 6, methods: [A, B], seeds: {seed}, target_error: {target}}}"
        ));
        // Method A's row comes first.
        let (clouds, shadows) =
            (lab.column("cloud_points", "n_cloud"), lab.column("cloud_points", "n_shadow"));
        [clouds[1], shadows[1], clouds[0]]
    };
    let (runs, long): (Vec<[Estimate; 3]>, _) =
        ((1..=SEEDS).map(|seed| measure(seed, 2.5e-4)).collect(), measure(0, 2e-5));
    let mut is_sound = true;
    for (index, name) in ["n_cloud", "n_shadow", "method A's peak"].into_iter().enumerate() {
        let average = |term: &dyn Fn(Estimate) -> f64| {
            runs.iter().map(|run| term(run[index])).sum::<f64>() / SEEDS as f64
        };
        let mean = average(&|estimate| estimate.value);
        let scatter = (average(&|estimate| libm::pow(estimate.value - mean, 2.0)) * SEEDS as f64
            / (SEEDS - 1) as f64)
            .sqrt();
        let ratio = scatter / average(&|estimate| libm::pow(estimate.error.unwrap(), 2.0)).sqrt();
        let mean = Estimate::new(mean, scatter / (SEEDS as f64).sqrt());
        let bias = mean.deviation_from(long[index]).unwrap();
        println!(
            "{name}: scatter / reported error {ratio:.2}; mean {mean}, long run {}, {bias:+.1} standard errors apart",
            long[index]
        );
        is_sound &= (0.8..=1.25).contains(&ratio) && bias.abs() < 3.0;
    }
    assert!(is_sound);
}

#[test]
#[ignore = "takes minutes"]
fn one_species_has_the_ising_critical_point_and_coexistence_curve() {
    let temperatures = [0.9, 0.95, 1.0, 1.05];
    let rest = "parent: {distribution: discrete, sigma: 1}, lattice_sizes: 14, target_error: 1e-4, critical_point: true";
    let lab = Lab::finished(&format!("{{name: run, temperature: {temperatures:?}, {rest}}}"));
    let [temperature, density] =
        ["temperature", "density"].map(|column| *lab.column("critical_point", column).last().unwrap());
    println!("one species: T_c = {temperature}, n_c = {density}");
    // Ferrenberg, Xu and Landau, arXiv:1806.03558.
    assert!(
        (temperature.value - 1.127_881).abs() < 1e-3
            && sigmas(temperature, 1.127_881, 0.0) < 3.0
            && sigmas(density, 0.5, 0.0) < 3.0
    );
    for ((temperature, cloud), shadow) in temperatures
        .into_iter()
        .zip(lab.column("cloud_points", "n_cloud"))
        .zip(lab.column("cloud_points", "n_shadow"))
    {
        let exact = ising_gas_density(temperature);
        println!("T = {temperature}: cloud {cloud}, shadow {shadow}, Talapov–Blöte {exact:.6}");
        assert!(sigmas(cloud, exact, 0.0) < 4.0 && sigmas(shadow, 1.0 - exact, 0.0) < 4.0);
    }
}

#[test]
#[ignore = "takes minutes"]
fn tuning_starts_unaided_on_varied_parents() {
    let schulz =
        |z: u32, min: f64, max: f64| format!("{{distribution: schulz, z: {z}, min: {min}, max: {max}}}");
    let discrete = |sigma: &[f64], fractions: &[f64]| {
        format!("{{distribution: discrete, sigma: {sigma:?}, fractions: {fractions:?}}}")
    };
    // Strong fractionation makes the gas branch's valley very deep, which calls for a small lattice.
    let cases = [
        (schulz(10, 0.3, 1.7), 0.95, 4, "both"),
        (schulz(10, 0.3, 1.7), 1.36, 8, "gas"),
        (schulz(20, 0.4, 1.6), 0.94, 5, "both"),
        (schulz(20, 0.4, 1.6), 1.25, 10, "gas"),
        (PAPER_PARENT.to_owned(), 0.93, 8, "both"),
        (PAPER_PARENT.to_owned(), 1.19, 12, "gas"),
        (schulz(200, 0.7, 1.3), 0.91, 9, "both"),
        (schulz(1000, 0.5, 1.5), 0.9, 10, "both"),
        (schulz(1000, 0.5, 1.5), 1.1, 15, "both"),
        (discrete(&[0.5, 1.05], &[0.05, 0.95]), 0.95, 8, "both"),
        (discrete(&[0.9, 1.4], &[0.95, 0.05]), 0.76, 4, "both"),
        (discrete(&[0.7, 1.0, 1.35], &[0.1, 0.8, 0.1]), 0.93, 7, "both"),
        // Just under the top of the cloud curve, where the parent is the lighter phase at both ends.
        (discrete(&[0.9, 1.4], &[0.95, 0.05]), 0.996, 16, "both"),
    ];
    let mut failures = Vec::new();
    for (parent, temperature, size, branch) in cases {
        let lab = Lab::new(&format!(
            "{{name: run, parent: {parent}, temperature: {temperature}, lattice_sizes: {size}, branch: {branch}, target_error: 5e-3}}"
        ));
        let reply = lab.run();
        let (clouds, shadows) =
            (lab.column("cloud_points", "n_cloud"), lab.column("cloud_points", "n_shadow"));
        let points: Vec<String> =
            clouds.iter().zip(&shadows).map(|(cloud, shadow)| format!("{cloud} (shadow {shadow})")).collect();
        println!("{parent}, T = {temperature}, L = {size}: {}", points.join(", "));
        let is_ordered = clouds.is_sorted_by(|a, b| a.value < b.value)
            && clouds.first().is_some_and(|gas| gas.value < shadows[0].value);
        if reply.code != 0 || clouds.len() != 1 + usize::from(branch == "both") || !is_ordered {
            failures.push(reply.text);
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// The path of a file in the folder of outside data, quoted for YAML; see docs/validation.md.
fn outside(name: &str) -> String {
    let folder =
        std::env::var_os("CLOUDPOINT_DATA").expect("CLOUDPOINT_DATA must name the folder of outside data");
    format!("{:?}", std::path::absolute(PathBuf::from(folder).join(name)).unwrap())
}

fn worst_relative_error(pairs: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    pairs
        .into_iter()
        .map(|(ours, theirs)| (ours / theirs - 1.0).abs())
        .fold(0.0, |worst, error| if error <= worst { worst } else { error })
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
fn outside_binary_mixture_matches_a_direct_solution_and_tmmc_lnpy() {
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
fn outside_pure_fluid_matches_the_published_saturation_values() {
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
fn outside_zetasizer_export_loads_as_it_is() {
    let lab = Lab::new(&format!(
        "{{temperature: 1.6, lattice_sizes: 8, parent: {{distribution: table, path: {}}}}}",
        outside("zetasizer/mxd_particleSize.txt")
    ));
    lab.call("check run.yaml")
        .expect(0, "82.325, δ = 0.2405")
        .expect(0, "78.285, δ = 0.2486")
        .expect(0, "77.191, δ = 0.2404");
}
