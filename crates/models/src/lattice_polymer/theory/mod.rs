//! Where tuning starts: one chain's partition function, and Flory–Huggins theory of coarser segments.

mod coarse;
mod single_chain;

pub(super) use coarse::{Coarse, critical_fraction, critical_temperature};
pub(super) use single_chain::ln_partition_functions;
