//! A particle, in the units that the kernels work in.

use serde::{Deserialize, Serialize};

/// Steps of a coordinate across the box. Differences of such coordinates wrap to the nearest image.
pub(super) const STEPS: f64 = 4_294_967_296.0;

/// Sixteen bytes, which a kernel loads at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[repr(C)]
pub(super) struct Particle {
    pub position: [u32; 3],
    pub sigma: f32,
}

impl Particle {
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

/// A particle with what follows from its σ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Probe {
    pub particle: Particle,
    pub strength: f32,
    pub outline: Outline,
}

/// A particle to 16 bits, which is enough to rule most pairs out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Outline {
    pub position: [u16; 3],
    /// Half of its range, rounded up so far that no pair in range is missed.
    pub reach: u16,
    /// Half of its core, rounded down so far that an overlap of two is certain.
    pub core: u16,
}
