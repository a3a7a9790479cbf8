//! Typed findings, as the rows of tables.

pub(crate) mod chains;
mod clouds;
pub(crate) mod collection;
mod configurations;
mod counterpart;
pub(crate) mod diagram;
pub(crate) mod files;
mod fits;
mod flashes;
pub(crate) mod layout;
mod measured;
mod paper;
mod phase_line;
mod record;
mod schema;
pub(crate) mod solution;
pub(crate) mod states;
pub(crate) mod sweep;
mod units;

pub(crate) use clouds::{add_cloud_limit, add_cloud_point};
pub(crate) use configurations::{chain_rows, chain_snapshots, snapshots, sphere_rows};
pub(crate) use diagram::add_diagram;
pub(crate) use files::STAMP_COLUMNS;
pub(crate) use fits::{add_critical_limit, add_critical_point, add_method_a};
pub(crate) use flashes::add_flash;
pub(crate) use record::{Record, distinct, from_frame, grouped, to_frame};
pub(crate) use schema::{Column, FORMAT_VERSION, Role, RowOrigin, Table};
pub(crate) use states::{add_coexistence, add_daughters, add_histogram, state_key};
