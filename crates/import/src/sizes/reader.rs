//! The cells that a layout has picked from a size table, and the numbers in them.

use cloudpoint_core::Result;

use super::heading;
use crate::{
    Decimal, InputFile, TableOptions, Weighting,
    text::{Area, CellPlace, Row, any_number, excerpt, parse_number},
};

pub(super) struct SizeReader<'a> {
    pub file: &'a InputFile,
    pub options: &'a TableOptions,
    pub decimal: Decimal,
    pub rows: &'a [Row],
}

/// The cells of one measurement.
pub(super) struct Record<'a> {
    /// Among the file's, from 1.
    pub number: usize,
    pub sizes: Area<'a>,
    pub upper_edges: Option<Area<'a>>,
    /// `None` for a list of particles.
    pub weights: Option<Area<'a>>,
}

impl<'a> Record<'a> {
    pub fn new(number: usize, sizes: &Area<'a>, weights: Option<Area<'a>>) -> Self {
        Self { number, sizes: sizes.clone(), upper_edges: None, weights }
    }

    /// Whether a cell is left over, where blocks side by side end unevenly.
    pub fn is_spare(&self, (row, column): CellPlace) -> bool {
        self.sizes.rows.len() > 1 && column != self.sizes.columns[0] && row.cell(column).is_empty()
    }
}

/// The distribution in a file, as cells and the words around them.
#[derive(Default)]
pub(super) struct Selection<'a> {
    /// Repeats of one measurement.
    pub records: Vec<Record<'a>>,
    pub size_heading: String,
    pub weight_heading: String,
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
        self.header.first().or_else(|| self.records.first()?.sizes.rows.first()).map(|row| row.line())
    }
}

/// The value of the last setting in `rows`, such as `Weighting,Number`, that has one of these names.
pub(super) fn setting<'a>(rows: &'a [Row], names: &[&str]) -> Option<&'a str> {
    rows.iter().rev().find_map(|row| {
        let (name, value) = match row.width() {
            1 => row.cell(0).split_once([':', '='])?,
            _ => (row.cell(0).trim_end_matches(':'), row.cell(1)),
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
        parse_number(self.decimal, text).or_else(|| any_number(text))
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
                row.line(),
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

/// What to add to any advice on finding the table.
pub(super) const BY_CELLS: &str = "or name the cells, as in `size_cells: A2:A40` and `weight_cells: B2:B40`";
