//! The spacing of a table's sizes.

use cloudpoint_core::math::{exp, largest, ln};

/// Printed sizes are rounded, so they may miss a regular grid by this share of a step.
const ROUNDING: f64 = 0.2;
/// Between one bin and the next, as a share of its width. Printed classes may leave one, as 10–14 and 15–19 do.
const MAX_GAP: f64 = 0.26;
/// By rounding.
const MAX_OVERLAP: f64 = 0.05;
/// Mastersizers cut the sizes from 0.01 µm up to one of these into 100 logarithmic classes.
const MASTERSIZER_TOPS: [f64; 2] = [3500.0, 10_000.0];
const MASTERSIZER_BOTTOM: f64 = 0.01;
/// Of a class: about the rounding of three digits.
const MASTERSIZER_TOLERANCE: f64 = 0.04;
/// Fewer sizes could lie on that grid by chance.
const MASTERSIZER_LEAST: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grid {
    Linear,
    Logarithmic,
    Irregular,
}

/// The largest distance from equal steps, in steps.
fn unevenness(values: &[f64]) -> f64 {
    let step = (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64;
    let misses = values.iter().enumerate().map(|(i, value)| ((value - values[0]) / step - i as f64).abs());
    if step.is_finite() && step != 0.0 { largest(misses) } else { f64::INFINITY }
}

impl Grid {
    /// `sizes` rise or fall.
    pub fn of(sizes: &[f64]) -> Self {
        if sizes.len() < 3 {
            return Self::Linear;
        }
        let (linear, logarithmic) =
            (unevenness(sizes), unevenness(&sizes.iter().map(|&size| ln(size)).collect::<Vec<_>>()));
        match linear.min(logarithmic) {
            least if least > ROUNDING => Self::Irregular,
            _ if linear <= logarithmic => Self::Linear,
            _ => Self::Logarithmic,
        }
    }

    pub fn middle(self, from: f64, to: f64) -> f64 {
        if self == Self::Logarithmic && from > 0.0 {
            exp(f64::midpoint(ln(from), ln(to)))
        } else {
            f64::midpoint(from, to)
        }
    }

    /// One step past `end`, coming from `before`.
    pub fn beyond(self, before: f64, end: f64) -> f64 {
        if self == Self::Logarithmic { end / before * end } else { (2.0 * end - before).max(0.0) }
    }
}

/// Whether ascending `sizes` are consecutive classes of a Mastersizer, which labels each by its lower edge.
pub(super) fn is_mastersizer(sizes: &[f64]) -> bool {
    let fits = |top: f64| {
        let class = |size: f64| 100.0 * ln(size / MASTERSIZER_BOTTOM) / ln(top / MASTERSIZER_BOTTOM);
        let first = class(sizes[0]).round();
        sizes
            .iter()
            .enumerate()
            .all(|(i, &size)| (class(size) - first - i as f64).abs() < MASTERSIZER_TOLERANCE)
    };
    sizes.len() >= MASTERSIZER_LEAST && MASTERSIZER_TOPS.into_iter().any(fits)
}

/// Whether three or more pairs are bins in order, most of which start where their neighbour ends. Empty ones may be left out.
pub(super) fn are_edges(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> bool {
    let neighbours = || pairs.clone().zip(pairs.clone().skip(1));
    let are_in_order = |gap: fn((f64, f64), (f64, f64)) -> f64| {
        let gaps = || neighbours().map(|(a, b)| gap(a, b) / (a.1 - a.0));
        gaps().all(|gap| gap > -MAX_OVERLAP)
            && 2 * gaps().filter(|&gap| gap < MAX_GAP).count() > gaps().count().max(2)
    };
    pairs.clone().all(|(from, to)| from < to)
        && (are_in_order(|a, b| b.0 - a.1) || are_in_order(|a, b| a.0 - b.1))
}
