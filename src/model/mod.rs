//! What a simulated model supplies, so that the rest of the crate can find its cloud points.
//!
//! Implement [`Model`] and [`Replicas`], and hand the model to a [`Simulation`](crate::Simulation).
//! Tuning, biasing, blocks, storage and analysis are the same for every model.

mod bias;
mod geometry;
mod guess;
mod interface;
mod kernel;
mod keys;
pub(crate) mod lattice_gas;
mod registry;
mod replicas;
mod schedule;

pub(crate) use bias::Window;
pub use bias::{Bias, Scheme};
pub use geometry::Geometry;
pub use guess::FirstGuess;
pub use interface::Model;
pub use kernel::Kernel;
pub(crate) use keys::Keys;
/// The traits that draw numbers from a [`Generator`].
pub use rand;
pub(crate) use registry::{ModelKeys, Visitor};
pub use replicas::{Generator, Measurement, Replicas, Setting, Visit};
pub use schedule::{Cost, Schedule};

pub use crate::{
    coexistence::Goal,
    parent::{Basis, Species},
};
