//! A matrix as a manifest gives it: its rows, or the path of a table.

use std::{borrow::Cow, fmt};

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{BadArgument, PairMatrix};

#[derive(Clone, Debug, PartialEq)]
pub enum MatrixKey {
    Rows(Vec<Vec<f64>>),
    /// With what it holds, once it has been read.
    Path(String, Option<PairMatrix>),
}

impl MatrixKey {
    /// Its faults are those of this `key`.
    pub fn matrix(&self, key: &str) -> Result<PairMatrix, BadArgument> {
        match self {
            Self::Rows(rows) => PairMatrix::new(rows).map_err(|fault| fault.of_key(key)),
            Self::Path(_, read) => {
                read.clone().ok_or_else(|| BadArgument::new(key, "no table was read", "give its rows"))
            }
        }
    }
}

impl Serialize for MatrixKey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Rows(rows) => rows.serialize(serializer),
            Self::Path(path, _) => path.serialize(serializer),
        }
    }
}

/// Anything in the place of an entry, so that a fault can be told by its row and column.
#[derive(Deserialize)]
#[serde(untagged)]
enum Entry {
    Number(f64),
    Text(String),
    Row(Vec<Entry>),
    Other(de::IgnoredAny),
}

impl<'de> Deserialize<'de> for MatrixKey {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fault = |place: fmt::Arguments| {
            de::Error::custom(format!(
                "{place}; a matrix is a list of rows, as in [[1, 0.4], [0.4, 0.9]], or the path of a table"
            ))
        };
        let row = |(i, row): (usize, Entry)| {
            let Entry::Row(entries) = row else {
                return Err(fault(format_args!("row {i} of the matrix is no list")));
            };
            let number = |(j, entry): (usize, Entry)| {
                let parsed = match entry {
                    Entry::Number(number) => Some(number),
                    Entry::Text(text) => text.trim().replace('−', "-").parse().ok(),
                    Entry::Row(_) | Entry::Other(_) => None,
                };
                parsed.ok_or_else(|| fault(format_args!("row {i}, column {j} of the matrix is no number")))
            };
            (1..).zip(entries).map(number).collect()
        };
        match Entry::deserialize(deserializer)? {
            Entry::Text(path) => Ok(Self::Path(path, None)),
            Entry::Row(rows) => (1..).zip(rows).map(row).collect::<Result<_, _>>().map(Self::Rows),
            Entry::Number(_) | Entry::Other(_) => Err(fault(format_args!("the matrix has no rows"))),
        }
    }
}

impl JsonSchema for MatrixKey {
    fn schema_name() -> Cow<'static, str> {
        "Matrix".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [{"type": "array", "items": {"type": "array", "items": {"type": "number"}}}, {"type": "string"}]})
    }
}
