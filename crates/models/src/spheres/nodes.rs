//! The few activities that stand for a parent of spheres.

use cloudpoint_core::{Basis, FEW_SPECIES, Parent, math::smallest};

/// Slices of a continuous parent, within each of which z(σ) is constant.
pub(super) const SLICES: usize = 512;
/// Terms of the polynomial ln(z/f), for parents up to each δ. A narrow parent's high terms would
/// be noise that grows without bound in its tails.
const TERMS: [(f64, usize); 4] = [(0.05, 4), (0.1, 5), (0.25, 6), (f64::INFINITY, 7)];
/// A volume fraction needs the cubic.
const FEWEST_TERMS: usize = 4;
/// A node with a smaller share of the parent is too seldom counted to fix its term.
const LIGHTEST_NODE: f64 = 5e-4;
/// Up to so many species then get activities of their own.
const MOST_OWN: usize = 16;

/// With as many terms as the parent's width calls for.
pub fn by_width(parent: &Parent) -> Basis {
    let (species, width) = parent.slices(SLICES);
    let terms =
        TERMS.iter().find(|terms| species.polydispersity() <= terms.0).map_or(FEW_SPECIES, |terms| terms.1);
    let nodes = if species.len() <= FEW_SPECIES { species.len() } else { terms };
    Basis::with_nodes(species, nodes).sliced(width)
}

/// The same, unless a term would rest on the parent's rarest particles. There are then fewer terms,
/// or else species with their own activities, which test particles can measure.
pub(super) fn measurable(parent: &Parent) -> Basis {
    let usual = by_width(parent);
    let is_measurable = |basis: &Basis| smallest(basis.nodes().fractions().iter().copied()) >= LIGHTEST_NODE;
    let species = usual.species();
    if is_measurable(&usual) {
        return usual;
    } else if species.len() <= MOST_OWN {
        return Basis::with_nodes(species.clone(), species.len());
    }
    let with_terms = |terms: usize| Basis::with_nodes(species.clone(), terms).sliced(usual.slice_width());
    let fewer = (FEWEST_TERMS..usual.nodes().len()).rev().map(with_terms).find(is_measurable);
    fewer.unwrap_or_else(|| Basis::with_nodes(parent.reduced(FEW_SPECIES), FEW_SPECIES))
}
