//! The parent in an ensemble's coordinates, and daughters in the user's.

use std::{f64::consts::PI, sync::Arc};

use crate::{
    Basis, DENSE, DENSE_PACKING, Parent, Phase, Route, Species, TwoPhases, Unsolved,
    math::{dot, exp, largest, ln, square},
    parent::ln_continued,
};

/// The shadow leans on the cutoff when its density there is this share of its maximum.
const PILE_UP: f64 = 0.5;
/// And when the largest particles are so many times more common in it than in the parent.
const PILE_ENRICHMENT: f64 = 2.0;
/// That density is taken over this share of the range of σ.
const PILE_WIDTH: f64 = 0.04;
/// The variance of the composition over an ideal mixture's, for each particle. It is 1 for two pure liquids,
/// and about this at their critical point.
const DEMIXED: f64 = 0.2;
/// A polynomial through more nodes than this is of no use in a thin tail.
const LOCAL_NODES: usize = 8;
/// ln(ρ/f) of chains is all but straight in σ, and their nodes are close.
const CHAIN_NODES: usize = 2;
/// The share of a shadow's mass that may lie where activities are extrapolated.
const OUTREACHING: f64 = 0.1;
/// Of the least density that a double holds.
const LN_SMALLEST: f64 = -745.0;

#[derive(Clone, Debug)]
pub struct Composition {
    pub fractions: Vec<f64>,
    /// Of the reported points; or none.
    pub(crate) names: Vec<String>,
    sigma: Option<Vec<f64>>,
    /// Where results are continued beyond the coordinates: their nodes, and the (σ, f) to report.
    continuation: Option<(Species, Vec<(f64, f64)>)>,
    /// The nodes that each of those points is interpolated from.
    nearest: usize,
    /// The parent's usual points, which tell it from any other.
    pub(crate) identity: Vec<(f64, f64)>,
    has_cutoff: bool,
    /// What was simulated, if σ is the diameter of a sphere.
    spheres: Option<Arc<Basis>>,
    /// Whether σ is a chain's length, and so its volume too.
    pub(crate) are_chains: bool,
    /// The whole lengths of chains that were simulated. They are the reported points.
    lengths: Option<Arc<Basis>>,
}

impl Composition {
    /// Species that are their own coordinates, in the given order.
    pub fn of_species(fractions: Vec<f64>, sigma: Option<Vec<f64>>) -> Self {
        Self {
            fractions,
            names: Vec::new(),
            sigma,
            continuation: None,
            nearest: usize::MAX,
            identity: Vec::new(),
            has_cutoff: false,
            spheres: None,
            are_chains: false,
            lengths: None,
        }
    }

    pub fn of_parent(parent: &Parent, basis: &Basis) -> Self {
        let (names, has_cutoff) = (parent.names().to_vec(), parent.has_cutoff());
        Self { names, has_cutoff, ..Self::continued(basis, parent.points()) }
    }

    pub fn of_spheres(parent: &Parent, basis: &Basis) -> Self {
        Self { spheres: Some(Arc::new(basis.clone())), ..Self::of_parent(parent, basis) }
    }

    pub fn of_chains(parent: &Parent, basis: &Basis) -> Self {
        let (lengths, has_cutoff) = (Some(Arc::new(basis.clone())), parent.has_cutoff());
        Self { are_chains: true, lengths, has_cutoff, ..Self::smoothed(basis) }
    }

    /// For a theory of chains, which has each of the parent's `lengths` as a coordinate.
    pub fn of_solution(parent: &Parent, lengths: &Species) -> Self {
        Self {
            continuation: Some((lengths.clone(), parent.length_points())),
            nearest: CHAIN_NODES,
            has_cutoff: parent.has_cutoff(),
            are_chains: true,
            ..Self::of_species(lengths.fractions().to_vec(), Some(lengths.sigma().to_vec()))
        }
    }

    /// For a shadow that may be narrow, and lie far out in the tail of this `parent`.
    pub fn finely(self, parent: &Parent) -> Self {
        let continuation = self.continuation.map(|(nodes, _)| (nodes, parent.fine_points()));
        Self { continuation, nearest: LOCAL_NODES, ..self }
    }

    /// Many species that are reported as they are, and solved for at the nodes of `basis`.
    pub fn smoothed(basis: &Basis) -> Self {
        Self::continued(basis, basis.species().points().collect())
    }

    fn continued(basis: &Basis, points: Vec<(f64, f64)>) -> Self {
        let nodes = basis.nodes();
        Self {
            continuation: nodes.ascend().then(|| (nodes.clone(), points.clone())),
            identity: points,
            ..Self::of_species(nodes.fractions().to_vec(), Some(nodes.sigma().to_vec()))
        }
    }

    /// For species that were only numbered in order to be smoothed.
    pub fn without_sigma(self) -> Self {
        Self { sigma: None, ..self }
    }

    pub fn sigma(&self) -> Option<&[f64]> {
        self.sigma.as_deref()
    }

    /// NaN when the species have no σ.
    pub fn mean_sigma(&self, solution: &TwoPhases, phase: Phase) -> f64 {
        self.mean_of(|sigma| sigma, solution.phase(phase).counts())
    }

    /// Of a `function` of σ, over these `counts` or densities per node. NaN when the species have no σ.
    pub(crate) fn mean_of(&self, function: fn(f64) -> f64, counts: &[f64]) -> f64 {
        let sum = |sigma: &Vec<f64>| dot(&Vec::from_iter(sigma.iter().copied().map(function)), counts);
        let mean = || self.sigma.as_ref().map_or(f64::NAN, |sigma| sum(sigma) / counts.iter().sum::<f64>());
        self.common_sigma().map_or_else(mean, function)
    }

    /// That of species which have only one. No mean of it has an error, not even by rounding.
    pub(crate) fn common_sigma(&self) -> Option<f64> {
        let (&first, others) = self.sigma.as_ref()?.split_first()?;
        others.iter().all(|&own| own == first).then_some(first)
    }

    /// The mean volume of particles with these `counts`. On the lattice gas, σ is read as a diameter. NaN without a σ.
    pub(crate) fn mean_volume(&self, counts: &[f64]) -> f64 {
        match self.are_chains {
            true => self.mean_of(|sigma| sigma, counts),
            false => PI / 6.0 * self.mean_of(|sigma| sigma * sigma * sigma, counts),
        }
    }

    /// The mean length by mass, and that over the mean by number. NaN unless the particles are chains.
    pub(crate) fn weight_mean_and_dispersity(&self, counts: &[f64]) -> [f64; 2] {
        let mean = if self.are_chains { self.mean_of(|sigma| sigma, counts) } else { f64::NAN };
        let weight_mean = self.mean_of(square, counts) / mean;
        [weight_mean, weight_mean / mean]
    }

    /// Of particles with these `counts` per node. The nodes carry a cubic in σ exactly.
    fn volume_of(&self, counts: &[f64]) -> Option<f64> {
        if self.are_chains {
            return Some(dot(self.sigma.as_ref()?, counts));
        }
        let sigma = self.spheres.as_ref()?.nodes().sigma();
        Some(
            PI / 6.0
                * sigma.iter().zip(counts).map(|(sigma, count)| count * sigma * sigma * sigma).sum::<f64>(),
        )
    }

    /// The mean volume of the parent's particles, if they are spheres or chains.
    pub fn particle_volume(&self) -> Option<f64> {
        self.volume_of(&self.fractions)
    }

    /// NaN unless the particles are spheres or chains.
    pub fn volume_fraction(&self, solution: &TwoPhases, phase: Phase) -> f64 {
        self.volume_of(solution.phase(phase).counts()).map_or(f64::NAN, |volume| volume / solution.volume)
    }

    /// (σ, f) of each reported point.
    pub fn points(&self) -> Vec<(Option<f64>, f64)> {
        match &self.continuation {
            Some((_, points)) => {
                points.iter().map(|point| (self.sigma.as_ref().map(|_| point.0), point.1)).collect()
            }
            None => self
                .fractions
                .iter()
                .enumerate()
                .map(|(k, &fraction)| (self.sigma.as_ref().map(|sigma| sigma[k]), fraction))
                .collect(),
        }
    }

    /// A phase's density at each reported point.
    pub fn densities(&self, solution: &TwoPhases, phase: Phase) -> Vec<f64> {
        self.at_points(solution.phase(phase).counts().iter().map(|count| count / solution.volume).collect())
    }

    /// The same from the `densities` per node.
    pub(crate) fn at_points(&self, densities: Vec<f64>) -> Vec<f64> {
        if let Some(basis) = self.lengths.as_ref().filter(|basis| basis.species().len() > densities.len()) {
            let at_nodes = basis.ln_tilted(&densities).unwrap_or_else(|| vec![f64::NAN; densities.len()]);
            return basis.ln_activities(&at_nodes).into_iter().map(exp).collect();
        }
        // A solution can be free of long chains to any number of digits.
        let ln = |density: f64| if self.are_chains { ln(density).max(LN_SMALLEST) } else { ln(density) };
        match &self.continuation {
            Some((nodes, points)) => {
                let reduced = self.spheres.as_ref().filter(|basis| basis.species().len() > nodes.len());
                let logarithms = reduced.and_then(|basis| basis.ln_tilted(&densities));
                let logarithms = logarithms.unwrap_or_else(|| densities.into_iter().map(ln).collect());
                points
                    .iter()
                    .map(|&point| exp(ln_continued(nodes, &logarithms, point, self.nearest)))
                    .collect()
            }
            None => densities,
        }
    }

    /// ln z at each reported point.
    pub fn ln_activities(&self, solution: &TwoPhases) -> Vec<f64> {
        if let Some(basis) = &self.lengths {
            return basis.ln_whole_activities(solution.activities.ln_activities());
        }
        match &self.continuation {
            Some((nodes, points)) => points
                .iter()
                .map(|&point| ln_continued(nodes, solution.activities.ln_activities(), point, self.nearest))
                .collect(),
            None => solution.activities.ln_activities().to_vec(),
        }
    }

    /// Whether a phase of these `densities` per node is a liquid, as far as that alone tells.
    pub(crate) fn is_dense(&self, densities: &[f64]) -> bool {
        match self.volume_of(densities).filter(|_| self.spheres.is_some()) {
            Some(packing) => packing > DENSE_PACKING,
            None => densities.iter().sum::<f64>() >= DENSE,
        }
    }

    /// What phases are ranked by: their density, or for spheres their volume fraction, since a liquid of large ones has few.
    pub(crate) fn fullness(&self, densities: &[f64]) -> f64 {
        self.volume_of(densities).filter(|_| self.spheres.is_some()).unwrap_or_else(|| densities.iter().sum())
    }

    /// The node and the σ of each trace among spheres.
    pub(crate) fn traces(&self) -> Vec<(usize, f64)> {
        let of_basis = |basis: &Arc<Basis>| {
            basis.traces().iter().map(|trace| (trace.species, basis.nodes().sigma()[trace.species])).collect()
        };
        // The outer nodes of separate phases are rare too, but need not be species of the parent.
        let has_species =
            |basis: &&Arc<Basis>| self.nearest != LOCAL_NODES || basis.nodes().len() == self.identity.len();
        self.spheres.as_ref().filter(has_species).map(of_basis).unwrap_or_default()
    }

    /// Refuses spheres with a matrix whose liquid's composition fluctuates as that of two liquids does.
    pub(crate) fn require_one_liquid(&self, solution: &TwoPhases) -> Result<(), Unsolved> {
        if solution.route == Route::Separate
            || !self.spheres.as_ref().is_some_and(|basis| basis.is_labelled())
        {
            return Ok(());
        }
        let (liquid, species) = (&solution.liquid, 0..self.fractions.len());
        let with_total: Vec<f64> =
            species.clone().map(|i| species.clone().map(|j| liquid.covariance_of(i, j)).sum()).collect();
        let of_total: f64 = with_total.iter().sum();
        // At a fixed N, and over that of an ideal mixture.
        let excess = |i: usize| {
            (liquid.covariance_of(i, i) - with_total[i] * with_total[i] / of_total) / liquid.mean[i]
        };
        let fluctuation: f64 = species.clone().map(|i| (excess(i) - 1.0).max(0.0)).sum();
        if fluctuation > DEMIXED * liquid.total_count() { Err(Unsolved::LiquidDemixes) } else { Ok(()) }
    }

    /// Whether much of a shadow of chains is far longer than any that the parent's nodes stand for.
    pub(crate) fn outreaches_nodes(&self, solution: &TwoPhases, shadow: Phase) -> bool {
        let Some(basis) = &self.lengths else { return false };
        let (lengths, densities) = (basis.species().sigma(), self.densities(solution, shadow));
        let first = lengths.partition_point(|&sigma| sigma <= basis.reach());
        dot(&lengths[first..], &densities[first..]) > OUTREACHING * dot(lengths, &densities)
    }

    /// Whether the shadow leans on the upper cutoff, which then decides the cloud point.
    pub fn piles_up(&self, solution: &TwoPhases, shadow: Phase) -> bool {
        if !self.has_cutoff {
            return false;
        }
        let (points, densities) = (self.points(), self.densities(solution, shadow));
        // A list of measured sizes gives each the same weight, and only their spacing shows the density.
        let sigma: Vec<f64> = points.iter().filter_map(|point| point.0).collect();
        let (last, reach) = (points.len() - 1, PILE_WIDTH * (sigma[sigma.len() - 1] - sigma[0]));
        let heap = |top: usize| {
            densities[sigma.partition_point(|&size| size < sigma[top] - reach)..=top].iter().sum::<f64>()
        };
        let parent_share = points[last].1 / points.iter().map(|point| point.1).sum::<f64>();
        let enrichment = densities[last] / densities.iter().sum::<f64>() / parent_share;
        enrichment > PILE_ENRICHMENT && heap(last) > PILE_UP * largest((0..=last).map(heap))
    }
}
