use std::{collections::BTreeMap, fs, path::PathBuf};

use crate::support::{Lab, SMALL, WELL};

#[test]
fn threads_and_kernels_change_no_bit() {
    let manifest = SMALL.replace("[6]", "[4, 5]").replace("5e-4", "1e-3");
    let outputs = |flags: &str| {
        let lab = Lab::new(&manifest);
        lab.call(&format!("run run.yaml {flags}")).expect(0, "updates");
        (lab.files("tables"), lab.files("samples"))
    };
    let reference = outputs("--threads 2");
    for flags in ["--threads 1", "--kernel scalar", "--kernel portable"] {
        assert!(outputs(flags) == reference, "{flags}");
    }
}

#[test]
fn edits_sample_only_what_is_missing_and_end_like_a_fresh_run() {
    let lab = Lab::finished(SMALL);
    let (tables, stored) = (lab.files("tables"), lab.sample_files());
    let mut reordered: Vec<&str> = SMALL.lines().rev().collect();
    reordered.push("# a comment");
    for unchanged in [reordered.join("\n"), format!("{SMALL}threshold: 0.5\n")] {
        lab.write("run.yaml", unchanged);
        lab.run().expect(0, "nothing sampled");
    }
    for extended in [
        SMALL.replace("[6]", "[5, 6]"),
        SMALL.replace(": 1.0", ": [1.0, 0.95]"),
        format!("{SMALL}seeds: [1, 2]\n"),
        SMALL.replace("5e-4", "6e-5"),
    ] {
        lab.write("run.yaml", &extended);
        lab.call("status run.yaml").expect(0, "updates left").expect(0, "stale: the manifest has changed");
        lab.run().expect(0, "");
        let fresh = Lab::finished(&extended);
        let updates = |lab: &Lab| {
            serde_json::from_slice::<serde_json::Value>(
                &fs::read(lab.path("results/run/provenance.json")).unwrap(),
            )
            .unwrap()["host"]["updates"]
                .as_u64()
        };
        assert!(
            lab.files("tables") == fresh.files("tables") && updates(&lab) < updates(&fresh),
            "{extended}"
        );
    }
    lab.write("run.yaml", SMALL);
    lab.run().expect(0, "nothing sampled");
    assert!(
        lab.files("tables") == tables
            && stored.iter().all(|path| lab.path("results/run").join(path).exists())
    );
    lab.write("run.yaml", SMALL.replace("0.9,", "0.8,"));
    lab.call("status run.yaml").expect(0, "stale: the parent has changed");
}

#[test]
fn verify_names_a_flipped_byte_and_a_rerun_repairs_samples() {
    let lab = Lab::finished(SMALL);
    let (tables, sample) = (lab.files("tables"), lab.sample_files().remove(3));
    lab.call("verify results/run --replay").expect(0, "recomputed bit for bit");
    for name in
        ["tables/cloud_points.csv", "tables/cloud_points.parquet", "report.html", sample.to_str().unwrap()]
    {
        lab.flip_a_byte(name);
        lab.call("verify results/run").expect(1, &format!("DIFFERS: {}", name.replace('\\', "/")));
        lab.flip_a_byte(name);
    }
    lab.flip_a_byte(&sample);
    lab.run().expect(0, "was damaged");
    lab.call("verify results/run").expect(0, "verified");
    assert!(lab.files("tables") == tables);

    let provenance = fs::read_to_string(lab.path("results/run/provenance.json")).unwrap();
    lab.write("results/run/provenance.json", provenance.replace("0.0005", "0.0001"));
    lab.call("verify results/run").expect(1, "does not match its hash");
    lab.write("results/run/provenance.json", provenance);
    fs::remove_dir_all(lab.path("results/run/samples")).unwrap();
    lab.call("verify results/run --replay").expect(0, "sample files, which are absent");
    lab.call("analyze run.yaml").expect(1, "left alone");
    assert!(lab.files("tables") == tables);
}

#[test]
fn files_of_the_user_are_never_overwritten_or_deleted() {
    let lab = Lab::new(SMALL);
    lab.write("results/run/tables/notes.csv", "mine");
    lab.write("results/run/report.html", "mine");
    lab.run().expect(1, "report.html: this file was changed, or was not written by cloudpoint");
    assert_eq!(fs::read_to_string(lab.path("results/run/report.html")).unwrap(), "mine");
    fs::remove_file(lab.path("results/run/report.html")).unwrap();
    lab.run().expect(0, "nothing sampled");
    lab.write("results/run/tables/cloud_points.csv", "edited");
    lab.run().expect(1, "cloud_points.csv");
    for (name, content) in [("notes.csv", "mine"), ("cloud_points.csv", "edited")] {
        assert_eq!(fs::read_to_string(lab.path("results/run/tables").join(name)).unwrap(), content);
    }
}

#[test]
fn a_second_run_on_one_folder_is_refused() {
    let lab = Lab::finished(SMALL);
    let lock = fs::File::open(lab.path("results/run/samples/lock")).unwrap();
    lock.lock().unwrap();
    lab.run().expect(1, "another run is using this folder");
    lock.unlock().unwrap();
    lab.run().expect(0, "nothing sampled");
}

/// A limit on the size of files makes writes fail as they do on a full disk.
#[cfg(unix)]
#[test]
fn a_failed_write_is_reported_and_earlier_results_survive() {
    // The first limit stops a sample file. The second stops only the report, after the configurations.
    survives_a_limit(SMALL, &SMALL.replace("[6]", "[6, 7]"), 8);
    survives_a_limit(WELL, &format!("{WELL}seeds: 2\n"), 2000);
}

/// Runs `second` over the results of `first`, with no file allowed beyond so many `blocks`.
#[cfg(unix)]
fn survives_a_limit(first: &str, second: &str, blocks: u32) {
    let lab = Lab::finished(first);
    let results = || ["tables", "configurations"].map(|folder| lab.files(folder));
    let before = results();
    lab.write("run.yaml", second);
    let mut limited = std::process::Command::new("sh");
    limited
        .args([
            "-c",
            &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run run.yaml"),
            env!("CARGO_BIN_EXE_cloudpoint"),
        ])
        .env("BROWSER_PATH", "none")
        .current_dir(lab.path(""));
    let output = limited.output().unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("check free space")
    );
    assert!(results() == before);
    lab.call("verify results/run").expect(0, "verified");
    lab.run().expect(0, "");
}

/// What git would carry.
fn committed(lab: &Lab) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = lab.files("");
    files.retain(|path, _| !path.starts_with("samples") && !path.ends_with("report.html"));
    files
}

fn pull(from: &Lab, into: &Lab) {
    for (path, bytes) in committed(from) {
        into.write(&format!("results/run/{}", path.display()), bytes);
    }
}

#[test]
fn a_clone_verifies_and_so_does_one_that_has_run_and_then_pulled_other_results() {
    let (first, second, clone) =
        (Lab::finished(SMALL), Lab::finished(&format!("{SMALL}seeds: 2\n")), Lab::new(SMALL));
    pull(&first, &clone);
    clone.call("verify results/run").expect(0, "report.html, which is absent");
    clone.run().expect(0, "");
    assert!(committed(&clone) == committed(&first));

    pull(&second, &clone);
    clone.call("verify results/run").expect(0, "which is of other results").expect(0, "which are absent");
    clone.write("run.yaml", format!("{SMALL}seeds: 2\n"));
    clone.run().expect(0, "");
    clone.call("verify results/run").expect(0, "checked: report.html").lacks("not checked");
    assert!(committed(&clone) == committed(&second));
}

#[test]
fn a_rerun_notices_a_lost_sample_or_a_lost_table() {
    let lab = Lab::finished(SMALL);
    let whole = committed(&lab);
    fs::remove_file(lab.path("results/run").join(lab.sample_files().remove(3))).unwrap();
    lab.call("verify results/run").expect(1, "is missing");
    lab.run().expect(0, "updates;");
    fs::remove_file(lab.path("results/run/tables/cloud_points.csv")).unwrap();
    lab.run().expect(0, "nothing sampled");
    assert!(committed(&lab) == whole);
}
