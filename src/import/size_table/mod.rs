//! Measured size distributions: a histogram, a plain list of sizes, or a Zetasizer export.

mod columns;
mod zetasizer;

use serde::{Deserialize, Serialize};

use super::{
    Decimal, InputFile,
    cells::{Row, Sheet},
};
use crate::{Result, math::pow, parent::Species};

/// What a table's weights count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Weighting {
    Number,
    Volume,
}

/// Whether a weight is the share of its bin, or a density per unit size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Quantity {
    Share,
    Density,
}

/// A column's heading, or its position from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(untagged, expecting = "a column's heading or its position")]
pub(crate) enum Column {
    Position(usize),
    Heading(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TableOptions {
    pub weighting: Option<Weighting>,
    pub quantity: Option<Quantity>,
    pub decimal: Option<Decimal>,
    pub size_column: Option<Column>,
    pub weight_column: Option<Column>,
    pub record: Option<usize>,
}

/// The number distribution, in the file's units, and remarks on how it was understood.
pub(crate) fn read_size_table(file: &InputFile, options: &TableOptions) -> Result<(Species, Vec<String>)> {
    let sheet = Sheet::read(file, options.decimal)?;
    let reader = Reader { file, options, decimal: sheet.decimal };
    match sheet.rows.iter().position(|row| row.cells.iter().any(|cell| cell.starts_with("Sizes[1]"))) {
        Some(header) => reader.zetasizer(&sheet.rows[header], &sheet.rows[header + 1..]),
        None => reader.columns(&sheet.rows),
    }
}

struct Reader<'a> {
    file: &'a InputFile,
    options: &'a TableOptions,
    decimal: Decimal,
}

impl Reader<'_> {
    fn number(&self, row: &Row, column: usize) -> Result<f64> {
        let cell = row.cells.get(column).map_or("", String::as_str);
        let fault = |cause: &str| {
            self.file.error(
                row.line,
                format!("column {} holds `{cell}`, which is {cause}", column + 1),
                "correct the cell, or remove the row",
            )
        };
        // A cell that can only be read with the other decimal mark is still unambiguous.
        let readings = [self.decimal, Decimal::Point, Decimal::Comma].map(|mark| mark.parse(cell));
        let value = readings.into_iter().flatten().next().ok_or_else(|| fault("not a number"))?;
        if value < 0.0 {
            Err(fault("negative"))
        } else if value > 1e30 || (value > 0.0 && value < 1e-300) {
            Err(fault("out of range"))
        } else {
            Ok(value)
        }
    }

    /// (size, weight) cells as number weights.
    fn points(
        &self,
        cells: &[(&Row, usize, Option<usize>)],
        weighting: Weighting,
        quantity: Quantity,
    ) -> Result<Species> {
        let mut points = Vec::new();
        for &(row, size_column, weight_column) in cells {
            let (size, weight) = (
                self.number(row, size_column)?,
                weight_column.map_or(Ok(1.0), |column| self.number(row, column))?,
            );
            if size < 1e-30 && weight > 0.0 {
                return Err(self.file.error(
                    row.line,
                    "a size of zero has weight",
                    "give each bin's centre, or remove the row",
                ));
            }
            points.push((size, weight));
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let bin_width =
            |i: usize| (points[(i + 1).min(points.len() - 1)].0 - points[i.saturating_sub(1)].0) / 2.0;
        let share = |i: usize| points[i].1 * if quantity == Quantity::Density { bin_width(i) } else { 1.0 };
        let count = |i: usize| {
            if weighting == Weighting::Volume { share(i) / pow(points[i].0, 3.0) } else { share(i) }
        };
        if !(0..points.len()).any(|i| count(i) > 0.0) {
            return Err(self.file.error(
                cells.first().map(|cell| cell.0.line),
                "no size has a positive weight",
                "check the columns; `size_column` and `weight_column` choose them",
            ));
        }
        Ok(Species::new((0..points.len()).map(|i| (points[i].0, count(i)))))
    }
}
