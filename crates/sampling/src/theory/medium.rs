//! Where a model's particles are, as far as its phases are concerned.

use cloudpoint_core::{
    DENSE, DENSE_PACKING, Species,
    math::{exp, ln, logistic, logit},
};

use crate::{BLOCKS, PhaseGuess};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// A lattice, whose densities lie between 0 and 1, and whose theory is all but exact in the cold.
    Lattice,
    /// The same with a matrix, whose phases no one order parameter tells apart.
    Matrix,
    /// Spheres. Their theory is rough, so each phase goes its own way from pilot run to pilot run.
    Continuum,
}

impl Medium {
    /// Whether its theory is no more than a guide, even in the cold.
    pub fn is_rough(self) -> bool {
        self == Self::Continuum
    }

    /// Whether only the theory can say what tells its phases apart.
    pub fn has_matrix(self) -> bool {
        self == Self::Matrix
    }

    /// Of a run of separate phases. In the continuum each must be filled and settled first, and the shortest run would far
    /// exceed most targets.
    pub const fn blocks(self) -> usize {
        if matches!(self, Self::Continuum) { BLOCKS / 2 } else { BLOCKS }
    }

    /// A measure of the dilution line that resolves both its ends: ln(n/(1 − n)), or ln n where nothing is ever full.
    pub fn place(self, density: f64) -> f64 {
        if self == Self::Continuum { ln(density) } else { logit(density) }
    }

    /// The inverse.
    pub fn density(self, place: f64) -> f64 {
        if self == Self::Continuum { exp(place) } else { logistic(place) }
    }

    /// The share of the sites that `phase` fills; for spheres, its volume fraction on a scale where a liquid begins at the same value.
    pub fn filling(self, phase: &PhaseGuess, species: &Species) -> f64 {
        if self == Self::Continuum {
            phase.volume_fraction(species) * DENSE / DENSE_PACKING
        } else {
            phase.density()
        }
    }
}
