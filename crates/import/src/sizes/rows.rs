//! Sizes along a row, with one measurement in each row below, as laser and mobility sizers export them.

use std::ops::Range;

use cloudpoint_core::Result;

use super::{
    grid::{Grid, are_edges},
    heading,
    reader::{BY_CELLS, Record, Selection, SizeReader},
    sections::is_mistyped,
};
use crate::{
    Weighting,
    text::{Area, Row},
};

const LEAST_SIZES: usize = 3;
/// Without a heading, so many logarithmic classes show that a row holds sizes.
const LEAST_UNNAMED: usize = 8;

impl<'a> SizeReader<'a> {
    /// The stretches of neighbouring numbers in a row.
    fn stretches(&self, row: &Row) -> Vec<Range<usize>> {
        let columns: Vec<usize> =
            (0..row.width()).filter(|&column| self.parse(row.cell(column)).is_some()).collect();
        let stretches = columns.chunk_by(|a, b| a + 1 == *b).filter(|stretch| stretch.len() >= LEAST_SIZES);
        stretches.map(|stretch| stretch[0]..stretch[stretch.len() - 1] + 1).collect()
    }

    /// The heading and columns of the sizes, if the row at `place` holds them.
    fn size_row(&self, place: usize) -> Option<(String, Range<usize>)> {
        let (row, above, below) = (&self.rows[place], self.rows[..place].last(), &self.rows[place + 1..]);
        let columns = self.stretches(row).into_iter().rev().max_by_key(Range::len)?;
        let sizes: Vec<f64> = columns.clone().filter_map(|column| self.parse(row.cell(column))).collect();
        let left = columns.start.checked_sub(1);
        let titles = columns.clone().filter_map(|column| Some(above?.cell(column)));
        let mut titles: Vec<&str> = titles.filter(|title| !title.is_empty()).collect();
        titles.dedup();
        let downwards = |column: usize| -> Vec<f64> {
            below.iter().map_while(|row| self.parse(row.cell(column))).collect()
        };
        let is_ordered =
            |values: &[f64]| values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b);
        let is_heading =
            |text: &&str| heading::is_size(text) && !heading::mentions(text, &["mean", "mode", "median"]);
        let beside = left.filter(|&left| downwards(left).is_empty()).map(|left| row.cell(left));
        let name = beside.into_iter().chain(titles.iter().copied()).find(is_heading);
        // A table in columns has a heading for each, or sizes that go on downwards.
        let is_in_columns = titles.len() > 1
            || (row.lead() == columns.start
                && below.len() > 1
                && below[0].lead() >= columns.start
                && is_ordered(&downwards(columns.start)));
        let is_certain = name.is_some()
            || (sizes.len() >= LEAST_UNNAMED && Grid::of(&sizes) == Grid::Logarithmic)
            || (self.rows.len() == 2 && place == 0 && sizes.len() > LEAST_SIZES);
        (is_ordered(&sizes) && is_certain && !is_in_columns)
            .then(|| (name.unwrap_or("").to_owned(), self.with_damage(row, columns)))
    }

    /// A damaged size must be refused, and not end the table.
    fn with_damage(&self, row: &Row, columns: Range<usize>) -> Range<usize> {
        let value = |column: Option<usize>| self.parse(row.cell(column?));
        let (first, last) = (value(Some(columns.start)), value(Some(columns.end - 1)));
        let goes_on = |from: Option<f64>, to: Option<f64>| {
            from.is_some() && to.is_some() && (from < to) == (first < last)
        };
        let is_damaged = |column: usize| is_mistyped(row.cell(column));
        let before = columns
            .start
            .checked_sub(1)
            .filter(|&left| is_damaged(left) || goes_on(value(left.checked_sub(1)), first));
        let is_after = is_damaged(columns.end) || goes_on(last, value(Some(columns.end + 1)));
        before.unwrap_or(columns.start)..columns.end + usize::from(is_after)
    }

    /// A list of particles on one line, as a script may print it.
    pub(super) fn on_one_line(&self) -> Option<Selection<'a>> {
        let (row, above) = self.rows.split_last()?;
        let is_alone = above.iter().all(|title| title.width() == 1 && title.numeric_cells() == 0);
        let columns = self.stretches(row).pop().filter(|columns| {
            columns.len() >= LEAST_UNNAMED && columns.start <= 1 && columns.end == row.width()
        })?;
        let heading =
            if columns.start > 0 { row.cell(0) } else { above.last().map_or("", |title| title.cell(0)) };
        (is_alone && self.options.size_column.is_none()).then(|| Selection {
            places: [format!("columns {} to {}", columns.start + 1, columns.end), String::new()],
            records: vec![Record::new(1, &Area::new(vec![row], columns), None)],
            size_heading: heading.to_owned(),
            preamble: above,
            ..Selection::default()
        })
    }

    /// `None` for another layout.
    pub(super) fn along_a_row(&self) -> Result<Option<Selection<'a>>> {
        let place = self.rows.iter().position(|row| !self.stretches(row).is_empty());
        let Some((place, (size_heading, columns))) =
            place.and_then(|place| Some((place, self.size_row(place)?)))
        else {
            return Ok(None);
        };
        let (sizes, header) = (&self.rows[place], &self.rows[place.saturating_sub(1)..=place]);
        let is_record =
            |row: &&Row| columns.clone().filter(|&column| self.parse(row.cell(column)).is_some()).count() > 1;
        let is_new = |row: &&Row| header.iter().all(|known| !known.repeats(row));
        let mut rows: Vec<&Row> =
            self.rows[place + 1..].iter().filter(is_new).take_while(is_record).collect();
        let is_above = |row: &Row| {
            let bins = columns
                .clone()
                .filter_map(|column| self.parse(sizes.cell(column)).zip(self.parse(row.cell(column))));
            are_edges(bins)
        };
        let upper_edges = (rows.len() > 1 && is_above(rows[0])).then(|| rows.remove(0));
        if rows.is_empty() {
            return Ok(None);
        }
        if self.options.size_column.is_some() || self.options.weight_column.is_some() {
            // Without a heading, the keys are the better witness.
            if size_heading.is_empty() {
                return Ok(None);
            }
            let remedy = format!(
                "remove `size_column` and `weight_column`, and choose among the rows below with `record`; {BY_CELLS}"
            );
            return Err(self.file.error(
                sizes.line(),
                "the sizes run along this row, and not down a column",
                remedy,
            ));
        }

        let titled = |words: &[&str]| {
            let has_title =
                |column: &usize| header.iter().any(|row| heading::mentions(row.cell(*column), words));
            (0..columns.start).find(has_title)
        };
        let (kind, name) = (titled(&["transform", "weighting"]), titled(&["name"]));
        let label =
            |row: &'a Row| Some(row.cell(row.lead())).filter(|label| !label.starts_with(char::is_numeric));
        let weight_heading = |row: &'a Row| match (kind, name) {
            (Some(column), _) => row.cell(column),
            (None, None) => label(row).unwrap_or(""),
            (None, Some(_)) => "",
        };
        let wanted = self.options.weighting.unwrap_or(Weighting::Number);
        let is_wanted = |row: &&'a Row| {
            heading::weighting_of(weight_heading(row)).is_some_and(|kind| kind.is_like(wanted))
        };
        if self.options.record.is_none() && rows.iter().any(is_wanted) {
            rows.retain(is_wanted);
        }
        let sample =
            |row: &'a Row| name.map_or(label(row).unwrap_or(""), |column| row.cell(column)).to_owned();
        let records = self.repeats(&rows, sample, |row| row.line())?;
        let area = Area::new(vec![sizes], columns.clone());
        let record = |(number, row)| Record {
            upper_edges: upper_edges.map(|row| area.with_row(row)),
            ..Record::new(number, &area, Some(area.with_row(row)))
        };
        Ok(Some(Selection {
            weight_heading: weight_heading(records[0].1).to_owned(),
            records: records.into_iter().map(record).collect(),
            size_heading,
            places: [
                format!("line {}, columns {} to {}", sizes.line(), columns.start + 1, columns.end),
                "the cells below".to_owned(),
            ],
            header: [sizes].into_iter().chain(upper_edges).collect(),
            preamble: &self.rows[..place],
            may_be_edges: true,
            summand: None,
        }))
    }
}
