//! The sections of a file for LAMMPS's `pair_style table`: a keyword, a line with N, and rows of index, r, energy and force.

use std::ops::RangeInclusive;

use cloudpoint_core::{Result, math::pow};

use super::Curve;
use crate::{
    ColumnName, InputFile,
    text::{excerpt, listed, number},
};

pub(super) struct Section {
    pub keyword: String,
    /// Those of its rows.
    pub lines: RangeInclusive<usize>,
    /// The words of the line with N.
    parameters: Vec<String>,
    /// As in the `units` command, if the file's first line tells.
    units: Option<String>,
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split('#').next().unwrap_or("").split_whitespace()
}

/// The one that is `wanted`, or else the only one; `None` in another kind of file.
pub(super) fn section(file: &InputFile, wanted: Option<&ColumnName>) -> Result<Option<Section>> {
    let (text, mut sections, mut above) = (file.text()?, Vec::<Section>::new(), (0, ""));
    let units = text.lines().next().and_then(|line| line.split_once("UNITS:")?.1.split_whitespace().next());
    for (number, line) in (1..).zip(text.lines()).filter(|line| words(line.1).next().is_some()) {
        let is_start = words(line).next() == Some("N")
            && words(line).nth(1).is_some_and(|count| count.parse::<u32>().is_ok());
        if let Some(keyword) = words(above.1).next().filter(|_| is_start) {
            sections.last_mut().into_iter().for_each(|last| last.lines = *last.lines.start()..=above.0 - 1);
            let parameters = words(line).map(str::to_owned).collect();
            sections.push(Section {
                keyword: keyword.to_owned(),
                lines: number + 1..=usize::MAX,
                parameters,
                units: units.map(str::to_owned),
            });
        }
        above = (number, line);
    }
    let keywords: Vec<String> = sections.iter().map(|section| section.keyword.clone()).collect();
    let remedy = || {
        format!(
            "set `section` beside `path` to one of {}",
            listed(keywords.iter().map(String::as_str).enumerate())
        )
    };
    match (wanted, sections.len()) {
        (None, 0 | 1) => Ok(sections.pop()),
        (None, count) => Err(file.error(None, format!("the file holds {count} potentials"), remedy())),
        (Some(_), 0) => {
            Err(file.error(None, "this is no LAMMPS table, so it has no sections", "remove `section`"))
        }
        (Some(wanted), _) => match wanted.among(&keywords) {
            Some(index) => Ok(Some(sections.swap_remove(index))),
            None => Err(file.error(None, format!("there is no section {wanted}"), remedy())),
        },
    }
}

impl Section {
    /// Checks the rows against the line with N, and does with them what LAMMPS would.
    pub fn apply(&self, file: &InputFile, curve: &mut Curve) -> Result<()> {
        let (count, fault) = (curve.rows.len(), |cause: String, remedy: &str| {
            Err(file.error(self.lines.start() - 1, cause, remedy))
        });
        if self.parameters[1].parse() != Ok(count) {
            return fault(
                format!("N is {}, but {count} rows follow", self.parameters[1]),
                "copy the file again, or correct N",
            );
        }
        for words in self.parameters[2..].chunks(3) {
            let (power, from, to) = match (
                words[0].as_str(),
                words.get(1).and_then(|word| number(word)),
                words.get(2).and_then(|word| number(word)),
            ) {
                ("R", Some(from), Some(to)) => (1.0, from, to),
                ("RSQ", Some(from), Some(to)) => (2.0, from * from, to * to),
                ("FPRIME", ..) => continue,
                _ => {
                    return fault(
                        format!("`{}` does not belong to a plain table of a pair", excerpt(&words[0])),
                        "write it with `pair_write` and the style `r`",
                    );
                }
            };
            // LAMMPS ignores the column of distances then.
            for (index, row) in curve.rows.iter_mut().enumerate() {
                let distance = pow(from + (to - from) * index as f64 / (count - 1) as f64, 1.0 / power);
                row.0 = if (row.0 - distance).abs() <= 1e-5 * distance { row.0 } else { distance };
            }
        }
        curve.headings = match self.units.as_deref() {
            Some("lj") => ["r/σ", "u"],
            Some("real") => ["r (Å)", "u (kcal/mol)"],
            Some("metal") => ["r (Å)", "u (eV)"],
            Some(_) => ["r (unit of length)", "u"],
            None => ["r", "u"],
        }
        .map(str::to_owned);
        Ok(())
    }
}
