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
/// Of the species of separate phases, over the mean σ, and the fewest and the most of them.
const SPACING: f64 = 0.09;
const SIMULATED: (usize, usize) = (FEW_SPECIES, 20);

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

/// For separate phases: the nodes of a Gauss rule, each simulated as a species. They are near enough to each other for
/// resizing to step from one to the next, and `more` are added. A shadow in the far tail then needs no extrapolation.
pub(super) fn each_simulated(parent: &Parent, more: usize) -> Basis {
    let species = parent.slices(SLICES).0;
    let spaced = ((species.range().1 - species.range().0) / (SPACING * species.mean())).ceil() as usize;
    let rule = Basis::with_nodes(species, spaced.clamp(SIMULATED.0, SIMULATED.1) + more).nodes().clone();
    Basis::of_each(rule)
}
