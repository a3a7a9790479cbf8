//! The moves, their weights, and the replicas that make them.

pub(super) mod acceptance;
pub(super) mod pace;
pub(super) mod replicas;
pub(super) mod weights;
