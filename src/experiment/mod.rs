//! A manifest bound to a results folder: check, run, status and verify.

mod cluster;
pub(crate) mod earlier;
mod findings;
mod outcome;
mod publish;
mod replay;
mod runner;
mod status;
#[cfg(test)]
mod tests;
mod verify;

pub use outcome::Outcome;
pub use runner::Experiment;
pub use verify::{Depth, Verification, verify};
