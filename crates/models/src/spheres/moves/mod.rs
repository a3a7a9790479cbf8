//! The trial moves, their acceptance, and the replicas that make them.

pub(super) mod acceptance;
pub(super) mod arithmetic;
pub(super) mod draws;
pub(super) mod replicas;
mod sizes;
mod test_particles;

pub(crate) use replicas::{FluidReplicas, MEMORY, StoredBox, StoredBoxes, trials_of};
