//! A particle, in the units that the kernels work in.

use cloudpoint_core::Sphere;
use serde::{Deserialize, Serialize};

/// Steps of a coordinate across the box. Differences of such coordinates wrap to the nearest image.
pub(crate) const STEPS: f64 = 4_294_967_296.0;

/// Sixteen bytes, which a kernel loads at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[repr(C)]
pub(crate) struct Particle {
    pub position: [u32; 3],
    pub sigma: f32,
}

impl Particle {
    /// In a box of this side.
    pub fn sphere(&self, side: f64) -> Sphere {
        Sphere {
            position: self.position.map(|steps| f64::from(steps) / STEPS * side),
            sigma: f64::from(self.sigma),
        }
    }

    #[inline(always)]
    pub fn coarse_position(&self) -> [u16; 3] {
        let [x, y, z] = self.position;
        [(x >> 16) as u16, (y >> 16) as u16, (z >> 16) as u16]
    }

    /// To the nearest image of `other`, in steps.
    #[inline(always)]
    pub fn towards(&self, other: &Self) -> [f32; 3] {
        std::array::from_fn(|axis| {
            other.position[axis].wrapping_sub(self.position[axis]).cast_signed() as f32
        })
    }

    #[inline(always)]
    pub fn squared_steps_to(&self, other: &Self) -> f32 {
        let [x, y, z] = self.towards(other);
        x * x + y * y + z * z
    }
}

/// A particle with the strength that follows from its σ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    pub particle: Particle,
    pub strength: f32,
}

/// A particle to 16 bits, which is enough to rule most pairs out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Coarse {
    pub position: [u16; 3],
    /// Half of its range, rounded up so far that no pair in range is missed.
    pub reach: u16,
    /// Half of its core, rounded down so far that an overlap of two is certain.
    pub core: u16,
}

impl Coarse {
    /// One that reaches all that either of the two does.
    #[inline(always)]
    pub fn spanning(&self, other: &Self) -> Self {
        let half = |axis: usize| other.position[axis].wrapping_sub(self.position[axis]).cast_signed() / 2;
        let middle = |axis: usize| self.position[axis].wrapping_add_signed(half(axis));
        let [x, y, z] = [half(0).unsigned_abs(), half(1).unsigned_abs(), half(2).unsigned_abs()];
        // At least their length, without a root. The 3 covers the rounding.
        let extra = (x + y + z + x.max(y).max(z)) / 2 + 3;
        Self {
            position: [middle(0), middle(1), middle(2)],
            reach: self.reach.max(other.reach) + extra,
            core: 0,
        }
    }
}
