//! The tails of χ² and of Student's t, for whole degrees of freedom, where both are finite sums.
//!
//! statrs has both, but through the platform's exp and ln. These go into tables, which must have
//! the same bits on every machine.

use std::f64::consts::FRAC_2_PI;

use crate::math::{exp, ln};

/// Student's t has all quantiles that are used below this, even with one degree of freedom.
const LARGEST_T: f64 = 1024.0;

/// The chance of a χ² above `value`: Abramowitz and Stegun 26.4.4 and 26.4.5.
pub(super) fn chi_squared_tail(value: f64, degrees_of_freedom: usize) -> f64 {
    let half = value / 2.0;
    if half <= 0.0 || half == f64::INFINITY {
        return f64::from(u8::from(half <= 0.0));
    }
    let (start, offset) =
        if degrees_of_freedom % 2 == 1 { (libm::erfc(half.sqrt()), 0.5) } else { (0.0, 0.0) };
    let term = |power: f64| exp(power * ln(half) - half - libm::lgamma(power + 1.0));
    let tail = (0..degrees_of_freedom / 2).fold(start, |sum, index| sum + term(index as f64 + offset));
    if tail > 1.0 { 1.0 } else { tail }
}

/// The chance that Student's t lies within ±`t`: Abramowitz and Stegun 26.7.3 and 26.7.4.
fn student_within(t: f64, degrees_of_freedom: usize) -> f64 {
    let angle = libm::atan(t / (degrees_of_freedom as f64).sqrt());
    let (sine, cosine, parity) = (libm::sin(angle), libm::cos(angle), degrees_of_freedom % 2);
    let (mut sum, mut term) = (0.0, 1.0);
    for index in 0..degrees_of_freedom / 2 {
        sum += term;
        let numerator = (2 * index + 1 + parity) as f64;
        term *= cosine * cosine * numerator / (numerator + 1.0);
    }
    if parity == 1 { FRAC_2_PI * (angle + sine * cosine * sum) } else { sine * sum }
}

/// The t within which Student's distribution has this `share` of its weight.
pub(super) fn student_half_width(share: f64, degrees_of_freedom: usize) -> f64 {
    let (mut low, mut high) = (0.0, LARGEST_T);
    loop {
        let middle = f64::midpoint(low, high);
        if middle == low || middle == high {
            return high;
        }
        *(if student_within(middle, degrees_of_freedom) < share { &mut low } else { &mut high }) = middle;
    }
}
