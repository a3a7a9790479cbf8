//! A workbook's sheets as their user sees them, each as text with tabs.

use std::{collections::HashMap, fmt::Write};

use quick_xml::events::BytesStart;

use crate::{
    Decimal,
    containers::Unpacking,
    text::{FORMAT_MARKS, UNCALCULATED},
};

/// Of all parts of the archive, and of the cells' text.
pub(super) const MAX_BYTES: u64 = 128 << 20;
/// Of all sheets, empty ones between the others included.
pub(super) const MAX_CELLS: u64 = 4_000_000;
const MAX_ROWS: u64 = 1 << 20;
/// Of columns. Every cell is compared with each.
pub(super) const MAX_HIDDEN_SPANS: usize = 1000;

/// Why a workbook gives no cells.
pub(super) enum Fault {
    TooLarge,
    NoWorkbook,
    Damaged(String),
}

impl<E: std::error::Error> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// The value of the attribute with this `name`, whatever its prefix.
pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut all = tag.attributes();
    all.with_checks(false)
        .flatten()
        .find(|found| found.key.local_name().as_ref() == name)
        .map(|found| found.value.into_owned())
}

pub(super) enum Shown<'a> {
    /// With what its format shows beside the digits, such as a unit or a percent sign.
    Number(f64, &'a str),
    Text(&'a str),
    /// As a count of days it would pass for a size.
    Date,
    Uncalculated,
    InHiddenRow,
    InHiddenColumn,
}

#[derive(Default)]
pub(super) struct Worksheet {
    pub name: String,
    pub is_hidden: bool,
    pub text: String,
    pub numbers: usize,
    /// These three from 1.
    pub hidden_rows: Vec<usize>,
    pub hidden_columns: Vec<usize>,
    pub uncalculated_rows: Vec<usize>,
    /// The (row, column) from 0 that the text has reached.
    at: (u64, u64),
}

/// The sheets so far, with what they take.
#[derive(Default)]
pub(super) struct Book<'a> {
    pub sheets: Vec<Worksheet>,
    unpacking: Unpacking<'a>,
    marks: HashMap<String, Option<char>>,
    cells: u64,
    bytes: u64,
}

impl<'a> Book<'a> {
    pub fn new(unpacking: Unpacking<'a>) -> Self {
        Self { unpacking, ..Self::default() }
    }

    pub fn add_sheet(&mut self, name: String, is_hidden: bool) {
        self.sheets.push(Worksheet { name, is_hidden, ..Worksheet::default() });
    }

    /// Cells come row by row.
    pub fn add(&mut self, (row, column): (u64, u64), shown: &Shown) -> Result<(), Fault> {
        let Some(sheet) = self.sheets.last_mut() else { return Ok(()) };
        if (row, column) < sheet.at || (row, column) == sheet.at && !sheet.text.is_empty() {
            return Err(Fault::Damaged("its cells are out of order".to_owned()));
        }
        let tabs = column - if row == sheet.at.0 { sheet.at.1 } else { 0 };
        self.cells += if row == sheet.at.0 { tabs.max(1) } else { tabs + 1 };
        if self.cells > MAX_CELLS || self.bytes > MAX_BYTES || row >= MAX_ROWS {
            return Err(Fault::TooLarge);
        }
        let before = sheet.text.len();
        sheet.text.extend((sheet.at.0..row).map(|_| '\n').chain((0..tabs).map(|_| '\t')));
        let (start, text) = (sheet.text.len(), &mut sheet.text);
        match *shown {
            Shown::Number(number, _) if self.unpacking.decimal == Some(Decimal::Comma) => {
                *text += &number.to_string().replace('.', ",")
            }
            Shown::Number(number, _) => write!(text, "{number}")?,
            Shown::Text(words) => text.extend(words.chars().map(|c| if c.is_control() { ' ' } else { c })),
            Shown::Date => *text += "a date",
            Shown::Uncalculated => {
                *text += UNCALCULATED;
                sheet.uncalculated_rows.push(row as usize + 1);
            }
            Shown::InHiddenRow => sheet.hidden_rows.push(row as usize + 1),
            Shown::InHiddenColumn => sheet.hidden_columns.push(column as usize + 1),
        }
        if let Shown::Number(_, unit) = *shown
            && self.unpacking.marks_formats
            && !unit.is_empty()
        {
            let next = FORMAT_MARKS.clone().nth(self.marks.len());
            text.extend(*self.marks.entry(unit.to_owned()).or_insert(next));
        }
        sheet.numbers += usize::from(text[start..].starts_with(char::is_numeric));
        (sheet.at, self.bytes) = ((row, column), self.bytes + (text.len() - before) as u64);
        Ok(())
    }
}
