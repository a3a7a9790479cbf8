//! The Metropolis rule in plain arithmetic, which is faster than a call and the same on every CPU.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use cloudpoint_core::math::ROUNDER;

/// A lower ln of a Metropolis ratio counts as this one, which 32 random bits can never accept.
const HOPELESS: f64 = -60.0;

/// min(1, eˣ) to within 1e-8 of itself, without a branch or a call.
#[inline(always)]
pub(crate) fn chance(ln_ratio: f64) -> f64 {
    let bounded = if ln_ratio > HOPELESS { ln_ratio } else { HOPELESS };
    let bounded = if bounded < 0.0 { bounded } else { 0.0 };
    let doublings = bounded * LOG2_E + ROUNDER;
    let x = bounded - (doublings - ROUNDER) * LN_2;
    let xx = x * x;
    let low = (1.0 + x) + xx * (1.0 / 2.0 + x * (1.0 / 6.0));
    let high = (1.0 / 24.0 + x * (1.0 / 120.0)) + xx * (1.0 / 720.0 + x * (1.0 / 5040.0));
    (low + (xx * xx) * high) * f64::from_bits(doublings.to_bits().wrapping_add(1023) << 52)
}

/// Between 0 and 1.
#[inline(always)]
pub(crate) fn uniform(bits: u32) -> f64 {
    (f64::from(bits) + 0.5) / 4_294_967_296.0
}

/// The most that a trial may cost, −ln of a uniform number, to within 1e-8. It is known before the
/// trial's energy, so the CPU need not wait for it.
#[inline(always)]
pub(crate) fn allowance(bits: u32) -> f64 {
    let number = uniform(bits).to_bits().cast_signed();
    let doublings = (number - FRAC_1_SQRT_2.to_bits().cast_signed()) >> 52;
    let rest = f64::from_bits((number - (doublings << 52)).cast_unsigned());
    let x = (rest - 1.0) / (rest + 1.0);
    let xx = x * x;
    let series =
        (2.0 + xx * (2.0 / 3.0)) + (xx * xx) * ((2.0 / 5.0 + xx * (2.0 / 7.0)) + (xx * xx) * (2.0 / 9.0));
    -(doublings as f64) * LN_2 - x * series
}
