//! Any number of phases of the lattice, for any attractions: the theory that finds them, and their sampler.
//!
//! Throughout, a site's states are the vacancy, which attracts nothing and has z = 1, and then the species.

mod approximation;
mod boundaries;
mod flash;
mod isotherm;
mod reference;
mod sampler;
mod search;
mod sums;
mod survey;
#[cfg(test)]
mod tests;
mod walls;

pub(crate) use isotherm::Isotherm;
pub(crate) use sampler::{MatrixPhase, updates_per_sweep};
pub(crate) use survey::MatrixTheory;

use std::sync::Arc;

use cloudpoint_core::{Activities, MeanField, PairMatrix, Species};
use cloudpoint_sampling::{ConfinedSampler, ExpectedPhase, IsothermTheory, ManyPhases, PairGuess};

use self::approximation::Closure;

const USUAL_SOFTNESS: f64 = 0.7;

/// The ε of a bond's energy −ε.
#[derive(Clone, Debug)]
pub(crate) enum Attractions {
    /// σᵢσⱼ.
    Product,
    Matrix(PairMatrix),
}

impl Attractions {
    /// ε/T for each pair of a site's states.
    pub fn couplings(&self, species: &Species, temperature: f64) -> Vec<Vec<f64>> {
        let of_pair = |i: usize, j: usize| match (self, i.checked_sub(1).zip(j.checked_sub(1))) {
            (_, None) => 0.0,
            (Self::Product, Some((i, j))) => species.sigma()[i] * species.sigma()[j] / temperature,
            (Self::Matrix(matrix), Some((i, j))) => matrix.rows()[i][j] / temperature,
        };
        (0..=species.len()).map(|i| (0..=species.len()).map(|j| of_pair(i, j)).collect()).collect()
    }

    /// In the Bethe approximation.
    pub fn isotherm(&self, species: &Species, temperature: f64) -> Isotherm {
        Isotherm::new(Closure::Bethe, self, species, temperature)
    }
}

pub(crate) struct LatticeSets {
    pub side: usize,
    pub attractions: Attractions,
}

impl ManyPhases for LatticeSets {
    fn theory(&self, species: &Species, temperature: f64) -> Box<dyn IsothermTheory> {
        Box::new(self.attractions.isotherm(species, temperature))
    }

    fn mean_field(&self, species: &Species, temperature: f64) -> Option<Arc<dyn MeanField>> {
        Some(Arc::new(Isotherm::new(Closure::MeanField, &self.attractions, species, temperature)))
    }

    fn pair(&self, species: &Species, guess: &PairGuess) -> Vec<ExpectedPhase> {
        let isotherm = self.attractions.isotherm(species, guess.activities.temperature());
        isotherm.pair(guess).iter().map(|phase| isotherm.theory.expected(phase)).collect()
    }

    fn sampler(
        &self,
        species: &Species,
        activities: &Activities,
        phases: &[ExpectedPhase],
        own: usize,
    ) -> Box<dyn ConfinedSampler> {
        let couplings = self.attractions.couplings(species, activities.temperature());
        Box::new(MatrixPhase::new(self.side, &couplings, activities, phases, own))
    }

    fn merged(&self, first: &ExpectedPhase, second: &ExpectedPhase, weight: f64) -> ExpectedPhase {
        walls::merged(first, second, weight)
    }

    fn updates_per_sweep(&self, species: &Species, phases: &[ExpectedPhase]) -> u64 {
        phases.iter().map(|phase| updates_per_sweep(self.side, species.len(), phase.softness)).sum()
    }

    fn usual_updates_per_sweep(&self, species: &Species) -> u64 {
        updates_per_sweep(self.side, species.len(), USUAL_SOFTNESS)
    }
}
