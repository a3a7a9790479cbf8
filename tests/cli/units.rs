//! Units, from the manifest to the tables. Each expected value is worked by hand.

use cloudpoint::Estimate;

use crate::support::Lab;

fn is_scaled(found: Estimate, plain: Estimate, factor: f64) -> bool {
    let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-5 * b.abs();
    is_close(found.value, factor * plain.value)
        && is_close(found.error.unwrap_or(0.0), factor * plain.error.unwrap_or(0.0))
}

#[test]
fn temperatures_sizes_and_concentrations_come_back_in_the_user_s_units() {
    let lab = Lab::new(
        "{name: run, model: {type: lattice_gas, bond_energy: 2.5 kJ/mol}, temperature: 25 °C, lattice_sizes: 6, \
         target_error: 2e-3, concentrations: 200 mg/mL, volume_fractions: 0.1, \
         parent: {distribution: discrete, sigma: [3.6 nm, 4.4 nm], molar_mass: 24 kDa}}",
    );
    lab.run().expect(0, "At T = 25 °C the sample of 200 mg/mL");
    let first = |table: &str, column: &str| lab.column(table, column)[0];
    // ε/k = 2500/8.314463 = 300.681 K.
    assert!((first("cloud_points", "temperature").value - 0.991_583).abs() < 1e-6);
    assert_eq!(first("cloud_points", "lab_temperature"), Estimate::exact(25.0));
    // ⟨σ³⟩ = 1.03, so n = 0.1/(0.523599 × 1.03). And 24 kg/mol in a sphere of 4 nm is 1189.27 mg/mL.
    let samples: Vec<f64> =
        lab.words_in("phases", "parent_density").iter().map(|n| n.parse().unwrap()).collect();
    assert!((samples[0] - 0.185_423).abs() < 1e-6 && (samples[2] - 0.311_826).abs() < 2e-6, "{samples:?}");
    for (column, plain, factor) in
        [("concentration", "volume_fraction", 1189.27), ("mean_size", "mean_sigma", 4.0)]
    {
        assert!(is_scaled(first("phases", column), first("phases", plain), factor), "{column}");
    }
    assert_eq!(
        ["temperature_unit", "size_unit", "concentration_unit"].map(|unit| lab.words(unit).remove(0)),
        ["°C", "nm", "mg/mL"]
    );
    assert!(lab.results().figure("yields").unwrap().plot().to_json().contains("(nm)"));
}

#[test]
fn diameters_in_nm_in_microns_and_as_plain_numbers_give_the_same_polymer() {
    let lab = Lab::new("");
    let run = |polymer: &str, heading: &str, sizes: &str| {
        lab.write("sizes.csv", format!("{heading},number\n{sizes}"));
        lab.write(
            "run.yaml",
            format!(
                "{{name: run, model: {{type: depletion, {polymer}}}, parent: {{distribution: table, path: sizes.csv}}, \
                 volume_fractions: 0.03, box_sizes: 4, relative_error: 0.01}}"
            ),
        );
        lab.run()
    };
    let first = |column: &str| lab.column("cloud_points", column)[0];
    run("polymer_size: 0.8", "diameter", "0.96,1\n1,2\n1.04,1").expect(0, "turns cloudy");
    let plain = ["polymer_fraction", "polymer_fraction_sample", "n_shadow"].map(first);
    let polymer =
        |radius: &str| format!("polymer: {{radius_of_gyration: {radius}, molar_mass: 2000 kg/mol}}");
    for (radius, heading, sizes) in [
        ("50 nm", "diameter (nm)", "120,1\n125,2\n130,1"),
        ("0.05 µm", "diameter (µm)", "0.12,1\n0.125,2\n0.13,1"),
    ] {
        run(&polymer(radius), heading, sizes).expect(0, "nothing sampled").expect(0, "mg/mL of polymer");
        assert_eq!(["polymer_fraction", "polymer_fraction_sample", "n_shadow"].map(first), plain);
        // 2000 kg/mol in a sphere of radius 50 nm is 6.34279 mg/mL.
        assert!(is_scaled(first("polymer_concentration"), plain[1], 6.342_79));
        assert!(is_scaled(first("polymer_concentration_reservoir"), plain[0], 6.342_79));
    }
    // Layers that never overlapped would leave 1 − 0.03 × 1.8³ = 0.825.
    let free = first("free_volume_cloud").value;
    assert!((0.826..0.86).contains(&free) && (plain[1].value - free * plain[0].value).abs() < 1e-9, "{free}");

    let manifest = std::fs::read_to_string(lab.path("run.yaml")).unwrap();
    lab.write("run.yaml", manifest.replace("box_sizes", "polymer_concentration: 2 mg/mL, box_sizes"));
    lab.run()
        .expect(0, "At 2 mg/mL of polymer the sample of volume fraction 0.03 is one phase")
        .expect(0, "nothing sampled");
}
