//! The density of a trace species, from particles that are tried and never kept.

use cloudpoint_core::{Trace, math::exp};
use cloudpoint_sampling::Generator;
use rand::Rng;

use super::{draws::choose, sizes::Sizes};
use crate::{
    PairPotential,
    spheres::pair_loop::{Microstate, Particle},
};

/// All traces together get one test for so many of a sweep's trials: an insertion, which is
/// cheap and mostly fails, or a growth.
const TRIALS_PER_INSERTION: u32 = 4;
const TRIALS_PER_GROWTH: u32 = 16;

pub(super) struct TestParticles {
    pub traces: Vec<Trace>,
    pub volume: f64,
}

impl TestParticles {
    /// For each trace, after a sweep of so many `trials`:
    ///
    /// - if it is grown, Σ (z/z′) exp(−ΔU/T) over the particles that it grows from, whose mean at N is its count at N;
    /// - if it is inserted, zV exp(−ΔU/T), whose mean at N is its count at N + 1 times p(N + 1)/p(N).
    pub fn weights<P: PairPotential>(
        &self,
        state: &mut Microstate<P>,
        sizes: &Sizes,
        trials: u32,
        rng: &mut Generator,
    ) -> Vec<f64> {
        let mut weight = |&Trace { species, grown_from }: &Trace| {
            let (sigma, ln_activity) = (sizes.diameter(species as u16, 0), sizes.ln_activities[species]);
            let tests = |trials_each: u32| (trials / trials_each / self.traces.len() as u32).max(1);
            match grown_from {
                Some(donor) => {
                    let factor = exp(ln_activity - sizes.ln_activities[donor]);
                    factor * growth(state, donor, sigma, tests(TRIALS_PER_GROWTH), rng)
                }
                None => {
                    exp(ln_activity) * self.volume * insertion(state, sigma, tests(TRIALS_PER_INSERTION), rng)
                }
            }
        };
        self.traces.iter().map(&mut weight).collect()
    }
}

/// The mean of exp(−ΔU/T) over the box.
fn insertion<P: PairPotential>(
    state: &mut Microstate<P>,
    sigma: f32,
    tests: u32,
    rng: &mut Generator,
) -> f64 {
    let test = |_| {
        let position = std::array::from_fn(|_| rng.next_u32());
        state.try_insertion(Particle { position, sigma }).map(|trial| exp(-trial.change))
    };
    (0..tests).filter_map(test).sum::<f64>() / f64::from(tests)
}

/// The sum of exp(−ΔU/T) over the particles of species `donor`, from some of them.
fn growth<P: PairPotential>(
    state: &mut Microstate<P>,
    donor: usize,
    sigma: f32,
    tests: u32,
    rng: &mut Generator,
) -> f64 {
    let donors: Vec<usize> =
        (0..state.count()).filter(|&index| usize::from(state.species()[index]) == donor).collect();
    let (first, tests) = (choose(rng.next_u32(), donors.len()), donors.len().min(tests as usize));
    let test = |&index: &usize| {
        let grown = Particle { sigma, ..state.particle(index) };
        state.try_replacement(index, grown).map(|trial| exp(-trial.change))
    };
    let sum: f64 = donors.iter().cycle().skip(first).take(tests).filter_map(test).sum();
    sum * donors.len() as f64 / tests.max(1) as f64
}
