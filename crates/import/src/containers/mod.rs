//! What a file is packed in. Archives and workbooks become text, and other kinds are refused by name.

pub(crate) mod panics;
pub(crate) mod parquet;
mod workbook;

use std::io::{self, Read};

use cloudpoint_core::Result;
use flate2::bufread::GzDecoder;

use crate::{ColumnName, Decimal, InputFile, MAX_TABLE_BYTES, memory};

/// Simulation output shrinks to a tenth or so, and a column that never changes to a few hundredths.
/// What unpacks to more than this many times its size, and beyond [`ALWAYS_UNPACKED`], is refused early.
const MAX_EXPANSION: u64 = 200;
const ALWAYS_UNPACKED: u64 = 8 << 20;

const UNPACK: &str = "unpack it; of archives only gzip is read";
const EXPORT: &str = "export the numbers as CSV or plain text";
/// How a file starts, what it then is, and what to do.
const FOREIGN: [(&[u8], &str, &str); 10] = [
    (b"\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password", "save it as .xlsx, .ods or CSV"),
    (b"BZh9", "a bzip2 archive", UNPACK),
    (b"\xfd7zXZ", "an xz archive", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (b"\x1f\x8b", "a gzip archive within another", "unpack it"),
    (b"\x89HDF", "HDF5", EXPORT),
    (b"CDF\x01", "NetCDF", EXPORT),
    (b"\x93NUMPY", "a NumPy array", "write it with numpy.savetxt"),
    (b"%PDF", "a PDF document", EXPORT),
];

/// What is needed to open a container.
#[derive(Clone, Copy, Default)]
pub(crate) struct Unpacking<'a> {
    /// Bytes.
    pub limit: u64,
    pub sheet: Option<&'a ColumnName>,
    /// The mark to write a workbook's numbers with.
    pub decimal: Option<Decimal>,
    /// Whether each of those numbers gets the mark of its format.
    pub marks_formats: bool,
}

impl<'a> Unpacking<'a> {
    /// For a table of sizes or a potential.
    pub fn of_table(sheet: Option<&'a ColumnName>, decimal: Option<Decimal>) -> Self {
        Self { limit: MAX_TABLE_BYTES, sheet, decimal, marks_formats: true }
    }
}

/// The most bytes that `file` may unpack to.
pub(super) fn allowance(file: &InputFile, limit: u64) -> u64 {
    (file.bytes.len() as u64 * MAX_EXPANSION).max(ALWAYS_UNPACKED).min(limit)
}

impl InputFile {
    pub(super) fn is_parquet(&self) -> bool {
        self.bytes.starts_with(b"PAR1")
    }

    /// The file within, as text or Parquet.
    pub(super) fn unpacked(mut self, unpacking: Unpacking, notes: &mut Vec<String>) -> Result<Self> {
        if self.bytes.starts_with(b"\x1f\x8b") {
            self.bytes = self.gunzipped(allowance(&self, unpacking.limit))?;
            notes.push("unpacked from gzip".to_owned());
        }
        if self.bytes.starts_with(b"PK\x03\x04") {
            return workbook::read(self, unpacking, notes);
        }
        if unpacking.sheet.is_some() {
            return Err(self.error(None, "this is no workbook, so it has no sheets", "remove `sheet`"));
        }
        match self.foreign_kind() {
            Some((kind, remedy)) => {
                Err(self.error(None, format!("this is {kind}, which is not read"), remedy))
            }
            None => Ok(self),
        }
    }

    fn gunzipped(&self, allowed: u64) -> Result<Vec<u8>> {
        let (mut bytes, mut rest) = (Vec::new(), &self.bytes[..]);
        // Archives may follow each other, and tapes and some programs pad the last with zeros.
        while rest.iter().any(|&byte| byte != 0) && bytes.len() as u64 <= allowed {
            let room = allowed + 1 - bytes.len() as u64;
            GzDecoder::new(&mut rest).take(room).read_to_end(&mut bytes).or_else(|error| {
                memory::require(&self.path, 2 * bytes.len())?;
                let cause = match error.kind() {
                    io::ErrorKind::UnexpectedEof => "the gzip archive is cut short".to_owned(),
                    _ => format!("the gzip archive is damaged: {error}"),
                };
                Err(self.error(None, cause, "copy it again, or save what is left with `zcat`"))
            })?;
        }
        if bytes.len() as u64 > allowed {
            let cause = format!("the archive unpacks to more than the limit of {} MiB", allowed >> 20);
            return Err(self.error(
                None,
                cause,
                "check that this is the right file; unpacked, it may be larger",
            ));
        }
        Ok(bytes)
    }

    fn foreign_kind(&self) -> Option<(&'static str, &'static str)> {
        let start: Vec<u8> = self.bytes.iter().take(400).copied().filter(u8::is_ascii_graphic).collect();
        let is_json = match start[..] {
            [b'{', b'"', ..] | [b'[', b'{' | b'[' | b'-' | b'"', ..] => true,
            [b'[', digit, ..] => digit.is_ascii_digit() && self.bytes.trim_ascii_end().ends_with(b"]"),
            _ => false,
        };
        // A line of JSON may stand above a table, as a note.
        if is_json
            && self.bytes.iter().rfind(|byte| byte.is_ascii_graphic()).is_some_and(|end| b"]}".contains(end))
        {
            Some(("JSON", EXPORT))
        } else if [&b"<?xml"[..], b"<html", b"<!doctype"]
            .iter()
            .any(|tag| start.to_ascii_lowercase().starts_with(tag))
        {
            Some(("XML or HTML", EXPORT))
        } else if self.bytes.get(257..262) == Some(b"ustar") {
            Some(("a tar archive", UNPACK))
        } else {
            FOREIGN.iter().find(|kind| self.bytes.starts_with(kind.0)).map(|kind| (kind.1, kind.2))
        }
    }
}
