//! What the first release stored, and what it computed. The fixtures were written by that
//! release, and must never be regenerated.

use std::{fs, path::Path};

use sha2::{Digest, Sha256};

use crate::support::{Lab, files_below};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The one correction since: the release called a row `ok` while warning that it depends on n*.
fn as_released<'a>(cell: &'a str, row: &csv::StringRecord) -> &'a str {
    let was_warned = row.iter().any(|cell| cell.contains("by more than its error and more than 0.5 %"));
    if cell == "depends_on_threshold" && was_warned { "ok" } else { cell }
}

/// The cells of `columns`, a line each. A CSV file prints every bit of a number.
fn values(table: &Path, columns: &[&str]) -> String {
    let mut reader = csv::Reader::from_path(table).unwrap();
    let header = reader.headers().unwrap().clone();
    let places: Vec<usize> =
        columns.iter().map(|name| header.iter().position(|h| h == *name).expect(name)).collect();
    let row = |row: csv::StringRecord| {
        places.iter().map(|&place| format!("{}\n", as_released(&row[place], &row))).collect::<String>()
    };
    reader.records().map(|record| row(record.unwrap())).collect()
}

#[test]
fn the_quick_experiments_have_the_released_bits() {
    let lines = include_str!("../fixtures/released-tables.txt").lines().filter(|line| !line.starts_with('#'));
    let tables: Vec<Vec<&str>> = lines.map(|line| line.split(' ').collect()).collect();
    assert_eq!(tables.chunk_by(|a, b| a[0] == b[0]).count(), 5);
    for tables in tables.chunk_by(|a, b| a[0] == b[0]) {
        let lab = Lab::new(&fs::read_to_string(format!("{ROOT}/experiments/{}.yaml", tables[0][0])).unwrap());
        lab.call("run run.yaml --out out").expect(0, "updates");
        for table in tables {
            let found = values(
                &lab.path(format!("out/tables/{}.csv", table[1])),
                &table[3].split(',').collect::<Vec<_>>(),
            );
            assert_eq!(format!("{:x}", Sha256::digest(found)), table[2], "{} of {}", table[1], table[0]);
        }
    }
}

#[test]
fn samples_of_format_1_are_reused_and_give_their_numbers_again() {
    let fixture = Path::new(ROOT).join("tests/fixtures/format-1");
    for command in ["analyze", "run"] {
        let lab = Lab::new(include_str!("../fixtures/format-1.yaml"));
        for (name, bytes) in files_below(&fixture, &fixture) {
            lab.write(Path::new("out").join(name).to_str().unwrap(), bytes);
        }
        lab.call("status run.yaml --out out")
            .expect(0, "stale: the code has changed")
            .expect(0, "cost left: none");
        lab.call(&format!("{command} run.yaml --out out")).expect(0, "nothing sampled");
        lab.call("status run.yaml --out out").expect(0, "done\ncost left: none");
        for table in ["cloud_points", "cloud_replicas", "distributions", "histograms"] {
            let name = format!("tables/{table}.csv");
            let text = fs::read_to_string(fixture.join(&name)).unwrap();
            let columns: Vec<&str> =
                text.lines().next().unwrap().split(',').filter(|c| *c != "code_hash").collect();
            assert_eq!(
                values(&lab.path("out").join(&name), &columns),
                values(&fixture.join(&name), &columns)
            );
        }
    }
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
