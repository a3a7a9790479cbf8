//! Rectangular blocks of numbers, as simulation programs write them.

use cloudpoint_core::Result;

use super::wording::{excerpt, line_ranges};
use crate::InputFile;

/// Largest count of one species; far above any grand-canonical simulation.
pub(crate) const MAX_COUNT: f64 = 1e7;
/// Rows that vote on the width of a table without a header.
const VOTING_ROWS: usize = 9;
/// Lines that are searched for them.
pub(crate) const VOTING_LINES: usize = 10_000;

/// A line's number from 1, and its text with its line end.
pub(crate) type TextLine<'a> = (usize, &'a str);

pub(crate) fn numbered(text: &str) -> impl Iterator<Item = TextLine<'_>> + Clone {
    (1..).zip(text.split_inclusive('\n'))
}

pub(crate) fn is_comment(line: &str) -> bool {
    line.trim_start().trim_start_matches('"').starts_with('#')
}

/// Whether spaces part the numbers of a line, and its commas are their decimal marks.
fn has_decimal_commas(line: &str) -> bool {
    let is_number = |word: &str| !word.starts_with(',') && !word.ends_with(',') && number(word).is_some();
    line.contains(' ') && line.split_whitespace().all(|word| is_number(word.trim_matches('"')))
}

/// The fields of a line. Commas separate them, unless something else already does.
pub(crate) fn fields(line: &str) -> impl Iterator<Item = &str> {
    let line = line.trim_matches(|c: char| c.is_whitespace() || [',', ';', '|'].contains(&c));
    let separator = [';', '|', '\t', ','].into_iter().find(|&separator| line.contains(separator));
    let strict =
        separator.filter(|&separator| separator != '\t' && (separator != ',' || !has_decimal_commas(line)));
    let mut is_quoted = false;
    let parts = line.split(move |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && strict.map_or(c.is_whitespace(), |separator| c == separator)
    });
    parts.filter(move |part| strict.is_some() || !part.is_empty()).map(|part| part.trim().trim_matches('"'))
}

/// Takes Fortran's D exponents and decimal commas too. An empty field is NaN, as is R's `NA`.
pub(crate) fn number(field: &str) -> Option<f64> {
    if field.is_empty() || field == "NA" {
        return Some(f64::NAN);
    }
    field
        .parse()
        .ok()
        .or_else(|| field.replace(['D', 'd'], "e").replace(',', ".").replace('−', "-").parse().ok())
}

pub(crate) fn is_numeric(line: &str) -> bool {
    fields(line).next().is_some() && fields(line).all(|field| number(field).is_some())
}

/// Whether a line is data, though some of its columns may hold words.
pub(crate) fn holds_numbers(line: &str) -> bool {
    !is_comment(line) && fields(line).any(|field| !field.is_empty() && number(field).is_some())
}

/// The width of most of the first rows.
pub(crate) fn usual_width<'a>(lines: impl Iterator<Item = TextLine<'a>>) -> usize {
    let rows = lines.take(VOTING_LINES).filter(|line| holds_numbers(line.1)).take(VOTING_ROWS);
    let widths: Vec<usize> = rows.map(|line| fields(line.1).count()).collect();
    widths
        .iter()
        .copied()
        .max_by_key(|width| (widths.iter().filter(|other| *other == width).count(), *width))
        .unwrap_or(0)
}

/// Rows of equal width, with the line that each came from.
pub(crate) struct Block<'a> {
    pub file: &'a InputFile,
    pub width: usize,
    values: Vec<f64>,
    pub lines: Vec<u32>,
    /// The first cell of each column that is no number, with its line. It matters once the column is used.
    words: Vec<Option<(usize, String)>>,
}

impl<'a> Block<'a> {
    pub fn new(file: &'a InputFile, width: usize, values: Vec<f64>, lines: Vec<u32>) -> Self {
        Self { file, width, values, lines, words: vec![None; width] }
    }

    /// Comments, blank lines and words below the last row are skipped.
    pub fn read<'t>(
        file: &'a InputFile,
        lines: impl Iterator<Item = TextLine<'t>>,
        width: usize,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut block = Self::new(file, width, Vec::new(), Vec::new());
        // A killed program can stop within a number, which then looks valid but short.
        let mut shortest_ending = usize::MAX;
        let (mut footer, mut cells): (Vec<TextLine>, Vec<&str>) = Default::default();
        for (line, raw) in lines.filter(|line| !is_comment(line.1) && width > 0) {
            split_row(raw, width, &mut cells);
            let Some(last) = cells.last() else { continue };
            let ending = last.len() - last.find(['.', ',']).unwrap_or(last.len());
            let start = block.values.len();
            block.values.extend(cells.iter().map(|cell| number(cell).unwrap_or(f64::NAN)));
            let is_word =
                |column: usize| block.values[start + column].is_nan() && number(cells[column]).is_none();
            let is_new_word =
                |column: &usize| is_word(*column) && block.words.get(*column).is_some_and(Option::is_none);
            let words: Vec<usize> = (0..cells.len()).filter(is_new_word).collect();
            if raw.trim_start().trim_start_matches('"').starts_with(char::is_alphabetic)
                && (0..cells.len()).all(|column| is_word(column) || cells.len() != width)
                && is_word(0)
                && block.words[0].is_none()
            {
                footer.push((line, raw));
            } else if let Some(&(line, text)) = footer.first() {
                return Err(file.error(
                    line,
                    format!("`{}` is not a number", excerpt(text.trim())),
                    "repair or remove the line",
                ));
            } else if !raw.ends_with('\n')
                && !block.lines.is_empty()
                && (cells.len() != width || !words.is_empty() || ending < shortest_ending)
            {
                notes.push(format!("line {line}, the last, is cut short, and was skipped"));
            } else if cells.len() != width {
                let cause = format!("the row has {} cells where {width} are expected", cells.len());
                return Err(file.error(line, cause, "repair or remove the line"));
            } else {
                words
                    .into_iter()
                    .for_each(|column| block.words[column] = Some((line, excerpt(cells[column]))));
                block.lines.push(line as u32);
                shortest_ending = shortest_ending.min(ending);
                continue;
            }
            block.values.truncate(start);
        }
        if block.lines.is_empty() {
            return Err(file.error(
                None,
                "no rows of numbers were found",
                "check `data.format` and the path",
            ));
        }
        notes.extend(
            (!footer.is_empty())
                .then(|| format!("skipped: {}", line_ranges(footer.iter().map(|line| line.0)))),
        );
        Ok(block)
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    /// Its first line to its last, in words.
    pub fn span(&self) -> String {
        let unit = if self.file.is_parquet() { "rows" } else { "lines" };
        format!("{unit} {} to {}", self.lines[0], self.lines[self.rows() - 1])
    }

    /// NaN where a cell is empty or holds a word.
    pub fn value(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.width + column]
    }

    pub fn require_numbers(&self, column: usize) -> Result<()> {
        self.words[column].as_ref().map_or(Ok(()), |(line, word)| {
            Err(self.file.error(
                *line,
                format!("`{word}` in column {} is not a number", column + 1),
                "repair or remove the line",
            ))
        })
    }

    fn checked(&self, row: usize, column: usize, is_valid: impl Fn(f64) -> bool, kind: &str) -> Result<f64> {
        let value = self.value(row, column);
        if is_valid(value) {
            return Ok(value);
        }
        self.require_numbers(column)?;
        let held = if value.is_nan() { "nothing, or NaN".to_owned() } else { value.to_string() };
        let cause = format!("column {} holds {held}, which is not {kind}", column + 1);
        Err(self.file.error(self.lines[row] as usize, cause, "repair or remove the line"))
    }

    pub fn count(&self, row: usize, column: usize) -> Result<f64> {
        self.checked(
            row,
            column,
            |value| value.fract() == 0.0 && (0.0..=MAX_COUNT).contains(&value),
            "a number of particles",
        )
    }

    pub fn finite(&self, row: usize, column: usize) -> Result<f64> {
        self.checked(row, column, |value| value.abs() < 1e30, "a finite number")
    }

    /// The given columns of every row, as counts.
    pub fn counts(&self, columns: &[usize]) -> Result<Vec<f64>> {
        (0..self.rows()).flat_map(|row| columns.iter().map(move |&column| self.count(row, column))).collect()
    }

    pub fn column(&self, column: usize) -> Result<Vec<f64>> {
        (0..self.rows()).map(|row| self.finite(row, column)).collect()
    }
}

/// The fields of a row, with the empty cells that `fields` drops restored where that gives `width`.
fn split_row<'t>(raw: &'t str, width: usize, cells: &mut Vec<&'t str>) {
    cells.clear();
    cells.extend(fields(raw));
    let line = raw.trim_end_matches('\n');
    if cells.is_empty() || cells.iter().all(|cell| cell.is_empty()) {
        cells.clear();
    } else if cells.len() != width && line.matches('\t').count() + 1 == width {
        cells.clear();
        cells.extend(line.split('\t').map(|cell| cell.trim().trim_matches('"')));
    } else if cells.len() < width && raw.ends_with('\n') {
        let empty = line.trim_end().chars().rev().take_while(|c| [',', ';', '|'].contains(c)).count();
        cells.extend(std::iter::repeat_n("", empty.min(width - cells.len())));
    } else if width == 1
        && cells.len() == 2
        && !line.contains('.')
        && number(line.trim()).is_some()
        && line.contains('-')
    {
        cells.splice(.., [line.trim()]);
    }
}
