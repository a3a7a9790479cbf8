//! The species that stand for a parent on the lattice.

use crate::parent::{Basis, Parent, Species};

/// A site's neighbours.
pub(super) const NEIGHBOURS: f64 = 6.0;

/// σ enters only through exp(σh/T), where h is the sum of the neighbours' σ.
fn steepest(species: &Species, temperature: f64) -> f64 {
    NEIGHBOURS * species.range().1 / temperature
}

pub(crate) fn basis(parent: &Parent, temperature: f64) -> Basis {
    basis_of(parent.species(steepest(&parent.measure(), temperature)), temperature)
}

pub(crate) fn basis_of(species: Species, temperature: f64) -> Basis {
    let steepest = steepest(&species, temperature);
    Basis::resolving(species, steepest)
}
