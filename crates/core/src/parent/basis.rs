//! A few smooth coordinates for a mixture of many species.
//!
//! μ(σ) − T ln f(σ) is smooth, so it is a polynomial through its values at the nodes of the
//! mixture's own Gauss rule. The counts conjugate to those values, Σ ℓₐ(σ) over particles,
//! behave like the counts of a small mixture, and the solvers never see the difference.

use serde::{Deserialize, Serialize};

use super::gauss;
use crate::{
    Species,
    math::{add_scaled, dot, ln},
};

/// Up to this many species are their own coordinates.
pub const FEW_SPECIES: usize = 8;

/// The species that are simulated, and the few nodes that the solvers see in their place.
///
/// ```
/// use cloudpoint::{Parent, model::Basis};
///
/// let basis = Basis::with_nodes(Parent::schulz(50.0, 0.5..=1.4)?.measure(), 5);
/// // A particle of any σ is shared among the nodes, with its number and its σ kept.
/// let shares = basis.shares_at(1.234);
/// let sigma: f64 = shares.iter().zip(basis.nodes().sigma()).map(|(share, node)| share * node).sum();
/// assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-12 && (sigma - 1.234).abs() < 1e-12);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "BasisParts", into = "BasisParts")]
pub struct Basis {
    species: Species,
    nodes: Species,
    /// Each species' share in each node.
    shares: Vec<Vec<f64>>,
    /// Of the slice of σ that each species stands for; 0 if it has one σ.
    slice_width: f64,
    /// What each species' ln z has besides the polynomial; or none.
    ln_offsets: Vec<f64>,
}

/// Slices are many and their shares follow from the nodes, so their width is stored in their place.
/// Any offsets are one more row of shares.
#[derive(Serialize, Deserialize)]
struct BasisParts {
    species: Species,
    nodes: Species,
    shares: Vec<Vec<f64>>,
}

impl From<Basis> for BasisParts {
    fn from(Basis { species, nodes, mut shares, slice_width, ln_offsets }: Basis) -> Self {
        shares.extend(Some(ln_offsets).filter(|own| !own.is_empty()));
        Self { species, nodes, shares: if slice_width > 0.0 { vec![vec![slice_width]] } else { shares } }
    }
}

impl From<BasisParts> for Basis {
    fn from(BasisParts { species, nodes, mut shares }: BasisParts) -> Self {
        match shares.concat()[..] {
            [width] if species.len() > 1 => Self::on_nodes(species, nodes).sliced(width),
            _ => {
                let ln_offsets = shares.split_off(species.len().min(shares.len())).concat();
                Self { species, nodes, shares, slice_width: 0.0, ln_offsets }
            }
        }
    }
}

impl Basis {
    /// Enough nodes for functions of σ as steep as exp(±`steepest` σ).
    pub fn resolving(species: Species, steepest: f64) -> Self {
        let nodes = if species.len() <= FEW_SPECIES {
            species.len()
        } else {
            gauss::sufficient_rule(&species, steepest).len().max(FEW_SPECIES)
        };
        Self::with_nodes(species, nodes)
    }

    /// With `count` nodes, or one for each species if those are fewer.
    pub fn with_nodes(species: Species, count: usize) -> Self {
        let nodes = gauss::rule(&species, count.max(1));
        Self::on_nodes(species, nodes)
    }

    /// Each node at `sigma` stands for what the `shares` give it; `None` if that is nothing.
    pub(super) fn with_shares(species: Species, sigma: &[f64], shares: Vec<Vec<f64>>) -> Option<Self> {
        let fraction =
            |node: usize| shares.iter().zip(species.fractions()).map(|(own, f)| f * own[node]).sum();
        let points: Vec<(f64, f64)> = (0..sigma.len()).map(|node| (sigma[node], fraction(node))).collect();
        let nodes = points.iter().all(|point| point.1 > 0.0).then(|| Species::new(points))?;
        Some(Self { species, nodes, shares, slice_width: 0.0, ln_offsets: Vec::new() })
    }

    /// With each species its own coordinate, whatever its σ.
    #[doc(hidden)]
    pub fn of_each(species: Species) -> Self {
        let row = |own: usize| (0..species.len()).map(|other| f64::from(own == other)).collect();
        Self {
            shares: (0..species.len()).map(row).collect(),
            nodes: species.clone(),
            species,
            slice_width: 0.0,
            ln_offsets: Vec::new(),
        }
    }

    /// With other σ for the sampler, which label its species. Results keep those of the nodes.
    #[doc(hidden)]
    pub fn simulated_as(self, species: Species) -> Self {
        Self { species, ..self }
    }

    pub(crate) fn is_labelled(&self) -> bool {
        self.species.len() == self.nodes.len() && self.species.sigma() != self.nodes.sigma()
    }

    fn on_nodes(species: Species, nodes: Species) -> Self {
        let shares = species.sigma().iter().map(|&sigma| lagrange(nodes.sigma(), sigma)).collect();
        Self { species, nodes, shares, slice_width: 0.0, ln_offsets: Vec::new() }
    }

    /// With each species spread evenly over a slice of σ around its own.
    #[doc(hidden)]
    pub fn sliced(self, width: f64) -> Self {
        Self { slice_width: if self.species.len() > 1 { width } else { 0.0 }, ..self }
    }

    #[doc(hidden)]
    pub fn slice_width(&self) -> f64 {
        self.slice_width
    }

    /// Each species' share in each node.
    #[doc(hidden)]
    pub fn shares(&self) -> &[Vec<f64>] {
        &self.shares
    }

    /// What is simulated.
    pub fn species(&self) -> &Species {
        &self.species
    }

    /// The coordinates that activities and counts refer to.
    pub fn nodes(&self) -> &Species {
        &self.nodes
    }

    /// The basis functions ℓₐ(σ). Summed over particles, they take the place of species counts.
    pub fn shares_at(&self, sigma: f64) -> Vec<f64> {
        lagrange(self.nodes.sigma(), sigma)
    }

    /// ln(z(σ)/f(σ)) at any σ, given ln z of each node.
    pub fn ln_excess_activity(&self, per_node: &[f64], sigma: f64) -> f64 {
        dot(&self.shares_at(sigma), &excess(per_node, &self.nodes))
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
    #[doc(hidden)]
    pub fn fit(&self, per_species: &[f64]) -> Vec<f64> {
        // Lagrange polynomials on Gauss nodes are orthogonal, so least squares is a projection.
        let sums = self.project(
            per_species.iter().zip(self.species.fractions()).map(|(value, fraction)| value * fraction),
        );
        sums.iter().zip(self.nodes.fractions()).map(|(sum, weight)| sum / weight).collect()
    }

    /// The inverse of `ln_activities`, as nearly as the nodes allow.
    #[doc(hidden)]
    pub fn fit_ln_activities(&self, per_species: &[f64]) -> Vec<f64> {
        self.fit(&excess(per_species, &self.species))
            .iter()
            .zip(self.nodes.fractions())
            .map(|(excess, fraction)| excess + ln(*fraction))
            .collect()
    }

    /// With a known part of each species' ln z taken out, so that the polynomial need only follow the rest.
    #[doc(hidden)]
    pub fn with_offsets(self, ln_offsets: Vec<f64>) -> Self {
        Self { ln_offsets, ..self }
    }

    /// Zero without any.
    #[doc(hidden)]
    pub fn ln_offset(&self, species: usize) -> f64 {
        self.ln_offsets.get(species).copied().unwrap_or(0.0)
    }

    /// [`ln_activities`](Self::ln_activities) with those put back.
    #[doc(hidden)]
    pub fn ln_whole_activities(&self, per_node: &[f64]) -> Vec<f64> {
        (0..).zip(self.ln_activities(per_node)).map(|(species, own)| own + self.ln_offset(species)).collect()
    }

    /// ln z per node, as ln z per species.
    pub fn ln_activities(&self, per_node: &[f64]) -> Vec<f64> {
        let excess = excess(per_node, &self.nodes);
        self.shares
            .iter()
            .zip(self.species.fractions())
            .map(|(shares, fraction)| ln(*fraction) + dot(shares, &excess))
            .collect()
    }
}

/// ln of each value over its species' fraction.
fn excess(ln_values: &[f64], species: &Species) -> Vec<f64> {
    ln_values.iter().zip(species.fractions()).map(|(value, fraction)| value - ln(*fraction)).collect()
}

/// The Lagrange polynomials of `nodes`, evaluated at `x`.
pub(super) fn lagrange(nodes: &[f64], x: f64) -> Vec<f64> {
    let polynomial = |own: usize| {
        (0..nodes.len()).filter(|&i| i != own).map(|i| (x - nodes[i]) / (nodes[own] - nodes[i])).product()
    };
    (0..nodes.len()).map(polynomial).collect()
}

/// ln of a quantity per species (a density or an activity), continued to any σ.
///
/// Its ratio to f(σ) is smooth in σ, so the logarithm of that ratio is interpolated, through the
/// `nearest` nodes.
pub(crate) fn ln_continued(
    nodes: &Species,
    ln_values: &[f64],
    (sigma, parent): (f64, f64),
    nearest: usize,
) -> f64 {
    let count = nearest.min(nodes.len());
    let first = nodes
        .sigma()
        .partition_point(|&node| node < sigma)
        .saturating_sub(count / 2)
        .min(nodes.len() - count);
    ln(parent) + dot(&lagrange(&nodes.sigma()[first..][..count], sigma), &excess(ln_values, nodes)[first..])
}
