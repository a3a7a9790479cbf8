//! Truncated continuous distributions and their sums.

use super::{Species, gauss};
use crate::math::{exp, largest, ln, smallest, square};

/// Panels of the composite rule that integrates a component.
const PANELS: usize = 200;

/// An untruncated distribution; `delta` is its standard deviation over its mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Schulz { z: f64, mean: f64 },
    LogNormal { mean: f64, delta: f64 },
    Gaussian { mean: f64, delta: f64 },
    Uniform,
}

impl Shape {
    /// Unnormalised, and of order 1 near the mean.
    fn density(self, sigma: f64) -> f64 {
        exp(match self {
            Self::Schulz { z, mean } => z * ln(sigma / mean) - (z + 1.0) * (sigma / mean - 1.0),
            Self::LogNormal { mean, delta } => {
                let variance = ln(1.0 + square(delta));
                -square(ln(sigma / mean) + variance / 2.0) / (2.0 * variance) - ln(sigma / mean)
            }
            Self::Gaussian { mean, delta } => -square((sigma / mean - 1.0) / delta) / 2.0,
            Self::Uniform => 0.0,
        })
    }

    /// A range outside which nothing is left even after fractionation.
    fn support(self) -> (f64, f64) {
        let (mean, delta) = match self {
            Self::Schulz { z, mean } => (mean, 1.0 / (z + 1.0).sqrt()),
            Self::LogNormal { mean, delta } | Self::Gaussian { mean, delta } => (mean, delta),
            Self::Uniform => return (0.0, f64::INFINITY),
        };
        (mean * (1.0 - 30.0 * delta), mean * exp(30.0 * delta))
    }
}

/// One truncated shape, holding the share `weight` of the particles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Component {
    pub shape: Shape,
    pub min: f64,
    pub max: f64,
    pub weight: f64,
}

impl Component {
    /// Quadrature points of the unnormalised density on `from..to`.
    fn quadrature(&self, from: f64, to: f64) -> Vec<(f64, f64)> {
        let (low, high) = self.shape.support();
        let (from, to) = (from.max(self.min).max(low), to.min(self.max).min(high));
        if from >= to {
            return Vec::new();
        }
        let width = (to - from) / PANELS as f64;
        let nodes = (0..PANELS).flat_map(|panel| {
            gauss::legendre().map(|(x, weight)| (from + (panel as f64 + x) * width, weight))
        });
        nodes.map(|(sigma, weight)| (sigma, weight * width * self.shape.density(sigma))).collect()
    }

    fn integral(&self, from: f64, to: f64) -> f64 {
        self.quadrature(from, to).iter().map(|point| point.1).sum()
    }

    /// Whether anything is left between the cutoffs.
    pub fn is_populated(&self) -> bool {
        self.integral(self.min, self.max) > 1e-30
    }

    fn normaliser(&self) -> f64 {
        self.weight / self.integral(self.min, self.max)
    }
}

/// A sum of components, with every σ raised by `shift` at unchanged weight.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Continuous {
    pub components: Vec<Component>,
    pub shift: f64,
}

impl Continuous {
    pub(super) fn cutoffs(&self) -> (f64, f64) {
        let parts = &self.components;
        (
            smallest(parts.iter().map(|part| part.min)) + self.shift,
            largest(parts.iter().map(|part| part.max)) + self.shift,
        )
    }

    pub(super) fn measure(&self) -> Species {
        Species::new(self.components.iter().flat_map(|part| {
            let normaliser = part.normaliser();
            part.quadrature(part.min, part.max)
                .into_iter()
                .map(move |(sigma, weight)| (sigma + self.shift, weight * normaliser))
        }))
    }

    /// Equal bins between the cutoffs, each labelled by its centre.
    pub(super) fn binned(&self, bins: usize) -> Species {
        let (from, to) = self.cutoffs();
        let width = (to - from) / bins as f64;
        Species::new(self.components.iter().flat_map(|part| {
            let normaliser = part.normaliser();
            (0..bins).map(move |bin| {
                let edge = from + bin as f64 * width;
                (edge + width / 2.0, normaliser * part.integral(edge - self.shift, edge - self.shift + width))
            })
        }))
    }

    /// The normalised density at each σ.
    pub(super) fn densities(&self, sigma: &[f64]) -> Vec<f64> {
        let total: f64 = self.components.iter().map(|part| part.weight).sum();
        let mut densities = vec![0.0; sigma.len()];
        for part in &self.components {
            let normaliser = part.normaliser() / total;
            for (density, sigma) in densities.iter_mut().zip(sigma) {
                let sigma = sigma - self.shift;
                if (part.min - 1e-12..=part.max + 1e-12).contains(&sigma) {
                    *density += normaliser * part.shape.density(sigma.max(f64::MIN_POSITIVE));
                }
            }
        }
        densities
    }

    /// The cutoffs, drawn in where the tails are too thin for a daughter to be interpolated.
    pub(super) fn populated_range(&self) -> (f64, f64) {
        let measure = self.measure();
        let top = largest(measure.fractions().iter().copied());
        let populated = || measure.points().filter(|point| point.1 > 1e-9 * top).map(|point| point.0);
        let (from, to) = self.cutoffs();
        let margin = (to - from) / PANELS as f64;
        ((smallest(populated()) - margin).max(from), (largest(populated()) + margin).min(to))
    }
}
