//! Elementary numerics that give the same bits on every platform.

use std::cmp::Ordering;

use nalgebra::{DMatrix, DVector};

pub use libm::{exp, log as ln, pow};

/// Adding 1.5 × 2⁵² rounds to a whole number, and leaves it in the low bits.
pub const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Orders that are the same on every processor. `total_cmp` goes by the sign of a NaN, which x86 and ARM compute differently.
pub trait Ranked {
    /// For sorting, and for finding the least.
    fn nan_last(&self, other: &Self) -> Ordering;

    /// For finding the greatest.
    fn nan_first(&self, other: &Self) -> Ordering;
}

impl Ranked for f64 {
    #[inline]
    #[allow(clippy::disallowed_methods, reason = "it never gets a NaN")]
    fn nan_last(&self, other: &Self) -> Ordering {
        if self.is_nan() || other.is_nan() {
            self.is_nan().cmp(&other.is_nan())
        } else {
            self.total_cmp(other)
        }
    }

    #[inline]
    fn nan_first(&self, other: &Self) -> Ordering {
        other.is_nan().cmp(&self.is_nan()).then_with(|| self.nan_last(other))
    }
}

#[inline(always)]
pub fn square(x: f64) -> f64 {
    x * x
}

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `target += factor * source`.
#[inline]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// The place of entry (i, j) in a symmetric matrix that is kept as its lower triangle.
#[inline]
pub fn triangle(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

pub fn smallest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// Index of the largest value; 0 for an empty list.
pub fn index_of_largest(values: impl IntoIterator<Item = f64>) -> usize {
    let best = values.into_iter().enumerate().max_by(|a, b| a.1.nan_first(&b.1));
    best.map_or(0, |(index, _)| index)
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Unbiased sample variance.
pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|x| square(x - centre)).sum::<f64>() / (values.len() as f64 - 1.0)
}

/// ln Σ exp(x), without overflow.
pub fn ln_sum_exp(values: &[f64]) -> f64 {
    let top = largest(values.iter().copied());
    if !top.is_finite() {
        return top;
    }
    top + ln(values.iter().map(|x| exp(x - top)).sum())
}

/// 1/(1 + e⁻ˣ).
pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + exp(-x))
}

/// The inverse of [`logistic`].
pub fn logit(share: f64) -> f64 {
    ln(share / (1.0 - share))
}

/// ln of each exp(x) over their sum. The largest keeps its distance from 1, however small.
pub fn ln_normalised(values: &[f64]) -> Vec<f64> {
    let (top, rest) = split_ln_sum(values);
    values.iter().map(|x| x - top - rest).collect()
}

/// [`ln_sum_exp`] as the largest value and the remainder, which is exact even at 1e-300.
pub fn split_ln_sum(values: &[f64]) -> (f64, f64) {
    let best = index_of_largest(values.iter().copied());
    let others = values.iter().enumerate().filter(|(index, _)| *index != best);
    (values[best], libm::log1p(others.map(|(_, x)| exp(x - values[best])).sum()))
}

/// xᵀ M x for a square matrix stored row by row.
pub(crate) fn quadratic_form(matrix: &[f64], x: &[f64]) -> f64 {
    matrix.chunks(x.len()).zip(x).map(|(row, xi)| xi * dot(row, x)).sum()
}

/// Solves A x = b; `None` when A is singular.
pub fn solve_linear(entry: impl Fn(usize, usize) -> f64, rhs: &[f64]) -> Option<Vec<f64>> {
    let size = rhs.len();
    if size == 0 {
        return Some(Vec::new());
    }
    let solution = DMatrix::from_fn(size, size, entry).lu().solve(&DVector::from_column_slice(rhs))?;
    solution.iter().all(|x| x.is_finite()).then(|| solution.as_slice().to_vec())
}

/// Piecewise-linear interpolation through points sorted by x, constant beyond the ends.
pub fn interpolate(points: &[(f64, f64)], x: f64) -> f64 {
    let above = points.partition_point(|point| point.0 < x);
    match (above.checked_sub(1).map(|below| points[below]), points.get(above)) {
        (Some((x0, y0)), Some(&(x1, y1))) => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
        (Some((_, y)), None) | (None, Some(&(_, y))) => y,
        (None, None) => f64::NAN,
    }
}

/// `count` evenly spaced values, both ends included.
pub fn linear_grid(from: f64, to: f64, count: usize) -> Vec<f64> {
    (0..count).map(|i| from + (to - from) * i as f64 / (count - 1) as f64).collect()
}

/// To so many significant digits, of which there is at least one.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

/// The power of ten that sets the scale of `value`; 1 for all values within a decade of 1.
pub fn decade(value: f64) -> f64 {
    if (0.1..10.0).contains(&value) { 1.0 } else { pow(10.0, libm::log10(value).floor()) }
}
