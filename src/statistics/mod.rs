//! Error bars from blocks, and the fitters.

mod correlation;
mod estimate;
mod extrapolation;
mod interpolation;
mod jackknife;
mod least_squares;
mod master_curve;
mod precision;
mod screening;
mod tails;
#[cfg(test)]
mod tests;

pub(crate) use correlation::{
    BlockSums, MIN_BLOCK_LENGTH, MIN_TRIPS_PER_BLOCK, correlation_time, series_correlation_time,
};
pub use estimate::Estimate;
pub use extrapolation::{Extrapolation, Scaling};
pub(crate) use interpolation::{Stencil, Term, interpolated};
pub use jackknife::Jackknife;
pub use least_squares::{FitError, Goodness};
pub use master_curve::{CurvePoint, MasterCurve, MasterFit};
pub(crate) use precision::Precision;
pub(crate) use screening::{warm_up, wild_values};
