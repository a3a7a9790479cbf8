//! The names of a table's columns, and the order of the species among them.

use cloudpoint_core::Result;

use crate::{
    ColumnName, InputFile,
    text::{TextLine, VOTING_LINES, excerpt, fields, holds_numbers, listed, numbered},
};

/// Lines searched for the header; programs put notes of their own above it.
pub(super) const PREAMBLE: usize = 200;

#[derive(Clone)]
pub(crate) struct Header {
    /// `None` in a Parquet file, and where the columns have no names.
    pub line: Option<usize>,
    /// In lower case.
    pub names: Vec<String>,
    written: Vec<String>,
}

/// The headings on a line. Tabs part them if there are any, since a heading may hold spaces.
fn headings(line: &str, width: usize) -> Vec<String> {
    let line = line.trim_start_matches([' ', '#']);
    let by_tabs: Vec<&str> = line.trim().split('\t').map(|cell| cell.trim().trim_matches('"')).collect();
    if by_tabs.len() == width && width > 1 { by_tabs } else { fields(line).collect() }
        .into_iter()
        .map(str::to_owned)
        .collect()
}

impl Header {
    pub fn new(line: Option<usize>, written: Vec<String>) -> Self {
        Self { line, names: written.iter().map(|name| name.to_lowercase()).collect(), written }
    }

    pub fn blank(width: usize) -> Self {
        Self::new(None, vec![String::new(); width])
    }

    /// The names on one line, above the rows that follow it.
    pub fn on<'a>((number, line): TextLine, below: impl Iterator<Item = TextLine<'a>>) -> Self {
        let first_row = below.take(VOTING_LINES).find(|row| holds_numbers(row.1)).map_or("", |row| row.1);
        let width = fields(first_row).count();
        let mut written = headings(line, width);
        // pandas leaves its column of row numbers unnamed, and R leaves it out.
        if width == written.len() + 1
            && (line.starts_with([',', ';', '\t', '|']) || first_row.starts_with('"'))
        {
            written.insert(0, String::new());
        }
        Self::new(Some(number), written)
    }

    /// Those on the first lines of `text` that hold a wanted name.
    pub fn candidates(text: &str, is_wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Self> {
        let holds_wanted = move |line: &TextLine| {
            let line = line.1.trim_start_matches([' ', '#']);
            fields(line).chain(line.split('\t')).any(|name| is_wanted(&name.trim().to_lowercase()))
        };
        numbered(text)
            .take(PREAMBLE)
            .filter(holds_wanted)
            .map(|line| Self::on(line, numbered(text).skip(line.0).take(PREAMBLE)))
    }

    pub fn columns(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.names.len()).filter(|&column| is_wanted(&self.names[column])).collect()
    }

    /// The one that the manifest names.
    pub fn named(&self, file: &InputFile, column: &ColumnName) -> Result<usize> {
        column.among(&self.written).ok_or_else(|| {
            file.error(
                self.line,
                format!("there is no column {column}"),
                format!("the columns are {}", self.list()),
            )
        })
    }

    pub fn list(&self) -> String {
        listed(self.written.iter().map(String::as_str).enumerate())
    }

    /// Such as "column 2 (`Atoms`)".
    pub fn describe(&self, columns: &[usize]) -> String {
        let one = |&column: &usize| match self.written.get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("{} (`{}`)", column + 1, excerpt(name)),
            None => (column + 1).to_string(),
        };
        match columns {
            [only] => format!("column {}", one(only)),
            [first, _, _, _, .., last] => {
                format!("{} columns, from {} to {}", columns.len(), one(first), one(last))
            }
            _ => format!("columns {}", columns.iter().map(one).collect::<Vec<_>>().join(", ")),
        }
    }

    /// `columns` by their numbers if all are numbered, since sorting as text puts n_10 before n_2.
    pub fn in_species_order(&self, file: &InputFile, mut columns: Vec<usize>) -> Result<Vec<usize>> {
        let number = |column: &usize| species_number(self.names.get(*column)?);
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

/// The 2 of `n_2`, `n2` or `nmols_2`.
pub(super) fn species_number(name: &str) -> Option<u32> {
    name.strip_prefix("nmols").or(name.strip_prefix('n'))?.trim_start_matches('_').parse().ok()
}

/// Whether a column only numbers the rows, as those that pandas and R add do.
pub(super) fn is_row_label(name: &str) -> bool {
    ["", "index", "step", "sweep", "unnamed: 0", "__index_level_0__"].contains(&name)
}

/// Whether `name`, in lower case, is the heading that the manifest gives.
pub(super) fn is_named(column: Option<&ColumnName>, name: &str) -> bool {
    matches!(column, Some(heading @ ColumnName::Heading(_)) if !heading.is_none() && heading.among(&[name.to_owned()]).is_some())
}
