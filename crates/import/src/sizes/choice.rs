//! Which columns of a table hold the sizes and the weights.

use cloudpoint_core::{Error, Result};

use super::{
    bins::is_running_total,
    heading::{self, mentions, weighting_of},
    reader::{BY_CELLS, SizeReader},
    sections::Section,
};
use crate::{
    ColumnName, Labels, Measure, Weighting,
    text::{Row, cell_name, listed},
};

/// Rows that are looked at to tell a column of numbers from one of words.
const PROBED_ROWS: usize = 200;
/// Fewer weights may rise steadily by chance.
const LEAST_SWAPPED: usize = 5;

pub(super) struct ColumnChoice<'a, 'b> {
    pub reader: &'b SizeReader<'a>,
    pub section: &'b Section<'a>,
    /// The columns of numbers, other than those that only number the rows.
    pub numeric: Vec<usize>,
    has_row_numbers: bool,
}

/// The column that passes `test`, if there is exactly one.
fn only(columns: &[usize], test: impl Fn(usize) -> bool) -> Option<usize> {
    let mut passing = columns.iter().copied().filter(|&column| test(column));
    passing.next().filter(|_| passing.next().is_none())
}

/// Keeps those that pass `test`, if any do.
fn prefer(columns: &mut Vec<usize>, test: impl Fn(usize) -> bool) {
    if columns.iter().any(|&column| test(column)) {
        columns.retain(|&column| test(column));
    }
}

impl<'a, 'b> ColumnChoice<'a, 'b> {
    pub fn new(reader: &'b SizeReader<'a>, section: &'b Section<'a>) -> Self {
        let probed = &section.data[..section.data.len().min(PROBED_ROWS)];
        let is_numeric = |&column: &usize| {
            let holds = |row: &&&Row| reader.is_value(row.cell(column));
            probed.iter().take(3).any(|row| holds(&row))
                || 2 * probed.iter().filter(holds).count() >= probed.len()
                || (weighting_of(&section.headings[column]).is_some()
                    && section.data.iter().any(|row| holds(&row)))
        };
        let all: Vec<usize> = (0..section.headings.len()).filter(is_numeric).collect();
        let mut choice = Self { reader, section, numeric: all.clone(), has_row_numbers: false };
        let numeric: Vec<usize> =
            all.iter().copied().filter(|&column| !choice.numbers_rows(column)).collect();
        if !numeric.is_empty() {
            (choice.has_row_numbers, choice.numeric) = (numeric.len() < all.len(), numeric);
        }
        choice
    }

    pub fn heading(&self, column: usize) -> &'b str {
        &self.section.headings[column]
    }

    /// The numbers in a column, without its other cells.
    pub fn values(&self, column: usize) -> Vec<f64> {
        self.section.data.iter().filter_map(|row| self.reader.parse(row.cell(column))).collect()
    }

    fn is_declared_list(&self) -> bool {
        self.reader.options.weight_column.as_ref().is_some_and(ColumnName::is_none)
    }

    /// "No." and "particle" head counts too, so there the values must also rise row by row.
    fn numbers_rows(&self, column: usize) -> bool {
        let (heading, is_first) = (self.heading(column), self.numeric.first() == Some(&column));
        let rises = || {
            let values = self.values(column);
            values.is_sorted_by(|a, b| a < b) && values.iter().all(|value| value.fract() == 0.0)
        };
        let is_unnamed = heading.is_empty()
            && self
                .section
                .headings
                .iter()
                .any(|other| heading::measure_of(other).is_some() && weighting_of(other).is_none());
        mentions(heading, &["id", "index"])
            || (is_first && !heading::is_size(heading) && {
                ((is_unnamed || mentions(heading, &["particle", "no", "label"])) && rises())
                    || (self.is_declared_list() && self.reader.counts_up(&self.section.data, column))
                    || self.is_serial(column)
            })
    }

    /// Whether a column such as "Channel Number" runs 1, 2, 3, … beside sizes that need no weights from it.
    fn is_serial(&self, column: usize) -> bool {
        let (values, others) =
            (self.values(column), || self.numeric.iter().copied().filter(move |&other| other != column));
        let counts = |column: usize| weighting_of(self.heading(column)).is_some();
        let is_spare = |size: usize| {
            self.is_unordered(size) || (self.numeric.len() > 2 && (!counts(column) || others().any(counts)))
        };
        values.len() > 3
            && values.is_sorted_by(|a, b| a + 1.0 == *b)
            && others().any(|size| heading::is_size(self.heading(size)) && is_spare(size))
    }

    pub fn error(&self, cause: String, remedy: impl Into<String>) -> Error {
        self.reader.file.error(
            self.section.header.first().unwrap_or(&self.section.data[0]).line(),
            cause,
            remedy,
        )
    }

    fn unclear(&self, what: &str, columns: &[usize], remedy: &str) -> Error {
        let cause =
            format!("it is unclear which of the {} columns holds the {what}", self.section.headings.len());
        self.error(
            cause,
            format!(
                "{remedy}: {}; {BY_CELLS}",
                listed(columns.iter().map(|&column| (column, self.heading(column))))
            ),
        )
    }

    fn named(&self, column: &ColumnName) -> Result<usize> {
        self.section.column(column).filter(|&found| found < self.section.headings.len()).ok_or_else(|| {
            let columns = listed(self.section.headings.iter().map(String::as_str).enumerate());
            self.error(format!("there is no column {column}"), format!("the columns are {columns}"))
        })
    }

    /// The column of sizes, and that of the upper edges if the first holds the lower ones.
    pub fn sizes(&self) -> Result<(usize, Option<usize>)> {
        let labelled = |labels: Labels| {
            only(&self.numeric, |column| {
                let heading = self.heading(column);
                heading::labels_of(heading) == Some(labels) && weighting_of(heading).is_none()
            })
        };
        // Edges rise together, where an image's least and greatest grey do not.
        let edges =
            labelled(Labels::LowerEdges).zip(labelled(Labels::UpperEdges)).filter(|&(lower, upper)| {
                let (lower, upper) = (self.values(lower), self.values(upper));
                lower.len() == upper.len()
                    && lower.iter().zip(&upper).all(|(from, to)| from < to)
                    && (lower.iter().skip(1).zip(&upper).all(|(next, to)| next >= to)
                        || upper.iter().skip(1).zip(&lower).all(|(next, from)| next <= from))
            });
        let passing = |test: fn(&str) -> bool| only(&self.numeric, |column| test(self.heading(column)));
        let first_of_two = || {
            let is_open =
                |column: &usize| self.numeric.len() <= 2 && weighting_of(self.heading(*column)).is_none();
            self.numeric.iter().copied().find(is_open)
        };
        let measures = self.numeric.iter().filter(|&&column| heading::is_size(self.heading(column))).count();
        let size = match &self.reader.options.size_column {
            Some(column) => Some(self.named(column)?),
            None => passing(heading::is_plain_size)
                .filter(|&column| edges.is_none_or(|edges| column != edges.1))
                .or_else(|| labelled(Labels::Centres).filter(|_| edges.is_some()))
                .or(edges.map(|edges| edges.0))
                .or_else(|| passing(heading::is_size))
                .or(self.section.edges.map(|edges| edges.0))
                .or_else(|| self.numeric.iter().copied().find(|&column| self.folds(column).len() > 1))
                .or_else(|| first_of_two().filter(|_| measures < 2 || !self.is_unordered(self.numeric[0])))
                .or_else(|| only(&self.numeric, |_| true).filter(|&column| self.is_particle_volume(column))),
        };
        let remedy = "set `size_column` in `parent` to the heading or the position of one";
        let size =
            size.filter(|&size| self.reader.options.size_column.is_some() || !self.seems_swapped(size));
        let size = size.ok_or_else(|| self.unclear("sizes", &self.numeric, remedy))?;
        let is_open =
            self.reader.options.labels.is_none() && heading::labels_of(self.heading(size)).is_none();
        let by_numbers = self.section.edges.filter(|edges| is_open && [edges.0, edges.1].contains(&size));
        let edges = edges.filter(|edges| edges.0 == size).or(by_numbers);
        Ok(edges.map_or((size, None), |(lower, upper)| (lower, Some(upper))))
    }

    /// Whether a column that no heading calls the sizes rises and falls, beside one that only rises.
    fn seems_swapped(&self, size: usize) -> bool {
        let is_axis = |&other: &usize| self.values(other).is_sorted_by(|a, b| a < b);
        !heading::is_size(self.heading(size))
            && self.section.data.len() >= LEAST_SWAPPED
            && self.is_unordered(size)
            && !self.is_declared_list()
            && self.numeric.iter().any(is_axis)
    }

    /// One measurement a line, with a group of cells for each bin under the headings of the first.
    pub fn refuse_groups(&self, size: usize) -> Result<()> {
        let (row, named) = (self.section.data[0], self.section.header.first().map_or(0, |row| row.width()));
        let step = named.saturating_sub(size);
        let sizes =
            (size..row.width()).step_by(step.max(1)).map(|column| self.reader.parse(row.cell(column)));
        if step < 2 || row.width() < size + 4 * step || !sizes.is_sorted_by(|a, b| a < b) {
            return Ok(());
        }
        let range = |column: usize| format!("{}:{} every {step}", cell_name((row, column)), row.line());
        Err(self.error(
            format!("one line holds a whole measurement, with a group of {step} cells for each bin"),
            format!(
                "set `size_cells: {}` and `weight_cells: {}` in `parent`, or export one bin a row",
                range(size),
                range(size + 1)
            ),
        ))
    }

    /// A printed table may be folded into blocks side by side. How far each is from the one that holds `size`.
    pub fn folds(&self, size: usize) -> Vec<usize> {
        let is_twin = |column: &usize| *column >= size && self.heading(*column) == self.heading(size);
        let twins: Vec<usize> = self.numeric.iter().copied().filter(is_twin).collect();
        let is_folded = twins.len() > 1
            && heading::is_size(self.heading(size))
            && twins.iter().flat_map(|&column| self.values(column)).is_sorted();
        if is_folded { twins.iter().map(|column| column - size).collect() } else { vec![0] }
    }

    fn is_particle_volume(&self, column: usize) -> bool {
        heading::measure_of(self.heading(column)) == Some(Measure::Volume)
            && !self.heading(column).contains('%')
    }

    pub fn is_unordered(&self, column: usize) -> bool {
        let values = self.values(column);
        !values.is_sorted() && !values.iter().rev().is_sorted()
    }

    /// Repeats of one measurement; none for a list of particles.
    pub fn weights(&self, size: usize, upper_edge: Option<usize>) -> Result<Vec<usize>> {
        match &self.reader.options.weight_column {
            Some(column) if column.is_none() => return Ok(Vec::new()),
            Some(column) => return Ok(vec![self.named(column)?]),
            None => {}
        }
        let (options, heading) = (self.reader.options, |column| self.heading(column));
        let mut left: Vec<usize> = self
            .numeric
            .iter()
            .copied()
            .filter(|&column| column != size && Some(column) != upper_edge)
            .collect();
        // Samples may stand side by side, each with its own sizes.
        if !heading(size).is_empty() && left.iter().any(|&column| heading(column) == heading(size)) {
            left.retain(|&column| column > size);
            left.truncate(
                left.iter().position(|&column| heading(column) == heading(size)).unwrap_or(left.len()),
            );
        }
        let counts =
            |column: usize| weighting_of(heading(column)).is_some() && !self.is_particle_volume(column);
        let is_of_particles = !left.iter().any(|&column| counts(column))
            && (self.is_unordered(size) || self.has_row_numbers)
            && left.iter().any(|&column| heading::is_property(heading(column)))
            && (self.is_unordered(size)
                || left
                    .iter()
                    .all(|&column| heading::is_property(heading(column)) || self.is_particle_volume(column)));
        if left.is_empty() || is_of_particles {
            return Ok(Vec::new());
        }
        let all = left.clone();
        prefer(&mut left, |column| !heading::is_error(heading(column)) && !heading::is_size(heading(column)));
        prefer(&mut left, |column| {
            heading::labels_of(heading(column)).is_none() || weighting_of(heading(column)).is_some()
        });
        prefer(&mut left, |column| {
            !heading::is_cumulative(heading(column)) && !is_running_total(&self.values(column))
        });
        let average = only(&left, |column| {
            mentions(heading(column), &["average", "mean", "avg"])
                && mentions(heading(column), &["concentration", "conc"])
        });
        if let Some(average) = average.filter(|_| options.record.is_none()) {
            return Ok(vec![average]);
        }
        for wanted in [options.weighting.unwrap_or(Weighting::Number), Weighting::Volume] {
            prefer(&mut left, |column| {
                weighting_of(heading(column)).is_some_and(|kind| kind.is_like(wanted))
            });
        }
        prefer(&mut left, |column| {
            weighting_of(heading(column)).is_some()
                || !mentions(heading(column), &["retention", "elution", "time"])
        });
        prefer(&mut left, |column| heading::quantity_of(heading(column)).is_none());
        // Columns under one heading are repeats. A mobility sizer's have none, or their times.
        let are_scans = mentions(heading(size), &["midpoint"])
            && left.iter().all(|&column| !heading(column).contains(char::is_alphabetic));
        let are_repeats = are_scans
            || left.iter().all(|&column| heading(column) == heading(left[0]) && !heading(column).is_empty());
        if left.len() == 1 || are_repeats {
            return Ok(left);
        }
        let remedy = "set `weight_column` in `parent` to `none` if each row is one particle, or else to the heading or the position of one";
        Err(self.unclear("weights", &all, remedy))
    }
}
