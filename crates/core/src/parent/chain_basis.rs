//! The coordinates of chains of many whole lengths.

use super::{
    basis::{Basis, lagrange},
    gauss,
};
use crate::{FEW_SPECIES, Species, math::square};

/// A pilot run would never count the chains of a node with a smaller share of them.
const RAREST_NODE: f64 = 1e-4;
/// With fewer nodes, a polynomial in √σ does not hold σ².
const FEWEST_IN_ROOTS: usize = 5;
const PARABOLA: usize = 3;

impl Basis {
    /// For chains, whose activities go as σ and √σ: at most `count` nodes, and polynomials in √σ. Only the
    /// [`shares`](Self::shares) of its species know that.
    #[doc(hidden)]
    pub fn of_chains(lengths: Species, count: usize) -> Self {
        let is_countable = |nodes: &Species| nodes.fractions().iter().all(|&share| share >= RAREST_NODE);
        // Across a gap, no length tells of another's activity.
        let has_gap = lengths.sigma().windows(2).any(|pair| pair[1] - pair[0] > 1.0);
        if lengths.len() <= FEW_SPECIES && (has_gap || is_countable(&lengths)) {
            return Self::of_each(lengths);
        }
        let fewer = (PARABOLA..=count.min(lengths.len() - 1)).rev();
        let found =
            fewer.filter_map(|count| Self::in_roots(&lengths, count)).find(|own| is_countable(own.nodes()));
        found.unwrap_or_else(|| Self::with_nodes(lengths, PARABOLA))
    }

    /// Beyond the nodes the shares are parabolas in σ. A higher power would turn the noise of a pilot run into a flood of
    /// the rarest lengths. `None` if that leaves a node no chains.
    fn in_roots(lengths: &Species, count: usize) -> Option<Self> {
        let [scaled, restored]: [fn(f64) -> f64; 2] =
            if count < FEWEST_IN_ROOTS { [std::convert::identity; 2] } else { [f64::sqrt, square] };
        let roots = gauss::rule(&lengths.with_sigma(scaled), count);
        let nodes: Vec<f64> = roots.sigma().iter().copied().map(restored).collect();
        let last = nodes.len().checked_sub(PARABOLA)?;
        let shares_of = |&sigma: &f64| match sigma {
            _ if sigma < nodes[0] => [lagrange(&nodes[..PARABOLA], sigma), vec![0.0; last]].concat(),
            _ if sigma > nodes[nodes.len() - 1] => {
                [vec![0.0; last], lagrange(&nodes[last..], sigma)].concat()
            }
            _ => lagrange(roots.sigma(), scaled(sigma)),
        };
        Self::with_shares(lengths.clone(), &nodes, lengths.sigma().iter().map(shares_of).collect())
    }

    /// The length beyond which activities are extrapolated by more than the last nodes are apart.
    pub(crate) fn reach(&self) -> f64 {
        match self.nodes().sigma() {
            [.., before, last] => 2.0 * last - before,
            _ => f64::INFINITY,
        }
    }
}
