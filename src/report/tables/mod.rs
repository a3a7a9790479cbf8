//! The tables of an experiment, and their files.

mod clouds;
mod fits;
mod states;

use std::{collections::BTreeMap, io::Cursor};

use polars::prelude::{
    CsvWriter, KeyValueMetadata, ParquetReader, ParquetWriter, PolarsResult, SerReader, SerWriter,
};

use super::{
    FORMAT_VERSION,
    record::{Record, to_frame},
};
use crate::{
    analysis::{Findings, Isotherm, Method},
    coexistence::Branch,
};

/// Columns that tie each row to its origin. They hold the start of each hash; the Parquet
/// metadata holds all of it.
pub(super) const STAMP_COLUMNS: [&str; 4] = ["format_version", "manifest_hash", "code_hash", "samples_hash"];
const STAMP_DIGITS: usize = 12;

/// The hashes that a table carries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub manifest: String,
    pub code: String,
    pub samples: String,
}

impl Stamp {
    pub(super) fn hashes(&self) -> [(&'static str, &str); 3] {
        [
            (STAMP_COLUMNS[1], &self.manifest),
            (STAMP_COLUMNS[2], &self.code),
            (STAMP_COLUMNS[3], &self.samples),
        ]
    }

    pub fn of_parquet(bytes: &[u8]) -> Option<Self> {
        let mut reader = ParquetReader::new(Cursor::new(bytes));
        let pairs = reader.get_metadata().ok()?.key_value_metadata().clone()?;
        let get = |column: usize| pairs.iter().find(|pair| pair.key == STAMP_COLUMNS[column])?.value.clone();
        Some(Self { manifest: get(1)?, code: get(2)?, samples: get(3)? })
    }
}

/// Tables by name. One without rows does not exist.
#[derive(Debug, Default)]
pub(crate) struct Tables(pub(super) BTreeMap<String, Vec<Record>>);

impl Tables {
    pub fn of(findings: &Findings) -> Self {
        let mut tables = Self::default();
        for isotherms in findings.isotherms.chunk_by(|a, b| a.temperature == b.temperature) {
            for isotherm in isotherms {
                clouds::add_clouds(&mut tables, isotherm, &findings.methods);
                states::add_states(&mut tables, isotherm);
                fits::add_master_fits(&mut tables, isotherm);
            }
            fits::add_limits(&mut tables, isotherms, &findings.methods);
        }
        fits::add_critical(&mut tables, &findings.critical);
        tables
    }

    pub(super) fn push(&mut self, table: &str, record: Record) {
        self.0.entry(table.to_owned()).or_default().push(record);
    }

    pub(super) fn rows(&self, table: &str) -> &[Record] {
        self.0.get(table).map_or(&[], Vec::as_slice)
    }

    /// Each table as Parquet and as CSV, by its path within the results folder.
    pub fn files(&self, stamp: &Stamp) -> PolarsResult<BTreeMap<String, Vec<u8>>> {
        let stamped = |record: &Record| {
            let record = record.clone().with_count(STAMP_COLUMNS[0], FORMAT_VERSION as usize);
            stamp
                .hashes()
                .iter()
                .fold(record, |record, (column, hash)| record.with_text(column, &hash[..STAMP_DIGITS]))
        };
        let mut metadata = stamp.hashes().map(|(key, hash)| (key.to_owned(), hash.to_owned())).to_vec();
        metadata.push((STAMP_COLUMNS[0].to_owned(), FORMAT_VERSION.to_string()));
        let mut files = BTreeMap::new();
        for (name, records) in &self.0 {
            let mut frame = to_frame(&records.iter().map(stamped).collect::<Vec<_>>())?;
            let (mut parquet, mut csv) = (Vec::new(), Vec::new());
            ParquetWriter::new(&mut parquet)
                .with_key_value_metadata(Some(KeyValueMetadata::from_static(metadata.clone())))
                .finish(&mut frame)?;
            CsvWriter::new(&mut csv).finish(&mut frame)?;
            files.extend([(format!("tables/{name}.parquet"), parquet), (format!("tables/{name}.csv"), csv)]);
        }
        Ok(files)
    }
}

/// The columns that say which result a row belongs to.
fn key(method: Method, end: Option<Branch>, isotherm: &Isotherm, size: Option<usize>) -> Record {
    let record =
        Record::default().with_text("method", method.name()).with_text("branch", end.map(<&str>::from));
    record.with_estimate("temperature", isotherm.temperature).with_count("lattice_size", size)
}

/// Adds one row for the full sample and one for each jackknife replica, so that fits can be redone.
fn with_replicas<T>(
    tables: &mut Tables,
    table: &str,
    base: &Record,
    values: &crate::Jackknife<T>,
    columns: impl Fn(Record, &T) -> Record,
) {
    let replicas = values.replicas.iter().enumerate().map(|(block, value)| (Some(block), value));
    for (block, value) in std::iter::once((None, &values.full)).chain(replicas) {
        tables.push(table, columns(base.clone().with_count("omitted_block", block), value));
    }
}
