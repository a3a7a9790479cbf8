//! Cold, broad and long-tailed parents, whose phases are simulated apart.

use cloudpoint::{Estimate, Results};

use crate::support::{COLD, Lab, PAPER_PARENT, RARE_SPECIES};

fn manifest(keys: &str) -> String {
    format!("{{name: run, {keys}}}")
}

/// σ = 1, with a trace of larger particles.
fn with_trace(sigma: f64, fraction: f64, temperature: f64, rest: &str) -> Lab {
    let parent = format!("{{distribution: discrete, sigma: [1, {sigma}], fractions: [1, {fraction:e}]}}");
    Lab::new(&manifest(&format!("parent: {parent}, temperature: {temperature}, {rest}")))
}

fn apart(a: Estimate, b: Estimate) -> f64 {
    a.deviation_from(b).unwrap().abs()
}

/// The references are from a separate program for the Bethe approximation, which is within 2 % here.
#[test]
fn six_hard_parents_need_no_hint() {
    let at = |temperature: f64, parent: &str| {
        format!("temperature: {temperature}, parent: {{distribution: {parent}}}")
    };
    let rows = [
        (COLD.to_owned(), 0.007_374, 1.1814),
        (at(0.35, "schulz, z: 50, max: 1.4"), 6.541e-6, 1.3144),
        (at(1.3, "lognormal, delta: 0.3, max: 2.5"), 0.001_389, 2.3308),
        (at(1.9, "lognormal, delta: 0.3, max: 3"), 0.018_00, 2.716),
        (at(0.6, "discrete, sigma: [0.4, 1.4], fractions: [0.7, 0.3]"), 1.866e-4, 1.4),
        (RARE_SPECIES.to_owned(), 0.024_14, 2.4947),
    ];
    for (keys, density, mean_sigma) in rows {
        let lab = Lab::finished(&manifest(&format!("{keys}, lattice_sizes: 10, relative_error: 0.003")));
        assert_eq!([lab.words("status"), lab.words("route")], [["ok"], ["separate"]], "{keys}");
        let [cloud, sigma, sensitivity] = ["n_cloud", "mean_sigma_shadow", "species_sensitivity"]
            .map(|name| lab.column("cloud_points", name)[0]);
        assert!((cloud.value / density - 1.0).abs() < 0.02, "{keys}: {cloud}");
        assert!((sigma.value - mean_sigma).abs() < 0.005, "{keys}: {sigma}");
        assert!(cloud.error.unwrap() <= 0.003 * cloud.value && sensitivity.value < 1e-6, "{keys}");
    }
}

/// The first release served this point well, and scripts may read its p(n).
#[test]
fn a_valley_that_is_quickly_crossed_still_is() {
    let lab =
        Lab::finished(&manifest(&format!("temperature: 1.0, parent: {PAPER_PARENT}, lattice_sizes: 12")));
    assert_eq!([lab.words("status"), lab.words("route")], [["ok"], ["interface"]]);
    assert!(!lab.column("histograms", "probability").is_empty());
}

#[test]
fn targets_are_shares_of_the_density_where_it_is_small() {
    let share = |keys: &str| {
        let cloud = Lab::finished(&manifest(keys)).column("cloud_points", "n_cloud")[0];
        cloud.error.unwrap() / cloud.value
    };
    assert!(share(&format!("{}, lattice_sizes: 6", COLD.replace("0.7", "0.37"))) < 0.003);
    for route in ["interface", "separate"] {
        let keys = format!("{}, lattice_sizes: 7, route: {route}", COLD.replace("0.7", "0.85"));
        let at = |target: f64| share(&format!("{keys}, relative_error: {target}"));
        assert!(at(0.1) > 7e-4 && at(7e-4) <= 7e-4, "{route}");
    }
}

#[test]
fn check_labels_the_theory_and_samples_nothing() {
    let lab = Lab::new(&manifest(&format!("{RARE_SPECIES}, lattice_sizes: 10")));
    lab.call("check run.yaml").expect(0, "theory's estimate, not a result: T = 2, gas: n_cloud ≈ 0.0241");
    assert!(!lab.path("results").exists());
}

#[test]
fn the_first_shadow_is_reported_and_its_rivals_are_named() {
    let mean_sigma = |lab: &Lab| lab.column("cloud_points", "mean_sigma_shadow")[0].value;
    let large_first = with_trace(2.0, 1e-5, 0.7, "lattice_sizes: 8");
    large_first.run().expect(0, "a competing phase of mean σ ≈ 1.02 would appear later");
    let too_rare = with_trace(2.0, 1e-6, 0.7, "lattice_sizes: 8");
    too_rare.run().expect(0, "  separate  ok\n");
    let only_in_theory = with_trace(2.2, 1.001e-4, 1.05, "lattice_sizes: 7, target_error: 3e-3");
    only_in_theory.run().expect(0, "mean σ ≈ 2.19 only just fails to appear");
    assert!(
        mean_sigma(&large_first) > 1.9 && mean_sigma(&too_rare) < 1.1 && mean_sigma(&only_in_theory) < 1.1
    );
}

#[test]
fn a_parent_that_demixes_before_it_boils_is_told_so() {
    let dense_end = |temperature: f64| with_trace(2.97, 0.003, temperature, "lattice_sizes: 8, branch: both");
    dense_end(2.0).run().expect(0, "the shadow is a second dense phase");
    let at_any_density = dense_end(1.5);
    at_any_density.run().expect(0, "has no dense end");
    assert_eq!(at_any_density.words("status"), ["ok", "demixed"]);
}

#[test]
fn a_soft_dense_end_far_below_the_top_is_called_near_critical() {
    let parent = "{distribution: schulz, z: 5.7, max: 2.42}";
    let lab = Lab::finished(&manifest(&format!(
        "parent: {parent}, temperature: 0.9537, lattice_sizes: 10, branch: both"
    )));
    assert_eq!(lab.words("status"), ["ok", "near_critical"]);
}

#[test]
fn no_coexistence_is_said_only_when_the_theory_agrees() {
    let run = |keys: &str| Lab::new(&manifest(&format!("{keys}, lattice_sizes: 6"))).run();
    run(&format!("{RARE_SPECIES}, route: interface")).expect(1, "unconfirmed");
    run(&RARE_SPECIES.replace("2.0", "3.0")).expect(1, "no_coexistence");
    let just_above = manifest(&format!("{}, lattice_sizes: 10", RARE_SPECIES.replace("2.0", "2.2")));
    Lab::new(&just_above).run().expect(1, "no_coexistence");

    let broad = "temperature: 1.1, parent: {distribution: lognormal, delta: 0.2, max: 1.6}";
    let keys =
        format!("{broad}, lattice_sizes: 8, parent_densities: 0.15, target_error: 1e-3, route: interface");
    Lab::new(&manifest(&keys)).run().expect(0, "parent density 0.15: poor_overlap");
}

#[test]
fn both_routes_give_one_dilution_line_and_one_peak_of_method_a() {
    let parent = "{distribution: discrete, sigma: [0.9, 1.1], fractions: [0.5, 0.5]}";
    let keys = format!(
        "temperature: 0.75, parent: {parent}, lattice_sizes: 6, methods: [A, B], parent_densities: 0.3"
    );
    let [crossed, alone] = ["interface", "separate"].map(|route| {
        let lab = Lab::finished(&manifest(&format!("{keys}, route: {route}, target_error: 3e-5")));
        let densities = lab.column("coexistence", "parent_density");
        let requested = |name: &str| -> Vec<Estimate> {
            let rows = densities.iter().zip(lab.results().estimates("coexistence", name).unwrap());
            rows.filter(|row| row.0.value == 0.3).map(|row| row.1.unwrap()).collect()
        };
        let line = ["xi", "n_gas", "n_liquid", "mean_sigma_gas"].map(requested).concat();
        [lab.column("cloud_points", "n_cloud"), line].concat()
    });
    assert_eq!((crossed.len(), alone.len()), (10, 10));
    for (crossed, alone) in crossed.iter().zip(&alone) {
        assert!(apart(*crossed, *alone) < 4.0, "{crossed} against {alone}");
    }
    // The planted bug: method A's peak taken for method B's cloud point.
    assert!(apart(crossed[0], alone[1]) > 6.0);
}

#[test]
fn a_crossing_that_loses_the_line_is_followed_by_separate_phases() {
    let keys = format!("{COLD}, lattice_sizes: 6, parent_densities: [0.5, 0.99]");
    let lab = Lab::new(&manifest(&format!("{keys}, route: interface")));
    lab.run().expect(0, "parent density 0.5: poor_overlap");
    lab.write("run.yaml", manifest(&keys));
    lab.call("analyze run.yaml").expect(0, "parent density 0.5: poor_overlap");
    let reply = lab.run().expect(0, "n = 0.99 is one phase");
    assert!(lab.words("route") == ["separate"] && !reply.text.contains("parent density 0.5"));
    lab.call("verify results/run --replay").expect(0, "bit for bit");
}

#[test]
fn a_cloud_curve_over_decades_gets_a_logarithmic_axis() {
    let is_logarithmic = |results: Results| {
        let diagram = results.figures().into_iter().find(|figure| figure.name() == "phase-diagram").unwrap();
        diagram.plot().to_json().contains(r#""type":"log""#)
    };
    let at = |temperatures: &str| {
        is_logarithmic(
            Lab::finished(&manifest(&format!("{}, lattice_sizes: 6", COLD.replace("0.7", temperatures))))
                .results(),
        )
    };
    assert!(at("[0.4, 0.9]") && !at("[0.9, 1.0]"));
}

/// The first release always crossed the interface, and stored what `route: interface` does now.
#[test]
fn a_folder_that_crossed_the_interface_is_analysed_from_its_own_samples() {
    let keys = format!("{COLD}, lattice_sizes: 8");
    let lab = Lab::finished(&manifest(&format!("{keys}, route: interface")));
    let crossed = lab.column("cloud_points", "n_cloud");
    lab.write("run.yaml", manifest(&keys));
    lab.call("analyze run.yaml").expect(0, "nothing sampled");
    assert_eq!(
        (lab.column("cloud_points", "n_cloud"), lab.words("route")),
        (crossed, vec!["interface".to_owned()])
    );
    lab.run().expect(0, "updates");
    assert_eq!(lab.words("route"), ["separate"]);
    lab.call("verify results/run --replay").expect(0, "bit for bit");
}
