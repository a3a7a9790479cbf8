//! A results folder: the tasks' files, the outputs, their provenance and its verification.

pub(crate) mod provenance;
pub(crate) mod publish;
pub(crate) mod samples;
pub(crate) mod task;
mod verify;

pub use verify::{Depth, Verification, verify};
