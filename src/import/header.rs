//! The names of a table's columns, and the order of the species among them.

use super::{
    InputFile,
    numeric::{fields, is_numeric},
};
use crate::Result;

/// Lines searched for the header; programs put notes of their own above it.
const PREAMBLE: usize = 100;

pub(super) struct Header {
    /// `None` in a Parquet file.
    pub line: Option<usize>,
    /// In lower case.
    pub names: Vec<String>,
}

impl Header {
    /// The first line of `text` that holds a wanted name.
    pub fn find(text: &str, is_wanted: impl Fn(&str) -> bool) -> Option<Self> {
        text.lines().enumerate().take(PREAMBLE).find_map(|(index, line)| {
            let mut names: Vec<String> =
                fields(line.trim_start_matches('#')).map(str::to_lowercase).collect();
            names.iter().find(|name| is_wanted(name))?;
            // pandas leaves its column of row numbers unnamed, and `fields` drops that blank.
            let first_row = text.lines().skip(index + 1).find(|row| is_numeric(row));
            if line.starts_with([',', ';', '\t'])
                && first_row.is_some_and(|row| fields(row).count() == names.len() + 1)
            {
                names.insert(0, String::new());
            }
            Some(Self { line: Some(index + 1), names })
        })
    }

    pub fn columns(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.names.len()).filter(|&column| is_wanted(&self.names[column])).collect()
    }

    /// `columns` by their numbers if all are numbered, since sorting as text puts n_10 before n_2.
    pub fn in_species_order(&self, file: &InputFile, mut columns: Vec<usize>) -> Result<Vec<usize>> {
        let number = |column: &usize| species_number(&self.names[*column]);
        if columns.iter().all(|column| number(column).is_some()) {
            columns.sort_by_key(number);
            if let Some(pair) = columns.windows(2).find(|pair| number(&pair[0]) == number(&pair[1])) {
                let cause = format!("columns {} and {} name the same species", pair[0] + 1, pair[1] + 1);
                return Err(file.error(self.line, cause, "give each species its own number"));
            }
        }
        Ok(columns)
    }
}

/// The 2 of `n_2` or `n2`.
pub(super) fn species_number(name: &str) -> Option<u32> {
    name.strip_prefix('n')?.trim_start_matches('_').parse().ok()
}

/// Whether a column only numbers the rows, as those that pandas and R add do.
pub(super) fn is_row_label(name: &str) -> bool {
    ["", "index", "step", "sweep", "unnamed: 0", "__index_level_0__"].contains(&name)
}
