//! From a file's cells to its number distribution, with an account of how it was read.

use cloudpoint_core::{MeasuredSizes, Result, Species, math::Ranked, note};

use super::{
    grid::Grid,
    heading,
    inquiry::Inquiry,
    meaning::Meaning,
    reader::{Record, Selection, SizeReader},
};
use crate::{
    Measure,
    text::{NamedCells, excerpt, line_ranges},
};

/// Repeats that are described one by one.
const MAX_DESCRIBED: usize = 10;
/// Fewer particles may be evenly spaced by chance.
const LEAST_EVEN: usize = 6;

impl SizeReader<'_> {
    /// Of the named `cells`, or else of the table that is found. Its scale makes σ the diameter.
    pub(super) fn distribution(&self, cells: Option<&NamedCells>) -> Result<MeasuredSizes> {
        let of_zetasizer = if cells.is_none() { self.zetasizer()? } else { None };
        let has_records = of_zetasizer.is_some();
        let selection = match (cells, of_zetasizer) {
            (Some(cells), _) => self.in_cells(&cells.first, cells.second.as_ref())?,
            (_, Some(selection)) => selection,
            _ => self.along_a_row()?.or_else(|| self.on_one_line()).map_or_else(|| self.in_columns(), Ok)?,
        };
        let (first, mut notes) = (&selection.records[0], Vec::new());
        let weights = selection.records.iter().flat_map(|record| &record.weights);
        [&first.sizes].into_iter().chain(weights).try_for_each(|area| area.require_one_format(self.file))?;
        let (meaning, species) = match first.weights {
            None => self.list(&selection, &mut notes)?,
            Some(_) => self.histograms(&selection, has_records, &mut notes)?,
        };
        Ok(MeasuredSizes {
            species,
            scale: if meaning.measure == Some(Measure::Radius) { 0.5 } else { 1.0 },
            unit: heading::unit_of(&selection.size_heading),
            is_list: first.weights.is_none(),
            is_molar_mass: meaning.is_molar_mass(),
            is_merged: false,
            notes: [self.account(&selection, &meaning), notes].concat(),
        })
    }

    fn list(&self, selection: &Selection, notes: &mut Vec<String>) -> Result<(Meaning, Species)> {
        let record = &selection.records[0];
        let size = |cell| match self.number(cell)? {
            size if size >= 1e-30 => Ok(size),
            _ => Err(self.file.error(cell.0.line(), "a particle has a size of zero", "remove the row")),
        };
        let mut sizes: Vec<f64> =
            record.sizes.cells().filter(|&cell| !record.is_spare(cell)).map(size).collect::<Result<_>>()?;
        let is_declared = self.options.weight_column.is_some() || self.options.size_cells.is_some();
        if !is_declared && sizes.len() >= LEAST_EVEN && Grid::of(&sizes) != Grid::Irregular {
            notes.push(note::warning("the sizes are evenly spaced, as are those of bins that have lost their weights; `weight_column: none` confirms that each is one particle"));
        }
        sizes.sort_unstable_by(f64::nan_last);
        let inquiry = Inquiry { reader: self, selection, bins: &[], sizes: &sizes, weights: &[] };
        let meaning = inquiry.meaning(self.options, &mut Vec::new())?;
        let species = meaning.listed(&sizes);
        Ok((meaning, species))
    }

    /// That which `record` shows.
    fn meaning(&self, selection: &Selection, record: &Record, notes: &mut Vec<String>) -> Result<Meaning> {
        let bins = self.bins(selection, record)?;
        let (sizes, weights): (Vec<f64>, Vec<f64>) =
            (bins.iter().map(|bin| bin.size).collect(), bins.iter().filter_map(|bin| bin.weight).collect());
        let (inquiry, mut doubts) =
            (Inquiry { reader: self, selection, bins: &bins, sizes: &sizes, weights: &weights }, Vec::new());
        if weights.is_empty() {
            let remedy = "check the columns; `size_column` and `weight_column` choose them";
            return Err(inquiry.error("the weights hold no numbers", remedy));
        }
        let meaning = inquiry.meaning(self.options, &mut doubts)?;
        notes.extend(inquiry.settle_all(doubts)?);
        let blank = sizes.len() - weights.len();
        notes.extend((blank > 0).then(|| format!("{blank} size(s) at the ends have no weight")));
        if sizes.len() >= LEAST_EVEN && sizes.chunk_by(|a, b| a == b).all(|equal| equal.len() > 1) {
            notes.push(note::warning("every size occurs more than once, and their weights are added; if these are several samples, name one's cells with `size_cells` and `weight_cells`"));
        }
        Ok(meaning)
    }

    /// The average of the records. They are read one at a time, since there may be thousands.
    fn histograms(
        &self,
        selection: &Selection,
        has_records: bool,
        notes: &mut Vec<String>,
    ) -> Result<(Meaning, Species)> {
        let is_empty = |record: &&Record| {
            let mut cells =
                record.weights.iter().flat_map(|area| area.cells()).map(|(row, column)| row.cell(column));
            cells.all(|cell| cell.is_empty() || self.parse(cell) == Some(0.0))
        };
        let (empty, mut records): (Vec<&Record>, Vec<_>) = selection.records.iter().partition(is_empty);
        records.extend(empty.first().filter(|_| records.is_empty()));
        let meaning = self.meaning(selection, records[0], notes)?;
        notes.extend(
            empty
                .iter()
                .take(MAX_DESCRIBED)
                .map(|record| format!("record {} is empty, and is left out", record.number)),
        );
        let mut sum: Vec<(f64, f64)> = Vec::new();
        for (index, record) in records.iter().enumerate() {
            let species = meaning.species(self, &self.bins(selection, record)?)?;
            if index < MAX_DESCRIBED && (records.len() > 1 || has_records || self.options.record.is_some()) {
                let (mean, delta) = (species.mean(), species.polydispersity());
                notes.push(format!("record {}: number mean {mean:.3}, δ = {delta:.4}", record.number));
            }
            if records.len() == 1 && !has_records {
                return Ok((meaning, species));
            }
            sum.extend(species.points());
            sum.sort_by(|a, b| a.0.nan_last(&b.0));
            let merged = sum.chunk_by(|a, b| a.0 == b.0);
            sum = merged.map(|equal| (equal[0].0, equal.iter().map(|point| point.1).sum())).collect();
        }
        notes.extend(
            (records.len() > 1)
                .then(|| format!("the {} records are averaged; `record` chooses one", records.len())),
        );
        Ok((meaning, Species::new(sum)))
    }

    /// Which lines and columns were read, as what, and which were not.
    fn account(&self, selection: &Selection, meaning: &Meaning) -> Vec<String> {
        let (first, mut is_read) =
            (&selection.records[0], vec![false; self.rows[self.rows.len() - 1].line() + 1]);
        let areas =
            selection.records.iter().flat_map(|record| [&record.sizes].into_iter().chain(&record.weights));
        areas.flat_map(|area| area.rows.iter()).for_each(|row| is_read[row.line()] = true);
        let lines = line_ranges((0..is_read.len()).filter(|&line| is_read[line]));
        let count = first.sizes.cells().filter(|&cell| !first.is_spare(cell)).count();
        let source = |index: usize, heading: &str| match heading {
            "" => selection.places[index].clone(),
            _ => format!("{} (`{}`)", selection.places[index], excerpt(heading)),
        };
        let sizes = format!(
            "{}, {}",
            source(0, &selection.size_heading),
            meaning.describe_sizes(first.weights.is_none())
        );
        let mut notes = match first.weights {
            None => vec![format!("{lines}: a list of {count} sizes from {sizes}")],
            Some(_) => vec![
                format!("{lines}: {count} bins; sizes from {sizes}"),
                format!(
                    "weights from {}, {}",
                    source(1, &selection.weight_heading),
                    meaning.describe_weights()
                ),
            ],
        };
        let is_skipped =
            |line: &usize| !is_read[*line] && selection.header.iter().all(|row| row.line() != *line);
        let mut skipped = self.rows.iter().map(|row| row.line()).filter(is_skipped).peekable();
        notes.extend(skipped.peek().is_some().then(|| format!("skipped: {}", line_ranges(skipped))));
        notes
    }
}
