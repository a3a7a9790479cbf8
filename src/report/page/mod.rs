//! The offline report.

mod convergence;
mod document;
mod downloads;
mod finding;
mod methods;
mod setup;
mod verdict;
mod warnings;
mod words;

pub(crate) use document::page;
pub(crate) use setup::{SampleSource, Setup, Simulated};
