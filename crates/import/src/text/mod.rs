//! The one place where input files are read and decoded.

mod area;
mod cells;
mod numeric;
mod sheet;
mod wording;
mod words;

pub(crate) use area::{Area, CellPlace, CellRange, NamedCells, cell_name};
pub(crate) use cells::{FORMAT_MARKS, Row, UNCALCULATED, any_number, is_spreadsheet_error, parse_number};
pub(crate) use numeric::{
    Block, MAX_COUNT, TextLine, VOTING_LINES, fields, holds_numbers, is_comment, is_numeric, number,
    numbered, usual_width,
};
pub(crate) use sheet::{MAX_COLUMNS, Punctuation, Sheet};
pub(crate) use wording::{excerpt, line_ranges, listed};
pub(crate) use words::{mentions, plain, words};

use std::{
    borrow::Cow,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use cloudpoint_core::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::memory;

/// Two readings of a file are one if they are within this share of each other.
pub(crate) const SAME_READING: f64 = 0.01;

pub(crate) fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > SAME_READING * a.abs().max(b.abs())
}

/// Where an input comes from.
#[derive(Clone, Debug)]
pub(crate) struct Location {
    /// For text in memory, only its name in messages.
    pub path: PathBuf,
    pub content: Option<Vec<u8>>,
}

impl Location {
    pub fn read(&self, limit: u64) -> Result<InputFile> {
        match &self.content {
            Some(bytes) => Ok(InputFile::new(&self.path, bytes.clone())),
            None => InputFile::read(&self.path, limit),
        }
    }
}

pub struct InputFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// Whether it came from a workbook whose formulas lack values, which may be behind any fault.
    pub(crate) is_uncalculated: bool,
}

impl InputFile {
    pub fn new(path: impl Into<PathBuf>, bytes: Vec<u8>) -> Self {
        Self { path: path.into(), bytes, is_uncalculated: false }
    }

    /// Refuses a file above `limit` bytes before reading it.
    pub fn read(path: &Path, limit: u64) -> Result<Self> {
        let unreadable = |error: std::io::Error| {
            Error::input(
                path,
                None,
                format!("cannot be read: {error}"),
                "check the path; it starts at the working folder, or in a manifest file at that file's folder",
            )
        };
        let too_large = || {
            Error::input(
                path,
                None,
                format!("the file is larger than the limit of {} MiB", limit >> 20),
                "check that this is the right file, or split it",
            )
        };
        let file = File::open(path).map_err(unreadable)?;
        let length = file.metadata().map_err(unreadable)?.len();
        if length > limit {
            return Err(too_large());
        }
        memory::require(path, length as usize)?;
        // A pipe or device has no length, so the reading is bounded too.
        let mut bytes = Vec::with_capacity(length as usize + 1);
        file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(Self::new(path, bytes)) }
    }

    pub fn error(
        &self,
        line: impl Into<Option<usize>>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        let first = if self.is_uncalculated {
            "open and save the workbook, so that its formulas get values; or else "
        } else {
            ""
        };
        Error::input(&self.path, line.into(), cause, first.to_owned() + &remedy.into())
    }

    /// The text with `\n` line ends, from UTF-8, UTF-16 or, failing those, Latin-1.
    pub fn text(&self) -> Result<Cow<'_, str>> {
        let encoding = match (Encoding::for_bom(&self.bytes), &self.bytes[..]) {
            (Some((encoding, _)), _) => encoding,
            (None, [1..=255, 0, ..]) => UTF_16LE,
            (None, [0, 1..=255, ..]) => UTF_16BE,
            (None, bytes) if std::str::from_utf8(bytes).is_ok() => UTF_8,
            (None, _) => WINDOWS_1252,
        };
        let text = encoding.decode(&self.bytes).0;
        // Some instruments end a file with NUL, and old DOS tools with Ctrl-Z.
        if let Some(position) = text.trim_end_matches(['\0', '\u{1a}', '\r', '\n']).find('\0') {
            let line = text[..position].lines().count().max(1);
            return Err(self.error(
                line,
                "this is binary data, not text",
                "export it from its program as plain text or CSV",
            ));
        }
        if !text.contains(['\r', '\u{1a}', '\0']) {
            return Ok(text);
        }
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
        Ok(text.replace('\r', "\n").replace(['\u{1a}', '\0'], "").into())
    }
}
