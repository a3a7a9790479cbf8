use std::fs;

use crate::support::{Lab, PAPER_PARENT, SMALL};

#[test]
fn a_newcomer_gets_from_init_to_a_report() {
    let lab = Lab::new("");
    lab.call("init").expect(0, "cloudpoint run quickstart.yaml");
    lab.call("init").expect(2, "exists already");
    lab.call("check").expect(0, "mean σ = 1.007808").expect(0, "cost left: about");
    assert!(!lab.path("results").exists());
    lab.call("run").expect(0, "no browser was found").expect(0, "target 3.0e-4");
    let report = fs::read_to_string(lab.path("results/quickstart/report.html")).unwrap();
    assert!(report.contains("Plotly.newPlot") && !report.contains("<script src"));
}

#[test]
fn tables_have_the_promised_columns_and_hashes() {
    let lab = Lab::finished(&format!(
        "{}methods: [A, B]\ncritical_sizes: [4, 5, 6]\ncritical_error: 2e-3\n",
        SMALL.replace("5e-4", "1e-3")
    ));
    let promised = [
        (
            "cloud_points",
            "method branch temperature lattice_size n_cloud n_cloud_error n_shadow n_shadow_error mean_sigma_shadow mean_sigma_shadow_error",
        ),
        (
            "coexistence",
            "method temperature lattice_size parent_density ratio ratio_error n_gas n_gas_error n_liquid n_liquid_error",
        ),
        (
            "master_fits",
            "lattice_size n_peak n_peak_error height height_error width width_error a a_error b b_error",
        ),
        ("critical_point", "lattice_size temperature temperature_error density density_error"),
    ];
    for (table, columns) in promised {
        let csv = fs::read_to_string(lab.path(format!("results/run/tables/{table}.csv"))).unwrap();
        let (header, frame) = (csv.lines().next().unwrap(), lab.results().table(table).unwrap());
        for column in
            columns.split(' ').chain(["format_version", "manifest_hash", "code_hash", "samples_hash"])
        {
            assert!(
                frame.column(column).is_ok() && header.split(',').any(|name| name == column),
                "{table}.{column}"
            );
        }
    }
}

#[test]
fn bad_input_exits_with_2_and_writes_nothing() {
    let lab = Lab::new(&SMALL.replace("temperature", "temprature"));
    lab.run().expect(2, "run.yaml:2: unknown field `temprature`");
    lab.call("run absent.yaml").expect(2, "absent.yaml");
    lab.call("run run.yaml --time-limit soon").expect(2, "--time-limit");
    lab.call("verify .").expect(2, "provenance.json");
    lab.write("run.yaml", vec![b' '; 2 << 20]);
    lab.run().expect(2, "limit of 1 MiB");
    assert!(!lab.path("results").exists());
}

#[test]
fn a_utf16_manifest_is_read() {
    let lab = Lab::new(SMALL);
    lab.write(
        "wide.yaml",
        format!("\u{feff}{}", SMALL.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    );
    lab.call("check wide.yaml").expect(0, "δ = 0.100000");
}

#[test]
fn a_missed_target_exits_with_1() {
    Lab::new(&format!("{}budget: 2e8\n", SMALL.replace("5e-4", "1e-6"))).run().expect(1, "target_missed");
}

#[test]
fn a_met_target_with_short_blocks_is_not_called_missed() {
    let parent = "{distribution: discrete, sigma: [1], fractions: [1]}";
    let manifest = format!(
        "{{name: run, temperature: 0.7, parent: {parent}, lattice_sizes: 8, target_error: 1e-3, budget: 1e6, route: interface}}"
    );
    Lab::new(&manifest).run().expect(1, "short_blocks");
}

#[test]
fn the_published_schema_is_current_and_completions_exist() {
    let lab = Lab::new("");
    assert!(lab.call("schema").text == include_str!("../../docs/manifest.schema.json"), "run `just schema`");
    lab.call("completions bash").expect(0, "--time-limit");
}

#[test]
fn every_shipped_manifest_is_valid() {
    let paths = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/experiments"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let manifests: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "yaml"))
        .map(cloudpoint::Manifest::load)
        .collect();
    assert!(manifests.len() > 4 && manifests.iter().all(Result::is_ok), "{manifests:?}");
}

#[test]
fn a_row_that_depends_on_the_threshold_keeps_its_numbers_but_is_not_ok() {
    let at = |temperature: f64| {
        Lab::new(&format!(
            "{{name: run, temperature: {temperature}, parent: {PAPER_PARENT}, lattice_sizes: 12, target_error: 1e-3}}"
        ))
    };
    let near_the_top = at(1.19);
    near_the_top.run().expect(0, "depends_on_threshold").expect(0, "use a larger system");
    assert_eq!(near_the_top.column("cloud_points", "n_cloud").len(), 1);
    at(1.171).run().expect(0, "  ok\n");
}
