//! A number with its standard error.

use std::fmt;

use super::tails::student_half_width;
use crate::math::significant;

/// A value and, where the data give one, its standard error.
///
/// It prints with the error in units of the last digit:
///
/// ```
/// use cloudpoint::Estimate;
///
/// assert_eq!(Estimate::new(0.203_681, 0.000_07).to_string(), "0.20368(7)");
/// assert_eq!(Estimate::new(0.202_66, 0.000_12).to_string(), "0.20266(12)");
/// assert_eq!(Estimate::new(6.5412e-6, 3e-10).to_string(), "6.5412(3)e-6");
/// assert_eq!(Estimate::new(1.8357e9, 6.8e6).to_string(), "1.836(7)e9");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The best estimate.
    pub value: f64,
    /// One standard error; never 0.
    pub error: Option<f64>,
}

impl Estimate {
    /// An error that is not a positive number counts as unknown.
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error: (error.is_finite() && error > 0.0).then_some(error) }
    }

    /// A value that was set, not measured.
    #[doc(hidden)]
    pub fn exact(value: f64) -> Self {
        Self { value, error: None }
    }

    /// `None` for a quantity that the data do not define.
    #[doc(hidden)]
    pub fn finite(self) -> Option<Self> {
        self.value.is_finite().then_some(self)
    }

    /// `None` also without an error.
    #[doc(hidden)]
    pub fn measured(self) -> Option<Self> {
        self.finite().filter(|estimate| estimate.error.is_some_and(f64::is_finite))
    }

    /// The difference from an independent estimate, in combined standard errors.
    pub fn deviation_from(self, other: Self) -> Option<f64> {
        let error = libm::hypot(self.error.unwrap_or(0.0), other.error.unwrap_or(0.0));
        (error > 0.0).then(|| (self.value - other.value) / error)
    }

    /// As printed, except that an exact value keeps the digits that the user typed.
    #[doc(hidden)]
    pub fn short(self) -> String {
        match self.error {
            Some(_) => self.to_string(),
            None if self.value == 0.0 || (1e-5..1e9).contains(&self.value.abs()) => self.value.to_string(),
            None => format!("{:e}", self.value),
        }
    }

    /// Times an exact, positive `factor`.
    #[doc(hidden)]
    pub fn scaled(self, factor: f64) -> Self {
        Self { value: factor * self.value, error: self.error.map(|error| factor * error) }
    }

    /// 1/x. An exact value is rounded, so that a number which was typed and then inverted comes back.
    #[doc(hidden)]
    pub fn inverse(self) -> Self {
        let value = 1.0 / self.value;
        match self.error {
            Some(error) => Self::new(value, error * value * value),
            None => Self::exact(significant(value, 14)),
        }
    }

    /// With an independent error added in quadrature.
    #[doc(hidden)]
    pub fn widened(self, extra: f64) -> Self {
        Self { value: self.value, error: self.error.map(|error| libm::hypot(error, extra)) }
    }

    /// Student's 95 % interval, for an error that was estimated from `blocks` blocks.
    #[doc(hidden)]
    pub fn interval(self, blocks: usize) -> Option<(f64, f64)> {
        let half = self.error.filter(|_| blocks > 1)? * student_half_width(0.95, blocks - 1);
        Some((self.value - half, self.value + half))
    }
}

/// A number without an error.
impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self::exact(value)
    }
}

/// Below this, a value that differs from zero prints with its power of ten.
const SMALL: f64 = 1e-4;
/// So does one whose error is above this, since its last digits would mean nothing.
const LARGE_ERROR: f64 = 1e3;

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_large = self.error.is_some_and(|error| error > LARGE_ERROR);
        let end = if is_large { f64::INFINITY } else { SMALL };
        if (self.error.unwrap_or(f64::MIN_POSITIVE)..end).contains(&self.value.abs()) {
            let power = libm::log10(self.value.abs()).floor();
            let scaled = |x: f64| x / libm::exp10(power);
            return f.pad(&format!(
                "{}e{power}",
                Self { value: scaled(self.value), error: self.error.map(scaled) }
            ));
        }
        let Some(error) = self.error else {
            let decimals = (6.0 - libm::log10(self.value.abs()).floor()).clamp(0.0, 15.0) as usize;
            return f.pad(&format!("{:.decimals$}", self.value));
        };
        // Two digits of the error when they are below 20, else one.
        let decimals = (-libm::log10(error / 1.95).floor()).clamp(0.0, 15.0);
        let digits = (error * libm::exp10(decimals)).round().max(1.0);
        f.pad(&format!("{:.*}({digits:.0})", decimals as usize, self.value))
    }
}
