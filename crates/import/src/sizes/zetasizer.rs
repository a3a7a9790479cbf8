//! The export of a Malvern Zetasizer: one measurement a row, with a column for each size and each weight.

use cloudpoint_core::Result;

use super::reader::{Record, Selection, SizeReader};
use crate::{
    Weighting,
    text::{Area, Row},
};

fn family(header: &Row, name: &str) -> Vec<usize> {
    (0..header.width()).filter(|&column| header.cell(column).to_lowercase().starts_with(name)).collect()
}

impl<'a> SizeReader<'a> {
    /// `None` for another layout.
    pub(super) fn zetasizer(&self) -> Result<Option<Selection<'a>>> {
        let is_first_size =
            |cell: &str| cell.get(..8).is_some_and(|start| start.eq_ignore_ascii_case("sizes[1]"));
        let Some(place) = self.rows.iter().position(|row| row.cells().any(is_first_size)) else {
            return Ok(None);
        };
        let header = &self.rows[place];
        let rows: Vec<&Row> = self.rows[place + 1..].iter().filter(|row| !row.repeats(header)).collect();
        let (sizes, numbers) = (family(header, "sizes["), family(header, "numbers["));
        let is_by_number =
            self.options.weighting.map_or(!numbers.is_empty(), |kind| kind == Weighting::Number);
        let weights = if is_by_number { numbers } else { family(header, "volumes[") };
        if sizes.len() != weights.len() || rows.is_empty() {
            return Err(self.file.error(
                header.line(),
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
        let record = |(number, row): (usize, &'a Row)| {
            let sizes = Area::new(vec![row], sizes.iter().copied());
            Record::new(number, &sizes, Some(sizes.with_columns(weights.iter().copied())))
        };
        Ok(Some(Selection {
            records: self.repeats(&rows, sample, |row| row.line())?.into_iter().map(record).collect(),
            size_heading: header.cell(sizes[0]).to_owned(),
            weight_heading: header.cell(weights[0]).to_owned(),
            places: [&sizes, &weights]
                .map(|all| format!("columns {} to {}", all[0] + 1, all[all.len() - 1] + 1)),
            header: vec![header],
            ..Selection::default()
        }))
    }
}
