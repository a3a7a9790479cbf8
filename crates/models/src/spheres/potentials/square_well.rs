//! The square well.

use cloudpoint_core::{BadArgument, Parent, require_within};
use serde::{Deserialize, Serialize};

use crate::{Pair, PairPotential};

/// In a narrower well, one species freezes before it condenses.
const STABLE_RANGE: f64 = 1.25;

/// Hard spheres, with u = −1 from contact up to r = range × σᵢⱼ.
///
/// ```
/// use cloudpoint::{PairFluid, SquareWell};
///
/// let fluid = PairFluid::new(SquareWell::with_range(1.5)?, 7.0)?;
/// assert_eq!([0.9, 1.4, 1.6].map(|r| fluid.pair_energy(r, [1.0, 1.0])), [f64::INFINITY, -1.0, 0.0]);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SquareWell {
    range: f64,
}

impl SquareWell {
    /// The well ends at `range` × σᵢⱼ. A range of 1 leaves hard spheres.
    pub fn with_range(range: f64) -> Result<Self, BadArgument> {
        require_within("range", range, 1.0..=10.0)?;
        Ok(Self { range })
    }
}

impl PairPotential for SquareWell {
    const NAME: &'static str = "square_well";

    #[inline(always)]
    fn range(&self, sigma: f64) -> f64 {
        self.range * sigma
    }

    #[inline(always)]
    fn energy(&self, pair: Pair) -> f64 {
        if pair.distance_squared < pair.contact() * pair.contact() { f64::INFINITY } else { -1.0 }
    }

    #[inline(always)]
    fn single_precision_energy(&self, pair: Pair<f32>) -> Option<f32> {
        let (contact, range) = (pair.contact() * pair.contact(), (self.range * self.range) as f32);
        let well = if pair.distance_squared < range * contact { -1.0 } else { 0.0 };
        Some(if pair.distance_squared < contact { f32::INFINITY } else { well })
    }

    fn caveats(&self, _: &Parent) -> Vec<&'static str> {
        let caveat = "with a `range` below about 1.25, the gas–liquid transition of similar spheres is metastable to freezing";
        (self.range < STABLE_RANGE).then_some(caveat).into_iter().collect()
    }
}
