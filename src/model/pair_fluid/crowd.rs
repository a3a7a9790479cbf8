//! What a pair loop reads, and what it writes.

use super::{
    cells::{Cells, LANES},
    interaction::Fixed,
    particle::Particle,
};

/// The particles of one replica, with their strengths and outlines.
#[derive(Clone, Debug)]
pub(super) struct Crowd {
    pub particles: Vec<Particle>,
    pub strengths: Vec<f32>,
    pub cells: Cells,
}

/// Particles that may be in range of a probe, with its pair energy with each.
#[derive(Clone, Debug, Default)]
pub(super) struct Bonds {
    pub count: usize,
    /// Both lists are longer than `count`, so that kernels can write whole vectors.
    pub partners: Vec<u16>,
    pub energies: Vec<Fixed>,
    #[cfg(target_arch = "x86_64")]
    pub pairs: Pairs,
}

/// The partners' properties side by side, for the loop that is vectorised.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Debug, Default)]
pub(super) struct Pairs {
    pub squared_steps: Vec<f32>,
    pub sigma: Vec<f32>,
    pub strengths: Vec<f32>,
}

impl Bonds {
    /// Empties the lists, and makes room for any of so many particles.
    #[inline(always)]
    pub fn reset(&mut self, particles: usize) {
        self.count = 0;
        if self.partners.len() < particles + LANES {
            self.lengthen(2 * (particles + LANES));
        }
    }

    fn lengthen(&mut self, length: usize) {
        self.partners.resize(length, 0);
        self.energies.resize(length, 0);
        #[cfg(target_arch = "x86_64")]
        for list in [&mut self.pairs.squared_steps, &mut self.pairs.sigma, &mut self.pairs.strengths] {
            list.resize(length, 1.0);
        }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (usize, Fixed)> {
        self.partners[..self.count].iter().map(|&index| usize::from(index)).zip(self.energies.iter().copied())
    }
}
