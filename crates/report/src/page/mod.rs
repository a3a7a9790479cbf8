//! The offline report.

mod chains;
mod convergence;
pub(crate) mod document;
mod downloads;
pub(crate) mod finding;
mod methods;
mod mixtures;
pub(crate) mod setup;
mod verdict;
mod warnings;
