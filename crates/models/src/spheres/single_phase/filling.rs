//! The boxes that a block starts from, and their stored form.

use cloudpoint_core::math::Ranked;
use cloudpoint_sampling::Generator;
use rand::Rng;

use crate::{
    PairPotential,
    spheres::{
        moves::{acceptance::displace, draws::Draws},
        pair_loop::{Microstate, Particle},
    },
};

/// A box is filled with any particle that costs less than this many kT.
const MOST_COST: f64 = 6.0;
/// One that finds no room in so many tries enters as a seed of this share of its σ, if it may. Then it gets the second number.
const TRIES: (u32, u32) = (300, 5_000_000);
pub(super) const SEED: f64 = 0.4;
const TRIES_PER_DISPLACEMENT: u32 = 8;
/// Seeds grow by this share of their σ where that costs less than so many kT, for at most so many sweeps.
const GROWTH: (f32, f64, usize) = (0.008, 1.5, 6000);
/// After so many, a seed that is still growing settles for a smaller species.
const PATIENCE: usize = 400;
const DRAWS: usize = 1 << 14;
/// A stored particle: its coordinates, and its species.
const PARTICLE_BYTES: usize = 14;

/// Each with its species.
pub(super) type Particles = Vec<(Particle, u16)>;

pub(super) struct Filler<'a> {
    sigma: &'a [f32],
    draws: Draws,
    /// Of a displacement.
    reach: f64,
}

impl<'a> Filler<'a> {
    pub fn new(sigma: &'a [f32], composition: &[f64], reach: f64) -> Self {
        Self { sigma, draws: Draws::new(composition.iter().copied(), DRAWS), reach }
    }

    /// The species that `state` lacks up to N = `count`, from the largest down.
    fn wanted<P: PairPotential>(&self, state: &Microstate<P>, count: usize, rng: &mut Generator) -> Vec<u16> {
        let sigma = |species: u16| f64::from(self.sigma[usize::from(species)]);
        let mut wanted: Vec<u16> = (state.count()..count).map(|_| self.draws.draw(rng.next_u32())).collect();
        wanted.sort_by(|&a, &b| sigma(b).nan_last(&sigma(a)));
        wanted
    }

    /// Up to N = `count`. Gives whether there was room.
    pub fn insert<P: PairPotential>(
        &self,
        state: &mut Microstate<P>,
        count: usize,
        rng: &mut Generator,
    ) -> bool {
        self.wanted(state, count, rng)
            .into_iter()
            .all(|species| self.find_room(state, (species, 1.0), TRIES.1, rng))
    }

    /// The same for a box that lacks only a few. Where the species that was drawn finds no room, the first takes its place.
    pub fn top_up<P: PairPotential>(
        &self,
        state: &mut Microstate<P>,
        count: usize,
        rng: &mut Generator,
    ) -> bool {
        self.insert(state, count, rng)
            || (state.count()..count).all(|_| self.find_room(state, (0, 1.0), TRIES.1, rng))
    }

    /// As [`Self::insert`], for particles that may have any σ down to their seeds'. It is far faster in a dense liquid of hard cores.
    pub fn grow<P: PairPotential>(
        &self,
        state: &mut Microstate<P>,
        count: usize,
        rng: &mut Generator,
    ) -> bool {
        let wanted = self.wanted(state, count, rng);
        let enter = |species: u16| {
            self.find_room(state, (species, 1.0), TRIES.0, rng)
                || self.find_room(state, (species, SEED), TRIES.1, rng)
        };
        wanted.into_iter().all(enter)
            && (0..GROWTH.2).any(|sweep| self.grow_seeds(state, sweep >= PATIENCE, rng))
    }

    /// One sweep. Gives whether all are fully grown.
    fn grow_seeds<P: PairPotential>(
        &self,
        state: &mut Microstate<P>,
        is_late: bool,
        rng: &mut Generator,
    ) -> bool {
        let mut is_grown = true;
        for index in 0..state.count() {
            let (particle, species) = (state.particle(index), state.species()[index]);
            if particle.sigma < self.sigma[usize::from(species)] {
                is_grown = false;
                let nearest = self.sigma.partition_point(|&sigma| sigma < particle.sigma) as u16;
                let species = if is_late { nearest } else { species };
                let full = self.sigma[usize::from(species)];
                let larger = Particle { sigma: full.min(particle.sigma + GROWTH.0 * full), ..particle };
                let trial = state.try_replacement(index, larger).filter(|trial| trial.change < GROWTH.1);
                trial.into_iter().for_each(|trial| state.replace(index, trial, species));
            }
            displace(state, self.reach, rng);
        }
        is_grown
    }

    /// For one of this species, at this `share` of its σ.
    fn find_room<P: PairPotential>(
        &self,
        state: &mut Microstate<P>,
        (species, share): (u16, f64),
        tries: u32,
        rng: &mut Generator,
    ) -> bool {
        let sigma = self.sigma[usize::from(species)] * share as f32;
        (1..=tries).any(|tried| {
            if tried % TRIES_PER_DISPLACEMENT == 0 {
                displace(state, self.reach, rng);
            }
            let particle = Particle { position: std::array::from_fn(|_| rng.next_u32()), sigma };
            let trial = state.try_insertion(particle).filter(|trial| trial.change < MOST_COST);
            trial.map(|trial| state.insert(trial, species)).is_some()
        })
    }
}

/// Each box is its N, and then its particles. This form is stored, and must not change.
pub(super) fn pack(boxes: &[Particles]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for particles in boxes {
        bytes.extend((particles.len() as u16).to_le_bytes());
        for (particle, species) in particles {
            bytes.extend(
                particle.position.into_iter().flat_map(u32::to_le_bytes).chain(species.to_le_bytes()),
            );
        }
    }
    bytes
}

/// For species of these `sigma`.
pub(super) fn unpack(mut bytes: &[u8], sigma: &[f32]) -> Vec<Particles> {
    let particle = |own: &[u8; PARTICLE_BYTES]| {
        let (position, species) = (own.as_chunks().0, u16::from_le_bytes([own[12], own[13]]));
        let position = std::array::from_fn(|axis| u32::from_le_bytes(position[axis]));
        Some((Particle { position, sigma: *sigma.get(usize::from(species))? }, species))
    };
    let next = || {
        let count = u16::from_le_bytes(*bytes.split_off(..2)?.first_chunk()?);
        bytes.split_off(..usize::from(count) * PARTICLE_BYTES)?.as_chunks().0.iter().map(particle).collect()
    };
    std::iter::from_fn(next).collect()
}
