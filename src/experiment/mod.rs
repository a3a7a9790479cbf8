//! From a manifest to stored results: plan, tasks, store, executors and provenance.

mod findings;
mod local;
mod manifest;
mod outcome;
mod plan;
mod provenance;
mod publish;
mod runner;
mod slurm;
mod status;
mod store;
mod task;
#[cfg(test)]
pub(crate) mod tests;
mod verify;

pub use local::Progress;
pub use manifest::{Manifest, Resources};
pub use outcome::Outcome;
pub use runner::Experiment;
pub use slurm::SlurmMode;
pub use verify::{Depth, Verification, verify};
