//! `configurations`: the particles of each phase at a cloud point, and the XYZ files that follow from it.

use cloudpoint_core::{ChainSnapshot, CloudPoint, Snapshot, Sphere};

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

/// σ is the length of a monomer's chain.
pub(crate) fn chain_rows(key: &Record, snapshot: &ChainSnapshot) -> Vec<Record> {
    let of_chain = |(number, chain): (usize, &Vec<[usize; 3]>)| {
        let sphere =
            |site: &[usize; 3]| Sphere { position: site.map(|x| x as f64), sigma: chain.len() as f64 };
        let monomers = Snapshot {
            phase: snapshot.phase,
            side: snapshot.side as f64,
            spheres: chain.iter().map(sphere).collect(),
        };
        sphere_rows(key, &monomers).map(|row| row.with_count(Column::Chain, number)).collect::<Vec<_>>()
    };
    (1..).zip(&snapshot.chains).flat_map(of_chain).collect()
}

pub(super) fn add_snapshots(tables: &mut Tables, point: &CloudPoint) {
    let key = key(point.method, point.branch, point.temperature, point.size);
    let of_chains = point.chain_snapshots.iter().flat_map(|snapshot| chain_rows(&key, snapshot));
    for row in point.snapshots.iter().flat_map(|snapshot| sphere_rows(&key, snapshot)).chain(of_chains) {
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

/// The same where they are monomers; `None` where they are not.
pub(crate) fn chain_snapshots(rows: &[&Record]) -> Option<Vec<ChainSnapshot>> {
    rows.first()?
        .has(Column::Chain)
        .then(|| snapshots(rows.to_vec()).iter().map(ChainSnapshot::of_monomers).collect())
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
            let texts: Vec<_> = match chain_snapshots(&rows) {
                Some(chains) => chains.iter().map(|own| (own.phase, own.to_xyz())).collect(),
                None => snapshots(rows).iter().map(|own| (own.phase, own.to_xyz())).collect(),
            };
            files.extend(
                texts
                    .into_iter()
                    .map(|(phase, text)| (format!("{stem}-{}.xyz", <&str>::from(phase)), text.into_bytes())),
            );
        }
        files
    }
}
