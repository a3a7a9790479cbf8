//! A histogram in columns, or a plain list of sizes: finding the rows and what the columns mean.

use super::{Column, Quantity, Reader, Weighting};
use crate::{
    Result,
    import::cells::{Row, is_spreadsheet_error},
    parent::Species,
};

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

/// A mistyped number, or what a spreadsheet leaves in place of one.
fn is_failed_number(cell: &str) -> bool {
    cell.starts_with(char::is_numeric)
        || (cell.contains(char::is_numeric) && !is_size(cell))
        || is_spreadsheet_error(cell)
        || ["nan", "inf", "infinity", "na", "null"].contains(&cell.to_lowercase().as_str())
}

impl Reader<'_> {
    pub(super) fn columns(&self, rows: &[Row]) -> Result<(Species, Vec<String>)> {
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
        // A damaged first row must not pass for a title, and be skipped in silence.
        let is_damaged = |row: &&Row| {
            row.cells.len() == columns
                && (row.numeric_cells() > 0 || (columns == 1 && is_failed_number(&row.cells[0])))
        };
        let first = first - rows[..first].iter().rev().take_while(is_damaged).count();
        // The heading may be followed by a row of units, which may be shorter.
        let is_full = |row: &&Row| row.cells.len() >= columns;
        let header: Vec<&Row> =
            rows[..first].iter().rev().take(2).skip_while(|row| !is_full(row)).take_while(is_full).collect();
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
        let size = self.size_column(&headings, &numeric, line)?;
        let mut others = numeric;
        others.retain(|&column| column != size && !self.numbers_rows(&headings, column, &data));
        let is_list = matches!(&self.options.weight_column, Some(Column::Heading(name)) if name.eq_ignore_ascii_case("none"));
        let weight = if is_list { None } else { self.weight_column(&headings, &others, line)? };
        let cells: Vec<_> = data.iter().map(|&row| (row, size, weight)).collect();
        let Some(weight) = weight else {
            let names_weights =
                |row: &&&Row| row.cells.iter().skip(1).any(|cell| weighting_of(cell).is_some());
            if let Some(row) = header.iter().find(names_weights).filter(|_| !is_list) {
                return Err(self.file.error(
                    row.line,
                    "the column of weights holds no numbers",
                    "fill it, or remove its heading if this is a plain list of sizes",
                ));
            }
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
                    "set `weighting: number` or `weighting: volume` in `parent`, or `weight_column: none` if each row is one particle",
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

    /// "No." and "particle" head counts too, so there the values must also rise row by row.
    fn numbers_rows(&self, headings: &[String], column: usize, data: &[&Row]) -> bool {
        let heading = &headings[column];
        let values = data.iter().map(|row| row.cells.get(column).and_then(|cell| self.decimal.parse(cell)));
        mentions(heading, &["id", "index"])
            || (column == 0 && heading.is_empty() && headings.iter().any(|other| !other.is_empty()))
            || (column == 0 && mentions(heading, &["particle", "no"]) && values.is_sorted_by(|a, b| a < b))
    }

    fn named(&self, column: Option<&Column>, headings: &[String], line: usize) -> Result<Option<usize>> {
        let (found, written) = match column {
            None => return Ok(None),
            Some(Column::Position(position)) => {
                (position.checked_sub(1).filter(|&index| index < headings.len()), position.to_string())
            }
            Some(Column::Heading(name)) => {
                (headings.iter().position(|heading| heading.eq_ignore_ascii_case(name)), format!("`{name}`"))
            }
        };
        found.map(Some).ok_or_else(|| {
            self.file.error(
                line,
                format!("there is no column {written}"),
                format!("the headings are {headings:?}"),
            )
        })
    }

    fn size_column(&self, headings: &[String], numeric: &[usize], line: usize) -> Result<usize> {
        let first_of_two = || {
            numeric
                .iter()
                .copied()
                .find(|&column| numeric.len() <= 2 && weighting_of(&headings[column]).is_none())
        };
        self.named(self.options.size_column.as_ref(), headings, line)?
            .or_else(|| only(numeric, |column| is_size(&headings[column])))
            .or_else(first_of_two)
            .ok_or_else(|| {
                self.file.error(
                    line,
                    format!("it is unclear which of the {} columns holds the sizes", headings.len()),
                    "set `size_column` in `parent` to a heading or a position",
                )
            })
    }

    /// One of `others`, or `None` for a plain list.
    fn weight_column(&self, headings: &[String], others: &[usize], line: usize) -> Result<Option<usize>> {
        let with = |weighting| only(others, |column| weighting_of(&headings[column]) == Some(weighting));
        let weight = self
            .named(self.options.weight_column.as_ref(), headings, line)?
            .or_else(|| with(self.options.weighting.unwrap_or(Weighting::Number)))
            .or_else(|| with(Weighting::Volume))
            .or_else(|| only(others, |_| true));
        if weight.is_none() && !others.is_empty() {
            return Err(self.file.error(
                line,
                format!("it is unclear which of the {} columns holds the weights", headings.len()),
                "set `weight_column` in `parent` to a heading or a position, or to `none` if each row is one particle",
            ));
        }
        Ok(weight)
    }
}

/// The column that passes `test`, if there is exactly one.
fn only(columns: &[usize], test: impl Fn(usize) -> bool) -> Option<usize> {
    let mut passing = columns.iter().copied().filter(|&column| test(column));
    passing.next().filter(|_| passing.next().is_none())
}
