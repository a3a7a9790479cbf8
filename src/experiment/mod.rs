//! A manifest bound to a results folder: check, run, status.

mod findings;
mod outcome;
mod runner;
mod status;
#[cfg(test)]
mod tests;

pub use outcome::Outcome;
pub use runner::Experiment;
