//! A few smooth coordinates for a mixture of many species.
//!
//! μ(σ) − T ln f(σ) is smooth, so it is a polynomial through its values at the nodes of the
//! mixture's own Gauss rule. The counts conjugate to those values, Σ ℓₐ(σ) over particles,
//! behave like the counts of a small mixture, and the solvers never see the difference.

use serde::{Deserialize, Serialize};

use super::{Species, gauss};
use crate::math::{add_scaled, dot, ln};

/// Up to this many species are their own coordinates.
const FEW_SPECIES: usize = 8;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Basis {
    pub species: Species,
    /// The coordinates that the solvers work in.
    pub nodes: Species,
    /// Each species' share in each node.
    shares: Vec<Vec<f64>>,
}

impl Basis {
    /// Enough nodes for the lattice gas at `temperature`.
    pub fn for_lattice_gas(species: Species, temperature: f64) -> Self {
        let nodes = if species.len() <= FEW_SPECIES {
            species.len()
        } else {
            gauss::sufficient_rule(&species, temperature).len().max(FEW_SPECIES)
        };
        Self::with_nodes(species, nodes)
    }

    pub fn with_nodes(species: Species, count: usize) -> Self {
        let nodes = gauss::rule(&species, count);
        let shares = species.sigma().iter().map(|&sigma| lagrange(nodes.sigma(), sigma)).collect();
        Self { species, nodes, shares }
    }

    /// Counts per species, as counts per node.
    pub fn project(&self, counts: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut projected = vec![0.0; self.nodes.len()];
        for (count, shares) in counts.into_iter().zip(&self.shares) {
            add_scaled(&mut projected, count, shares);
        }
        projected
    }

    /// The polynomial nearest to a value per species, weighted by the parent, at the nodes.
    pub fn fit(&self, per_species: &[f64]) -> Vec<f64> {
        // Lagrange polynomials on Gauss nodes are orthogonal, so least squares is a projection.
        let sums = self.project(
            per_species.iter().zip(self.species.fractions()).map(|(value, fraction)| value * fraction),
        );
        sums.iter().zip(self.nodes.fractions()).map(|(sum, weight)| sum / weight).collect()
    }

    /// The inverse of `ln_activities`, as nearly as the nodes allow.
    pub fn fit_ln_activities(&self, per_species: &[f64]) -> Vec<f64> {
        let excess: Vec<f64> =
            per_species.iter().zip(self.species.fractions()).map(|(z, fraction)| z - ln(*fraction)).collect();
        self.fit(&excess)
            .iter()
            .zip(self.nodes.fractions())
            .map(|(excess, fraction)| excess + ln(*fraction))
            .collect()
    }

    /// ln z per node, as ln z per species.
    pub fn ln_activities(&self, per_node: &[f64]) -> Vec<f64> {
        let excess: Vec<f64> =
            per_node.iter().zip(self.nodes.fractions()).map(|(z, fraction)| z - ln(*fraction)).collect();
        self.shares
            .iter()
            .zip(self.species.fractions())
            .map(|(shares, fraction)| ln(*fraction) + dot(shares, &excess))
            .collect()
    }
}

/// The Lagrange polynomials of `nodes`, evaluated at `x`.
pub(super) fn lagrange(nodes: &[f64], x: f64) -> Vec<f64> {
    let polynomial = |own: usize| {
        (0..nodes.len()).filter(|&i| i != own).map(|i| (x - nodes[i]) / (nodes[own] - nodes[i])).product()
    };
    (0..nodes.len()).map(polynomial).collect()
}
