//! How far a result can be trusted, and what to do about it.

pub(crate) mod diagnosis;
pub(crate) mod status;
pub(crate) mod warning;
