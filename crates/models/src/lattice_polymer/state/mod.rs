//! One replica's sites and chains.

mod chains;
mod sites;

pub(super) use chains::Chains;
pub(super) use sites::{Site, Sites};
