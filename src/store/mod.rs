//! What is kept: the tasks' results, a folder's outputs, their provenance and its verification.

mod entry;
mod folder;
mod medium;
mod packing;
mod provenance;
mod publish;
mod samples;
mod task;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use entry::{Entry, Key, Reading};
pub(crate) use folder::{SampleFolder, write_atomically};
pub(crate) use provenance::{Host, Provenance};
pub(crate) use publish::{is_current, publish};
pub(crate) use samples::Store;
pub(crate) use task::{Expense, PairTuning, Place, Retuning, StateName, Task, Tuning, Walk};
pub(crate) use verify::verify_with;
pub use verify::{Depth, Verification};
