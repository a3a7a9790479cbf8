//! The rows of a table, their cells, and the numbers in them.

use std::rc::Rc;

use crate::Decimal;

/// Stands in the cell of a formula that has no stored value.
pub(crate) const UNCALCULATED: &str = "uncalculated!";
/// A workbook's number may end in one of these private characters, which stands for its format.
pub(crate) const FORMAT_MARKS: std::ops::RangeInclusive<char> = '\u{f0000}'..='\u{ffffd}';

/// Accepts percent signs, typographic minus signs and digits grouped in threes.
pub(crate) fn parse_number(decimal: Decimal, cell: &str) -> Option<f64> {
    let (mark, group) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    // Most cells are words or plain numbers, and a table may have millions.
    if !cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    } else if cell.bytes().all(|byte| b"0123456789eE+-".contains(&byte) || (byte, mark) == (b'.', '.')) {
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
    let plain = if cell.contains(mark) { format!("{}.{fraction}", groups.concat()) } else { groups.concat() };
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// With either decimal mark.
pub(crate) fn any_number(cell: &str) -> Option<f64> {
    parse_number(Decimal::Point, cell).or_else(|| parse_number(Decimal::Comma, cell))
}

pub(super) fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// What a failed formula leaves in a cell, with or without its `#`.
pub(crate) fn is_spreadsheet_error(cell: &str) -> bool {
    let name = cell.trim_start_matches('#');
    name.eq_ignore_ascii_case("n/a") || (name.ends_with(['!', '?']) && !name.contains(' '))
}

/// The cells of all rows, end to end. A string for each would take ten times the file's size.
#[derive(Default)]
struct Store {
    text: String,
    /// Where each cell starts, and where the last one ends.
    bounds: Vec<u32>,
}

impl Store {
    fn cell(&self, index: usize) -> &str {
        &self.text[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }

    /// Without the empty cells at its end.
    fn push_line(&mut self, line: &str, delimiter: u8) {
        let mut filled = self.bounds.len();
        let mut push = |cell: &str| {
            let cell = cell.trim().trim_matches('"').trim();
            self.text += cell;
            self.bounds.push(self.text.len() as u32);
            filled = if cell.is_empty() { filled } else { self.bounds.len() };
        };
        if delimiter == b' ' {
            line.split_ascii_whitespace().for_each(push);
        } else if line.contains('"') {
            let mut builder = csv::ReaderBuilder::new();
            builder.has_headers(false).delimiter(delimiter).buffer_capacity(line.len());
            let record = builder.from_reader(line.as_bytes()).into_records().flatten().next();
            record.iter().flatten().for_each(push);
        } else {
            line.split(char::from(delimiter)).for_each(&mut push);
        }
        self.bounds.truncate(filled);
    }
}

pub(crate) struct Row {
    store: Rc<Store>,
    line: u32,
    first_cell: u32,
    width: u32,
    /// Cells that are numbers with either decimal mark.
    numeric_cells: u16,
    /// A comment may serve as a header, but never as data.
    pub is_comment: bool,
}

impl Row {
    /// Of numbered `lines`, without those that are blank, or comments with numbers.
    pub(crate) fn split<'a>(lines: impl Iterator<Item = (usize, &'a str)>, delimiter: u8) -> Vec<Self> {
        let (mut store, unfinished) = (Store { bounds: vec![0], ..Store::default() }, Rc::default());
        let mut rows = Vec::new();
        for (line, text) in lines {
            let first = store.bounds.len() - 1;
            store.push_line(text.trim_start_matches('#'), delimiter);
            let cells = first..store.bounds.len() - 1;
            let is_number = |&index: &usize| any_number(without_format(store.cell(index))).is_some();
            let numeric_cells = cells.clone().filter(is_number).count().try_into().unwrap_or(u16::MAX);
            let is_comment =
                text.starts_with('#') && !cells.is_empty() && !is_spreadsheet_error(store.cell(first));
            if !cells.is_empty() && (!is_comment || numeric_cells == 0) {
                let [line, first_cell, width] = [line, first, cells.len()].map(|count| count as u32);
                rows.push(Self {
                    store: Rc::clone(&unfinished),
                    line,
                    first_cell,
                    width,
                    numeric_cells,
                    is_comment,
                });
            }
        }
        rows.shrink_to_fit();
        store.bounds.shrink_to_fit();
        let store = Rc::new(store);
        rows.iter_mut().for_each(|row| row.store = Rc::clone(&store));
        rows
    }

    pub fn line(&self) -> usize {
        self.line as usize
    }

    pub fn width(&self) -> usize {
        self.width as usize
    }

    pub fn numeric_cells(&self) -> usize {
        self.numeric_cells.into()
    }

    fn with_format(&self, column: usize) -> &str {
        if column < self.width() { self.store.cell(self.first_cell as usize + column) } else { "" }
    }

    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        without_format(self.with_format(column))
    }

    /// Equal for the cells of a workbook that show their numbers in the same unit.
    pub fn format(&self, column: usize) -> &str {
        &self.with_format(column)[self.cell(column).len()..]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.width()).map(|column| self.cell(column))
    }

    pub fn text(&self) -> String {
        self.cells().collect::<Vec<_>>().join(" ")
    }

    pub fn repeats(&self, other: &Self) -> bool {
        self.cells().eq(other.cells())
    }

    /// The first column that is filled.
    pub fn lead(&self) -> usize {
        self.cells().position(|cell| !cell.is_empty()).unwrap_or(0)
    }
}

fn without_format(cell: &str) -> &str {
    cell.strip_suffix(|last| FORMAT_MARKS.contains(&last)).unwrap_or(cell)
}
