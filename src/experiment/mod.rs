//! A manifest bound to a results folder: check, run, status and verify.

mod cluster;
mod earlier;
mod outcome;
mod publish;
mod replay;
mod runner;
mod seal;
mod status;
mod tables;
#[cfg(test)]
mod tests;
mod verify;

pub use outcome::Outcome;
pub use runner::Experiment;
pub use verify::{Depth, Verification, verify};
