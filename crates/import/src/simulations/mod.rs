//! Other programs' output: tables of ln Π, or runs of raw samples.

mod coordinates;
pub(crate) mod dataset;
mod header;
pub(crate) mod ln_pi;
pub(crate) mod options;
mod reading;
pub(crate) mod request;
pub(crate) mod runs;

pub(crate) use header::Header;
