//! Independent repeats of a table of ln Π, as ensembles with errors.

use std::sync::Arc;

use cloudpoint_core::{Cell, Ensemble, Jackknife, Layer, OrderAxis};

use super::windows::{Histogram, as_floats};
use crate::simulations::coordinates::{Reduction, step_of};

/// Independent repeats of one table; each is a block.
pub(crate) struct Repeats {
    coordinates: Reduction,
    axis: OrderAxis,
    cells: Vec<Cell>,
    means: Arc<Vec<f64>>,
    /// For each repeat, ln Π of each cell at the coordinates' origin.
    values: Vec<Vec<f64>>,
    empty_cell: Option<usize>,
}

impl Repeats {
    /// Keeps the cells that every repeat has; `None` if there are too few.
    pub fn new(histograms: &[Histogram], coordinates: Reduction, warnings: &mut Vec<String>) -> Option<Self> {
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
        let step = |species: usize| step_of(shared.iter().map(|counts| f64::from(counts[species]))) as u32;
        let steps: Vec<u32> = (0..shared[0].len()).map(step).collect();
        let is_on_rim = |counts: &Vec<u32>| {
            let lacks = |species: usize, count: u32| {
                !is_shared(&[&counts[..species], &[count], &counts[species + 1..]].concat())
            };
            counts.iter().enumerate().any(|(species, &count)| {
                lacks(species, count + steps[species])
                    || count.checked_sub(steps[species]).is_some_and(|below| lacks(species, below))
            })
        };
        let counts: Vec<f64> = shared.iter().flat_map(|counts| as_floats(counts)).collect();
        let (axis, bins) = coordinates.bin(&counts, usize::MAX, warnings);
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

    pub fn ensemble(&self, omitted: Option<usize>) -> Ensemble {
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
