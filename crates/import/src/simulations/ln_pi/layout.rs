//! Where a table of ln Π keeps its counts and its values, and what those values are.

use cloudpoint_core::{Error, Result};

use crate::{
    DataOptions, Scale,
    simulations::header::{Header, is_row_label, species_number},
    text::Block,
};

/// Rows that show whether a column holds counts.
const PROBED_ROWS: usize = 50;
const EXAMPLE: &str = "name them under `data`, as in `columns: {counts: [1], ln_pi: 2}`";

/// One value of a table: its counts, and where it stands.
pub(super) struct Tabulated {
    pub counts: Vec<u32>,
    pub row: usize,
    pub column: usize,
}

enum Layout {
    /// The row is N₁ and the column N₂.
    Matrix,
    Columns {
        counts: Vec<usize>,
        value: usize,
    },
}

/// A heading without its argument and its punctuation: `ln Π(N)` becomes `lnπ`.
fn compact(name: &str) -> String {
    name.replace("(n)", "").replace(|c: char| !c.is_alphanumeric() && c != '-', "")
}

pub(super) fn is_ln_pi(name: &str) -> bool {
    ["lnprob", "lnpi", "lnp", "lnπ", "lnprobability"].contains(&compact(name).as_str())
}

fn is_particle_count(name: &str) -> bool {
    ["n", "nmol", "nmols"].contains(&name) || species_number(name).is_some()
}

pub(super) fn is_count(name: &str) -> bool {
    is_particle_count(name) || ["state", "macrostate"].contains(&name)
}

/// What the heading makes certain.
fn scale_of(name: &str) -> Option<Scale> {
    let compact = compact(name);
    let names_pi = |rest: &str| ["p", "pi", "π", "prob", "probability"].contains(&rest);
    let prefixes = [
        ("ln", Scale::Ln),
        ("-ln", Scale::MinusLn),
        ("log10", Scale::Log10),
        ("lg", Scale::Log10),
        ("", Scale::Linear),
    ];
    prefixes
        .into_iter()
        .find(|(prefix, _)| compact.strip_prefix(prefix).is_some_and(names_pi))
        .map(|found| found.1)
}

/// Whether it names what is easily mistaken for ln Π.
fn names_another_quantity(name: &str) -> bool {
    let compact = compact(name);
    ["energy", "free", "bias", "weight", "eta", "beta", "hist", "count", "visit", "omega", "delta", "log10"]
        .iter()
        .any(|word| compact.contains(word))
        || ["f", "u", "e", "w", "g"].contains(&compact.as_str())
}

/// A table, and the questions about it.
pub(super) struct Columns<'a> {
    pub header: &'a Header,
    pub block: &'a Block<'a>,
    pub options: &'a DataOptions,
    pub species: usize,
}

impl Columns<'_> {
    fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.block.file.error(self.header.line.unwrap_or(self.block.lines[0] as usize), cause, remedy)
    }

    fn holds_counts(&self, column: usize) -> bool {
        (0..self.block.rows()).take(PROBED_ROWS).all(|row| self.block.count(row, column).is_ok())
    }

    fn name(&self, column: usize) -> &str {
        self.header.names.get(column).map_or("", String::as_str)
    }

    fn named_value(&self) -> Result<Option<usize>> {
        let declared = self.options.ln_pi.as_ref().map(|column| self.header.named(self.block.file, column));
        let by_heading = || {
            self.header
                .columns(is_ln_pi)
                .into_iter()
                .chain(self.header.columns(|name| scale_of(name).is_some()))
                .next()
        };
        Ok(declared.transpose()?.or_else(by_heading))
    }

    fn counts(&self, value: usize) -> Result<Option<Vec<usize>>> {
        let (header, file) = (self.header, self.block.file);
        if !self.options.counts.is_empty() {
            return self
                .options
                .counts
                .iter()
                .map(|column| header.named(file, column))
                .collect::<Result<_>>()
                .map(Some);
        }
        let before =
            |is_wanted: fn(&str) -> bool| (0..value).filter(|&column| is_wanted(self.name(column))).collect();
        // After ln Π only plain names are trusted: FEASST has an `n_trials` there.
        let choices: [Vec<usize>; 7] = [
            before(|name| name == "nmol"),
            before(is_particle_count),
            before(is_count),
            header.columns(is_particle_count),
            header.columns(is_count),
            before(|name| !is_row_label(name)),
            (0..value).collect(),
        ];
        let fitting = || {
            choices.iter().filter(|columns| {
                columns.len() == self.species && columns.iter().all(|&column| column < self.block.width)
            })
        };
        // More counts than activities are another mixture, whatever else would fit.
        let found = fitting().find(|columns| self.holds_counts(columns[0])).or(fitting().next());
        found
            .filter(|_| choices[1].len() <= self.species || !choices[0].is_empty())
            .map(|columns| header.in_species_order(file, columns.clone()))
            .transpose()
    }

    /// With where the counts came from, in words.
    pub fn entries(&self) -> Result<(Vec<Tabulated>, String)> {
        let (block, rows) = (self.block, 0..self.block.rows());
        match self.layout()? {
            Layout::Matrix => {
                (0..block.width).try_for_each(|column| block.require_numbers(column))?;
                let entry = |row: usize, column: usize| Tabulated {
                    counts: [row as u32, column as u32][..self.species].to_vec(),
                    row,
                    column,
                };
                let entries = rows.flat_map(|row| (0..block.width).map(move |column| entry(row, column)));
                Ok((entries.collect(), "their places".to_owned()))
            }
            Layout::Columns { counts: columns, value } => {
                block.require_numbers(value)?;
                let entry = |row| {
                    let counts = columns.iter().map(|&column| Ok(block.count(row, column)? as u32));
                    Ok(Tabulated { counts: counts.collect::<Result<_>>()?, row, column: value })
                };
                Ok((rows.map(entry).collect::<Result<_>>()?, self.header.describe(&columns)))
            }
        }
    }

    fn layout(&self) -> Result<Layout> {
        let (width, species, named) = (self.block.width, self.species, self.named_value()?);
        let is_bare =
            self.options.counts.is_empty() && named.is_none() && !(width > 1 && self.holds_counts(0));
        if (species, width) == (1, 1) || (species == 2 && is_bare) {
            return Ok(Layout::Matrix);
        }
        let value = named.unwrap_or(width - 1);
        let is_open = named.is_some()
            || width == species + 1
            || (width == species + 2 && self.header.line.is_some() && is_row_label(self.name(0)));
        match self.counts(value)?.filter(|counts| counts.len() == species && counts.iter().chain([&value]).all(|&column| column < width)) {
            Some(counts) if is_open => Ok(Layout::Columns { counts, value }),
            _ => Err(self.error(
                format!("it is unclear which columns hold ln Π and the {species} count(s), one for each value in `ln_activity`"),
                format!("check `ln_activity`, or {EXAMPLE}; the columns are {}", self.header.list()),
            )),
        }
    }

    /// That of the `values` in a `column`, or in all of a matrix.
    pub fn scale(&self, column: usize, values: &[f64], notes: &mut Vec<String>) -> Result<Scale> {
        const SCALES: &str = "set `scale` under `data` to `ln`, `log10`, `minus_ln` or `linear`";
        let name = self.name(column);
        let is_nonnegative = !values.iter().any(|&value| value < 0.0);
        // `P` with negative values is no probability.
        let named = scale_of(name).filter(|&scale| scale != Scale::Linear || is_nonnegative);
        let place = self.header.describe(&[column]);
        if let Some(scale) = self.options.scale.or(named.filter(|&scale| scale != Scale::Ln)) {
            return Ok(scale);
        }
        let sum: f64 = values.iter().filter(|value| value.is_finite()).sum();
        if is_nonnegative && values.iter().all(|value| value.fract() == 0.0) {
            let cause = format!("{place}, taken for ln Π, holds only whole numbers");
            let remedy = format!(
                "if it is a histogram, set `scale: linear` under `data`; if commas mark decimals, write points; or else {EXAMPLE}"
            );
            Err(self.error(cause, remedy))
        } else if named.is_none() && is_nonnegative && (sum - 1.0).abs() < 1e-3 {
            Err(self.error(format!("{place} sums to 1, as Π does and ln Π does not"), SCALES))
        } else if named.is_none() && self.options.ln_pi.is_none() && names_another_quantity(name) {
            Err(self.error(
                format!("the heading of {place} does not name ln Π"),
                format!("{SCALES}, or name another with `columns: {{ln_pi: …}}`"),
            ))
        } else {
            if named.is_none() && !name.is_empty() {
                notes.push(format!("the heading of {place} does not name ln Π, but it is taken for that natural logarithm; `scale` changes this"));
            }
            Ok(Scale::Ln)
        }
    }
}
