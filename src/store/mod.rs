//! What is kept: the tasks' results, and the provenance of a folder's outputs.

mod earlier_fluid;
mod entry;
mod folder;
mod format;
mod medium;
mod packing;
mod provenance;
mod samples;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use earlier_fluid::{EARLIER_FLUID_SAMPLERS, EarlierFluid};
pub(crate) use entry::{Entry, Key, Reading};
pub(crate) use folder::{SampleFolder, excuse_missing_locks, open_lock, write_atomically, write_together};
pub(crate) use format::{Stored, freeze, thaw};
pub(crate) use provenance::{Code, Host, PROVENANCE, Provenance};
pub(crate) use samples::Store;
pub(crate) use task::{
    Expense, PairTuning, Place, Retuning, SetTuning, StateName, Steering, Task, Tuning, Walk,
};
