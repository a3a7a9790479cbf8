//! The export of a Malvern Zetasizer: one measurement a row, with a column for each size and each weight.

use cloudpoint_core::Result;

use super::reader::{BinCells, Selection, SizeReader};
use crate::{Weighting, text::Row};

fn family(header: &Row, name: &str) -> Vec<usize> {
    (0..header.cells.len()).filter(|&column| header.cells[column].to_lowercase().starts_with(name)).collect()
}

impl<'a> SizeReader<'a> {
    /// `None` for another layout.
    pub(super) fn zetasizer(&self) -> Result<Option<Selection<'a>>> {
        let is_first_size =
            |cell: &String| cell.get(..8).is_some_and(|start| start.eq_ignore_ascii_case("sizes[1]"));
        let Some(place) = self.rows.iter().position(|row| row.cells.iter().any(is_first_size)) else {
            return Ok(None);
        };
        let header = &self.rows[place];
        let rows: Vec<&Row> = self.rows[place + 1..].iter().filter(|row| row.cells != header.cells).collect();
        let (sizes, numbers) = (family(header, "sizes["), family(header, "numbers["));
        let is_by_number =
            self.options.weighting.map_or(!numbers.is_empty(), |kind| kind == Weighting::Number);
        let weights = if is_by_number { numbers } else { family(header, "volumes[") };
        if sizes.len() != weights.len() || rows.is_empty() {
            return Err(self.file.error(
                header.line,
                "the export has no records, or no weight for each size",
                "export Sizes together with Numbers or Volumes",
            ));
        }
        // Repeats of one sample differ only in a trailing number.
        let name = family(header, "sample name").first().copied();
        let sample = |row: &Row| {
            name.map_or("", |column| row.cell(column))
                .trim_end_matches(|c: char| c.is_ascii_digit())
                .to_owned()
        };
        let bins = |row| {
            let bin = |(&size, &weight)| BinCells {
                size: (row, size),
                upper_edge: None,
                weight: Some((row, weight)),
            };
            sizes.iter().zip(&weights).map(bin).collect()
        };
        let records = self.repeats(&rows, sample, |row| row.line)?;
        Ok(Some(Selection {
            records: records.into_iter().map(|(number, row)| (number, bins(row))).collect(),
            size_heading: header.cells[sizes[0]].clone(),
            weight_heading: Some(header.cells[weights[0]].clone()),
            places: [&sizes, &weights]
                .map(|all| format!("columns {} to {}", all[0] + 1, all[all.len() - 1] + 1)),
            header: vec![header],
            preamble: &[],
            may_be_edges: false,
            summand: None,
        }))
    }
}
