//! The particles of one replica, by their index.

use super::{
    cells::Cells,
    columns::Columns,
    interaction::Fixed,
    particle::{Coarse, Particle, Probe},
};

/// The lists have one more entry than there are particles. That last one fills up batches, and is
/// put out of range of each trial.
#[derive(Clone, Debug)]
pub struct ParticleList {
    pub particles: Vec<Particle>,
    pub strengths: Vec<f32>,
    /// Each particle's energy with all the others.
    pub energies: Vec<Fixed>,
    pub cells: Cells,
    pub columns: Columns,
}

impl ParticleList {
    pub fn new(cells: Cells) -> Self {
        let (particles, columns) = (vec![Particle::default()], Columns::default());
        Self { particles, strengths: vec![1.0], energies: vec![0], cells, columns }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.particles.len() - 1
    }

    #[inline(always)]
    pub fn probe(&self, index: usize) -> Probe {
        Probe { particle: self.particles[index], strength: self.strengths[index] }
    }

    /// Puts the filler in the far corner from `particle`, and gives its index.
    #[inline(always)]
    pub fn filler_for(&mut self, Particle { position: [x, y, z], sigma }: Particle) -> u16 {
        let (filler, half) = (self.count(), 1 << 31);
        self.particles[filler] = Particle { position: [x ^ half, y ^ half, z ^ half], sigma };
        filler as u16
    }

    #[inline(always)]
    fn set(&mut self, index: usize, probe: &Probe, coarse: &Coarse, energy: Fixed) {
        self.columns.set(index, probe, coarse);
        (self.particles[index], self.strengths[index], self.energies[index]) =
            (probe.particle, probe.strength, energy);
    }

    #[inline(always)]
    pub fn push(&mut self, probe: &Probe, coarse: &Coarse, energy: Fixed) {
        self.set(self.count(), probe, coarse, energy);
        self.particles.push(probe.particle);
        self.strengths.push(probe.strength);
        self.energies.push(0);
        self.cells.push(coarse);
    }

    #[inline(always)]
    pub fn replace(&mut self, index: usize, probe: &Probe, coarse: &Coarse, energy: Fixed) {
        self.set(index, probe, coarse, energy);
        self.cells.replace(index, coarse);
    }

    /// The last particle takes the index of the one removed.
    #[inline(always)]
    pub fn swap_remove(&mut self, index: usize) {
        let last = self.count() - 1;
        self.set(index, &self.probe(last), &self.cells.coarse(last), self.energies[last]);
        self.particles.pop();
        self.strengths.pop();
        self.energies.pop();
        self.cells.swap_remove(index);
    }
}
