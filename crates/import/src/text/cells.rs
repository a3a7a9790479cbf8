//! Splitting a spreadsheet's text into cells, and reading its numbers.

use cloudpoint_core::Result;

use crate::{Decimal, InputFile};

/// As in a spreadsheet.
const MAX_COLUMNS: usize = 16_384;
/// Rows times the columns of the widest.
const MAX_CELLS: usize = 32 << 20;
const TOO_LARGE: &str = "check that this is the right file, or save the table alone";

pub(crate) trait ParseNumber {
    /// Accepts percent signs, typographic minus signs and digits grouped in threes.
    fn parse(self, cell: &str) -> Option<f64>;
}

impl ParseNumber for Decimal {
    fn parse(self, cell: &str) -> Option<f64> {
        let (mark, group) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        // Most cells are words or plain numbers, and a table may have millions.
        if !cell.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        } else if cell.bytes().all(|byte| byte.is_ascii_digit() || (byte, mark) == (b'.', '.')) {
            return cell.parse().ok().filter(|value: &f64| value.is_finite());
        }
        let cell = cell.trim_start_matches('\'').trim_end_matches('%').trim().replace('−', "-");
        let (whole, fraction) = cell.split_once(mark).unwrap_or((&cell, ""));
        let groups: Vec<&str> = whole.split([group, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
        if groups.len() > 1
            && (groups[0].starts_with('0')
                || groups[1..].iter().any(|group| group.len() != 3 || !is_digits(group)))
        {
            return None;
        }
        let plain =
            if cell.contains(mark) { format!("{}.{fraction}", groups.concat()) } else { groups.concat() };
        plain.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// What a failed formula leaves in a cell, with or without its `#`.
pub(crate) fn is_spreadsheet_error(cell: &str) -> bool {
    let name = cell.trim_start_matches('#').to_uppercase();
    name == "N/A" || (name.ends_with(['!', '?']) && !name.contains(' '))
}

pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    /// A comment may serve as a header, but never as data.
    pub is_comment: bool,
    /// Cells that are numbers with either decimal mark.
    numeric_cells: usize,
}

impl Row {
    /// `None` if it is blank, or a comment with numbers.
    fn new(line: usize, text: &str, delimiter: u8) -> Option<Self> {
        let cells = split_line(text.trim_start_matches('#'), delimiter);
        let is_comment = text.starts_with('#') && !is_spreadsheet_error(cells.first()?);
        let is_number =
            |cell: &&String| Decimal::Point.parse(cell).or_else(|| Decimal::Comma.parse(cell)).is_some();
        let numeric_cells = cells.iter().filter(is_number).count();
        (!cells.is_empty() && (!is_comment || numeric_cells == 0)).then_some(Self {
            line,
            cells,
            is_comment,
            numeric_cells,
        })
    }

    pub fn numeric_cells(&self) -> usize {
        self.numeric_cells
    }

    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The first column that is filled.
    pub fn lead(&self) -> usize {
        self.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0)
    }
}

/// The rows that hold anything, and the decimal mark.
pub(crate) struct Sheet {
    pub rows: Vec<Row>,
    pub decimal: Decimal,
}

pub(super) fn split_line(line: &str, delimiter: u8) -> Vec<String> {
    let tidy = |cell: &str| cell.trim().trim_matches('"').trim().to_owned();
    let mut cells: Vec<String> = if delimiter == b' ' {
        line.split_ascii_whitespace().map(tidy).collect()
    } else if line.contains('"') {
        let mut reader =
            csv::ReaderBuilder::new().has_headers(false).delimiter(delimiter).from_reader(line.as_bytes());
        reader.records().flatten().next().map(|record| record.iter().map(tidy).collect()).unwrap_or_default()
    } else {
        line.split(char::from(delimiter)).map(tidy).collect()
    };
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

impl Sheet {
    pub fn read(file: &InputFile, declared: Option<Decimal>) -> Result<Self> {
        Self::read_advising(file, declared, "set `decimal: point` or `decimal: comma` in `parent`")
    }

    /// `advice` says how to settle an ambiguous decimal mark.
    pub fn read_advising(file: &InputFile, declared: Option<Decimal>, advice: &str) -> Result<Self> {
        let text = file.text()?;
        let is_too_wide = |line: &str| {
            line.len() > MAX_COLUMNS
                && (['\t', ';', '|', ','].iter().any(|&mark| line.matches(mark).count() > MAX_COLUMNS)
                    || line.split_ascii_whitespace().count() > 4 * MAX_COLUMNS)
        };
        if let Some(index) = text.lines().position(is_too_wide) {
            return Err(file.error(
                index + 1,
                format!("the row exceeds the limit of {MAX_COLUMNS} columns"),
                TOO_LARGE,
            ));
        }
        let split = |delimiter: u8, limit: usize| -> Vec<Row> {
            let lines = text
                .lines()
                .enumerate()
                .filter(|(_, line)| !line.trim_matches('"').to_lowercase().starts_with("sep="));
            lines.filter_map(|(index, line)| Row::new(index + 1, line, delimiter)).take(limit).collect()
        };
        // The first delimiter that splits most rows into several numbers; else there is one column.
        let splits_rows = |delimiter: &u8| {
            let rows = split(*delimiter, 1000);
            let with = |least: usize| rows.iter().filter(|row| row.numeric_cells() >= least).count();
            with(2) > 0
                && 2 * with(2)
                    > with(1).max(split(b'\x01', 1000).iter().filter(|row| row.numeric_cells() > 0).count())
        };
        let candidates: &[u8] = if declared == Some(Decimal::Comma) { b"\t;| " } else { b"\t;|, " };
        let with_numbers =
            |delimiter: &u8| split(*delimiter, 1000).iter().filter(|row| row.numeric_cells() > 0).count();
        let for_one_column = || {
            candidates
                .iter()
                .copied()
                .rev()
                .filter(|&delimiter| delimiter != b' ')
                .max_by_key(with_numbers)
                .unwrap_or(b'\t')
        };
        // An instrument's settings may outnumber the rows of its table.
        let splits_some = |delimiter: &u8| {
            let rows = split(*delimiter, 1000);
            let is_wide = |row: &&Row| row.numeric_cells() > 2;
            rows.iter().filter(is_wide).count() > 1
        };
        let (marks, _) = candidates.split_at(candidates.len() - 1);
        let found =
            marks.iter().copied().find(splits_rows).or_else(|| marks.iter().copied().find(splits_some));
        let mut delimiter = found.or(Some(b' ').filter(splits_rows)).unwrap_or_else(for_one_column);
        if delimiter == b',' && declared.is_none() {
            let rows = split(b',', usize::MAX);
            let (numbers, titles): (Vec<&Row>, Vec<&Row>) =
                rows.iter().partition(|row| row.numeric_cells() > 0);
            let could_be_decimals = numbers
                .iter()
                .all(|row| row.cells.len() <= 2 && row.cells.iter().all(|cell| is_digits(cell)));
            match titles.iter().rfind(|row| row.line < numbers[0].line).map(|row| row.cells.len()) {
                Some(1) if could_be_decimals => delimiter = b'\t',
                None if could_be_decimals => {
                    let cause = format!(
                        "`{}` may be two columns or one number with a decimal comma",
                        numbers[0].cells.join(",")
                    );
                    return Err(file.error(numbers[0].line, cause, format!("add a header row, or {advice}")));
                }
                _ => {}
            }
        }
        let rows = split(delimiter, usize::MAX);
        if let Some(widest) = rows.iter().find(|row| row.cells.len() * rows.len() > MAX_CELLS) {
            let cause =
                format!("{} rows as wide as this one exceed the limit of {MAX_CELLS} cells", rows.len());
            return Err(file.error(widest.line, cause, TOO_LARGE));
        }
        let decimal = declared.map_or_else(|| infer_decimal(file, &rows, advice), Ok)?;
        Ok(Self { rows, decimal })
    }
}

fn infer_decimal(file: &InputFile, rows: &[Row], advice: &str) -> Result<Decimal> {
    let cells = || rows.iter().flat_map(|row| row.cells.iter().map(move |cell| (row.line, cell)));
    let only = |mark: Decimal, other: Decimal| {
        cells().filter(|(_, cell)| mark.parse(cell).is_some() && other.parse(cell).is_none()).count()
    };
    let (points, commas) = (only(Decimal::Point, Decimal::Comma), only(Decimal::Comma, Decimal::Point));
    match cells().find(|(_, cell)| cell.contains(',') && Decimal::Point.parse(cell).is_some()) {
        Some((line, cell)) if points == 0 && commas == 0 => {
            Err(file.error(line, format!("the comma in `{cell}` may mark decimals or thousands"), advice))
        }
        _ => Ok(if commas > points { Decimal::Comma } else { Decimal::Point }),
    }
}
