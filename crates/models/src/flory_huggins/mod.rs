//! Flory–Huggins theory of a polymer solution. It is its own theory, and samples nothing.
//!
//! f/kT = Σ (φ_σ/σ) ln φ_σ + (1 − φ) ln(1 − φ) + χ φ (1 − φ), so two phases differ by a factor exp(sσ) in φ_σ.

pub(crate) mod chi;
mod cloud_curve;
mod diagram;
mod fit;
mod flash;
pub(crate) mod keys;
pub(crate) mod mixing;
pub(crate) mod solution;
#[cfg(test)]
mod tests;
mod tilt;
