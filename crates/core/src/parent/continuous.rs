//! Truncated continuous distributions and their sums.

use std::ops::RangeInclusive;

use super::gauss;
use crate::{
    BadArgument, Species,
    math::{exp, largest, ln, smallest, square},
    require, require_within,
};

/// Bounds on σ that keep every derived quantity finite.
pub(super) const SIGMA_RANGE: RangeInclusive<f64> = 1e-6..=1e6;
/// From as good as one species to a log-normal that spans decades; Z = 1/δ² − 1.
const DELTA_RANGE: RangeInclusive<f64> = 1e-4..=3.0;
const Z_RANGE: RangeInclusive<f64> = -0.9..=1e8;
/// Panels of the composite rule that integrates a component.
const PANELS: usize = 200;
/// Standard deviations from the mean beyond which nothing is left, even after fractionation.
const SUPPORT: f64 = 30.0;
/// A weight below this is as good as none; with its inverse it keeps sums of weights finite.
const LEAST_WEIGHT: f64 = 1e-30;
/// Where f(σ) is below this share of its maximum, a daughter cannot be interpolated.
const THINNEST_TAIL: f64 = 1e-9;
/// A σ this close to a cutoff lies within it; shifting there and back rounds.
const ROUNDING: f64 = 1e-12;

/// A distribution before it is cut off.
///
/// ```
/// use cloudpoint::{Parent, Shape};
///
/// let peak = |mean| Shape::Gaussian { mean, delta: 0.05 };
/// let bimodal = Parent::sum(&[(3.0, peak(0.8), 0.4..=1.8), (1.0, peak(1.2), 0.4..=1.8)])?;
/// assert!((bimodal.mean() - 0.9).abs() < 1e-6);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A gamma distribution, with δ = 1/√(Z + 1).
    Schulz {
        /// The width parameter Z.
        z: f64,
        /// The mean σ.
        mean: f64,
    },
    /// ln σ is normally distributed.
    LogNormal {
        /// The mean σ.
        mean: f64,
        /// The standard deviation of σ over its mean.
        delta: f64,
    },
    /// σ is normally distributed.
    Gaussian {
        /// The mean σ.
        mean: f64,
        /// The standard deviation of σ over its mean.
        delta: f64,
    },
    /// Flat between the cutoffs.
    Uniform,
}

/// ln of the paper's Eq. (22), f(σ) ∝ σ^Z exp(−(Z + 1) σ/σ̄), taken as 1 at the mean.
fn ln_schulz(z: f64, sigma_over_mean: f64) -> f64 {
    z * ln(sigma_over_mean) - (z + 1.0) * (sigma_over_mean - 1.0)
}

impl Shape {
    fn check(self) -> Result<(), BadArgument> {
        let (mean, width) = match self {
            Self::Schulz { z, mean } => (mean, require_within("z", z, Z_RANGE)),
            Self::LogNormal { mean, delta } | Self::Gaussian { mean, delta } => {
                (mean, require_within("delta", delta, DELTA_RANGE))
            }
            Self::Uniform => return Ok(()),
        };
        require_within("mean", mean, SIGMA_RANGE).and(width)
    }

    /// Unnormalised, and of order 1 near the mean.
    pub(super) fn density(self, sigma: f64) -> f64 {
        exp(match self {
            Self::Schulz { z, mean } => ln_schulz(z, sigma / mean),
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
        let Some((mean, delta)) = self.mean_and_width() else { return (0.0, f64::INFINITY) };
        (mean * (1.0 - SUPPORT * delta), mean * exp(SUPPORT * delta))
    }

    pub(super) fn mean_and_width(self) -> Option<(f64, f64)> {
        match self {
            Self::Schulz { z, mean } => Some((mean, 1.0 / (z + 1.0).sqrt())),
            Self::LogNormal { mean, delta } | Self::Gaussian { mean, delta } => Some((mean, delta)),
            Self::Uniform => None,
        }
    }
}

/// One truncated shape, holding the share `weight` of the particles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Component {
    pub(super) shape: Shape,
    min: f64,
    max: f64,
    pub(super) weight: f64,
}

impl Component {
    pub fn new(shape: Shape, cutoffs: RangeInclusive<f64>, weight: f64) -> Result<Self, BadArgument> {
        let (min, max) = cutoffs.into_inner();
        require(
            (LEAST_WEIGHT..1.0 / LEAST_WEIGHT).contains(&weight),
            "weight",
            format!("the weight is {weight}"),
            "a weight must be positive",
        )?;
        shape.check()?;
        require_within("min", min, 0.0..=*SIGMA_RANGE.end())?;
        require_within("max", max, SIGMA_RANGE)?;
        require(
            min > 0.0 || !matches!(shape, Shape::Schulz { z: ..0.0, .. }),
            "z",
            "with `z` below 0, f(σ) has no bound at σ = 0",
            "raise `z`, or give a `min` above zero",
        )?;
        let component = Self { shape, min, max, weight };
        require(
            component.integral(min, max) > LEAST_WEIGHT,
            "max",
            format!("no particles lie between min = {min} and max = {max}"),
            "put `min` below the mean and `max` above it",
        )?;
        Ok(component)
    }

    /// The range of σ that holds its particles.
    pub(super) fn support(&self) -> (f64, f64) {
        let (low, high) = self.shape.support();
        (self.min.max(low), self.max.min(high))
    }

    pub(super) fn holds(&self, sigma: f64) -> bool {
        (self.min - ROUNDING..=self.max + ROUNDING).contains(&sigma)
    }

    /// Quadrature points of the unnormalised density on `from..to`.
    fn quadrature(&self, from: f64, to: f64) -> Vec<(f64, f64)> {
        let (low, high) = self.support();
        let (from, to) = (from.max(low), to.min(high));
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

    fn normaliser(&self) -> f64 {
        self.weight / self.integral(self.min, self.max)
    }
}

/// A sum of components, with every σ raised by `shift` at unchanged weight.
pub(super) struct Continuous<'a> {
    pub components: &'a [Component],
    pub shift: f64,
}

impl Continuous<'_> {
    pub(super) fn cutoffs(&self) -> (f64, f64) {
        let parts = self.components;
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
        self.binned_within(self.cutoffs(), bins)
    }

    pub(super) fn binned_within(&self, (from, to): (f64, f64), bins: usize) -> Species {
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
        for part in self.components {
            let normaliser = part.normaliser() / total;
            for (density, sigma) in densities.iter_mut().zip(sigma) {
                let sigma = sigma - self.shift;
                if part.holds(sigma) {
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
        let populated =
            || measure.points().filter(|point| point.1 > THINNEST_TAIL * top).map(|point| point.0);
        let (from, to) = self.cutoffs();
        let margin = (to - from) / PANELS as f64;
        ((smallest(populated()) - margin).max(from), (largest(populated()) + margin).min(to))
    }
}
