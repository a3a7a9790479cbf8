//! Typed findings, as the rows of tables.

mod clouds;
mod collection;
mod configurations;
mod diagram;
mod fits;
mod layout;
mod measured;
mod states;

pub(super) use clouds::{add_cloud_limit, add_cloud_point};
pub(crate) use collection::Tables;
pub(super) use configurations::{snapshots, sphere_rows};
pub(super) use fits::{add_critical_limit, add_critical_point, add_method_a};
pub(crate) use layout::tabulate;
pub(super) use states::{add_coexistence, add_daughters, add_histogram, state_key};
