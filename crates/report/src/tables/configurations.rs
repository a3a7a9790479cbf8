//! `configurations`: the particles of each phase at a cloud point, and the XYZ files that follow from it.

use cloudpoint_core::{CloudPoint, Snapshot, Sphere};

use super::{
    collection::key,
    record::{Record, grouped},
    schema::{Column, Table},
};
use crate::Tables;

const AXES: [Column; 3] = [Column::X, Column::Y, Column::Z];

pub(crate) fn sphere_rows(key: &Record, snapshot: &Snapshot) -> impl Iterator<Item = Record> {
    snapshot.spheres.iter().map(|sphere| {
        let record = key.clone().with_label(Column::Phase, Some(snapshot.phase));
        let record = AXES
            .into_iter()
            .zip(sphere.position)
            .fold(record, |record, (axis, x)| record.with_number(axis, x));
        record.with_number(Column::Sigma, sphere.sigma)
    })
}

pub(super) fn add_snapshots(tables: &mut Tables, point: &CloudPoint) {
    let key = key(point.method, point.branch, point.temperature, point.size);
    for row in point.snapshots.iter().flat_map(|snapshot| sphere_rows(&key, snapshot)) {
        tables.push(Table::Configurations, row);
    }
}

/// Those of one cloud point's rows.
pub(crate) fn snapshots(rows: Vec<&Record>) -> Vec<Snapshot> {
    let sphere = |row: &&Record| {
        let [x, y, z] = AXES.map(|axis| row.number(axis));
        Some(Sphere { position: [x?, y?, z?], sigma: row.number(Column::Sigma)? })
    };
    let snapshot = |(phase, rows): (Option<_>, Vec<&Record>)| {
        Some(Snapshot {
            phase: phase?,
            side: rows[0].size()?,
            spheres: rows.iter().filter_map(sphere).collect(),
        })
    };
    grouped(rows, |row| row.label(Column::Phase)).into_iter().filter_map(snapshot).collect()
}

impl Tables {
    /// Each snapshot as extended XYZ, by its path within the results folder.
    pub(crate) fn xyz_files(&self) -> Vec<(String, Vec<u8>)> {
        let stem = |row: &Record| {
            let state = match row.number(Column::PolymerFraction) {
                Some(fraction) => format!("eta{fraction}"),
                None => format!("T{}", row.number(Column::Temperature)?),
            };
            let study = row.sweep().map(|label| label.replace(", ", "-").replace([' ', '=', '/'], "") + "-");
            Some(format!(
                "configurations/{}{state}-L{}-{}-branch",
                study.unwrap_or_default(),
                row.size()?,
                row.branch()?
            ))
        };
        let mut files = Vec::new();
        for (stem, rows) in grouped(self.rows(Table::Configurations), stem) {
            let Some(stem) = stem else { continue };
            for snapshot in snapshots(rows) {
                files.push((
                    format!("{stem}-{}.xyz", <&str>::from(snapshot.phase)),
                    snapshot.to_xyz().into_bytes(),
                ));
            }
        }
        files
    }
}
