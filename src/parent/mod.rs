//! Parent distributions, their reduction to a few species, and the way back.

mod basis;
mod continuous;
mod distribution;
mod gauss;
mod measured;
mod species;
#[cfg(test)]
mod tests;
mod tilt;
mod traces;

pub use basis::Basis;
pub(crate) use basis::{FEW_SPECIES, ln_continued};
pub(crate) use continuous::Component;
pub use continuous::Shape;
pub use distribution::Parent;
pub(crate) use distribution::{Form, normalised};
pub(crate) use measured::MeasuredSizes;
pub use species::Species;
pub(crate) use traces::Trace;
