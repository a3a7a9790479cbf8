//! Tables of ln Π(N₁…N_k), such as flat-histogram programs write.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    Coordinates, InputFile,
    header::{Header, is_row_label, species_number},
    numeric::{Block, fields, number},
};
use crate::{
    Result,
    math::dot,
    reweighting::{Cell, Ensemble, Layer, OrderAxis},
    statistics::Jackknife,
};

/// ln Π of each sampled set of counts, moved to activities of 1.
#[derive(Debug, PartialEq)]
pub(crate) struct Histogram(BTreeMap<Vec<u32>, f64>);

/// Where a table keeps its counts and its ln Π.
enum Layout {
    /// The row is N₁ and the column N₂.
    Matrix,
    Columns {
        counts: Vec<usize>,
        value: usize,
    },
}

fn is_ln_pi(name: &str) -> bool {
    ["lnprob", "lnpi", "lnp", "lnπ"].contains(&name.replace(['_', ' ', '(', ')'], "").as_str())
}

impl Layout {
    fn guessed(block: &Block, species: usize) -> Self {
        let has_counts = block.width > 1 && (0..block.rows()).take(50).all(|row| block.count(row, 0).is_ok());
        if !has_counts && (species == 2 || (species == 1 && block.width == 1)) {
            Self::Matrix
        } else {
            Self::Columns { counts: (0..block.width - 1).collect(), value: block.width - 1 }
        }
    }

    fn named(block: &Block, header: &Header, species: usize) -> Result<Self> {
        if (species, header.names.len(), block.width) == (1, 1, 1) {
            return Ok(Self::Matrix);
        }
        let value = header.columns(is_ln_pi)[0];
        let mut before = header.columns(|name| !is_row_label(name));
        before.retain(|&column| column < value);
        // After ln Π only plain names are trusted: FEASST has an `n_trials` there.
        let anywhere = header.columns(|name| name == "n" || species_number(name).is_some());
        let counts = [before, anywhere, (0..value).collect()].into_iter().find(|columns| !columns.is_empty());
        Ok(Self::Columns { counts: header.in_species_order(block.file, counts.unwrap_or_default())?, value })
    }
}

pub(crate) fn read_lnpi(
    file: &InputFile,
    ln_activities: &[f64],
    warnings: &mut Vec<String>,
) -> Result<Histogram> {
    let (text, species) = (file.text()?, ln_activities.len());
    let header = Header::find(&text, is_ln_pi);
    let starts_with_number = |line: &str| fields(line).next().and_then(number).is_some();
    let preamble = || text.lines().take(100).position(starts_with_number);
    let first = header.as_ref().map_or_else(preamble, |header| header.line).unwrap_or(0) + 1;
    let block = Block::read(file, &text, first, None, warnings)?;
    let layout = match &header {
        Some(header) => Layout::named(&block, header, species)?,
        None => Layout::guessed(&block, species),
    };

    let mut entries: Vec<(Vec<u32>, usize, usize)> = Vec::new();
    match layout {
        Layout::Matrix => entries.extend((0..block.rows()).flat_map(|row| {
            (0..block.width).map(move |column| ([row as u32, column as u32][..species].to_vec(), row, column))
        })),
        Layout::Columns { counts, value }
            if counts.len() == species
                && counts.iter().chain([&value]).all(|&column| column < block.width) =>
        {
            if (0..block.rows()).all(|row| block.count(row, value).is_ok()) {
                let cause = format!("column {}, taken for ln Π, holds only whole numbers", value + 1);
                return Err(file.error(
                    first,
                    cause,
                    "give every column a name, and ln Π the name `ln_prob`",
                ));
            }
            for row in 0..block.rows() {
                let counts = counts.iter().map(|&column| Ok(block.count(row, column)? as u32));
                entries.push((counts.collect::<Result<_>>()?, row, value));
            }
        }
        Layout::Columns { .. } => {
            let cause = format!(
                "the rows do not hold {species} counts, one for each value in `ln_activity`, followed by ln Π"
            );
            return Err(file.error(
                first,
                cause,
                "check `ln_activity`; with further columns, add a header that names ln Π `ln_prob`",
            ));
        }
    }

    let mut cells = BTreeMap::new();
    // NaN, −∞ and huge negative numbers mark cells that were not sampled.
    for (counts, row, column) in
        entries.into_iter().filter(|&(_, row, column)| block.value(row, column) > -1e29)
    {
        let value = block.finite(row, column)? - dot(&as_floats(&counts), ln_activities);
        if cells.insert(counts, value).is_some() {
            return Err(file.error(
                block.lines[row] as usize,
                "these counts were listed before",
                "give each run its own file",
            ));
        }
    }
    Ok(Histogram(cells))
}

fn as_floats(counts: &[u32]) -> Vec<f64> {
    counts.iter().map(|&count| f64::from(count)).collect()
}

/// Independent repeats of one table; each is a block.
pub(crate) struct Repeats {
    coordinates: Coordinates,
    axis: OrderAxis,
    cells: Vec<Cell>,
    means: Arc<Vec<f64>>,
    /// For each repeat, ln Π of each cell at the coordinates' origin.
    values: Vec<Vec<f64>>,
    empty_cell: Option<usize>,
}

impl Repeats {
    /// Keeps the cells that every repeat has; `None` if there are too few.
    pub fn new(
        histograms: &[Histogram],
        coordinates: Coordinates,
        warnings: &mut Vec<String>,
    ) -> Option<Self> {
        let is_shared =
            |counts: &Vec<u32>| histograms.iter().all(|histogram| histogram.0.contains_key(counts));
        let shared: Vec<&Vec<u32>> =
            histograms.first()?.0.keys().filter(|counts| is_shared(counts)).collect();
        if shared.len() < 5 {
            return None;
        }
        if histograms.iter().any(|histogram| histogram.0.len() > shared.len()) {
            warnings.push(format!(
                "the tables cover different counts; the {} cells that they share are used",
                shared.len()
            ));
        }
        let is_on_rim = |counts: &Vec<u32>| {
            let lacks = |species: usize, count: u32| {
                !is_shared(&[&counts[..species], &[count], &counts[species + 1..]].concat())
            };
            counts.iter().enumerate().any(|(species, &count)| {
                lacks(species, count + 1) || (count > 0 && lacks(species, count - 1))
            })
        };
        let counts: Vec<f64> = shared.iter().flat_map(|counts| as_floats(counts)).collect();
        let (axis, bins) = coordinates.bin(&counts, usize::MAX);
        let rows = || counts.chunks(shared[0].len());
        let at_origin = |histogram: &Histogram| {
            shared
                .iter()
                .zip(rows())
                .map(|(key, counts)| histogram.0[*key] + coordinates.ln_weight(counts))
                .collect()
        };
        Some(Self {
            cells: shared
                .iter()
                .zip(bins)
                .map(|(counts, bin)| Cell {
                    bin,
                    ln_weight: 0.0,
                    samples: f64::INFINITY,
                    on_rim: is_on_rim(counts),
                })
                .collect(),
            means: Arc::new(rows().flat_map(|counts| coordinates.project(counts)).collect()),
            values: histograms.iter().map(at_origin).collect(),
            empty_cell: shared.iter().position(|counts| counts.iter().all(|&count| count == 0)),
            axis,
            coordinates,
        })
    }

    /// The ensemble of all repeats, then the same with each left out, if there are several.
    pub fn ensembles(&self) -> Jackknife<Ensemble> {
        let blocks = if self.values.len() > 1 { self.values.len() } else { 0 };
        Jackknife {
            full: self.ensemble(None),
            replicas: (0..blocks).map(|block| self.ensemble(Some(block))).collect(),
        }
    }

    fn ensemble(&self, omitted: Option<usize>) -> Ensemble {
        // Flat-histogram methods estimate ln Π, so it is ln Π that is averaged.
        let kept: Vec<&Vec<f64>> = self
            .values
            .iter()
            .enumerate()
            .filter(|(index, _)| Some(*index) != omitted)
            .map(|(_, values)| values)
            .collect();
        let average = |cell: usize| kept.iter().map(|values| values[cell]).sum::<f64>() / kept.len() as f64;
        let cells = self
            .cells
            .iter()
            .enumerate()
            .map(|(index, cell)| Cell { ln_weight: average(index), ..*cell })
            .collect();
        let layer = Layer::new(self.coordinates.origin.clone(), cells, Arc::clone(&self.means), Vec::new());
        Ensemble::new(self.axis.clone(), self.coordinates.volume, vec![layer])
            .with_empty_box(self.empty_cell.map(average))
    }
}
