//! One measurement's bins as numbers: from their labels to their centres, and from weights to shares.

use cloudpoint_core::{
    Result,
    math::{Ranked, largest, ln},
};

use super::{
    grid::Grid,
    reader::{BinCells, CellPlace, SizeReader},
};
use crate::Labels;

/// Fewer weights may rise to 100 by chance.
const LEAST_CUMULATIVE: usize = 4;
/// And fewer may level off by chance, to this share of their steepest step.
const LEAST_LEVELLING: usize = 6;
const LEVEL: f64 = 0.1;
/// How near a cumulative column comes to 1 or to 100, and to 0.
const CUMULATIVE_TOLERANCE: f64 = 0.01;

#[derive(Clone, Copy)]
pub(super) struct Bin {
    pub line: usize,
    pub size: f64,
    /// Where the file gives both edges.
    pub upper_edge: Option<f64>,
    /// `None` where a tail is left blank.
    pub weight: Option<f64>,
}

/// Whether `weights` only rise or only fall, as far as a whole or to a plateau.
pub(super) fn is_running_total(weights: &[f64]) -> bool {
    let (top, count) = (largest(weights.iter().copied()), weights.len());
    if count < LEAST_CUMULATIVE || weights.iter().sum::<f64>() < 1.5 * top {
        return false;
    }
    let is_whole = [1.0, 100.0].iter().any(|whole| (top / whole - 1.0).abs() <= CUMULATIVE_TOLERANCE);
    let steps: Vec<f64> = weights.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let levels_off = count >= LEAST_LEVELLING && steps[count - 2] < LEVEL * largest(steps.iter().copied());
    (weights.is_sorted() && weights[0] < top / 2.0 && (is_whole || levels_off))
        || (weights.iter().rev().is_sorted()
            && is_whole
            && weights[count - 1] <= CUMULATIVE_TOLERANCE * top
            && weights[1] > top / 2.0)
}

impl SizeReader<'_> {
    /// In order of size.
    pub(super) fn bins(&self, cells: &[BinCells]) -> Result<Vec<Bin>> {
        let is_filled = |bin: &BinCells| bin.weight.is_none_or(|(row, column)| !row.cell(column).is_empty());
        let filled = cells.iter().position(is_filled).unwrap_or(cells.len())
            ..=cells.iter().rposition(is_filled).unwrap_or(0);
        let read = |(index, bin): (usize, &BinCells)| {
            let (size, upper_edge) = match self
                .range(bin.size.0.cell(bin.size.1))
                .filter(|_| bin.weight.is_some())
            {
                Some((from, to)) => (from, Some(to)),
                None => (self.number(bin.size)?, bin.upper_edge.map(|cell| self.number(cell)).transpose()?),
            };
            let weight = |cell: Option<CellPlace>| cell.map_or(Ok(1.0), |cell| self.number(cell));
            let weight = filled.contains(&index).then(|| weight(bin.weight)).transpose()?;
            Ok(Bin { line: bin.weight.unwrap_or(bin.size).0.line, size, upper_edge, weight })
        };
        let mut bins: Vec<Bin> = cells.iter().enumerate().map(read).collect::<Result<_>>()?;
        bins.sort_by(|a, b| a.size.nan_last(&b.size));
        Ok(bins)
    }
}

/// The (lower edge, centre, upper edge) of each bin. The outermost are as wide as their neighbours.
pub(super) fn extents(bins: &[Bin], labels: Labels, grid: Grid) -> Vec<(f64, f64, f64)> {
    let last = bins.len() - 1;
    let size = |index: usize| bins[index.min(last)].size;
    let below = |i: usize| if i > 0 { size(i - 1) } else { grid.beyond(size(1), size(0)) };
    let above =
        |i: usize| if i < last { size(i + 1) } else { grid.beyond(size(i.saturating_sub(1)), size(i)) };
    let between = |from: f64, to: f64| (from, grid.middle(from, to), to);
    let extent = |i: usize| match (bins[i].upper_edge, labels) {
        (Some(upper), _) => between(size(i), upper),
        (None, Labels::LowerEdges) => between(size(i), above(i)),
        (None, Labels::UpperEdges) => between(below(i), size(i)),
        (None, Labels::Centres) => (grid.middle(below(i), size(i)), size(i), grid.middle(size(i), above(i))),
    };
    (0..=last).map(extent).collect()
}

/// The width in ln size. On a logarithmic grid it is the same for all, whatever the rounding of the sizes.
pub(super) fn log_width((from, centre, to): (f64, f64, f64), grid: Grid) -> f64 {
    match grid {
        Grid::Logarithmic => 1.0,
        _ if from > 0.0 => ln(to / from),
        _ => (to - from) / centre,
    }
}
