//! A rectangle of a table's cells, and how a manifest names one.

use std::{ops::RangeInclusive, rc::Rc};

use cloudpoint_core::{BadArgument, Result, require};

use super::{Row, excerpt};
use crate::InputFile;

/// A row, and a column from 0.
pub(crate) type CellPlace<'a> = (&'a Row, usize);

/// These columns of these rows.
#[derive(Clone)]
pub(crate) struct Area<'a> {
    pub rows: Rc<Vec<&'a Row>>,
    pub columns: Rc<Vec<usize>>,
}

impl<'a> Area<'a> {
    pub fn new(rows: Vec<&'a Row>, columns: impl IntoIterator<Item = usize>) -> Self {
        Self { rows: Rc::new(rows), columns: Rc::new(columns.into_iter().collect()) }
    }

    pub fn with_columns(&self, columns: impl IntoIterator<Item = usize>) -> Self {
        Self { columns: Rc::new(columns.into_iter().collect()), ..self.clone() }
    }

    pub fn with_row(&self, row: &'a Row) -> Self {
        Self { rows: Rc::new(vec![row]), ..self.clone() }
    }

    /// Column by column.
    pub fn cells(&self) -> impl Iterator<Item = CellPlace<'a>> {
        self.columns.iter().flat_map(|&column| self.rows.iter().map(move |&row| (row, column)))
    }

    pub fn len(&self) -> usize {
        self.rows.len() * self.columns.len()
    }

    /// Refuses numbers that a workbook shows in different units, as it does 0.25 in `25 %`.
    pub fn require_one_format(&self, file: &InputFile) -> Result<()> {
        let mut filled = self.cells().filter(|(row, column)| !row.cell(*column).is_empty());
        let first = filled.next().map(|(row, column)| row.format(column));
        let is_unlike =
            |(row, column): &CellPlace| Some(row.format(*column)) != first && row.cell(*column) != "0";
        filled.find(is_unlike).map_or(Ok(()), |(row, column)| {
            let cause = format!(
                "column {} is formatted with another unit or percent sign than the cells before it",
                column + 1
            );
            Err(file.error(row.line(), cause, "give them all one unit and one format"))
        })
    }
}

/// As a spreadsheet names the cell.
pub(crate) fn cell_name((row, column): CellPlace) -> String {
    let places = std::iter::successors(Some(column), |column| (column / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|column| char::from(b'A' + (column % 26) as u8)).collect();
    format!("{}{}", String::from_iter(letters.iter().rev()), row.line())
}

/// `B2:B40`, where B is the second column and 2 a line; `B2:B` or `B2:2` to the end; `B2:2 every 3`.
pub(crate) struct CellRange {
    key: &'static str,
    lines: RangeInclusive<usize>,
    /// From 1.
    columns: RangeInclusive<usize>,
    step: usize,
}

pub(crate) struct NamedCells {
    pub first: CellRange,
    pub second: Option<CellRange>,
    pub lines: RangeInclusive<usize>,
}

impl CellRange {
    fn parse(key: &'static str, text: &str) -> Result<Self, BadArgument> {
        let corner = |name: &str| {
            let (letters, digits) =
                name.trim().split_at(name.trim().bytes().take_while(u8::is_ascii_lowercase).count());
            let column =
                letters.bytes().take(4).fold(0, |sum, letter| 26 * sum + usize::from(letter - b'a') + 1);
            let line = if digits.is_empty() { usize::MAX } else { digits.parse().ok()? };
            Some((line, if column == 0 { usize::MAX } else { column }))
        };
        let parsed = || {
            let plain = text.to_lowercase().replace('$', "");
            let (corners, step) = plain.split_once("every").unwrap_or((&plain, "1"));
            let (from, to) = corners.split_once(':').unwrap_or((corners, corners));
            let (from, to, step) = (corner(from)?, corner(to)?, step.trim().parse().ok()?);
            let is_valid = from.0 <= to.0 && from.1 <= to.1 && from.0.max(from.1) < usize::MAX && step > 0;
            is_valid.then_some(Self { key, lines: from.0..=to.0, columns: from.1..=to.1, step })
        };
        let remedy = "write `B2:B40` for lines 2 to 40 of the second column, `B2:B` or `B2:2` to go to the end, and `B2:2 every 3` to skip";
        parsed()
            .ok_or_else(|| BadArgument::new(key, format!("`{}` is no range of cells", excerpt(text)), remedy))
    }

    /// The ranges under two `keys`, and the lines that span them. `has_columns` says whether other keys name the table too.
    pub fn pair(
        keys: [(&'static str, &Option<String>); 2],
        has_columns: bool,
    ) -> Result<Option<NamedCells>, BadArgument> {
        let [first, second] =
            keys.map(|(key, text)| text.as_ref().map(|text| Self::parse(key, text)).transpose());
        let (first, second, [(key, _), (other, _)]) = (first?, second?, keys);
        let cause = "the table is named both by its cells and by its columns, or only in part";
        let is_whole = if first.is_some() { !has_columns } else { second.is_none() };
        require(
            is_whole,
            key,
            cause,
            format!("give `{key}` and `{other}`, and no key for a column, table or section"),
        )?;
        Ok(first.map(|first| {
            let other = &second.as_ref().unwrap_or(&first).lines;
            let lines = *first.lines.start().min(other.start())..=*first.lines.end().max(other.end());
            NamedCells { first, second, lines }
        }))
    }

    /// Its strips: the columns, or the rows if it is wider than tall. An open end stops at the last filled cell.
    pub fn strips<'a>(
        &self,
        rows: &'a [Row],
        across: Option<bool>,
    ) -> Result<(Vec<Area<'a>>, bool), BadArgument> {
        let mut rows: Vec<&Row> =
            rows.iter().filter(|row| self.lines.contains(&row.line()) && !row.is_comment).collect();
        let widest = rows.iter().map(|row| row.width()).max().unwrap_or(0);
        let columns = self.columns.start() - 1..widest.min(*self.columns.end());
        let filled = rows.iter().rposition(|row| columns.clone().any(|column| !row.cell(column).is_empty()));
        let remedy = "check it against the file, whose lines count from 1 and whose first column is A";
        let last = filled
            .ok_or_else(|| BadArgument::new(self.key, format!("`{}` holds nothing", self.key), remedy))?;
        rows.truncate(if *self.lines.end() == usize::MAX { last + 1 } else { rows.len() });
        let is_across = across.unwrap_or(columns.len() > rows.len());
        let strips = if is_across {
            let area = Area::new(Vec::new(), columns.step_by(self.step));
            rows.into_iter().map(|row| area.with_row(row)).collect()
        } else {
            let area = Area::new(rows.into_iter().step_by(self.step).collect(), None);
            columns.map(|column| area.with_columns([column])).collect()
        };
        Ok((strips, is_across))
    }
}
