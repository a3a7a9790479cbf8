//! Parent distributions, their reduction to a few species, and the way back.

pub(crate) mod basis;
mod chain_basis;
pub(crate) mod chains;
pub(crate) mod continuous;
pub(crate) mod distribution;
mod gauss;
pub(crate) mod matrix;
pub(crate) mod measured;
pub(crate) mod species;
#[cfg(test)]
mod tests;
mod tilt;
pub(crate) mod traces;

pub(crate) use basis::ln_continued;
