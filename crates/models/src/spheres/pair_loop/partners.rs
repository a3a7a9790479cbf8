//! The particles that may be in range of a trial, copied side by side, and its bonds with them.

use super::{
    columns::BondLanes,
    interaction::{Fixed, Interaction},
    packet::LANES,
    particle::Probe,
};
use crate::PairPotential;

/// Pairs whose energies are worked out together.
pub(super) const BATCH: usize = 8;

/// Which of a trial's two particles.
#[derive(Clone, Copy)]
pub(crate) enum TrialSide {
    Coming,
    Going,
}

/// Every list is longer than it need be, so that kernels can write whole vectors.
#[derive(Clone, Debug, Default)]
pub struct Partners {
    /// The batches in use.
    pub length: usize,
    /// Where no list is made, every particle is a partner but this one.
    pub except: Option<usize>,
    /// The bonds with them all, for each [`TrialSide`].
    pub all_bonds: [Vec<BondLanes>; 2],
    /// For each packet that was searched, the bits of its lanes that are far.
    pub masks: Vec<[u8; 4]>,
    pub indices: Vec<[u16; BATCH]>,
    pub positions: Vec<[[u32; BATCH]; 3]>,
    pub sigma: Vec<[f32; BATCH]>,
    pub strengths: Vec<[f32; BATCH]>,
    /// First the squared steps to each, and then the energies before rounding.
    pub workspace: Vec<[f32; BATCH]>,
    /// The pair energies, for each [`TrialSide`].
    pub bonds: [Vec<[Fixed; BATCH]>; 2],
}

impl Partners {
    /// For any of so many particles.
    #[inline(always)]
    pub fn make_room(&mut self, particles: usize) {
        if self.indices.len() * BATCH < particles + LANES {
            self.lengthen((2 * (particles + LANES)).div_ceil(BATCH));
        }
    }

    #[cold]
    fn lengthen(&mut self, batches: usize) {
        self.masks.resize(batches, [0; 4]);
        self.all_bonds.iter_mut().for_each(|bonds| bonds.resize(batches.div_ceil(2), BondLanes::default()));
        self.indices.resize(batches, [0; BATCH]);
        self.positions.resize(batches, [[0; BATCH]; 3]);
        for list in [&mut self.sigma, &mut self.strengths, &mut self.workspace] {
            list.resize(batches, [1.0; BATCH]);
        }
        self.bonds.iter_mut().for_each(|bonds| bonds.resize(batches, [0; BATCH]));
    }

    /// Ends the list after `count` indices, and fills its last batch with `filler`.
    #[inline(always)]
    pub fn close(&mut self, count: usize, filler: u16) {
        self.indices.as_flattened_mut()[count..count + BATCH].fill(filler);
        self.length = count.div_ceil(BATCH);
    }
}

/// The partners' positions, σ and strengths.
pub(super) type Lists<'a> = (&'a [[[u32; BATCH]; 3]], &'a [[f32; BATCH]], &'a [[f32; BATCH]]);

/// Turns squared steps into energies. Every kernel compiles this loop for itself.
#[inline(always)]
pub(super) fn to_energies<P: PairPotential>(
    interaction: &Interaction<P>,
    &Probe { particle, strength }: &Probe,
    (_, sigma, strengths): Lists,
    workspace: &mut [[f32; BATCH]],
) {
    let length = BATCH * workspace.len();
    let (values, sigma) = (&mut workspace.as_flattened_mut()[..length], &sigma.as_flattened()[..length]);
    if interaction.has_strengths {
        for ((value, &sigma), &other) in values.iter_mut().zip(sigma).zip(&strengths.as_flattened()[..length])
        {
            *value = interaction.energy(*value, [particle.sigma, sigma], strength * other);
        }
    } else {
        for (value, &sigma) in values.iter_mut().zip(sigma) {
            *value = interaction.energy(*value, [particle.sigma, sigma], 1.0);
        }
    }
}
