//! The tables in a file of several sections, without their titles, totals and footers.

use cloudpoint_core::Result;

use super::{
    grid::are_edges,
    heading::{self, mentions},
    reader::{BY_CELLS, SizeReader, stated_weighting},
};
use crate::{
    ColumnName, Weighting,
    text::{Row, any_number, excerpt, is_spreadsheet_error},
};

const MAX_SECTIONS: usize = 1000;
/// Tables that a message lists.
const MAX_LISTED: usize = 8;
/// The labels of the rows that ImageJ and spreadsheets add below a table.
const STATISTICS: [&str; 8] = ["mean", "average", "median", "sd", "stddev", "stdev", "min", "max"];

pub(super) struct Section<'a> {
    /// From the data upwards.
    pub header: Vec<&'a Row>,
    pub headings: Vec<String>,
    pub data: Vec<&'a Row>,
    /// Neighbouring columns whose numbers show them to be the lower and the upper edges of bins.
    pub edges: Option<(usize, usize)>,
    /// All rows of the file before the data.
    pub preamble: &'a [Row],
    /// Those from the end of the previous section.
    titles: &'a [Row],
    /// Whether the rows start with a number, where settings and statistics start with their name.
    starts_with_number: bool,
}

/// A mistyped number, or what a spreadsheet leaves in place of one.
pub(super) fn is_mistyped(cell: &str) -> bool {
    cell.trim_start_matches(['<', '>', '~', '+', '-', '.', ' ']).starts_with(char::is_numeric)
        || is_spreadsheet_error(cell)
        || ["nan", "inf", "infinity", "na", "null"].contains(&cell.to_lowercase().as_str())
}

fn is_summary(row: &Row) -> bool {
    if row.numeric_cells() == row.width() {
        // ZetaView ends its table so.
        return row.width() > 2 && row.cells().all(|cell| any_number(cell) == Some(-1.0));
    }
    mentions(&row.cells().collect::<String>(), &["total", "sum"])
        || mentions(row.cell(0), &["total", "sum", "mean", "average"])
        || row.cells().any(|cell| STATISTICS.iter().any(|name| cell.eq_ignore_ascii_case(name)))
}

impl Section<'_> {
    /// The one with this position, or with this heading in any row of the header.
    pub fn column(&self, column: &ColumnName) -> Option<usize> {
        column.among(&self.headings).or_else(|| {
            self.header.iter().find_map(|row| column.among(&Vec::from_iter(row.cells().map(str::to_owned))))
        })
    }

    fn has_sizes(&self) -> bool {
        self.headings.iter().any(|heading| heading::is_size(heading))
    }

    fn weighting(&self) -> Option<Weighting> {
        stated_weighting(self.preamble)
            .or_else(|| self.headings.iter().find_map(|text| heading::weighting_of(text)))
    }

    /// Percentiles, and the diffusion coefficients that particle tracking lists beside its sizes.
    fn is_of_something_else(&self) -> bool {
        let part = self.preamble.iter().rfind(|row| row.cell(0).starts_with('['));
        mentions(&self.headings[0], &["percentile", "percentiles"])
            || part.is_some_and(|row| mentions(row.cell(0), &["diffusion"]))
    }

    fn describe(&self, number: usize) -> String {
        let title = self.titles.last().map(|row| format!(", under `{}`", excerpt(&row.text())));
        format!("{number} from line {}{}", self.data[0].line(), title.unwrap_or_default())
    }
}

impl<'a> SizeReader<'a> {
    /// Where each section starts: at words that follow numbers, unless they may be damage.
    fn section_starts(&self) -> Vec<usize> {
        let (rows, mut starts) = (self.rows, vec![0]);
        let mut first_number: Option<usize> = None;
        for (index, row) in rows.iter().enumerate() {
            if row.numeric_cells() > 0 {
                first_number.get_or_insert(index);
                continue;
            }
            let Some(first) = first_number else { continue };
            let (before, names_sizes) = (&rows[index - 1], row.cells().any(heading::is_size));
            let shape = |row: &Row| (row.width(), row.numeric_cells(), self.is_value(row.cell(row.lead())));
            let interrupts =
                rows.get(index + 1).is_some_and(|next| shape(next) == shape(before) && shape(next).2);
            let is_damage = row.line() == before.line() + 1
                && (is_mistyped(row.cell(row.lead())) || (row.width() == 1 && interrupts && !names_sizes));
            let is_repeat = rows[first.saturating_sub(2)..first].iter().any(|header| header.repeats(row));
            if !is_damage && !is_repeat && (names_sizes || !row.is_comment) {
                starts.push(index);
                first_number = None;
            }
        }
        starts
    }

    fn section(&self, start: usize, end: usize) -> Option<Section<'a>> {
        let rows = &self.rows[start..end];
        // Titles may hold a number too, so the table is as wide as its middle row.
        let numeric: Vec<&Row> = rows.iter().filter(|row| row.numeric_cells() > 0).collect();
        let middle = numeric.get(numeric.len() / 2)?;
        let (width, lead) = (middle.numeric_cells(), middle.lead());
        let leads = |row: &Row| self.is_value(row.cell(lead));
        let starts_with_number = numeric.windows(2).any(|pair| leads(pair[0]) && leads(pair[1]));
        let is_title = |row: &Row| {
            row.numeric_cells() == 0 || (!leads(row) && (starts_with_number || row.numeric_cells() < width))
        };
        let first = rows.iter().position(|row| !is_title(row))?;
        let columns = rows[first].width();
        // A damaged first row must not pass for a title, and be skipped in silence.
        let is_damaged = |row: &&Row| {
            let cell = row.cell(lead);
            row.width() == columns
                && !heading::is_size(cell)
                && (row.numeric_cells() > 0
                    || (columns == 1 && (is_mistyped(cell) || cell.contains(char::is_numeric))))
        };
        let first = first - rows[..first].iter().rev().take_while(is_damaged).count();
        // The heading may be followed by a row of units, which may be shorter, or broken over several rows.
        let is_full = |row: &&Row| row.width() >= columns || mentions(row.cell(0), &["midpoint"]);
        let has_gap = rows[..first].last().is_some_and(|row| row.cell(lead).is_empty() && row.lead() > lead);
        let mut header: Vec<&Row> = rows[..first]
            .iter()
            .rev()
            .take(if has_gap { 3 } else { 2 })
            .skip_while(|row| !is_full(row))
            .take_while(is_full)
            .collect();
        // Below a heading that spans two columns may stand "from" and "to" alone.
        let names_edges =
            |row: &&Row| row.cells().filter(|cell| heading::labels_of(cell).is_some()).count() > 1;
        header.splice(..0, rows[..first].last().filter(|row| !is_full(row) && names_edges(row)));

        let is_footer = |row: &Row| {
            let cell = row.cell(lead);
            starts_with_number
                && !leads(row)
                && !is_mistyped(cell)
                && (!cell.is_empty() || row.numeric_cells() == 0)
        };
        let last = rows.len()
            - rows[first..].iter().rev().take_while(|row| is_footer(row) || is_summary(row)).count();
        let is_data = |row: &&Row| {
            !row.is_comment && !is_summary(row) && header.iter().all(|known| !known.repeats(row))
        };
        let data: Vec<&Row> = rows[first..last].iter().filter(is_data).collect();

        // R leaves its column of row numbers out of the header.
        let short = rows[..first].last().filter(|row| {
            header.is_empty()
                && row.width() + 1 == columns
                && data.len() > 1
                && self.counts_up(&data, 0)
                && row.cells().any(heading::is_size)
                && (columns > 2 || !self.is_whole(&data, 1))
        });
        // The last columns may have no heading.
        let names_sizes = |row: &&Row| row.width() > 1 && row.cells().any(heading::is_size);
        header.extend(
            rows[..first]
                .last()
                .filter(names_sizes)
                .filter(|row| header.is_empty() && short.is_none() && row.numeric_cells() == 0),
        );
        let heading = |column: usize| {
            let parts = header.iter().rev().map(|row| row.cell(column)).filter(|part| !part.is_empty());
            let shifted = short.zip(column.checked_sub(1)).map(|(row, column)| row.cell(column));
            parts.chain(shifted).collect::<Vec<_>>().join(" ")
        };
        let widest =
            header.iter().chain(data.get(data.len() / 2)).map(|row| row.width()).fold(columns, usize::max);
        let (mut headings, edges): (Vec<String>, _) =
            ((0..widest).map(heading).collect(), self.edge_columns(&data));
        // One heading may stand for both edges, with no empty cell after it.
        let named = header.iter().map(|row| row.width()).max().filter(|_| short.is_none());
        let is_of_weights =
            |text: &str| !text.is_empty() && !heading::is_size(text) && heading::labels_of(text).is_none();
        if let Some((lower, upper)) = edges
            && named == Some(columns + lower - upper)
            && is_of_weights(&headings[lower + 1])
        {
            headings[lower + 1..].rotate_right(upper - lower);
        }
        header.extend(short);
        let (preamble, titles) = (&self.rows[..start + first], &rows[..first]);
        (!data.is_empty()).then_some(Section {
            header,
            headings,
            data,
            edges,
            preamble,
            titles,
            starts_with_number,
        })
    }

    /// Two columns beside a third, in which each row's second number is a neighbouring row's first.
    fn edge_columns(&self, data: &[&Row]) -> Option<(usize, usize)> {
        let first = data.first().filter(|row| row.numeric_cells() > 2)?;
        let numeric: Vec<usize> =
            (0..first.width()).filter(|&column| self.parse(first.cell(column)).is_some()).collect();
        let bound_bins = |&(lower, upper): &(usize, usize)| {
            are_edges(
                data.iter().filter_map(|row| self.parse(row.cell(lower)).zip(self.parse(row.cell(upper)))),
            )
        };
        let numbers_rows = |column: usize| self.counts_up(data, column) && first.numeric_cells() > 3;
        let pairs = || numeric.windows(2).map(|pair| (pair[0], pair[1])).filter(bound_bins);
        pairs().find(|pair| !numbers_rows(pair.0)).or_else(|| pairs().next())
    }

    /// Whether a column runs 0, 1, 2, … or 1, 2, 3, ….
    pub(super) fn counts_up(&self, data: &[&Row], column: usize) -> bool {
        let from = |first: f64| {
            data.iter().enumerate().all(|(i, row)| self.parse(row.cell(column)) == Some(first + i as f64))
        };
        from(0.0) || from(1.0)
    }

    fn is_whole(&self, data: &[&Row], column: usize) -> bool {
        data.iter().all(|row| self.parse(row.cell(column)).is_some_and(|value| value.fract() == 0.0))
    }

    /// The section that holds the distribution.
    pub(super) fn chosen_section(&self) -> Result<Section<'a>> {
        let starts = self.section_starts();
        if let Some(&start) = starts.get(MAX_SECTIONS) {
            let cause = format!("the file exceeds the limit of {MAX_SECTIONS} sections");
            return Err(self.file.error(self.rows[start].line(), cause, "save the one table alone"));
        }
        let ends = starts.iter().copied().skip(1).chain([self.rows.len()]);
        let sections = starts.iter().zip(ends).filter_map(|(&start, end)| self.section(start, end));
        let mut left: Vec<(usize, Section)> = (1..).zip(sections).collect();
        let mut above: Vec<String> = Vec::new();
        // The headings of the first block hold for the bare ones below it. They have no say in the choice.
        let inherited: Vec<Vec<String>> = left
            .iter()
            .map(|(_, section)| {
                if !section.header.is_empty() || section.headings.len() != above.len() {
                    above.clone_from(&section.headings);
                }
                above.clone()
            })
            .collect();
        let headed = |(number, section): (usize, Section<'a>)| Section {
            headings: inherited[number - 1].clone(),
            ..section
        };
        if let Some(wanted) = self.options.table {
            let remedy = format!("the file has {}; set `table` to one of those, or remove it", left.len());
            let found = left.into_iter().find(|entry| entry.0 == wanted).map(headed);
            return found.ok_or_else(|| self.file.error(None, format!("there is no table {wanted}"), remedy));
        }
        let mut prefer = |test: &dyn Fn(&Section) -> bool| {
            if left.iter().any(|entry| test(&entry.1)) {
                left.retain(|entry| test(&entry.1));
            }
            left.iter()
                .filter(|entry| entry.1.has_sizes())
                .map(|entry| entry.1.headings.len())
                .collect::<Vec<_>>()
        };
        for named in [&self.options.size_column, &self.options.weight_column].into_iter().flatten() {
            prefer(&|section| section.column(named).is_some());
        }
        prefer(&|section| !section.is_of_something_else());
        let widths = prefer(&|section| section.starts_with_number);
        // Numbers of the same width under other words may be the rest of the table.
        prefer(&|section| section.has_sizes() || widths.contains(&section.headings.len()));
        let wanted = self.options.weighting.unwrap_or(Weighting::Number);
        if left.iter().all(|entry| entry.1.weighting().is_some()) {
            let is_wanted =
                |entry: &(usize, Section)| entry.1.weighting().is_some_and(|kind| kind.is_like(wanted));
            if left.iter().any(is_wanted) {
                left.retain(is_wanted);
            }
        }
        if let [_, (_, second), ..] = &left[..] {
            let listed: Vec<String> =
                left.iter().take(MAX_LISTED).map(|entry| entry.1.describe(entry.0)).collect();
            return Err(self.file.error(
                second.titles.first().unwrap_or(second.data[0]).line(),
                format!("{} tables could hold the distribution: {}", left.len(), listed.join("; ")),
                "set `table` in `parent` to the number of one; if they are one table, remove the words between them",
            ));
        }
        left.pop().map(headed).ok_or_else(|| {
            let remedy =
                format!("give a size and a weight on each line, or one size on each line; {BY_CELLS}");
            self.file.error(None, "no rows of numbers were found", remedy)
        })
    }
}
