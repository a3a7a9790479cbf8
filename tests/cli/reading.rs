//! What the command says about the files that it read, and the keys that settle how.

use std::fs;

use crate::support::{Lab, WELL};

fn text_of(lab: &Lab, name: &str) -> String {
    fs::read_to_string(lab.path("results/run").join(name)).unwrap()
}

#[test]
fn check_the_report_and_the_provenance_say_how_a_size_table_was_read() {
    let lab = Lab::new(
        "{name: run, temperature: 1.0, lattice_sizes: 4, target_error: 5e-3,
          parent: {distribution: table, path: data/sizes.csv, labels: lower_edges, measure: length, table: 1}}",
    );
    lab.write("data/sizes.csv", "Batch 7\n<b>size</b> (nm),number\n85,1\n95,2\n105,1\n");
    let account = "lines 3 to 5: 3 bins; sizes from column 1";
    lab.call("check run.yaml").expect(0, account).expect(0, "σ = 1 is a size of 100.00000");
    lab.call(&format!("run {}", lab.path("run.yaml").display())).expect(0, account);
    let (report, provenance) = (text_of(&lab, "report.html"), text_of(&lab, "provenance.json"));
    assert!(report.contains(account) && report.contains("&lt;b&gt;size") && !report.contains("<b>size"));
    assert!(provenance.contains(&format!("\"data/sizes.csv: {account}")));
    let sizes: Vec<f64> = lab.column("measured_parent", "size").iter().map(|size| size.value).collect();
    assert_eq!(sizes, [90.0, 100.0, 110.0]);
    let figure = lab.results().figure("parent").unwrap();
    assert!(figure.plot().to_json().contains("[0.25,0.5,0.25]") && report.contains(figure.caption()));
    lab.call("verify results/run").expect(0, "");
}

#[test]
fn advice_to_lower_max_gives_the_files_own_units() {
    let lab =
        Lab::new("{temperature: 0.05, lattice_sizes: 6, parent: {distribution: table, path: sizes.csv}}");
    lab.write("sizes.csv", "diameter (nm),number\n60,8\n260,2\n");
    lab.call("check run.yaml").expect(2, "σ = 1 is a size of 100.00000 in the file's units (nm)");
}

#[test]
fn samples_of_one_phase_are_told_so() {
    let lab = Lab::new(
        "name: run\ndata:\n  format: samples\n  temperature: 1\n  volume: 100\n  columns: {counts: molecules, energy: 3}\n  \
         energy_unit: per_particle\n  files: [{path: runs/gas.csv, ln_activity: -3, warm_up: 5}]\n",
    );
    let row = |step: u32| format!("{step},{},-0.5\n", step.wrapping_mul(2_654_435_761).count_ones());
    lab.write("runs/gas.csv", format!("move,molecules,u\n{}", (1..5000).map(row).collect::<String>()));
    let reply = lab.call(&format!("run {}", lab.path("run.yaml").display()));
    reply.expect(1, "the data hold one phase only").expect(1, "note: runs/gas.csv: the first 5 samples");
    assert_eq!(lab.words("status"), ["no_coexistence"]);
    assert!(!text_of(&lab, "provenance.json").contains(lab.path("").to_str().unwrap()));
}

#[test]
fn a_key_of_another_format_is_refused_at_its_line() {
    let lab = Lab::new("data:\n  format: his\n  files:\n    - path: his1.dat\n      first_count: 5\n");
    lab.run().expect(2, "run.yaml:5: `first_count` does not apply");
}

#[test]
fn check_draws_what_it_read() {
    let lab = Lab::new(
        &WELL.replace("type: square_well, range: 1.5", "type: table, path: u.csv, diameter: 0.5").replace(
            "distribution: schulz, z: 100, min: 0.8, max: 1.2",
            "distribution: table, path: sizes.csv",
        ),
    );
    lab.write("u.csv", "r (nm),u\n0.5,-0.5\n0.6,-1.25\n0.75,0\n");
    lab.write("sizes.csv", "M (kDa),count\n90,1\n100,5\n110,1\n");
    // The middle bin is five times as high as the others, and a third as wide as all.
    let [top, bottom] =
        [format!("│{}{}\n", " ".repeat(20), "█".repeat(20)), format!("│{}\n", "█".repeat(60))];
    (lab.call("check run.yaml")
        .expect(0, "Mn = 100 kDa, Mw = 100.286 kDa, Đ = 1.0029")
        .expect(0, &top)
        .expect(0, &bottom))
    .expect(0, "its well is 1.25 deep, at r/σ = 1.2")
    .expect(0, "u against r/σ");
    lab.write("sizes.csv", "Size class (nm),count\n90,1\n100,2\n110,1\n");
    lab.call("check run.yaml")
        .expect(0, "number mean 100 nm, δ = 0.07071")
        .expect(0, "\nwarning: sizes.csv: nothing says");
    lab.write(
        "run.yaml",
        "data: {format: lnpi, temperature: 1, volume: 9, files: [{path: pi, ln_activity: -3}]}",
    );
    lab.write("pi", "-9.5\n-1\n-5\n-1\n-9\n");
    lab.call("check run.yaml")
        .expect(0, "ln p(N) at the first run's state")
        .expect(0, "▂▄▇█▇▆▅▄▂▁                ▁▂▄▅▆▇█▇▅▂");
}

#[test]
fn a_potential_over_kt_holds_at_one_temperature() {
    let check = |temperature: &str, keys: &str| {
        let model = format!("type: table, path: u.csv{keys}");
        let lab = Lab::new(
            &WELL.replace("type: square_well, range: 1.5", &model).replace("temperature: 1.0", temperature),
        );
        lab.write("u.csv", "r,u/kT\n1,-1\n1.5,-1\n1.5,0\n");
        lab.call("check run.yaml")
    };
    for temperature in ["temperature: 0.9", "temperature: [1, 1.1]", ""] {
        check(temperature, "").expect(2, "set `temperature: 1`");
        check(temperature, ", energy_unit: temperature").expect(0, "valid");
    }
    check("temperature: 1", "").expect(0, "valid");
    check("temperature: 1", ", cutoff: 7").expect(2, "run.yaml:2: the table runs from");
}

#[test]
fn a_long_list_is_merged_and_samples_of_the_whole_list_still_count() {
    let manifest = |keys: &str| {
        format!(
            "{{name: run, temperature: 1.0, lattice_sizes: 4, target_error: 5e-3, parent: {{distribution: table, path: list{keys}}}}}"
        )
    };
    let lab = Lab::new(&manifest(", merge: false"));
    lab.write(
        "list",
        String::from_iter((0..200_003_u64).map(|index| format!("{}\n", 900_000 + index * 7919 % 200_003))),
    );
    let whole = lab.call("check run.yaml").lacks("merged").text;
    lab.run().expect(0, "");
    let density = lab.words("n_cloud");
    lab.write("run.yaml", manifest(""));
    lab.call("check run.yaml").expect(0, "merged").expect(0, whole.lines().nth(2).unwrap());
    fs::remove_file(lab.path("results/run/tables/cloud_points.csv")).unwrap();
    lab.call("analyze run.yaml").expect(0, "nothing sampled");
    assert_eq!(lab.words("n_cloud"), density);
}

/// `check` on the file `input`, within 1 GB of address space.
#[cfg(target_os = "linux")]
fn check_within_a_gigabyte(manifest: &str, content: &str) -> crate::support::Reply {
    let lab = Lab::new(manifest);
    lab.write("input", content);
    let script = "ulimit -v 1000000 && exec \"$0\" check run.yaml --threads 2";
    let mut shell = std::process::Command::new("sh");
    crate::support::Reply::of(
        shell.args(["-c", script, env!("CARGO_BIN_EXE_cloudpoint")]).current_dir(lab.path("")),
    )
}

#[cfg(target_os = "linux")]
#[test]
fn a_large_file_is_read_or_refused_and_never_aborts() {
    let sizes = "{temperature: 1.0, lattice_sizes: 4, parent: {distribution: table, path: input}}";
    let at_limit = "1\n2\n".repeat(2_500_000);
    check_within_a_gigabyte(sizes, &at_limit).expect(0, "a list of 5000000 sizes");
    check_within_a_gigabyte(sizes, &(at_limit + "1\n"))
        .expect(2, "input:5000001: the table exceeds the limit");
    let data = "data: {format: lnpi, temperature: 1, volume: 9, files: [{path: input, ln_activity: -3}]}";
    check_within_a_gigabyte(data, &"0.5\n".repeat(4_000_000)).expect(2, "of memory, which cannot be had");
}
