//! The built-in pair potentials.

mod depletion;
mod lennard_jones;
mod square_well;
mod table;

pub use depletion::Depletion;
pub use lennard_jones::{LennardJones, Truncation};
pub use square_well::SquareWell;
