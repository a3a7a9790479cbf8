//! Measured size distributions: a histogram, a plain list of sizes, or a Zetasizer export.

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

fn mentions(heading: &str, words: &[&str]) -> bool {
    heading.to_lowercase().split(|c: char| !c.is_alphanumeric()).any(|word| words.contains(&word))
}

fn weighting_of(heading: &str) -> Option<Weighting> {
    match (
        mentions(heading, &["number", "numbers", "count", "counts", "num"]),
        mentions(heading, &["volume", "volumes", "vol", "mass"]),
    ) {
        (true, false) => Some(Weighting::Number),
        (false, true) => Some(Weighting::Volume),
        _ => None,
    }
}

fn is_size(heading: &str) -> bool {
    weighting_of(heading).is_none()
        && mentions(
            heading,
            &["size", "sizes", "diameter", "diam", "radius", "sigma", "σ", "d", "nm", "µm", "μm", "um"],
        )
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
        let value = self.decimal.parse(cell).ok_or_else(|| fault("not a number"))?;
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

    fn columns(&self, rows: &[Row]) -> Result<(Species, Vec<String>)> {
        let no_numbers = || {
            self.file.error(
                None,
                "no rows of numbers were found",
                "give a size and a weight on each line, or one size on each line",
            )
        };
        // Titles may hold a number too, so the table is as wide as its middle row.
        let widths: Vec<usize> = rows.iter().map(Row::numeric_cells).filter(|&count| count > 0).collect();
        let width = *widths.get(widths.len() / 2).ok_or_else(no_numbers)?;
        let is_title = |row: &Row| {
            row.numeric_cells() == 0
                || (row.numeric_cells() < width && self.decimal.parse(&row.cells[0]).is_none())
        };
        let first = rows.iter().position(|row| !is_title(row)).ok_or_else(no_numbers)?;
        let columns = rows[first].cells.len();
        // The heading may be followed by a row of units.
        let header: Vec<&Row> =
            rows[..first].iter().rev().take(2).take_while(|row| row.cells.len() >= columns).collect();
        let heading = |column: usize| {
            header
                .iter()
                .rev()
                .filter_map(|row| row.cells.get(column).map(String::as_str))
                .collect::<Vec<_>>()
                .join(" ")
        };
        let headings: Vec<String> = (0..columns).map(heading).collect();
        let is_summary = |row: &&Row| {
            mentions(&row.cells.concat(), &["total", "sum"])
                || mentions(&row.cells[0], &["total", "sum", "mean", "average"])
        };
        let is_repeated_header = |row: &&Row| header.iter().any(|header| header.cells == row.cells);
        let data: Vec<&Row> =
            rows[first..].iter().filter(|row| !is_summary(row) && !is_repeated_header(row)).collect();

        let line = header.first().map_or(rows[first].line, |row| row.line);
        let numeric: Vec<usize> = (0..columns)
            .filter(|&column| {
                rows[first..]
                    .iter()
                    .take(3)
                    .any(|row| row.cells.get(column).is_some_and(|cell| self.decimal.parse(cell).is_some()))
            })
            .collect();
        let (size, weight) = self.choose_columns(&headings, &numeric, line)?;
        let cells: Vec<_> = data.iter().map(|&row| (row, size, weight)).collect();
        let Some(weight) = weight else {
            let species =
                self.points(&cells, self.options.weighting.unwrap_or(Weighting::Number), Quantity::Share)?;
            return Ok((species, vec![format!("a list of {} sizes", data.len())]));
        };
        let heading = &headings[weight];
        if mentions(
            heading,
            &["cumulative", "undersize", "oversize", "passing", "cdf", "intensity", "intensities"],
        ) {
            return Err(self.file.error(
                line,
                format!("`{heading}` is cumulative or weighted by intensity"),
                "export the distribution by number or by volume, bin by bin",
            ));
        }
        let weighting = match (self.options.weighting, weighting_of(heading)) {
            (Some(declared), Some(found)) if declared != found => {
                return Err(self.file.error(
                    line,
                    format!("`weighting` contradicts the heading `{heading}`"),
                    "correct one of them",
                ));
            }
            (declared, found) => declared.or(found).ok_or_else(|| {
                self.file.error(
                    line,
                    "no heading says whether the weights count particles or their volume",
                    "set `weighting: number` or `weighting: volume` in `parent`",
                )
            })?,
        };
        let quantity = self.options.quantity.unwrap_or(if mentions(heading, &["density", "pdf"]) {
            Quantity::Density
        } else {
            Quantity::Share
        });
        let note = format!(
            "{} bins; sizes from column {}, {weighting:?} {quantity:?} from column {}",
            data.len(),
            size + 1,
            weight + 1
        )
        .to_lowercase();
        Ok((self.points(&cells, weighting, quantity)?, vec![note]))
    }

    /// The size column, and the weight column unless this is a plain list.
    fn choose_columns(
        &self,
        headings: &[String],
        numeric: &[usize],
        line: usize,
    ) -> Result<(usize, Option<usize>)> {
        let named = |column: &Option<Column>| match column {
            None => Ok(None),
            Some(Column::Position(position)) if (1..=headings.len()).contains(position) => {
                Ok(Some(position - 1))
            }
            Some(column) => {
                let found = headings.iter().position(
                    |heading| matches!(column, Column::Heading(name) if heading.eq_ignore_ascii_case(name)),
                );
                found.map(Some).ok_or_else(|| {
                    self.file.error(
                        line,
                        format!("there is no column {column:?}"),
                        format!("the headings are {headings:?}"),
                    )
                })
            }
        };
        let single = |columns: Vec<usize>| if let [only] = columns[..] { Some(only) } else { None };
        let having = |test: &dyn Fn(usize) -> bool| -> Vec<usize> {
            numeric.iter().copied().filter(|&column| test(column)).collect()
        };
        let unclear = |key: &str| {
            self.file.error(
                line,
                format!("it is unclear which of the {} columns to use", headings.len()),
                format!("set `{key}` in `parent` to a heading or a position"),
            )
        };
        let size = named(&self.options.size_column)?
            .or_else(|| single(having(&|column| is_size(&headings[column]))));
        let size = size
            .or_else(|| {
                numeric
                    .iter()
                    .copied()
                    .find(|&column| numeric.len() <= 2 && weighting_of(&headings[column]).is_none())
            })
            .ok_or_else(|| unclear("size_column"))?;
        let others = having(&|column| {
            column != size
                && !mentions(&headings[column], &["id", "index", "particle", "no"])
                && !(column == 0 && headings[0].is_empty() && !headings[size].is_empty())
        });
        let with = |weighting: Weighting| {
            single(
                others
                    .iter()
                    .copied()
                    .filter(|&column| weighting_of(&headings[column]) == Some(weighting))
                    .collect(),
            )
        };
        let weight = named(&self.options.weight_column)?
            .or_else(|| with(self.options.weighting.unwrap_or(Weighting::Number)))
            .or_else(|| with(Weighting::Volume));
        match weight.or_else(|| single(others.clone())) {
            None if !others.is_empty() => Err(unclear("weight_column")),
            weight => Ok((size, weight)),
        }
    }

    /// One measurement a row, with a column for each size and each weight.
    fn zetasizer(&self, header: &Row, rows: &[Row]) -> Result<(Species, Vec<String>)> {
        let family = |name: &str| -> Vec<usize> {
            (0..header.cells.len()).filter(|&column| header.cells[column].starts_with(name)).collect()
        };
        let weighting = self.options.weighting.unwrap_or(if family("Numbers[").is_empty() {
            Weighting::Volume
        } else {
            Weighting::Number
        });
        let (sizes, weights) =
            (family("Sizes["), family(if weighting == Weighting::Number { "Numbers[" } else { "Volumes[" }));
        if sizes.len() != weights.len() || rows.is_empty() {
            return Err(self.file.error(
                header.line,
                "the export has no records, or no weight for each size",
                "export Sizes together with Numbers or Volumes",
            ));
        }
        let read = |row| {
            self.points(
                &sizes
                    .iter()
                    .zip(&weights)
                    .map(|(&size, &weight)| (row, size, Some(weight)))
                    .collect::<Vec<_>>(),
                weighting,
                Quantity::Share,
            )
        };
        let chosen = match self.options.record {
            None => rows,
            Some(record) => {
                record.checked_sub(1).and_then(|index| rows.get(index..=index)).ok_or_else(|| {
                    self.file.error(
                        None,
                        format!("there is no record {record}"),
                        format!("choose from 1 to {}", rows.len()),
                    )
                })?
            }
        };
        // Repeats of one sample differ only in a trailing number.
        let sample = |row: &Row| {
            Some(
                row.cells
                    .get(*family("Sample Name").first()?)?
                    .trim_end_matches(|c: char| c.is_ascii_digit())
                    .to_owned(),
            )
        };
        if let Some(other) = chosen.iter().find(|row| sample(row) != sample(&chosen[0])) {
            return Err(self.file.error(
                other.line,
                "the export holds more than one sample",
                "choose one with `record` in `parent`",
            ));
        }
        let records: Vec<Species> = chosen.iter().map(read).collect::<Result<_>>()?;
        let describe = |(index, record): (usize, &Species)| {
            format!(
                "record {}: number mean {:.3}, δ = {:.4}",
                self.options.record.unwrap_or(index + 1),
                record.mean(),
                record.polydispersity()
            )
        };
        let mut notes: Vec<String> = records.iter().enumerate().map(describe).collect();
        if records.len() > 1 {
            notes.push("the records are averaged; `record` chooses one".to_owned());
        }
        Ok((Species::new(records.iter().flat_map(Species::points)), notes))
    }
}
