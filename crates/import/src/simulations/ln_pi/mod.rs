//! Tables of ln Π(N₁…N_k), such as flat-histogram programs write.

mod flat_histogram;
mod layout;
mod parts;
pub(crate) mod repeats;
pub(crate) mod windows;

pub(crate) use windows::{LnPiTable, arrange};

use std::collections::BTreeMap;

use cloudpoint_core::{Result, note};

use self::{
    flat_histogram::{CollectionMatrix, is_offset_splice, sampled_rows, soft_window},
    layout::{Columns, Tabulated},
    parts::{Part, PartFinder},
};
use super::{header::Header, options::MAX_DATA_BYTES};
use crate::{
    DataOptions, FileOptions, InputFile, Scale,
    containers::parquet,
    text::{Block, MAX_COUNT, TextLine, holds_numbers, line_ranges, number, numbered, usual_width},
};

/// More tables in one file are snapshots, or a mistake.
const MAX_WINDOWS: usize = 1000;
/// Programs write this, or less, for cells that were not sampled.
const UNSAMPLED: f64 = -1e29;

pub(crate) struct LnPiReader<'a> {
    pub file: &'a InputFile,
    pub ln_activities: &'a [f64],
    pub options: &'a DataOptions,
    pub own: &'a FileOptions,
}

/// A table, with what tells a snapshot from a window.
struct ReadTable {
    table: LnPiTable,
    rows: usize,
    first_row: Vec<u32>,
    notes: Vec<String>,
}

impl LnPiReader<'_> {
    fn read_part(&self, part: &Part) -> Result<ReadTable> {
        let (lines, mut notes) = (|| part.lines.iter().copied(), Vec::new());
        let header = part.header.map(|line| Header::on(line, lines()));
        let mut width = usual_width(lines());
        // One heading above `-5,25`: the comma marks decimals.
        let is_one_number = |line: TextLine| !holds_numbers(line.1) || number(line.1.trim()).is_some();
        if width == 2
            && lines().all(is_one_number)
            && lines().any(|line| line.1.trim_start().starts_with('-'))
        {
            width = 1;
        }
        let block = Block::read(self.file, lines(), width, &mut notes)?;
        // In a bare column a row's place is its N. Blank lines throughout only space the rows.
        let is_hole = |line: &TextLine| {
            line.1.trim().trim_matches('"').is_empty()
                && (block.lines[0]..block.lines[block.rows() - 1]).contains(&(line.0 as u32))
        };
        if let Some((line, _)) = lines()
            .find(is_hole)
            .filter(|_| width == 1 && block.lines.windows(2).any(|pair| pair[0] + 1 == pair[1]))
        {
            return Err(self.file.error(
                line,
                "ln Π is missing, and every N below would be too low",
                "fill the cell, write NaN, or remove a line that is no state",
            ));
        }
        self.found(&header.unwrap_or_else(|| Header::blank(width)), &block, part.comment, notes)
    }

    fn found(
        &self,
        header: &Header,
        block: &Block,
        comment: &str,
        mut notes: Vec<String>,
    ) -> Result<ReadTable> {
        let species = self.ln_activities.len();
        let columns = Columns { header, block, options: self.options, species };
        let (entries, mut source) = columns.entries()?;
        let value = entries[0].column;
        let mut values: Vec<f64> = entries.iter().map(|entry| block.value(entry.row, entry.column)).collect();
        let matrix = CollectionMatrix::of(header, block).filter(|_| entries.len() == block.rows());
        let (scale, origin) = match &matrix {
            Some(matrix) if matrix.is_newer_than(&values) => {
                values = matrix.ln_pi();
                (Scale::Ln, "the collection matrix, since its own column is empty or older".to_owned())
            }
            _ if entries.len() == 1 => (Scale::Ln, header.describe(&[value])),
            _ if entries.len() > block.rows() => {
                (columns.scale(block.width, &values, &mut notes)?, "all columns".to_owned())
            }
            _ => (columns.scale(value, &values, &mut notes)?, header.describe(&[value])),
        };
        let (first_row, window) = (entries[0].counts.clone(), soft_window(comment));
        let is_placed = self.own.first_count.is_some() || self.options.overlap.is_some();
        if !is_placed && first_row == [0] && is_offset_splice(header, comment, &values) {
            return Err(self.file.error(
                header.line,
                "FEASST numbers the rows of a spliced table from 0 whatever their N, and this ln Π does not start as it does at N = 0",
                "set `first_count` beside `path` to the N of the first row",
            ));
        }

        let is_chain = species == 1 && scale != Scale::Linear;
        let sampled = if is_chain { sampled_rows(header, block, &values) } else { 0..block.rows() };
        let known: Vec<usize> = (0..values.len()).filter(|&row| is_chain && !values[row].is_nan()).collect();
        let holes =
            known.windows(2).flat_map(|pair| pair[0] + 1..pair[1]).map(|row| block.lines[row] as usize);
        notes.extend(holes.clone().next().map(|_| {
            note::warning(format!(
                "ln Π is missing within the table, on {}; a peak with such a hole counts as cut off",
                line_ranges(holes)
            ))
        }));
        let (mut cells, mut unsampled) = (BTreeMap::new(), Vec::new());
        for (Tabulated { counts, row, .. }, written) in entries.into_iter().zip(values) {
            let (line, ln_pi) = (block.lines[row] as usize, scale.to_ln(written));
            let is_outside = !sampled.contains(&row)
                || window.as_ref().is_some_and(|window| !window.contains(&row))
                || (written != 0.0 || scale != Scale::Linear)
                    && matrix.as_ref().is_some_and(|matrix| matrix.is_unvisited(row));
            if ln_pi >= -UNSAMPLED || (scale == Scale::Linear && written < 0.0) {
                return Err(self.file.error(
                    line,
                    format!("{written} gives no finite ln Π"),
                    "repair or remove the line, or check `scale`",
                ));
            }
            if ln_pi.is_nan() || ln_pi <= UNSAMPLED || is_outside {
                unsampled.push(line);
            } else if cells.insert(counts, ln_pi).is_some() {
                let remedy = "give each run its own file, or repeat the header above each table";
                return Err(self.file.error(line, "these counts were listed before", remedy));
            }
        }
        let mut table = LnPiTable {
            path: self.file.path.clone(),
            cells,
            ln_activities: self.ln_activities.to_vec(),
            is_placed: self.own.first_count.is_some(),
        };
        if let Some(first) = self.own.first_count {
            self.renumber(&mut table, &first_row, first)?;
            source += " and `first_count`";
        }
        let (low, high) = table.range();
        notes.insert(
            0,
            format!(
                "{}: counts from {source}, in all from {low} to {high}; ln Π from {origin}{}",
                block.span(),
                scale.describe_conversion()
            ),
        );
        unsampled.dedup();
        notes.extend(
            (!unsampled.is_empty())
                .then(|| format!("cells that were not sampled: {}", line_ranges(unsampled.into_iter()))),
        );
        Ok(ReadTable { table, rows: block.rows(), first_row, notes })
    }

    /// Gives the row with the counts `first_row` the count `first`.
    fn renumber(&self, table: &mut LnPiTable, first_row: &[u32], first: usize) -> Result<()> {
        if first_row.len() != 1
            || first as f64 > MAX_COUNT
            || table.cells.keys().any(|counts| counts[0] < first_row[0])
        {
            let cause = "`first_count` needs one species, and rows in rising N";
            return Err(self.file.error(None, cause, "remove it, and list the counts in columns"));
        }
        table.shift(first as i64 - i64::from(first_row[0]));
        Ok(())
    }

    /// One table, or the windows that the file holds.
    pub fn read(&self, notes: &mut Vec<String>) -> Result<Vec<LnPiTable>> {
        let found = if self.file.is_parquet() {
            let (header, block) = parquet::read(self.file, MAX_DATA_BYTES)?;
            vec![self.found(&header, &block, "", Vec::new())?]
        } else {
            let text = self.file.text()?;
            let lines: Vec<TextLine> = numbered(&text).collect();
            self.choose(&PartFinder { declared: self.options.ln_pi.as_ref() }.parts(&text, &lines), notes)?
        };
        Ok(found.into_iter().map(|found| (found.table, notes.extend(found.notes)).0).collect())
    }

    fn choose(&self, parts: &[Part], notes: &mut Vec<String>) -> Result<Vec<ReadTable>> {
        let count = parts.len();
        let part = |number: usize| {
            let remedy = format!("the file holds {count}; check the path, and `table`");
            let missing = || self.file.error(None, format!("there is no table {number}"), remedy);
            self.read_part(number.checked_sub(1).and_then(|index| parts.get(index)).ok_or_else(missing)?)
        };
        if self.own.table.is_some() || count <= 1 {
            return Ok(vec![part(self.own.table.unwrap_or(1))?]);
        }
        let (last, before) = (part(count)?, part(count - 1)?);
        if last.first_row != before.first_row || self.options.overlap.is_some() {
            if count > MAX_WINDOWS || self.own.first_count.is_some() {
                return Err(self.file.error(
                    None,
                    format!("the file holds {count} tables of different counts"),
                    "choose one with `table` beside `path`",
                ));
            }
            return (1..=count).map(part).collect();
        }
        let (number, found) = if last.rows < before.rows { (count - 1, before) } else { (count, last) };
        let which = if number < count { "the last is shorter, so the one before it" } else { "the last" };
        notes.push(format!("the file holds {count} tables, taken for snapshots of one run; {which} is used, and `table` chooses another"));
        Ok(vec![found])
    }
}
