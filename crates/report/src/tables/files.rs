//! Tables as Parquet and CSV, stamped with their origin.

use std::{collections::BTreeMap, io::Cursor};

use polars::prelude::{
    CsvWriter, KeyValueMetadata, ParquetReader, ParquetWriter, PolarsResult, SerReader, SerWriter,
};

use super::{
    record::{Record, to_frame},
    schema::{Column, FORMAT_VERSION},
};
use crate::Tables;

/// Columns that tie each row to its origin. They hold the start of each hash; the Parquet
/// metadata holds all of it.
pub(crate) const STAMP_COLUMNS: [Column; 4] =
    [Column::FormatVersion, Column::ManifestHash, Column::CodeHash, Column::SamplesHash];
const STAMP_DIGITS: usize = 12;

/// The hashes that a table carries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub manifest: String,
    pub code: String,
    pub samples: String,
}

impl Stamp {
    pub(crate) fn hashes(&self) -> [(Column, &str); 3] {
        [
            (STAMP_COLUMNS[1], &self.manifest),
            (STAMP_COLUMNS[2], &self.code),
            (STAMP_COLUMNS[3], &self.samples),
        ]
    }

    pub fn of_parquet(bytes: &[u8]) -> Option<Self> {
        let mut reader = ParquetReader::new(Cursor::new(bytes));
        let pairs = reader.get_metadata().ok()?.key_value_metadata().clone()?;
        let get =
            |column: usize| pairs.iter().find(|pair| pair.key == STAMP_COLUMNS[column].name())?.value.clone();
        Some(Self { manifest: get(1)?, code: get(2)?, samples: get(3)? })
    }
}

impl Tables {
    /// Each table as Parquet and as CSV, and each configuration as XYZ, by its path within the results folder.
    pub fn files(&self, stamp: &Stamp) -> PolarsResult<BTreeMap<String, Vec<u8>>> {
        let stamped = |record: &Record| {
            let record = record.clone().with_count(Column::FormatVersion, FORMAT_VERSION as usize);
            stamp
                .hashes()
                .iter()
                .fold(record, |record, (column, hash)| record.with_text(*column, &hash[..STAMP_DIGITS]))
        };
        let mut metadata = stamp.hashes().map(|(key, hash)| (key.to_string(), hash.to_owned())).to_vec();
        metadata.push((Column::FormatVersion.to_string(), FORMAT_VERSION.to_string()));
        let mut files: BTreeMap<String, Vec<u8>> = self.xyz_files().into_iter().collect();
        for (name, records) in &self.records {
            let mut frame = to_frame(&records.iter().map(stamped).collect::<Vec<_>>());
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
