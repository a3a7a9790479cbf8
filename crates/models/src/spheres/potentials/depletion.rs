//! The attraction that ideal polymers induce between hard spheres.

use cloudpoint_core::{BadArgument, Parent, require_within};
use serde::{Deserialize, Serialize};

use crate::{Pair, PairPotential};

/// q/σ up to which no three spheres' depletion layers can overlap: 2/√3 − 1.
const PAIRWISE_RATIO: f64 = 0.1547;
/// q/σ below which one species freezes before it condenses.
const STABLE_RATIO: f64 = 0.3;
/// A parent may reach down to σ = 0. This share of its smallest spheres is too few to meet in threes.
const NEGLIGIBLE_SHARE: f64 = 1e-6;

/// The Asakura–Oosawa pair potential, for polymers of diameter q.
///
/// u/T is −η times the overlap of two depletion layers, over one polymer's volume, where η is the
/// polymers' volume fraction in the reservoir. So η plays the part of 1/T: simulate at T = 1/η.
///
/// ```
/// use cloudpoint::{Depletion, PairFluid};
///
/// // At contact, u/T = −η (1 + 3σ/2q).
/// let fluid = PairFluid::new(Depletion::with_polymer_size(0.5)?, 7.0)?;
/// assert!((fluid.pair_energy(1.0, [1.0, 1.0]) + 4.0).abs() < 1e-12);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Depletion {
    polymer_size: f64,
}

impl Depletion {
    /// With the polymers' diameter q, in the units of σ.
    pub fn with_polymer_size(polymer_size: f64) -> Result<Self, BadArgument> {
        require_within("polymer_size", polymer_size, 1e-3..=1e3)?;
        Ok(Self { polymer_size })
    }
}

impl PairPotential for Depletion {
    const NAME: &'static str = "depletion";

    #[inline(always)]
    fn range(&self, sigma: f64) -> f64 {
        sigma + self.polymer_size
    }

    /// −(R − r)²(r² + 2rR − 3d²)/(2rq³), with R = σᵢⱼ + q and d = (σᵢ − σⱼ)/2.
    #[inline(always)]
    fn energy(&self, pair: Pair) -> f64 {
        let (r, q) = (pair.distance_squared.sqrt(), self.polymer_size);
        let (reach, mismatch) = (pair.contact() + q, 0.5 * (pair.sigma[0] - pair.sigma[1]));
        let lens = (reach - r) * (reach - r) * (r * (r + 2.0 * reach) - 3.0 * mismatch * mismatch);
        let attraction = -lens / (2.0 * q * q * q * r);
        if r < pair.contact() { f64::INFINITY } else { attraction }
    }

    #[inline(always)]
    fn single_precision_energy(&self, pair: Pair<f32>) -> Option<f32> {
        let (r, q) = (pair.distance_squared.sqrt(), self.polymer_size as f32);
        let (reach, mismatch) = (pair.contact() + q, 0.5 * (pair.sigma[0] - pair.sigma[1]));
        let lens = (reach - r) * (reach - r) * (r * (r + 2.0 * reach) - 3.0 * mismatch * mismatch);
        let attraction = if r < reach { -lens / (2.0 * q * q * q * r) } else { 0.0 };
        Some(if r < pair.contact() { f32::INFINITY } else { attraction })
    }

    fn polymer_size(&self) -> Option<f64> {
        Some(self.polymer_size)
    }

    fn caveats(&self, parent: &Parent) -> Vec<&'static str> {
        let is_pairwise = |sigma: f64| self.polymer_size <= PAIRWISE_RATIO * sigma;
        let mut share = 0.0;
        let smallest = parent.measure().points().find(|point| {
            share += point.1;
            share > NEGLIGIBLE_SHARE
        });
        let caveats = [
            (
                !is_pairwise(parent.mean()),
                "`polymer_size` is above 0.154 σ, so the pair potential leaves out many-body terms, and overstates the attraction in a real mixture",
            ),
            (
                is_pairwise(parent.mean()) && smallest.is_some_and(|(sigma, _)| !is_pairwise(sigma)),
                "`polymer_size` is above 0.154 σ of the smallest spheres, so the pair potential leaves out many-body terms, and overstates the attraction in a real mixture",
            ),
            (
                self.polymer_size < STABLE_RATIO * parent.mean(),
                "`polymer_size` is below about 0.3 σ, so the gas–liquid transition of similar spheres is metastable to freezing",
            ),
        ];
        caveats.into_iter().filter_map(|(applies, caveat)| applies.then_some(caveat)).collect()
    }
}
