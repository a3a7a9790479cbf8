//! The particles of one replica, with each one's energy kept up to date.
//!
//! Those energies make a deletion free, and halve the cost of any other trial. They are exact, so
//! a microstate that is rebuilt from its particles has the same ones.

use super::{
    PairPotential,
    cells::Cells,
    crowd::{Bonds, Crowd},
    interaction::{Fixed, Interaction, TailSums, in_kt},
    neighbours::PairLoop,
    particle::{Particle, Probe},
};

/// An index must fit in 16 bits.
pub(super) const MOST_PARTICLES: usize = u16::MAX as usize;

/// A particle that has been tried, and whose bonds are the last that were worked out.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    probe: Probe,
    energy: Fixed,
    /// ΔU/T of accepting it.
    pub change: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Microstate<P> {
    interaction: Interaction<P>,
    pair_loop: PairLoop,
    crowd: Crowd,
    /// Each particle's species in the basis.
    species: Vec<u16>,
    /// Each particle's energy with all the others.
    energies: Vec<Fixed>,
    tail_sums: TailSums,
    bonds: Bonds,
}

impl<P: PairPotential> Microstate<P> {
    pub fn new(
        interaction: Interaction<P>,
        pair_loop: PairLoop,
        cells: usize,
        start: &[(Particle, u16)],
    ) -> Self {
        let mut state = Self {
            interaction,
            pair_loop,
            crowd: Crowd { particles: Vec::new(), strengths: Vec::new(), cells: Cells::new(cells) },
            species: Vec::new(),
            energies: Vec::new(),
            tail_sums: TailSums::default(),
            bonds: Bonds::default(),
        };
        for &(particle, species) in start {
            let trial = state.trial(state.interaction.probe(particle), state.count());
            state.insert(trial, species);
        }
        state
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.species.len()
    }

    #[inline(always)]
    pub fn particle(&self, index: usize) -> Particle {
        self.crowd.particles[index]
    }

    #[inline(always)]
    pub fn species(&self) -> &[u16] {
        &self.species
    }

    pub fn stored(&self) -> Vec<(Particle, u16)> {
        self.crowd.particles.iter().copied().zip(self.species.iter().copied()).collect()
    }

    /// U, in the units of T.
    pub fn energy(&self) -> f64 {
        let pairs = in_kt(self.energies.iter().sum::<Fixed>() / 2);
        (pairs + self.interaction.tail_energy(self.tail_sums)) / self.interaction.beta
    }

    #[inline(always)]
    fn trial(&mut self, probe: Probe, except: usize) -> Trial {
        let energy = self.pair_loop.energy(&self.interaction, &self.crowd, (&probe, except), &mut self.bonds);
        Trial { probe, energy, change: in_kt(energy) }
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
        let (interaction, sums) = (&self.interaction, self.tail_sums);
        if !interaction.has_tail() {
            return sums;
        }
        let sums = added.map_or(sums, |probe| interaction.with_added(sums, 1, probe));
        removed
            .map_or(sums, |index| interaction.with_added(sums, -1, &interaction.probe(self.particle(index))))
    }

    /// `None` if it is plain that there is no room.
    #[inline(always)]
    pub fn try_insertion(&mut self, particle: Particle) -> Option<Trial> {
        let probe = self.interaction.probe(particle);
        if self.count() >= MOST_PARTICLES || self.pair_loop.surely_overlaps(&self.crowd, &probe.outline) {
            return None;
        }
        let trial = self.trial(probe, self.count());
        Some(Trial { change: trial.change + self.tail_change(Some(&probe), None), ..trial })
    }

    /// Of putting `particle` in the place of number `index`.
    #[inline(always)]
    pub fn try_replacement(&mut self, index: usize, particle: Particle) -> Trial {
        let trial = self.trial(self.interaction.probe(particle), index);
        let tail = self.tail_change(Some(&trial.probe), Some(index));
        Trial { change: in_kt(trial.energy - self.energies[index]) + tail, ..trial }
    }

    /// ΔU/T of a deletion.
    #[inline(always)]
    pub fn deletion_change(&self, index: usize) -> f64 {
        self.tail_change(None, Some(index)) - in_kt(self.energies[index])
    }

    pub fn insert(&mut self, Trial { probe, energy, .. }: Trial, species: u16) {
        self.bonds.iter().for_each(|(partner, bond)| self.energies[partner] += bond);
        self.tail_sums = self.tail_sums_after(Some(&probe), None);
        self.crowd.particles.push(probe.particle);
        self.crowd.strengths.push(probe.strength);
        self.crowd.cells.push(&probe.outline);
        self.species.push(species);
        self.energies.push(energy);
    }

    pub fn replace(&mut self, index: usize, Trial { probe, energy, .. }: Trial, species: u16) {
        self.bonds.iter().for_each(|(partner, bond)| self.energies[partner] += bond);
        self.break_bonds(index);
        self.tail_sums = self.tail_sums_after(Some(&probe), Some(index));
        (self.crowd.particles[index], self.crowd.strengths[index]) = (probe.particle, probe.strength);
        self.crowd.cells.replace(index, &probe.outline);
        (self.species[index], self.energies[index]) = (species, energy);
    }

    pub fn delete(&mut self, index: usize) {
        self.break_bonds(index);
        self.tail_sums = self.tail_sums_after(None, Some(index));
        self.crowd.particles.swap_remove(index);
        self.crowd.strengths.swap_remove(index);
        self.crowd.cells.swap_remove(index);
        self.species.swap_remove(index);
        self.energies.swap_remove(index);
    }

    fn break_bonds(&mut self, index: usize) {
        self.trial(self.interaction.probe(self.particle(index)), index);
        self.bonds.iter().for_each(|(partner, bond)| self.energies[partner] -= bond);
    }
}
