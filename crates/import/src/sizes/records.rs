//! From a file's cells to its number distribution, with an account of how it was read.

use std::collections::BTreeSet;

use cloudpoint_core::{MeasuredSizes, Result, Species};

use super::{
    heading,
    meaning::Meaning,
    reader::{Selection, SizeReader},
};
use crate::text::{excerpt, line_ranges};

/// Repeats that are described one by one.
const MAX_DESCRIBED: usize = 10;

impl SizeReader<'_> {
    pub(super) fn distribution(&self) -> Result<MeasuredSizes> {
        let of_zetasizer = self.zetasizer()?;
        let has_records = of_zetasizer.is_some();
        let selection = match of_zetasizer {
            Some(selection) => selection,
            None => {
                self.along_a_row()?.or_else(|| self.on_one_line()).map_or_else(|| self.in_columns(), Ok)?
            }
        };
        let bins = selection.records.iter().map(|record| self.bins(&record.1)).collect::<Result<Vec<_>>>()?;
        let meaning = Meaning::of(self, &selection, &bins[0])?;
        let mut notes = self.account(&selection, &meaning);
        let blank = bins[0].iter().filter(|bin| bin.weight.is_none()).count();
        notes.extend((blank > 0).then(|| format!("{blank} size(s) at the ends have no weight")));

        let mut records: Vec<(usize, Species)> = Vec::new();
        for (index, (record, own)) in selection.records.iter().zip(&bins).enumerate() {
            let is_empty = own.iter().all(|bin| bin.weight.unwrap_or(0.0) == 0.0);
            if is_empty && (!records.is_empty() || index + 1 < bins.len()) {
                notes.extend(
                    (index < MAX_DESCRIBED).then(|| format!("record {} is empty, and is left out", record.0)),
                );
            } else {
                records.push((record.0, meaning.species(self, own)?));
            }
        }
        if records.len() > 1 || has_records || self.options.record.is_some() {
            notes.extend(records.iter().take(MAX_DESCRIBED).map(|(number, species)| {
                format!(
                    "record {number}: number mean {:.3}, δ = {:.4}",
                    species.mean(),
                    species.polydispersity()
                )
            }));
        }
        notes.extend(
            (records.len() > 1)
                .then(|| format!("the {} records are averaged; `record` chooses one", records.len())),
        );
        let species = match &records[..] {
            [(_, only)] if !has_records => only.clone(),
            _ => Species::new(records.iter().flat_map(|record| record.1.points())),
        };
        Ok(MeasuredSizes {
            species,
            scale: 1.0,
            unit: heading::unit_of(&selection.size_heading),
            is_list: selection.weight_heading.is_none(),
            is_molar_mass: meaning.is_molar_mass(),
            notes,
        })
    }

    /// Which lines and columns were read, as what, and which were not.
    fn account(&self, selection: &Selection, meaning: &Meaning) -> Vec<String> {
        let cells = selection.records.iter().flat_map(|record| &record.1);
        let read: BTreeSet<usize> = cells
            .flat_map(|bin| [bin.size, bin.weight.unwrap_or(bin.size)])
            .map(|cell| cell.0.line)
            .collect();
        let (lines, count) = (line_ranges(read.iter().copied()), selection.records[0].1.len());
        let source = |index: usize, heading: &str| match heading {
            "" => selection.places[index].clone(),
            _ => format!("{} (`{}`)", selection.places[index], excerpt(heading)),
        };
        let sizes = format!(
            "{}, {}",
            source(0, &selection.size_heading),
            meaning.describe_sizes(selection.weight_heading.is_none())
        );
        let mut notes = match &selection.weight_heading {
            None => vec![format!("{lines}: a list of {count} sizes from {sizes}")],
            Some(heading) => vec![
                format!("{lines}: {count} bins; sizes from {sizes}"),
                format!("weights from {}, {}", source(1, heading), meaning.describe_weights()),
            ],
        };
        let is_skipped =
            |line: &usize| !read.contains(line) && selection.header.iter().all(|row| row.line != *line);
        let mut skipped = self.rows.iter().map(|row| row.line).filter(is_skipped).peekable();
        notes.extend(skipped.peek().is_some().then(|| format!("skipped: {}", line_ranges(skipped))));
        notes
    }
}
