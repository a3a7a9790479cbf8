//! All particles of a box, field by field, for a kernel that visits every one of them.

use super::{
    interaction::Fixed,
    particle::{Coarse, Probe},
};

/// Particles in one vector of 32-bit fields, and in one of 16-bit fields.
pub(super) const FINE_LANES: usize = 16;
pub(super) const COARSE_LANES: usize = 32;

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct FineLanes {
    pub position: [[u32; FINE_LANES]; 3],
    pub sigma: [f32; FINE_LANES],
    pub strength: [f32; FINE_LANES],
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct CoarseLanes {
    pub position: [[u16; COARSE_LANES]; 3],
    pub core: [u16; COARSE_LANES],
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct BondLanes(pub [Fixed; FINE_LANES]);

/// Lanes beyond the last particle hold anything, and a kernel must leave them out.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    pub fine: Vec<FineLanes>,
    pub coarse: Vec<CoarseLanes>,
}

impl Columns {
    #[inline(always)]
    pub fn set(&mut self, index: usize, probe: &Probe, coarse: &Coarse) {
        if index / FINE_LANES >= self.fine.len() {
            self.fine.push(FineLanes::default());
            self.coarse.resize(index / COARSE_LANES + 1, CoarseLanes::default());
        }
        let (fine, outlines) = (&mut self.fine[index / FINE_LANES], &mut self.coarse[index / COARSE_LANES]);
        let (lane, coarse_lane) = (index % FINE_LANES, index % COARSE_LANES);
        for axis in 0..3 {
            fine.position[axis][lane] = probe.particle.position[axis];
            outlines.position[axis][coarse_lane] = coarse.position[axis];
        }
        (fine.sigma[lane], fine.strength[lane]) = (probe.particle.sigma, probe.strength);
        outlines.core[coarse_lane] = coarse.core;
    }
}
