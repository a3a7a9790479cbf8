//! The command, used as a researcher would use it.
//!
//! Tests marked `#[ignore]` take minutes, or need Slurm or outside data. `just validate` and
//! `just slurm-test` run them.

mod chains;
mod cold;
mod commands;
mod diagram;
mod fluids;
mod hiccups;
mod imports;
mod mixtures;
mod outside;
mod physics;
mod polymers;
mod reading;
mod released;
mod report;
mod resuming;
mod samples;
mod slurm;
mod storing;
mod support;
mod sweeps;
mod units;
mod validation;
mod verdicts;
