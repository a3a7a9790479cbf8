//! Typed findings, as the rows of tables.

pub(crate) mod clouds;
pub(crate) mod collection;
pub(crate) mod configurations;
pub(crate) mod diagram;
pub(crate) mod files;
pub(crate) mod fits;
pub(crate) mod layout;
mod measured;
mod paper;
pub(crate) mod record;
pub(crate) mod schema;
pub(crate) mod states;
