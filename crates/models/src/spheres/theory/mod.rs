//! Two theories, neither of which gives a result. A van der Waals one steers a crossing of the interface, and says what that
//! costs. Perturbation theory finds every phase, and steers the sampling of each alone.

mod expectation;
mod fractionation;
mod guess;
mod hard_cores;
pub(super) mod isotherm;
pub(super) mod line;
pub(super) mod perturbation;
mod survey;
#[cfg(test)]
mod tests;
pub(super) mod van_der_waals;

pub(crate) use expectation::expect;
pub(crate) use guess::{critical_temperature, first_guess};
