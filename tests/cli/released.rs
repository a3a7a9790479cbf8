//! What earlier releases stored, and what they computed. Each fixture was written by the
//! code of its time, and must never be regenerated.

use std::{
    fs,
    path::{Path, PathBuf},
};

use sha2::{Digest, Sha256};
use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

use crate::support::{Lab, Reply, files_below};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The blocks of every run.
const BLOCKS: f64 = 32.0;

/// Undoes the three changes since. The release called a row `ok` while warning that it depends on n*.
/// It gave the remedy for phases that merge only in the report. And it took the tails of χ² and t from statrs, whose last bits depend on the platform.
fn as_released(column: &str, cell: impl Fn(&str) -> Option<String>) -> String {
    let (written, number) = (cell(column).unwrap(), |name: &str| cell(name)?.parse::<f64>().ok());
    let was_warned = |text: String| text.contains("by more than its error and more than 0.5 %");
    if written == "depends_on_threshold" && cell("warnings").is_some_and(was_warned) {
        return "ok".to_owned();
    }
    if let Some(problem) =
        written.strip_suffix("; use a larger system").filter(|text| text.contains("merge first"))
    {
        return problem.to_owned();
    }
    let end = |centre: &str, sign: f64| {
        let t = StudentsT::new(0.0, 1.0, BLOCKS - 1.0).ok()?.inverse_cdf(0.975);
        Some(number(centre)? + sign * (number(&format!("{centre}_error"))? * t))
    };
    let released = || match (column, column.rsplit_once('_')) {
        ("p_value", _) => {
            Some(ChiSquared::new(number("degrees_of_freedom")?).ok()?.sf(number("chi_squared")?))
        }
        (_, Some((centre, "low"))) => end(centre, -1.0),
        (_, Some((centre, "high"))) => end(centre, 1.0),
        _ => None,
    };
    match number(column).zip(released()) {
        Some((ours, released)) if ours != released && (ours / released - 1.0).abs() < 1e-12 => {
            released.to_string()
        }
        _ => written,
    }
}

/// The cells of `columns`, a line each. A CSV file prints every bit of a number.
fn values(table: &Path, columns: &[&str]) -> String {
    let mut reader = csv::Reader::from_path(table).unwrap();
    let header = reader.headers().unwrap().clone();
    let row = |row: csv::StringRecord| {
        let cell = |name: &str| Some(row[header.iter().position(|h| h == name)?].to_owned());
        columns.iter().map(|column| as_released(column, cell) + "\n").collect::<String>()
    };
    reader.records().map(|record| row(record.unwrap())).collect()
}

#[test]
fn the_quick_experiments_have_the_released_bits() {
    let lines = include_str!("../fixtures/released-tables.txt").lines().filter(|line| !line.starts_with('#'));
    let tables: Vec<Vec<&str>> = lines.map(|line| line.split(' ').collect()).collect();
    assert_eq!(tables.chunk_by(|a, b| a[0] == b[0]).count(), 5);
    for tables in tables.chunk_by(|a, b| a[0] == b[0]) {
        // A manifest that has since changed is kept among the fixtures.
        let manifest = |folder: &str| fs::read_to_string(format!("{ROOT}/{folder}/{}.yaml", tables[0][0]));
        let lab = Lab::new(&manifest("tests/fixtures").or_else(|_| manifest("experiments")).unwrap());
        // The folder stays, so that CI can draw its figures and replay it without sampling again.
        let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join(tables[0][0]);
        let _ = fs::remove_dir_all(&out);
        Reply::of(lab.command("run run.yaml --out").arg(&out)).expect(0, "updates");
        for table in tables {
            let found = values(
                &out.join(format!("tables/{}.csv", table[1])),
                &table[3].split(',').collect::<Vec<_>>(),
            );
            assert_eq!(format!("{:x}", Sha256::digest(found)), table[2], "{} of {}", table[1], table[0]);
        }
    }
}

/// With a copy of `folder` at `place`.
fn lab_with(manifest: &str, folder: &Path, place: &str) -> Lab {
    let lab = Lab::new(manifest);
    for (name, bytes) in files_below(folder, folder) {
        lab.write(Path::new(place).join(name).to_str().unwrap(), bytes);
    }
    lab
}

fn assert_same_numbers(table: &Path, stored: &Path) {
    let text = fs::read_to_string(stored).unwrap();
    let columns: Vec<&str> = text.lines().next().unwrap().split(',').filter(|c| *c != "code_hash").collect();
    assert_eq!(values(table, &columns), values(stored, &columns));
}

#[test]
fn samples_of_format_1_are_reused_and_give_their_numbers_again() {
    let fixture = Path::new(ROOT).join("tests/fixtures/format-1");
    for command in ["analyze", "run"] {
        let lab = lab_with(include_str!("../fixtures/format-1.yaml"), &fixture, "out");
        lab.call("status run.yaml --out out")
            .expect(0, "stale: the code has changed")
            .expect(0, "cost left: none");
        lab.call(&format!("{command} run.yaml --out out")).expect(0, "nothing sampled");
        lab.call("status run.yaml --out out").expect(0, "done\ncost left: none");
        for table in ["cloud_points", "cloud_replicas", "distributions", "histograms"] {
            let name = format!("tables/{table}.csv");
            assert_same_numbers(&lab.path("out").join(&name), &fixture.join(&name));
        }
    }
}

/// They are those of format 1, packed. So even the hash of the samples is the same.
#[test]
fn samples_of_format_2_give_the_same_numbers() {
    let fixtures = Path::new(ROOT).join("tests/fixtures");
    let lab = lab_with(include_str!("../fixtures/format-1.yaml"), &fixtures.join("format-2"), "out");
    lab.call("run run.yaml --out out").expect(0, "nothing sampled");
    assert_same_numbers(
        &lab.path("out/tables/cloud_points.csv"),
        &fixtures.join("format-1/tables/cloud_points.csv"),
    );
}

/// With the samples of a fixture in `out`, and the fixture's folder.
fn fluid_fixture(name: &str) -> (Lab, PathBuf) {
    let fixture = Path::new(ROOT).join("tests/fixtures").join(name);
    let manifest = fs::read_to_string(fixture.with_extension("yaml")).unwrap();
    (lab_with(&manifest, &fixture.join("samples"), "out/samples"), fixture)
}

#[test]
fn a_fluid_s_samples_of_earlier_versions_give_their_numbers_again() {
    for (name, tables) in
        [("fluid-1", &["cloud_points"][..]), ("fluid-2", &["cloud_points", "distributions"])]
    {
        let (lab, fixture) = fluid_fixture(name);
        lab.call("status run.yaml --out out").expect(0, "stale: the sampler has changed");
        lab.call("analyze run.yaml --out out").expect(0, "nothing sampled");
        for table in tables.iter().map(|table| format!("{table}.csv")) {
            assert_same_numbers(&lab.path("out/tables").join(&table), &fixture.join(&table));
        }
        lab.call("verify out --replay").expect(0, "no stored samples of this version");
    }
}

#[test]
fn a_fluid_s_earlier_numbers_that_were_wrong_are_withheld() {
    let (lab, _) = fluid_fixture("fluid-2-cut-off");
    lab.call("analyze run.yaml --out out").expect(1, "peak_cut_off").lacks("ln z");

    let (lab, fixture) = fluid_fixture("fluid-2-trace");
    lab.call("analyze run.yaml --out out").expect(0, "the rare species of σ = 1.0500 was seen too seldom");
    let both = |table: &str, columns: &[&str]| {
        [lab.path("out/tables"), fixture.clone()].map(|folder| values(&folder.join(table), columns))
    };
    let [ours, stored] = both("cloud_points.csv", &["n_cloud", "n_cloud_error", "n_shadow", "pressure"]);
    assert_eq!(ours, stored);
    let [ours, stored] = both("distributions.csv", &["ln_activity"]);
    assert_eq!(ours.lines().collect::<Vec<_>>(), [stored.lines().next().unwrap(), ""]);
}

#[test]
fn results_of_format_1_still_open_and_verify() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1");
    let verification = cloudpoint::verify(folder, cloudpoint::Depth::Replay).unwrap();
    assert!(
        verification.differences.is_empty()
            && verification.checked.iter().any(|line| line.ends_with("sample files"))
            && verification.checked.iter().any(|line| line.ends_with("bit for bit")),
        "{verification}"
    );
    let results = cloudpoint::Results::open(folder).unwrap();
    assert!(
        results.estimates("cloud_points", "n_cloud").unwrap()[0].unwrap().error.is_some()
            && !results.figures().is_empty()
    );
}
