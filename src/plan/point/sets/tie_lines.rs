//! The samples that show the whole isotherm of two species and solvent.

use cloudpoint_core::{
    Species,
    math::{Ranked, largest, smallest},
};
use cloudpoint_sampling::{ManyPhases, PhaseSet};

/// The theory is asked at the middle of each cell of a grid with so many along an axis.
const CELLS: usize = 48;
/// Two tie lines are both sampled if an end of one lies this far from the other's ends, in density.
const SPACING: f64 = 0.04;
/// Beyond this softness, the theory's two phases are one.
const SOFTEST: f64 = 0.84;

/// Whether `own` shows nothing that `other` does not.
fn repeats(own: &PhaseSet, other: &PhaseSet) -> bool {
    let apart = |a: &[f64], b: &[f64]| libm::hypot(a[0] - b[0], a[1] - b[1]);
    let nearest =
        |densities: &[f64]| smallest(other.phases.iter().map(|phase| apart(densities, &phase.densities)));
    own.phases.len() <= other.phases.len()
        && largest(own.phases.iter().map(|phase| nearest(&phase.densities))) < SPACING
}

/// Each one's composition and density: one in every triangle of three phases, and tie lines evenly spread between.
pub(super) fn samples(model: &dyn ManyPhases, species: &Species, temperature: f64) -> Vec<(Species, f64)> {
    let cells = (0..CELLS).flat_map(|first| (0..CELLS - 1 - first).map(move |second| [first, second]));
    let flash = |cell: [usize; 2]| {
        let densities = cell.map(|index| (index as f64 + 0.5) / CELLS as f64);
        let own = Species::listed(species.sigma().iter().copied().zip(densities));
        let set = model.theory(&own, temperature).flash(densities[0] + densities[1])?;
        let firm = set.phases.iter().filter(|phase| phase.softness < SOFTEST).count();
        (set.phases.len() > 1 && firm > 0).then_some((own, set))
    };
    let mut all: Vec<(Species, PhaseSet)> = cells.filter_map(flash).collect();
    // One in the middle of its region is the surest to stay there when it is sampled.
    let rank = |set: &PhaseSet| set.phases.len() as f64 + smallest(set.shares.iter().copied());
    all.sort_by(|a, b| rank(&b.1).nan_first(&rank(&a.1)));
    let mut kept: Vec<(Species, PhaseSet)> = Vec::new();
    for own in all {
        if !kept.iter().any(|other| repeats(&own.1, &other.1)) {
            kept.push(own);
        }
    }
    kept.into_iter().map(|(species, set)| (species, set.density)).collect()
}
