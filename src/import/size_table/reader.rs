//! From the cells of a size table to numbers and weights.

use super::{Quantity, TableOptions, Weighting};
use crate::{
    Result,
    import::{Decimal, InputFile, cells::Row},
    math::pow,
    parent::Species,
};

pub(super) struct Reader<'a> {
    pub file: &'a InputFile,
    pub options: &'a TableOptions,
    pub decimal: Decimal,
}

impl Reader<'_> {
    pub fn number(&self, row: &Row, column: usize) -> Result<f64> {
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
    pub fn points(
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
