//! How far a result can be trusted, and what to do about it.

mod cloud_status;
pub(crate) mod diagnosis;
pub(crate) mod status;
pub(crate) mod warning;
