//! The library, used from outside as a notebook or another crate would use it.

mod documented;
mod exact;
mod faults;
mod findings;
mod mean_field;
mod named;
mod own_phases;
mod own_potential;
mod released;
mod seam;
