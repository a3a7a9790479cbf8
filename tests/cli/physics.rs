use crate::support::{Lab, PAPER_PARENT, SMALL, ising_gas_density, sigmas};

fn paper(parent: &str, size: usize, target: f64) -> String {
    format!(
        "{{name: run, temperature: 1.171, parent: {parent}, lattice_sizes: {size}, target_error: {target}}}"
    )
}

#[test]
fn one_species_follows_talapov_and_bloete_and_its_shadow_is_its_other_cloud() {
    let lab = Lab::finished(
        "{name: run, temperature: 1.05, parent: {distribution: discrete, sigma: 1}, lattice_sizes: 14, branch: both, target_error: 1e-4}",
    );
    let (clouds, shadows, gas) = (
        lab.column("cloud_points", "n_cloud"),
        lab.column("cloud_points", "n_shadow"),
        ising_gas_density(1.05),
    );
    for (measured, exact) in
        [(clouds[0], gas), (clouds[1], 1.0 - gas), (shadows[0], 1.0 - gas), (shadows[1], gas)]
    {
        assert!(sigmas(measured, exact, 0.0) < 4.0, "{measured} against {exact}");
    }
    // The planted bug: a temperature that is off by 0.1 %.
    assert!(sigmas(clouds[0], ising_gas_density(1.051), 0.0) > 6.0);
    assert!(lab.column("distributions", "mu").iter().all(|mu| sigmas(*mu, -3.0, 0.0) < 4.0));
}

/// The references are from an independent simulation of the model.
#[test]
fn the_papers_parent_matches_the_reference_only_with_the_shift() {
    let shifted = Lab::finished(&paper(PAPER_PARENT, 10, 2e-4)).column("cloud_points", "n_cloud")[0];
    let printed = Lab::finished(&paper(&PAPER_PARENT.replace("0.01", "0"), 10, 1e-3))
        .column("cloud_points", "n_cloud")[0];
    assert!(sigmas(shifted, 0.20368, 7e-5) < 3.0, "{shifted}");
    assert!(sigmas(printed, 0.293, 1e-3) < 3.0, "{printed}");
}

/// On the liquid branch the cloud density passes through a minimum near L = 6.5.
#[test]
fn sizes_that_only_look_converged_give_a_limit_with_an_honest_error() {
    let run = |sizes: &str, target: f64| {
        let parent = "{distribution: schulz, z: 50, min: 0.5, max: 1.4}";
        Lab::finished(&format!(
            "{{name: run, temperature: 1.05, parent: {parent}, branch: liquid, lattice_sizes: [{sizes}], target_error: {target}}}"
        ))
    };
    let (small, large) = (run("5, 6, 7, 8", 1e-3), run("14", 3e-4).column("cloud_points", "n_cloud")[0]);
    let deviation = |limit: cloudpoint::Estimate| limit.deviation_from(large).unwrap().abs();
    assert!(deviation(small.column("cloud_points", "n_cloud")[4]) < 3.0);
    // The planted bug: the fit's own error alone.
    assert!(deviation(small.column("extrapolations", "limit")[0]) > 4.0);
}

#[test]
fn a_gauss_rule_fine_bins_and_a_table_give_one_cloud_point() {
    let manifest = |parent: &str| paper(parent, 6, 4e-4).replace("1.171", "1.1");
    let gauss = Lab::finished(&manifest(PAPER_PARENT)).column("cloud_points", "n_cloud")[0];
    let binned = Lab::finished(&manifest(&PAPER_PARENT.replace('}', ", bins: 128}")));
    let tabulated =
        Lab::new(&manifest("{distribution: table, path: sizes.csv, rescale: false, shift: 0.01}"));
    let row = |bin: u32| (0.5 + 0.001 * (f64::from(bin) + 0.5), 50.0, 51.0);
    let rows: String = (0..900)
        .map(row)
        .map(|(sigma, z, rate)| format!("{sigma},{:e}\n", libm::pow(sigma, z) * libm::exp(-rate * sigma)))
        .collect();
    tabulated.write("sizes.csv", format!("size,number\n{rows}"));
    tabulated.run().expect(0, "900 bins");
    for other in [binned, tabulated].map(|lab| lab.column("cloud_points", "n_cloud")[0]) {
        assert!(other.deviation_from(gauss).unwrap().abs() < 4.0, "{other} against {gauss}");
    }
}

#[test]
fn the_dilution_line_obeys_the_lever_rule_and_joins_both_cloud_points() {
    let lab =
        Lab::finished(&format!("{SMALL}branch: both\nmethods: [A, B]\nparent_densities: [0.3, 0.95]\n"));
    let column = |name: &str| lab.column("coexistence", name);
    let densities = column("parent_density").into_iter().filter(|density| density.value < 0.95);
    let rows: Vec<_> = densities.zip(column("xi")).zip(column("n_gas")).zip(column("n_liquid")).collect();
    assert!(rows.iter().any(|row| row.0.0.1.value > 0.95) && rows.iter().any(|row| row.0.0.1.value < 0.01));
    for (((parent, xi), gas), liquid) in rows {
        assert!(((1.0 - xi.value) * gas.value + xi.value * liquid.value - parent.value).abs() < 1e-7);
    }
    lab.run().expect(0, "n = 0.95 is one phase");
    let states =
        lab.words_in("coexistence", "parent_density").into_iter().zip(lab.words_in("coexistence", "status"));
    assert!(states.filter(|state| state.0 == "0.95").map(|state| state.1).eq(["no_coexistence"; 2]));
    // Rows: gas A, gas B, liquid A, liquid B. Method A's peak lies outside the two-phase region.
    let clouds = lab.column("cloud_points", "n_cloud");
    assert!(clouds.len() == 4 && clouds[0].value < clouds[1].value && clouds[2].value > clouds[3].value);
}

#[test]
fn too_high_a_temperature_gives_a_name_and_no_number_and_stops_nothing_else() {
    let hot = Lab::new(&SMALL.replace("temperature: 1.0", "temperature: 1.6"));
    hot.run().expect(1, "no_coexistence");
    assert!(hot.column("cloud_points", "n_cloud").is_empty());
    let mixed = Lab::new(&SMALL.replace("temperature: 1.0", "temperature: [1.6, 1.0]"));
    mixed.run().expect(0, "no_coexistence");
    assert_eq!(mixed.column("cloud_points", "n_cloud").len(), 1);
}

#[test]
fn a_shadow_on_the_cutoff_and_a_shallow_valley_are_flagged() {
    Lab::new(&paper("{distribution: schulz, z: 10, min: 0.3, max: 1.7}", 6, 1e-3))
        .run()
        .expect(0, "piles up at the upper cutoff");
    Lab::new(&SMALL.replace("temperature: 1.0", "temperature: 1.14")).run().expect(0, "shallow_valley");
}

#[test]
fn the_critical_temperature_carries_its_error_into_the_cloud_point() {
    let text = paper(PAPER_PARENT, 8, 1e-3)
        .replace("1.171", "critical, critical_sizes: [4, 6, 8], critical_error: 1e-3");
    let lab = Lab::finished(&text);
    let (critical, temperature) = (
        *lab.column("critical_point", "temperature").last().unwrap(),
        lab.column("cloud_points", "temperature")[0],
    );
    assert_eq!(critical, temperature);
    assert!(sigmas(critical, 1.171, 1e-3) < 4.0, "{critical}");
    // dn/dT is about 3 here.
    assert!(lab.column("cloud_points", "n_cloud")[0].error.unwrap() > 2.0 * critical.error.unwrap());
}

#[test]
fn a_threshold_outside_the_valley_gives_no_number() {
    let lab = Lab::finished(SMALL);
    for threshold in [0.05, 0.99] {
        lab.write("run.yaml", format!("{SMALL}threshold: {threshold}\n"));
        lab.run().expect(1, "bad_threshold").expect(1, "not between the peaks");
        assert!(lab.column("cloud_points", "n_cloud").is_empty());
    }
}

#[test]
fn a_limit_that_shallow_valleys_prevent_is_explained() {
    Lab::new(&SMALL.replace("temperature: 1.0", "temperature: 1.14").replace("[6]", "[4, 5, 6, 7]"))
        .run()
        .expect(0, "no limit for L = ∞");
}
