//! The one place where input files are read and decoded.

pub(crate) mod cells;
mod numeric;
mod wording;

pub(crate) use cells::{ParseNumber, Row, Sheet, is_spreadsheet_error};
pub(crate) use numeric::{
    Block, MAX_COUNT, TextLine, VOTING_LINES, fields, holds_numbers, is_comment, is_numeric, number,
    numbered, usual_width,
};
pub(crate) use wording::{excerpt, line_ranges, listed};

use std::{
    borrow::Cow,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use cloudpoint_core::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
            Some(bytes) => Ok(InputFile { path: self.path.clone(), bytes: bytes.clone() }),
            None => InputFile::read(&self.path, limit),
        }
    }
}

pub struct InputFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl InputFile {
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
        if file.metadata().map_err(unreadable)?.len() > limit {
            return Err(too_large());
        }
        // A pipe or device has no length, so the reading is bounded too.
        let mut bytes = Vec::new();
        file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(Self { path: path.to_owned(), bytes }) }
    }

    pub fn error(
        &self,
        line: impl Into<Option<usize>>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        Error::input(&self.path, line.into(), cause, remedy)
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
        if let Some(position) = text.find('\0') {
            let line = text[..position].lines().count().max(1);
            return Err(self.error(
                line,
                "this is binary data, not text",
                "export it from its program as plain text or CSV",
            ));
        }
        // Old DOS tools end a file with Ctrl-Z.
        Ok(if text.contains(['\r', '\u{1a}']) {
            text.replace("\r\r\n", "\n")
                .replace("\r\n", "\n")
                .replace('\r', "\n")
                .replace('\u{1a}', "")
                .into()
        } else {
            text
        })
    }
}
