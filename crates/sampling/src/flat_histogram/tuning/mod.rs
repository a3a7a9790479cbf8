//! Chains of pilot runs, which find the activities and the bias.

mod cloud_temperature;
pub(crate) mod dilution_line;
mod neighbour;
pub(crate) mod pilot;
pub(crate) mod tuner;
