//! Spheres that cannot overlap, and otherwise ignore each other.

use cloudpoint_core::Parent;
use serde::{Deserialize, Serialize};

use crate::{Pair, PairPotential};

/// u is infinite below r = σᵢⱼ, and zero beyond. The temperature sets nothing but the unit of the pressure.
///
/// They have two fluid phases only where a [`SphereMixture`](crate::SphereMixture) gives them diameters that are not additive.
///
/// ```
/// use cloudpoint::{HardSpheres, PairFluid};
///
/// let fluid = PairFluid::new(HardSpheres, 7.0)?;
/// assert_eq!([1.05, 1.15].map(|r| fluid.pair_energy(r, [1.0, 1.2])), [f64::INFINITY, 0.0]);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HardSpheres;

impl PairPotential for HardSpheres {
    const NAME: &'static str = "hard_spheres";

    #[inline(always)]
    fn range(&self, sigma: f64) -> f64 {
        sigma
    }

    #[inline(always)]
    fn energy(&self, _: Pair) -> f64 {
        f64::INFINITY
    }

    #[inline(always)]
    fn single_precision_energy(&self, pair: Pair<f32>) -> Option<f32> {
        Some(if pair.distance_squared < pair.contact() * pair.contact() { f32::INFINITY } else { 0.0 })
    }

    fn caveats(&self, _: &Parent) -> Vec<&'static str> {
        vec!["similar hard spheres freeze from a volume fraction of 0.49, and only fluid phases are sought"]
    }
}
