//! A rough theory, for the first guess and the cost.

mod expectation;
mod guess;
pub(super) mod van_der_waals;

pub(crate) use expectation::expect;
pub(crate) use guess::{critical_temperature, first_guess};
