//! The export of a Malvern Zetasizer.

use super::{Quantity, Reader, Weighting};
use crate::{Result, import::cells::Row, parent::Species};

impl Reader<'_> {
    /// One measurement a row, with a column for each size and each weight.
    pub(super) fn zetasizer(&self, header: &Row, rows: &[Row]) -> Result<(Species, Vec<String>)> {
        let family = |name: &str| -> Vec<usize> {
            (0..header.cells.len()).filter(|&column| header.cells[column].starts_with(name)).collect()
        };
        let weighting = self.options.weighting.unwrap_or(if family("Numbers[").is_empty() {
            Weighting::Volume
        } else {
            Weighting::Number
        });
        let (sizes, weights) =
            (family("Sizes["), family(if weighting == Weighting::Number { "Numbers[" } else { "Volumes[" }));
        if sizes.len() != weights.len() || rows.is_empty() {
            return Err(self.file.error(
                header.line,
                "the export has no records, or no weight for each size",
                "export Sizes together with Numbers or Volumes",
            ));
        }
        let read = |row| {
            self.points(
                &sizes
                    .iter()
                    .zip(&weights)
                    .map(|(&size, &weight)| (row, size, Some(weight)))
                    .collect::<Vec<_>>(),
                weighting,
                Quantity::Share,
            )
        };
        let chosen = match self.options.record {
            None => rows,
            Some(record) => {
                record.checked_sub(1).and_then(|index| rows.get(index..=index)).ok_or_else(|| {
                    self.file.error(
                        None,
                        format!("there is no record {record}"),
                        format!("choose from 1 to {}", rows.len()),
                    )
                })?
            }
        };
        // Repeats of one sample differ only in a trailing number.
        let sample = |row: &Row| {
            Some(
                row.cells
                    .get(*family("Sample Name").first()?)?
                    .trim_end_matches(|c: char| c.is_ascii_digit())
                    .to_owned(),
            )
        };
        if let Some(other) = chosen.iter().find(|row| sample(row) != sample(&chosen[0])) {
            return Err(self.file.error(
                other.line,
                "the export holds more than one sample",
                "choose one with `record` in `parent`",
            ));
        }
        let records: Vec<Species> = chosen.iter().map(read).collect::<Result<_>>()?;
        let describe = |(index, record): (usize, &Species)| {
            format!(
                "record {}: number mean {:.3}, δ = {:.4}",
                self.options.record.unwrap_or(index + 1),
                record.mean(),
                record.polydispersity()
            )
        };
        let mut notes: Vec<String> = records.iter().enumerate().map(describe).collect();
        if records.len() > 1 {
            notes.push("the records are averaged; `record` chooses one".to_owned());
        }
        Ok((Species::new(records.iter().flat_map(Species::points)), notes))
    }
}
