//! The Lennard-Jones potential, and the ways to end it.

use std::{f64::consts::PI, ops::RangeInclusive};

use cloudpoint_core::{BadArgument, math::pow, require_within};
use serde::{Deserialize, Serialize};

use crate::{Pair, PairPotential};

/// From just beyond the minimum, at 2^(1/6).
const CUTOFFS: RangeInclusive<f64> = 1.13..=10.0;
const STRENGTH_EXPONENTS: RangeInclusive<f64> = -3.0..=3.0;

/// How the Lennard-Jones potential ends at its cutoff r_c.
///
/// ```
/// use cloudpoint::{LennardJones, PairFluid, Truncation};
///
/// let shifted = PairFluid::new(LennardJones::cut_at(2.5)?.truncation(Truncation::Shifted), 8.0)?;
/// assert!(shifted.pair_energy(2.4999, [1.0, 1.0]).abs() < 1e-5);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(description = "How the Lennard-Jones potential ends at its cutoff.")]
#[non_exhaustive]
pub enum Truncation {
    /// u(r), which jumps to zero.
    #[default]
    Cut,
    /// u(r) − u(r_c).
    Shifted,
    /// u(r) − u(r_c) − (r − r_c) u′(r_c).
    ForceShifted,
    /// Cut, with the energy that a uniform fluid has beyond r_c added.
    TailCorrected,
}

/// u = 4εᵢⱼ[(σᵢⱼ/r)¹² − (σᵢⱼ/r)⁶] up to r = cutoff × σᵢⱼ, with εᵢⱼ = (σᵢσⱼ)ᵖ.
///
/// ```
/// use cloudpoint::{LennardJones, PairFluid};
///
/// let fluid = PairFluid::new(LennardJones::cut_at(2.5)?.strength_exponent(1.0)?, 8.0)?;
/// let at_minimum = 1.1 * 1.122_462_048_309_373;
/// assert!((fluid.pair_energy(at_minimum, [1.0, 1.2]) + 1.2).abs() < 1e-12);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LennardJones {
    cutoff: f64,
    strength_exponent: f64,
    /// u/ε gains `offset + slope × r/σᵢⱼ`.
    offset: f64,
    slope: f64,
    tail: f64,
}

impl LennardJones {
    /// Cut at `cutoff` × σᵢⱼ, with p = 0: the particles differ in size alone.
    pub fn cut_at(cutoff: f64) -> Result<Self, BadArgument> {
        require_within("cutoff", cutoff, CUTOFFS)?;
        Ok(Self { cutoff, strength_exponent: 0.0, offset: 0.0, slope: 0.0, tail: 0.0 })
    }

    /// Chooses how it ends.
    #[must_use]
    pub fn truncation(self, truncation: Truncation) -> Self {
        let (cutoff, third) = (self.cutoff, pow(self.cutoff, -3.0));
        let (sixth, plain) = (third * third, Self { offset: 0.0, slope: 0.0, tail: 0.0, ..self });
        let (energy, force) = (4.0 * sixth * (sixth - 1.0), 24.0 * sixth * (2.0 * sixth - 1.0) / cutoff);
        match truncation {
            Truncation::Cut => plain,
            Truncation::Shifted => Self { offset: -energy, ..plain },
            Truncation::ForceShifted => Self { offset: -energy - force * cutoff, slope: force, ..plain },
            Truncation::TailCorrected => Self { tail: 8.0 * PI / 3.0 * third * (sixth / 3.0 - 1.0), ..plain },
        }
    }

    /// Chooses p. With p = 1 larger particles attract more, as in the paper's lattice gas.
    pub fn strength_exponent(self, exponent: f64) -> Result<Self, BadArgument> {
        require_within("strength_exponent", exponent, STRENGTH_EXPONENTS)?;
        Ok(Self { strength_exponent: exponent, ..self })
    }
}

impl PairPotential for LennardJones {
    const NAME: &'static str = "lennard_jones";

    #[inline(always)]
    fn range(&self, sigma: f64) -> f64 {
        self.cutoff * sigma
    }

    #[inline(always)]
    fn energy(&self, pair: Pair) -> f64 {
        let second = pair.contact() * pair.contact() / pair.distance_squared;
        let sixth = second * second * second;
        let tilt = if self.slope == 0.0 { 0.0 } else { self.slope / second.sqrt() };
        pair.strength * (4.0 * sixth * (sixth - 1.0) + self.offset + tilt)
    }

    #[inline(always)]
    fn single_precision_energy(&self, pair: Pair<f32>) -> Option<f32> {
        let second = pair.contact() * pair.contact() / pair.distance_squared;
        let sixth = second * second * second;
        let cut = sixth * (4.0 * sixth - 4.0);
        let energy = match (self.offset, self.slope) {
            (0.0, 0.0) => cut,
            (offset, 0.0) => cut + offset as f32,
            (offset, slope) => cut + offset as f32 + slope as f32 / second.sqrt(),
        };
        Some(if second * (self.cutoff * self.cutoff) as f32 > 1.0 { pair.strength * energy } else { 0.0 })
    }

    #[inline(always)]
    fn strength(&self, sigma: f64) -> f64 {
        // The usual exponents need no call.
        match self.strength_exponent {
            0.0 => 1.0,
            1.0 => sigma,
            exponent => pow(sigma, exponent),
        }
    }

    fn tail(&self) -> f64 {
        self.tail
    }
}
