//! The cells that a layout has picked from a size table, and the numbers in them.

use cloudpoint_core::Result;

use super::heading;
use crate::{
    Decimal, InputFile, TableOptions, Weighting,
    text::{ParseNumber, Row, excerpt},
};

pub(super) struct SizeReader<'a> {
    pub file: &'a InputFile,
    pub options: &'a TableOptions,
    pub decimal: Decimal,
    pub rows: &'a [Row],
}

/// A row, and a column from 0.
pub(super) type CellPlace<'a> = (&'a Row, usize);

/// One bin, or one particle of a list.
#[derive(Clone, Copy)]
pub(super) struct BinCells<'a> {
    pub size: CellPlace<'a>,
    pub upper_edge: Option<CellPlace<'a>>,
    pub weight: Option<CellPlace<'a>>,
}

/// The distribution in a file, as cells and the words around them.
pub(super) struct Selection<'a> {
    /// Repeats of one measurement, each with its number among the file's.
    pub records: Vec<(usize, Vec<BinCells<'a>>)>,
    pub size_heading: String,
    /// `None` for a list of particles.
    pub weight_heading: Option<String>,
    /// Where the sizes and the weights are, in words.
    pub places: [String; 2],
    /// The rows that name them.
    pub header: Vec<&'a Row>,
    /// The rows before the numbers.
    pub preamble: &'a [Row],
    /// Whether a size without a weight at one end shows that the sizes are edges.
    pub may_be_edges: bool,
    /// The column whose running sum the weights are.
    pub summand: Option<usize>,
}

impl Selection<'_> {
    /// For messages about the headings.
    pub fn line(&self) -> Option<usize> {
        let first = self.records.first().and_then(|record| record.1.first());
        self.header.first().copied().or(first.map(|bin| bin.size.0)).map(|row| row.line)
    }
}

/// The value of the last setting in `rows`, such as `Weighting,Number`, that has one of these names.
pub(super) fn setting<'a>(rows: &'a [Row], names: &[&str]) -> Option<&'a str> {
    rows.iter().rev().find_map(|row| {
        let (name, value) = match &row.cells[..] {
            [both] => both.split_once([':', '='])?,
            [name, value, ..] => (name.trim_end_matches(':'), value.as_str()),
            [] => return None,
        };
        names.iter().any(|wanted| wanted.eq_ignore_ascii_case(name.trim())).then_some(value.trim())
    })
}

/// What an instrument's settings above a table say that its weights count.
pub(super) fn stated_weighting(rows: &[Row]) -> Option<Weighting> {
    let names = ["weight", "weighting", "distribution base", "distribution type", "result type"];
    heading::weighting_of(&format!("{} %", setting(rows, &names)?))
}

impl SizeReader<'_> {
    /// A cell that can only be read with the other decimal mark is still unambiguous.
    pub fn parse(&self, text: &str) -> Option<f64> {
        [self.decimal, Decimal::Point, Decimal::Comma].into_iter().find_map(|mark| mark.parse(text))
    }

    /// A bin written as `10-15` or `10 – 15`.
    pub fn range(&self, text: &str) -> Option<(f64, f64)> {
        let (from, to) = text.split_once(['-', '–'])?;
        self.parse(from).zip(self.parse(to)).filter(|(from, to)| from < to)
    }

    pub fn is_value(&self, text: &str) -> bool {
        self.parse(text).is_some() || self.range(text).is_some()
    }

    pub fn number(&self, (row, column): CellPlace) -> Result<f64> {
        let cell = row.cell(column);
        let fault = |cause: &str| {
            self.file.error(
                row.line,
                format!("column {} holds `{}`, which is {cause}", column + 1, excerpt(cell)),
                "correct the cell, or remove the row",
            )
        };
        let value = self.parse(cell).ok_or_else(|| fault("not a number"))?;
        if value < 0.0 {
            Err(fault("negative"))
        } else if value > 1e30 || (value > 0.0 && value < 1e-300) {
            Err(fault("out of range"))
        } else {
            Ok(value)
        }
    }

    /// The one that `record` names, or else all if they are of one `sample`; each with its number.
    pub fn repeats<T: Copy>(
        &self,
        records: &[T],
        sample: impl Fn(T) -> String,
        line: impl Fn(T) -> usize,
    ) -> Result<Vec<(usize, T)>> {
        let numbered = || (1..).zip(records.iter().copied());
        let remedy = format!("choose one with `record` in `parent`, from 1 to {}", records.len());
        if let Some(wanted) = self.options.record {
            let found = numbered().find(|record| record.0 == wanted).map(|record| vec![record]);
            return found
                .ok_or_else(|| self.file.error(None, format!("there is no record {wanted}"), remedy));
        }
        match numbered().find(|record| sample(record.1) != sample(records[0])) {
            Some((number, other)) => {
                let (first, name) = (excerpt(&sample(records[0])), excerpt(&sample(other)));
                let cause = format!(
                    "the export holds more than one sample: record 1 is `{first}`, and record {number} is `{name}`"
                );
                Err(self.file.error(line(other), cause, remedy))
            }
            None => Ok(numbered().collect()),
        }
    }
}
