//! One measurement's bins as numbers: from their labels to their centres, and from weights to shares.

use cloudpoint_core::{
    Result,
    math::{Ranked, largest, ln},
};

use super::{
    grid::Grid,
    reader::{Record, Selection, SizeReader},
};
use crate::{Labels, text::CellPlace};

/// Fewer weights may rise to 100 by chance.
const LEAST_CUMULATIVE: usize = 4;
/// And fewer may level off by chance, to this share of their steepest step.
const LEAST_LEVELLING: usize = 6;
const LEVEL: f64 = 0.1;
/// How near a total comes to 1 or to 100, and a cumulative column to 0.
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

pub(super) fn is_whole(total: f64) -> bool {
    [1.0, 100.0].iter().any(|whole| (total / whole - 1.0).abs() <= CUMULATIVE_TOLERANCE)
}

/// Whether `weights` only rise or only fall, as far as a whole or to a plateau.
pub(super) fn is_running_total(weights: &[f64]) -> bool {
    let (top, count) = (largest(weights.iter().copied()), weights.len());
    if count < LEAST_CUMULATIVE || weights.iter().sum::<f64>() < 1.5 * top {
        return false;
    }
    let is_whole = is_whole(top);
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
    pub(super) fn bins(&self, selection: &Selection, record: &Record) -> Result<Vec<Bin>> {
        let [mut weights, mut upper_edges] =
            [&record.weights, &record.upper_edges].map(|area| area.iter().flat_map(|area| area.cells()));
        // A script writes NaN under the one edge that closes no bin.
        let size = |cell: Option<CellPlace>| cell.and_then(|(row, column)| self.parse(row.cell(column)));
        let (last, rises) =
            (record.sizes.len() - 1, size(record.sizes.cells().next()) < size(record.sizes.cells().last()));
        let may_be_nan = |index: usize| match self.options.labels {
            Some(Labels::Centres) => false,
            Some(edges) => index == if (edges == Labels::UpperEdges) == rises { 0 } else { last },
            None => selection.may_be_edges && (index == 0 || index == last),
        };
        let (mut bins, mut blank) = (Vec::with_capacity(last + 1), None);
        for (index, size) in record.sizes.cells().enumerate() {
            let (weight, upper_edge) = (weights.next(), upper_edges.next());
            if record.is_spare(size) {
                continue;
            }
            let text = weight.map_or("", |(row, column)| row.cell(column)).to_lowercase();
            let is_blank = text.is_empty() || (may_be_nan(index) && ["nan", "na", "-"].contains(&&*text));
            let has_begun = bins.last().is_some_and(|bin: &Bin| bin.weight.is_some());
            if let Some(gap) = blank.filter(|_| !is_blank) {
                self.number(gap)?;
            }
            blank = blank.or(weight.filter(|_| is_blank && has_begun));
            let (from, upper_edge) = match self.range(size.0.cell(size.1)) {
                Some((from, to)) => (from, Some(to)),
                None => (self.number(size)?, upper_edge.map(|cell| self.number(cell)).transpose()?),
            };
            let line = weight.unwrap_or(size).0.line();
            let weight = weight.filter(|_| !is_blank).map(|cell| self.number(cell)).transpose()?;
            bins.push(Bin { line, size: from, upper_edge, weight });
        }
        bins.sort_by(|a, b| a.size.nan_last(&b.size));
        Ok(bins)
    }
}

/// The (lower edge, centre, upper edge) of each bin. The outermost are as wide as their neighbours.
pub(super) fn extents(bins: &[Bin], labels: Labels, grid: Grid) -> impl Iterator<Item = (f64, f64, f64)> {
    let last = bins.len() - 1;
    let size = move |index: usize| bins[index.min(last)].size;
    let below = move |i: usize| if i > 0 { size(i - 1) } else { grid.beyond(size(1), size(0)) };
    let above =
        move |i: usize| if i < last { size(i + 1) } else { grid.beyond(size(i.saturating_sub(1)), size(i)) };
    let between = move |from: f64, to: f64| (from, grid.middle(from, to), to);
    let extent = move |i: usize| match (bins[i].upper_edge, labels) {
        (Some(upper), _) => between(size(i), upper),
        (None, Labels::LowerEdges) => between(size(i), above(i)),
        (None, Labels::UpperEdges) => between(below(i), size(i)),
        (None, Labels::Centres) => (grid.middle(below(i), size(i)), size(i), grid.middle(size(i), above(i))),
    };
    (0..=last).map(extent)
}

/// The width in ln size. On a logarithmic grid it is the same for all, whatever the rounding of the sizes.
pub(super) fn log_width((from, centre, to): (f64, f64, f64), grid: Grid) -> f64 {
    match grid {
        Grid::Logarithmic => 1.0,
        _ if from > 0.0 => ln(to / from),
        _ => (to - from) / centre,
    }
}
