//! What the command says about the files that it read, and the keys that settle how.

use std::fs;

use crate::support::Lab;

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
