//! Doing tasks: on this machine's cores, or on Slurm.

mod control;
mod local;
mod resources;
mod scheduler;
mod slurm;
#[cfg(test)]
mod tests;
mod work;

pub use control::Progress;
pub(crate) use control::{Control, Options};
pub(crate) use local::run_tasks;
pub use resources::Resources;
pub use slurm::SlurmMode;
pub(crate) use slurm::{Cluster, read_wave};
pub(crate) use work::{Outset, Work};
