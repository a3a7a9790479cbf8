//! Parent distributions, their reduction to a few species, and the way back.

mod basis;
mod continuous;
mod gauss;
mod species;
#[cfg(test)]
mod tests;

pub(crate) use basis::Basis;
pub(crate) use continuous::{Component, Continuous, Shape};
pub(crate) use species::Species;

use crate::math::{exp, linear_grid, ln};

/// Points at which a continuous daughter distribution is tabulated.
const DISPLAY_POINTS: usize = 61;

/// The distribution f(σ) of the whole system.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Parent {
    Continuous(Continuous),
    /// A mixture whose species are all simulated.
    Discrete(Species),
    /// A measured histogram, reduced like a continuous parent.
    Table(Species),
}

/// How a parent becomes the species of a simulation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reduction {
    Gauss,
    Bins(usize),
}

impl Parent {
    /// The parent as weighted points, fine enough to integrate any smooth function.
    pub fn measure(&self) -> Species {
        match self {
            Self::Continuous(parent) => parent.measure(),
            Self::Discrete(species) | Self::Table(species) => species.clone(),
        }
    }

    pub fn cutoffs(&self) -> (f64, f64) {
        match self {
            Self::Continuous(parent) => parent.cutoffs(),
            Self::Discrete(species) | Self::Table(species) => species.range(),
        }
    }

    /// The species to simulate at `temperature`.
    pub fn species(&self, reduction: Reduction, temperature: f64) -> Species {
        match (self, reduction) {
            (Self::Discrete(species), _) => species.clone(),
            (Self::Continuous(parent), Reduction::Bins(bins)) => parent.binned(bins),
            (Self::Table(species), Reduction::Bins(bins)) => species.binned(bins),
            (_, Reduction::Gauss) => gauss::sufficient_rule(&self.measure(), temperature),
        }
    }

    /// (σ, f(σ)) where daughters are reported: a density if continuous, else fractions.
    pub fn display_points(&self) -> Vec<(f64, f64)> {
        match self {
            Self::Continuous(parent) => {
                let (from, to) = parent.populated_range();
                linear_grid(from, to, DISPLAY_POINTS)
                    .into_iter()
                    .zip(parent.densities(&linear_grid(from, to, DISPLAY_POINTS)))
                    .collect()
            }
            Self::Discrete(species) | Self::Table(species) => species.points().collect(),
        }
    }
}

/// ln of a quantity per species (a density or an activity), continued to any σ.
///
/// Its ratio to f(σ) is smooth in σ, so the logarithm of that ratio is interpolated.
pub(crate) fn ln_continued(nodes: &Species, ln_values: &[f64], (sigma, parent): (f64, f64)) -> f64 {
    let ratios = ln_values.iter().zip(nodes.fractions()).map(|(value, fraction)| value - ln(*fraction));
    ln(parent)
        + basis::lagrange(nodes.sigma(), sigma)
            .iter()
            .zip(ratios)
            .map(|(weight, ratio)| weight * ratio)
            .sum::<f64>()
}

/// A daughter's density at one of the parent's display points.
pub(crate) fn daughter_density(nodes: &Species, densities: &[f64], point: (f64, f64)) -> f64 {
    exp(ln_continued(nodes, &densities.iter().map(|&density| ln(density)).collect::<Vec<_>>(), point))
}
