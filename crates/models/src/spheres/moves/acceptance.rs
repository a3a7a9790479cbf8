//! The trial moves. Each keeps the distribution by itself, so they can be mixed in any way.

use cloudpoint_core::math::ROUNDER;
use cloudpoint_sampling::{Attempts, Generator};
use rand::Rng;

use super::{
    arithmetic::{allowance, chance, uniform},
    draws::choose,
    sizes::Sizes,
};
use crate::{
    PairPotential,
    spheres::pair_loop::{Microstate, Particle},
};

#[inline(always)]
pub(crate) fn halves(rng: &mut Generator) -> (u32, u32) {
    let bits = rng.next_u64();
    ((bits >> 32) as u32, bits as u32)
}

/// Moves a particle within a cube of at most this `reach`, as a share of half the box.
#[inline(always)]
pub(crate) fn displace<P: PairPotential>(state: &mut Microstate<P>, reach: f64, rng: &mut Generator) {
    let ((pick, draw), (x, y), (z, coin)) = (halves(rng), halves(rng), halves(rng));
    if state.count() == 0 {
        return;
    }
    let index = choose(pick, state.count());
    // Every other step is shorter, for potentials with narrow wells.
    let length = reach * (1.0 - 0.5 * f64::from(coin & 1));
    let mut particle = state.particle(index);
    for (coordinate, bits) in particle.position.iter_mut().zip([x, y, z]) {
        *coordinate =
            coordinate.wrapping_add((f64::from(bits.cast_signed()) * length + ROUNDER).to_bits() as u32);
    }
    let allowance = allowance(draw);
    if let Some(trial) = state.try_replacement(index, particle)
        && trial.change < allowance
    {
        state.replace(index, trial, state.species()[index]);
    }
}

/// What one replica's moves depend on, apart from its particles.
pub(super) struct Moves<'a> {
    pub sizes: &'a Sizes,
    /// For each N: b(N + 1) − b(N) − ln(N + 1). Beyond the list no insertion is allowed.
    pub ln_insertion_factors: &'a [f64],
    /// For each N: the longest displacement along an axis, as a share of half the box.
    pub displacements: &'a [f64],
}

impl Moves<'_> {
    #[inline(always)]
    fn ln_factor(&self, count: usize, species: u16) -> f64 {
        let of_count = self.ln_insertion_factors.get(count).copied().unwrap_or(f64::NEG_INFINITY);
        of_count + self.sizes.ln_exchange_factors[usize::from(species)]
    }

    /// So many insertions and deletions. `record` gets each N on the way, with those tried from it.
    /// Gives the number that were made.
    ///
    /// The kind changes only after a refusal. That keeps the distribution as well as a coin would, but
    /// carries N further in a gas, and in a liquid spares the CPU a mispredicted branch.
    #[inline(always)]
    pub fn exchange<P: PairPotential>(
        &self,
        state: &mut Microstate<P>,
        trials: u32,
        rng: &mut Generator,
        mut record: impl FnMut(usize, Attempts, Attempts),
    ) -> u32 {
        let (mut is_inserting, mut made) = (rng.next_u64() >> 63 == 0, 0);
        let (mut insertions, mut deletions) = (Attempts::default(), Attempts::default());
        for _ in 0..trials {
            let count = state.count();
            if is_inserting {
                insertions = insertions.with(self.insert(state, rng));
            } else {
                deletions = deletions.with(self.delete(state, rng));
            }
            if state.count() == count {
                is_inserting = !is_inserting;
            } else {
                record(count, std::mem::take(&mut insertions), std::mem::take(&mut deletions));
                made += 1;
            }
        }
        record(state.count(), insertions, deletions);
        made
    }

    /// Gives the chance that it had: the ratio is z(σ) V exp(−ΔU/T + Δb)/((N + 1) q(σ)), where q is
    /// the distribution that σ is drawn from.
    #[inline(always)]
    fn insert<P: PairPotential>(&self, state: &mut Microstate<P>, rng: &mut Generator) -> f64 {
        let ((pick, x), (y, z), (offset, draw)) = (halves(rng), halves(rng), halves(rng));
        let species = self.sizes.draw(pick);
        let particle = Particle { position: [x, y, z], sigma: self.sizes.diameter(species, offset) };
        let Some(trial) = state.try_insertion(particle) else { return 0.0 };
        let chance = chance(self.ln_factor(state.count(), species) - trial.change);
        if uniform(draw) < chance {
            state.insert(trial, species);
        }
        chance
    }

    #[inline(always)]
    fn delete<P: PairPotential>(&self, state: &mut Microstate<P>, rng: &mut Generator) -> f64 {
        let (count, (pick, draw)) = (state.count(), halves(rng));
        if count == 0 {
            return 0.0;
        }
        let index = choose(pick, count);
        let chance =
            chance(-self.ln_factor(count - 1, state.species()[index]) - state.deletion_change(index));
        if uniform(draw) < chance {
            state.delete(index);
        }
        chance
    }

    /// Moves a particle within a cube, whose size depends on N alone.
    #[inline(always)]
    pub fn displace<P: PairPotential>(&self, state: &mut Microstate<P>, rng: &mut Generator) {
        displace(state, self.displacements[state.count().min(self.displacements.len() - 1)], rng);
    }

    /// Changes a particle's diameter, with the ratio z(σ′) exp(−ΔU/T)/z(σ).
    #[inline(always)]
    pub fn resize<P: PairPotential>(&self, state: &mut Microstate<P>, rng: &mut Generator) {
        let ((pick, draw), (step, offset)) = (halves(rng), halves(rng));
        if state.count() == 0 {
            return;
        }
        let index = choose(pick, state.count());
        let old = state.species()[index];
        let Some(new) = self.sizes.beside(old, step) else { return };
        let particle = Particle { sigma: self.sizes.diameter(new, offset), ..state.particle(index) };
        let ln_activity = |species: u16| self.sizes.ln_activities[usize::from(species)];
        let allowance = allowance(draw) + ln_activity(new) - ln_activity(old);
        if let Some(trial) = state.try_replacement(index, particle)
            && trial.change < allowance
        {
            state.replace(index, trial, new);
        }
    }
}
