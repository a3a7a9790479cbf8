//! Doing tasks: on this machine's cores, or on Slurm.

pub(crate) mod local;
mod slurm;
#[cfg(test)]
mod tests;

pub use local::Progress;
pub use slurm::SlurmMode;
