//! The particles of one replica, with each one's energy kept up to date.
//!
//! Those energies make a deletion free, and halve the cost of any other trial. They are exact, so
//! a microstate that is rebuilt from its particles has the same ones.

use super::{
    cells::Cells,
    interaction::{Fixed, Interaction, TailSums, in_kt},
    neighbours::PairLoop,
    particle::{Coarse, Particle, Probe},
    particle_list::ParticleList,
    partners::{Partners, TrialSide},
};
use crate::PairPotential;

/// An index must fit in 16 bits.
pub(crate) const MOST_PARTICLES: usize = u16::MAX as usize;

/// A particle that has been tried, and whose partners are the last that were collected.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    probe: Probe,
    coarse: Coarse,
    energy: Fixed,
    /// ΔU/T of accepting it.
    pub change: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Microstate<P> {
    interaction: Interaction<P>,
    pair_loop: PairLoop,
    particle_list: ParticleList,
    /// Each particle's species in the basis.
    species: Vec<u16>,
    tail_sums: TailSums,
    partners: Partners,
}

impl<P: PairPotential> Microstate<P> {
    /// Leaves out any particle of `start` that is forbidden, as one may be at another temperature.
    pub fn new(
        interaction: Interaction<P>,
        pair_loop: PairLoop,
        cells: usize,
        start: &[(Particle, u16)],
    ) -> Self {
        let mut state = Self {
            interaction,
            pair_loop,
            particle_list: ParticleList::new(Cells::new(cells)),
            species: Vec::new(),
            tail_sums: TailSums::default(),
            partners: Partners::default(),
        };
        for &(particle, species) in start {
            if let Some(trial) = state.try_insertion(particle) {
                state.insert(trial, species);
            }
        }
        state
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.species.len()
    }

    #[inline(always)]
    pub fn particle(&self, index: usize) -> Particle {
        self.particle_list.particles[index]
    }

    #[inline(always)]
    pub fn species(&self) -> &[u16] {
        &self.species
    }

    pub fn stored(&self) -> Vec<(Particle, u16)> {
        self.particle_list.particles.iter().copied().zip(self.species.iter().copied()).collect()
    }

    /// U, in the units of T.
    pub fn energy(&self) -> f64 {
        let twice: i64 = self.particle_list.energies[..self.count()].iter().copied().map(i64::from).sum();
        (in_kt(twice as f64) / 2.0 + self.interaction.tail_energy(self.tail_sums)) / self.interaction.beta
    }

    /// Collects the partners within `coarse` of `particle`.
    #[inline(always)]
    fn collect(&mut self, particle: Particle, coarse: &Coarse, except: Option<usize>) {
        if !self.pair_loop.makes_list() {
            self.partners.except = except;
            return self.partners.make_room(self.particle_list.count());
        }
        let (filler, partners) = (self.particle_list.filler_for(particle), &mut self.partners);
        self.pair_loop.collect(&mut self.particle_list, (coarse, except), filler, partners);
        if self.interaction.has_strengths {
            for (indices, strengths) in
                partners.indices[..partners.length].iter().zip(&mut partners.strengths)
            {
                *strengths = indices.map(|index| self.particle_list.strengths[usize::from(index)]);
            }
        }
    }

    /// Works out the bonds of `probe` with them, and gives their sum unless one is forbidden.
    #[inline(always)]
    fn bond(&mut self, probe: &Probe, role: TrialSide) -> Option<Fixed> {
        self.pair_loop.energy(&self.interaction, probe, (&self.particle_list, &mut self.partners), role)
    }

    /// The change of the tail correction over T.
    #[inline(always)]
    fn tail_change(&self, added: Option<&Probe>, removed: Option<usize>) -> f64 {
        if !self.interaction.has_tail() {
            return 0.0;
        }
        self.interaction.tail_energy(self.tail_sums_after(added, removed))
            - self.interaction.tail_energy(self.tail_sums)
    }

    #[inline(always)]
    fn tail_sums_after(&self, added: Option<&Probe>, removed: Option<usize>) -> TailSums {
        let (interaction, mut sums) = (&self.interaction, self.tail_sums);
        if let (true, Some(probe)) = (interaction.has_tail(), added) {
            sums = interaction.with_added(sums, 1.0, probe);
        }
        if let (true, Some(index)) = (interaction.has_tail(), removed) {
            sums = interaction.with_added(sums, -1.0, &self.particle_list.probe(index));
        }
        sums
    }

    /// `None` if there is no room.
    #[inline(always)]
    pub fn try_insertion(&mut self, particle: Particle) -> Option<Trial> {
        let coarse = self.interaction.coarse(&particle);
        if self.pair_loop.surely_overlaps(&mut self.particle_list, &coarse) || self.count() >= MOST_PARTICLES
        {
            return None;
        }
        let probe = self.interaction.probe(particle);
        self.collect(particle, &coarse, None);
        let energy = self.bond(&probe, TrialSide::Coming)?;
        Some(Trial { probe, coarse, energy, change: in_kt(energy) + self.tail_change(Some(&probe), None) })
    }

    /// Of putting `particle` in the place of number `index`, which it must be close to.
    #[inline(always)]
    pub fn try_replacement(&mut self, index: usize, particle: Particle) -> Option<Trial> {
        let (old, old_outline) = (self.particle_list.probe(index), self.particle_list.cells.coarse(index));
        let is_resized = particle.sigma != old.particle.sigma;
        let (probe, coarse) = if is_resized {
            (self.interaction.probe(particle), self.interaction.coarse(&particle))
        } else {
            (Probe { particle, ..old }, Coarse { position: particle.coarse_position(), ..old_outline })
        };
        // One list of partners serves both, should the trial be accepted.
        self.collect(particle, &coarse.spanning(&old_outline), Some(index));
        let energy = self.bond(&probe, TrialSide::Coming)?;
        let tail = if is_resized { self.tail_change(Some(&probe), Some(index)) } else { 0.0 };
        Some(Trial {
            probe,
            coarse,
            energy,
            change: in_kt(energy) - in_kt(self.particle_list.energies[index]) + tail,
        })
    }

    /// Of moving number `index` to any `position`; `None` if there is no room, or that is within its own range.
    #[inline(always)]
    pub fn try_relocation(&mut self, index: usize, position: [u32; 3]) -> Option<Trial> {
        let old = self.particle(index);
        let particle = Particle { position, ..old };
        let trial = self.try_insertion(particle)?;
        let reach = f32::from(trial.coarse.reach) * (2 << 16) as f32;
        let change = in_kt(trial.energy) - in_kt(self.particle_list.energies[index]);
        (old.squared_steps_to(&particle) > reach * reach).then_some(Trial { change, ..trial })
    }

    /// ΔU/T of a deletion.
    #[inline(always)]
    pub fn deletion_change(&self, index: usize) -> f64 {
        self.tail_change(None, Some(index)) - in_kt(self.particle_list.energies[index])
    }

    pub fn insert(&mut self, Trial { probe, coarse, energy, .. }: Trial, species: u16) {
        self.pair_loop.pass_on(&mut self.partners, &mut self.particle_list.energies, |coming, _| coming);
        self.tail_sums = self.tail_sums_after(Some(&probe), None);
        self.particle_list.push(&probe, &coarse, energy);
        self.species.push(species);
    }

    pub fn replace(&mut self, index: usize, Trial { probe, coarse, energy, .. }: Trial, species: u16) {
        self.bond(&self.particle_list.probe(index), TrialSide::Going);
        self.pair_loop.pass_on(&mut self.partners, &mut self.particle_list.energies, Fixed::wrapping_sub);
        self.tail_sums = self.tail_sums_after(Some(&probe), Some(index));
        self.particle_list.replace(index, &probe, &coarse, energy);
        self.species[index] = species;
    }

    pub fn delete(&mut self, index: usize) {
        let probe = self.particle_list.probe(index);
        self.collect(probe.particle, &self.particle_list.cells.coarse(index), Some(index));
        self.bond(&probe, TrialSide::Going);
        self.pair_loop
            .pass_on(&mut self.partners, &mut self.particle_list.energies, |_, going| going.wrapping_neg());
        self.tail_sums = self.tail_sums_after(None, Some(index));
        self.particle_list.swap_remove(index);
        self.species.swap_remove(index);
    }
}
