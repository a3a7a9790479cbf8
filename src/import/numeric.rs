//! Rectangular blocks of numbers, as simulation programs write them.

use super::InputFile;
use crate::Result;

/// Largest count of one species; far above any grand-canonical simulation.
const MAX_COUNT: f64 = 1e7;

/// The fields of a line. Commas separate them, unless a semicolon or a tab already does.
pub(super) fn fields(line: &str) -> impl Iterator<Item = &str> {
    let line = line.trim_matches(|c: char| c.is_whitespace() || c == ',' || c == ';');
    let separator = [';', '\t', ','].into_iter().find(|&separator| line.contains(separator));
    let is_strict = matches!(separator, Some(';' | ','));
    let parts = line.split(move |c: char| if is_strict { Some(c) == separator } else { c.is_whitespace() });
    parts.filter(move |part| is_strict || !part.is_empty()).map(|part| part.trim().trim_matches('"'))
}

/// Takes Fortran's D exponents and decimal commas too. An empty field is NaN.
pub(super) fn number(field: &str) -> Option<f64> {
    if field.is_empty() {
        return Some(f64::NAN);
    }
    field
        .parse()
        .ok()
        .or_else(|| field.replace(['D', 'd'], "e").replace(',', ".").replace('−', "-").parse().ok())
}

pub(super) fn is_numeric(line: &str) -> bool {
    fields(line).next().is_some() && fields(line).all(|field| number(field).is_some())
}

/// Rows of equal width, with the line that each came from.
pub(super) struct Block<'a> {
    pub file: &'a InputFile,
    pub width: usize,
    pub values: Vec<f64>,
    pub lines: Vec<u32>,
}

impl<'a> Block<'a> {
    /// Reads `text` from its line number `first`. `width` defaults to that of the first row.
    pub fn read(
        file: &'a InputFile,
        text: &str,
        first: usize,
        width: Option<usize>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut block = Self { file, width: width.unwrap_or(0), values: Vec::new(), lines: Vec::new() };
        // A killed program can stop within a number, which then looks valid but short.
        let mut shortest_ending = usize::MAX;
        for (index, raw) in text.split_inclusive('\n').enumerate().skip(first - 1) {
            let (line, start) = (raw.trim(), block.values.len());
            if line.starts_with('#') || fields(line).next().is_none() {
                continue;
            }
            let (mut fault, mut ending) = (None, 0);
            for field in fields(line) {
                ending = field.len() - field.find('.').unwrap_or(field.len());
                match number(field) {
                    Some(value) => block.values.push(value),
                    None => {
                        fault = fault.or(Some(format!(
                            "`{}` is not a number",
                            field.chars().take(40).collect::<String>()
                        )))
                    }
                }
            }
            let found = block.values.len() - start;
            if block.width == 0 {
                block.width = found;
            }
            if found + 1 == block.width
                && fault.is_none()
                && line.ends_with([',', ';'])
                && raw.ends_with('\n')
            {
                block.values.push(f64::NAN);
            } else if found != block.width {
                fault =
                    fault.or(Some(format!("the row has {found} numbers where {} are expected", block.width)));
            }
            if !raw.ends_with('\n')
                && !block.lines.is_empty()
                && (fault.is_some() || ending < shortest_ending)
            {
                warnings.push(format!(
                    "{}:{}: the last line is cut short, and was skipped",
                    file.path.display(),
                    index + 1
                ));
                block.values.truncate(start);
            } else if let Some(fault) = fault {
                return Err(file.error(index + 1, fault, "repair or remove the line"));
            } else {
                block.lines.push(index as u32 + 1);
                shortest_ending = shortest_ending.min(ending);
            }
        }
        if block.lines.is_empty() {
            return Err(file.error(
                None,
                "no rows of numbers were found",
                "check `data.format` and the path",
            ));
        }
        Ok(block)
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn value(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.width + column]
    }

    fn checked(&self, row: usize, column: usize, is_valid: impl Fn(f64) -> bool, kind: &str) -> Result<f64> {
        let value = self.value(row, column);
        let fault = || {
            self.file.error(
                self.lines[row] as usize,
                format!("column {} holds {value}, which is not {kind}", column + 1),
                "repair or remove the line",
            )
        };
        if is_valid(value) { Ok(value) } else { Err(fault()) }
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
