//! Solving for a cloud point, and for the states behind it on the dilution line.
//!
//! `equations` has the lever rule and its Newton step. The phases come from one `shared_box`, whose p(n)
//! is split in two, or from `separate_boxes`, each with its equation of state.

pub(crate) mod continuation;
pub(crate) mod equations;
mod layered;
pub(crate) mod separate_boxes;
pub(crate) mod shared_box;

pub(crate) use equations::{LENGTH_PER_LN_ACTIVITY, liquid_weight, new_phase_sign};
