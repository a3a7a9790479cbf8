//! The four trial moves, each in detailed balance by itself.

use rand::Rng;

use super::{
    PairPotential,
    microstate::Microstate,
    particle::Particle,
    sizes::{Sizes, choose},
};
use crate::{
    math::exp,
    model::{Generator, Visit},
};

/// Below this ln of a Metropolis ratio, 32 random bits could never accept.
const HOPELESS: f64 = -23.0;
/// Below its window a replica's bias is infinite, but it must still refuse an overlap.
const STRONGEST_PULL: f64 = 200.0;

#[inline(always)]
fn halves(rng: &mut Generator) -> (u32, u32) {
    let bits = rng.next_u64();
    ((bits >> 32) as u32, bits as u32)
}

#[inline(always)]
fn chance(ln_ratio: f64) -> f64 {
    if ln_ratio >= 0.0 {
        1.0
    } else if ln_ratio > HOPELESS {
        exp(ln_ratio)
    } else {
        0.0
    }
}

#[inline(always)]
fn is_accepted(chance: f64, bits: u32) -> bool {
    f64::from(bits) + 0.5 < chance * 4_294_967_296.0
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

    /// An insertion or a deletion. An insertion's ratio is z(σ) V exp(−ΔU/T + Δb)/((N + 1) q(σ)),
    /// where q is the distribution that σ is drawn from.
    ///
    /// Its chance of acceptance goes into the visit, which makes p(N) as good as a transition matrix's.
    #[inline(always)]
    pub fn exchange<P: PairPotential>(&self, state: &mut Microstate<P>, rng: &mut Generator) -> Visit {
        let (count, (pick, luck)) = (state.count(), halves(rng));
        let ((x, y), (z, offset)) = (halves(rng), halves(rng));
        let (direction, chance) = if offset & 1 == 0 {
            let species = self.sizes.draw(pick);
            let particle = Particle { position: [x, y, z], sigma: self.sizes.diameter(species, offset) };
            let ln_factor = self.ln_factor(count, species).min(STRONGEST_PULL);
            let trial = state.try_insertion(particle);
            let chance = trial.map_or(0.0, |trial| chance(ln_factor - trial.change));
            if let Some(trial) = trial.filter(|_| is_accepted(chance, luck)) {
                state.insert(trial, species);
            }
            (1.0, chance)
        } else if count > 0 {
            let index = choose(pick, count);
            let chance =
                chance(-self.ln_factor(count - 1, state.species()[index]) - state.deletion_change(index));
            if is_accepted(chance, luck) {
                state.delete(index);
            }
            (-1.0, chance)
        } else {
            (-1.0, 0.0)
        };
        let flips = f64::from(state.count() != count);
        Visit::at(count).with_control_variate(direction * (flips - chance), flips)
    }

    /// Moves a particle within a cube, whose size depends on N alone.
    #[inline(always)]
    pub fn displace<P: PairPotential>(&self, state: &mut Microstate<P>, rng: &mut Generator) {
        let ((pick, luck), (x, y), (z, coin)) = (halves(rng), halves(rng), halves(rng));
        if state.count() == 0 {
            return;
        }
        let index = choose(pick, state.count());
        // Every other step is shorter, for potentials with narrow wells.
        let length =
            self.displacements[state.count().min(self.displacements.len() - 1)] / f64::from(1 + (coin & 1));
        let mut particle = state.particle(index);
        for (coordinate, bits) in particle.position.iter_mut().zip([x, y, z]) {
            *coordinate = coordinate.wrapping_add_signed((f64::from(bits.cast_signed()) * length) as i32);
        }
        let trial = state.try_replacement(index, particle);
        if is_accepted(chance(-trial.change), luck) {
            state.replace(index, trial, state.species()[index]);
        }
    }

    /// Changes a particle's diameter, with the ratio z(σ′) exp(−ΔU/T)/z(σ).
    #[inline(always)]
    pub fn resize<P: PairPotential>(&self, state: &mut Microstate<P>, rng: &mut Generator) {
        let ((pick, luck), (step, offset)) = (halves(rng), halves(rng));
        if state.count() == 0 {
            return;
        }
        let index = choose(pick, state.count());
        let old = state.species()[index];
        let Some(new) = self.sizes.beside(old, step) else { return };
        let trial = state.try_replacement(
            index,
            Particle { sigma: self.sizes.diameter(new, offset), ..state.particle(index) },
        );
        let ln_activity = |species: u16| self.sizes.ln_activities[usize::from(species)];
        if is_accepted(chance(ln_activity(new) - ln_activity(old) - trial.change), luck) {
            state.replace(index, trial, new);
        }
    }
}
