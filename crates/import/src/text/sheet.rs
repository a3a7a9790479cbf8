//! A text as a table: its separator, its decimal mark, and the limits of its size.

use std::ops::RangeInclusive;

use cloudpoint_core::Result;

use super::cells::{Row, is_digits, parse_number};
use crate::{Decimal, InputFile, Separator};

/// As in a spreadsheet.
pub(crate) const MAX_COLUMNS: usize = 16_384;
/// With these three, reading takes less than 1 GB. Cells are the rows times the columns of the widest.
const MAX_ROWS: usize = 5_000_000;
const MAX_LINE: usize = 1 << 20;
const MAX_CELLS: usize = 32 << 20;
const TOO_LARGE: &str = "check that this is the right file, or save the table alone";
const MARKS: &str = "set `decimal: point` or `decimal: comma` beside `path`";
/// The start of a table, which votes on its separator.
const VOTING_ROWS: usize = 1000;
const VOTING_BYTES: usize = 1 << 20;

/// What the keys say about a table's text.
#[derive(Clone, Default)]
pub(crate) struct Punctuation {
    pub decimal: Option<Decimal>,
    pub separator: Option<Separator>,
    /// The only lines to look at, from 1.
    pub lines: Option<RangeInclusive<usize>>,
}

/// The rows that hold anything, and the decimal mark.
pub(crate) struct Sheet {
    pub rows: Vec<Row>,
    pub decimal: Decimal,
}

impl Sheet {
    pub fn read(file: &InputFile, keys: &Punctuation) -> Result<Self> {
        if file.is_parquet() {
            return Err(file.error(None, "only simulations are read from Parquet", "write the table as CSV"));
        }
        let text = file.text()?;
        let is_wanted = |&(number, line): &(usize, &str)| {
            keys.lines.as_ref().is_none_or(|lines| lines.contains(&number))
                && !line.trim().is_empty()
                && !line
                    .trim_start_matches('"')
                    .get(..4)
                    .is_some_and(|start| start.eq_ignore_ascii_case("sep="))
        };
        let lines = || (1..).zip(text.lines()).filter(is_wanted);
        if let Some((_, (line, _))) =
            lines().enumerate().find(|(row, line)| *row == MAX_ROWS || line.1.len() > MAX_LINE)
        {
            let cause = format!(
                "the table exceeds the limit of {MAX_ROWS} rows, or of {} MiB in one",
                MAX_LINE >> 20
            );
            return Err(file.error(line, cause, TOO_LARGE));
        }
        let delimiter = keys.separator.map_or_else(|| elect(lines(), keys.decimal), |mark| mark as u8);
        let width = |line: &str| match delimiter {
            b' ' => line.split_ascii_whitespace().count(),
            _ => {
                1 + line
                    .trim_end_matches(char::from(delimiter))
                    .bytes()
                    .filter(|&byte| byte == delimiter)
                    .count()
            }
        };
        let (count, (widest, line)) =
            lines().fold((0, (0, 0)), |(count, most), line| (count + 1, most.max((width(line.1), line.0))));
        if widest > MAX_COLUMNS || widest * count > MAX_CELLS {
            let cause = format!(
                "{count} row(s) as wide as this one exceed the limit of {MAX_COLUMNS} columns or {MAX_CELLS} cells"
            );
            return Err(file.error(line, cause, TOO_LARGE));
        }
        let mut rows = Row::split(lines(), delimiter);
        if delimiter == b','
            && keys.decimal.is_none()
            && keys.separator.is_none()
            && is_one_column(file, &rows)?
        {
            rows.clear();
            rows = Row::split(lines(), b'\t');
        }
        let decimal = keys.decimal.map_or_else(|| infer_decimal(file, &rows), Ok)?;
        Ok(Self { rows, decimal })
    }
}

/// The first delimiter that splits most rows into several numbers; else there is one column.
fn elect<'a>(lines: impl Iterator<Item = (usize, &'a str)>, decimal: Option<Decimal>) -> u8 {
    let mut bytes = 0;
    let has_room = |line: &(usize, &str)| {
        bytes += line.1.len();
        bytes - line.1.len() < VOTING_BYTES
    };
    let voters: Vec<(usize, &str)> =
        lines.filter(|line| !line.1.starts_with('#')).take_while(has_room).collect();
    let rows_with = |delimiter: u8, numbers: usize| {
        let filled = voters.iter().copied().filter(|line| !line.1.bytes().all(|byte| byte == delimiter));
        Row::split(filled.take(VOTING_ROWS), delimiter)
            .iter()
            .filter(|row| row.numeric_cells() >= numbers)
            .count()
    };
    let splits_most = |&mark: &u8| 2 * rows_with(mark, 2) > rows_with(mark, 1).max(rows_with(b'\x01', 1));
    let marks = || b"\t;|,".iter().copied().filter(|&mark| mark != b',' || decimal != Some(Decimal::Comma));
    // An instrument's settings may outnumber the rows of its table.
    let found = marks().find(splits_most).or_else(|| marks().find(|&mark| rows_with(mark, 3) > 1));
    let for_one_column = || marks().rev().max_by_key(|&mark| rows_with(mark, 1));
    found.or(Some(b' ').filter(splits_most)).or_else(for_one_column).unwrap_or(b'\t')
}

/// Whether rows such as `1,5`, which were split at their commas, are single numbers.
fn is_one_column(file: &InputFile, rows: &[Row]) -> Result<bool> {
    let numbers = || rows.iter().filter(|row| row.numeric_cells() > 0);
    let could_be = numbers().all(|row| row.width() <= 2 && row.cells().all(is_digits));
    let Some(first) = numbers().next().filter(|_| could_be) else { return Ok(false) };
    let heading = rows.iter().take_while(|row| row.line() < first.line()).last();
    heading.map(|row| row.width() == 1).ok_or_else(|| {
        let cause = format!(
            "`{}` may be two columns or one number with a decimal comma",
            first.text().replace(' ', ",")
        );
        file.error(first.line(), cause, format!("add a header row, or {MARKS}"))
    })
}

fn infer_decimal(file: &InputFile, rows: &[Row]) -> Result<Decimal> {
    let cells = || rows.iter().flat_map(|row| row.cells().map(move |cell| (row.line(), cell)));
    if cells().all(|(_, cell)| !cell.contains(',') && cell.find('.') == cell.rfind('.')) {
        return Ok(Decimal::Point);
    }
    let only = |mark: Decimal, other: Decimal| {
        cells()
            .filter(|(_, cell)| parse_number(mark, cell).is_some() && parse_number(other, cell).is_none())
            .count()
    };
    let (points, commas) = (only(Decimal::Point, Decimal::Comma), only(Decimal::Comma, Decimal::Point));
    match cells().find(|(_, cell)| cell.contains(',') && parse_number(Decimal::Point, cell).is_some()) {
        Some((line, cell)) if points == 0 && commas == 0 => {
            Err(file.error(line, format!("the comma in `{cell}` may mark decimals or thousands"), MARKS))
        }
        _ => Ok(if commas > points { Decimal::Comma } else { Decimal::Point }),
    }
}
