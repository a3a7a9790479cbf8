//! Error bars from blocks, and the fitters.

pub(crate) mod correlation;
pub(crate) mod estimate;
pub(crate) mod extrapolation;
pub(crate) mod interpolation;
pub(crate) mod jackknife;
pub(crate) mod least_squares;
pub(crate) mod master_curve;
pub(crate) mod precision;
pub(crate) mod screening;
mod tails;
#[cfg(test)]
mod tests;

pub(crate) use interpolation::{Stencil, interpolated};
