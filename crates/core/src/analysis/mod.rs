//! Typed findings with errors and statuses. Knows nothing of models or files.
//!
//! [`Samples`] is the way in, for the command and for notebooks alike.

pub(crate) mod blocks;
pub(crate) mod composition;
pub(crate) mod diagnostics;
pub(crate) mod diagram;
pub(crate) mod findings;
pub(crate) mod limits;
pub(crate) mod results;
pub(crate) mod samples;
pub(crate) mod solution;
