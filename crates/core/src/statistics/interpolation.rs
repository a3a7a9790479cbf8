//! Curves through measured points, with errors from the points and from the choice of form.

use std::ops::Range;

use super::least_squares::linear_fit;
use crate::{
    Estimate,
    math::{dot, interpolate, largest, pow, square},
};

/// The share of its error by which a point is moved to see its effect.
const NUDGE: f64 = 0.1;

/// A function of the distance u from an anchor, which vanishes there.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Term {
    /// |u|ᵖ.
    Even(f64),
    /// The same with the sign of u.
    Odd(f64),
}

impl Term {
    fn at(self, distance: f64) -> f64 {
        match self {
            Self::Even(power) => pow(distance.abs(), power),
            Self::Odd(power) => pow(distance.abs(), power).copysign(distance),
        }
    }
}

/// One way to draw a curve through some of the points.
#[derive(Clone, Debug)]
pub(crate) struct Stencil {
    pub points: Range<usize>,
    /// One of them, which the terms are expanded about.
    pub anchor: usize,
    /// The last ones are dropped if the points are too few.
    pub terms: &'static [Term],
}

impl Stencil {
    /// A least-squares fit, plus its residuals joined by straight lines, so that it meets every point.
    fn at(&self, points: &[(f64, f64)], x: f64) -> Option<f64> {
        let (origin, level) = points[self.anchor];
        let terms = &self.terms[..self.terms.len().min(self.points.len() - 1)];
        let row = |x: f64| terms.iter().map(|term| term.at(x - origin)).collect::<Vec<f64>>();
        let others = || self.points.clone().filter(|&index| index != self.anchor).map(|index| points[index]);
        let rows: Vec<Vec<f64>> = others().map(|point| row(point.0)).collect();
        let values: Vec<f64> = others().map(|point| point.1 - level).collect();
        // An expansion is the worse the further it reaches.
        let misfits: Vec<f64> = others().map(|point| square(point.0 - origin)).collect();
        let (coefficients, _) = linear_fit(&rows, &values, &misfits).ok()?;
        let fitted = |x: f64| level + dot(&row(x), &coefficients);
        let residuals: Vec<(f64, f64)> =
            points[self.points.clone()].iter().map(|&(x, y)| (x, y - fitted(x))).collect();
        Some(fitted(x) + interpolate(&residuals, x)).filter(|value| value.is_finite())
    }
}

/// The curve of the first stencil at `x`, through (x, y) `points` that ascend in x.
///
/// Each coordinate's error is carried along as if independent, and the largest difference from
/// another stencil's curve is added in quadrature.
pub(crate) fn interpolated(points: &[[Estimate; 2]], stencils: &[Stencil], x: f64) -> Option<Estimate> {
    let (first, others) = stencils.split_first()?;
    let values: Vec<(f64, f64)> = points.iter().map(|[x, y]| (x.value, y.value)).collect();
    let value = first.at(&values, x)?;
    let mut variance = 0.0;
    for index in first.points.clone() {
        let [across, up] = points[index].map(|coordinate| coordinate.error.unwrap_or(0.0));
        for (right, raised) in [(across, 0.0), (0.0, up)] {
            let mut moved = values.clone();
            // A small step keeps the points in order.
            moved[index] = (values[index].0 + NUDGE * right, values[index].1 + NUDGE * raised);
            variance += square((first.at(&moved, x)? - value) / NUDGE);
        }
    }
    let differences = others.iter().filter_map(|other| Some((other.at(&values, x)? - value).abs()));
    Some(Estimate::new(value, (variance + square(largest(differences.chain([0.0])))).sqrt()))
}
