//! Counts so low that they follow Poisson's law, and can be reweighted exactly.

use crate::math::{add_scaled, dot, square};

/// A rare species in one cell, whose mean and covariance already hold its first two cumulants.
///
/// A step moves its ln z by u against the others', and adds m (eᵘ − 1) to the cell's ln weight.
/// The methods here give what second order leaves out of that, and of its derivatives.
#[derive(Clone, Debug)]
pub struct RareCount {
    pub cell: usize,
    pub species: usize,
    /// m.
    pub mean: f64,
    /// What one more of its particles does to the cell's counts and energy.
    pub change: Vec<f64>,
}

impl RareCount {
    pub(super) fn ln_weight(&self, step: &[f64]) -> f64 {
        let u = dot(&self.change, step);
        self.mean * (libm::expm1(u) - u - square(u) / 2.0)
    }

    pub(super) fn add_to(&self, step: &[f64], mean: &mut [f64], covariance: &mut [f64]) {
        let u = dot(&self.change, step);
        add_scaled(mean, self.mean * (libm::expm1(u) - u), &self.change);
        for (row, factor) in covariance.chunks_mut(step.len()).zip(&self.change) {
            add_scaled(row, self.mean * libm::expm1(u) * factor, &self.change);
        }
    }
}
