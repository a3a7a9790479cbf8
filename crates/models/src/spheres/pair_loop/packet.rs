//! Outlines side by side, field by field, as SIMD lanes read them.

use super::particle::Coarse;

pub(super) const LANES: usize = 16;
/// Added to the squared distance of an empty lane, it puts that beyond any range.
const VACANT: u16 = i16::MAX as u16;

/// Sixteen outlines.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub struct Packet {
    pub position: [[u16; LANES]; 3],
    pub vacancy: [u16; LANES],
    pub core: [u16; LANES],
    pub reach: [u16; LANES],
    /// The particles' places in their crowd.
    pub index: [u16; LANES],
}

impl Packet {
    pub const EMPTY: Self = Self {
        position: [[0; LANES]; 3],
        vacancy: [VACANT; LANES],
        core: [0; LANES],
        reach: [0; LANES],
        index: [0; LANES],
    };

    #[inline(always)]
    pub fn set(&mut self, lane: usize, index: u16, coarse: &Coarse) {
        (0..3).for_each(|axis| self.position[axis][lane] = coarse.position[axis]);
        (self.reach[lane], self.core[lane]) = (coarse.reach, coarse.core);
        (self.vacancy[lane], self.index[lane]) = (0, index);
    }

    #[inline(always)]
    pub fn set_vacant(&mut self, lane: usize, is_vacant: bool) {
        self.vacancy[lane] = if is_vacant { VACANT } else { 0 };
    }

    #[inline(always)]
    pub fn coarse(&self, lane: usize) -> Coarse {
        let [x, y, z] = &self.position;
        Coarse { position: [x[lane], y[lane], z[lane]], reach: self.reach[lane], core: self.core[lane] }
    }

    /// r²/2¹⁶ of each lane, too low by less than 3.
    #[inline(always)]
    fn squared_distances(&self, from: &Coarse) -> [u16; LANES] {
        std::array::from_fn(|lane| {
            let along = |axis: usize| {
                let step =
                    i32::from(self.position[axis][lane].wrapping_sub(from.position[axis]).cast_signed());
                ((step * step) >> 16) as u16
            };
            (along(0) + along(1) + along(2)).saturating_add(self.vacancy[lane]).min(VACANT)
        })
    }

    /// Whether each lane may be within range of `coarse`.
    #[inline(always)]
    pub fn is_near(&self, coarse: &Coarse) -> [bool; LANES] {
        let distances = self.squared_distances(coarse);
        std::array::from_fn(|lane| distances[lane] <= high_square(self.reach[lane] + coarse.reach))
    }

    /// Whether any lane's core certainly overlaps that of `coarse`.
    #[inline(always)]
    pub fn overlaps(&self, coarse: &Coarse) -> bool {
        let distances = self.squared_distances(coarse);
        (0..LANES)
            .fold(false, |any, lane| any | (distances[lane] + 2 < high_square(self.core[lane] + coarse.core)))
    }
}

#[inline(always)]
fn high_square(length: u16) -> u16 {
    ((u32::from(length) * u32::from(length)) >> 16) as u16
}
