//! The `cloudpoint` crate's readers of size tables, of matrices, of cloud points, of potentials and of other programs' simulations.
#![cfg(not(doctest))]
#![deny(unsafe_code)]

mod cloud_points;
mod containers;
mod matrices;
mod memory;
mod potentials;
mod simulations;
mod sizes;
mod tabulation;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;

pub use cloud_points::parse_cloud_points;
pub use cloudpoint_core::{ColumnName, Decimal, PotentialFile, PotentialUnit, Separator};
pub use containers::panics::silence_contained_panics;
pub use matrices::{parse_matrix, read_matrix};
pub use potentials::{parse_potential, read_potential, read_potential_file};
pub use simulations::{
    dataset::Dataset,
    options::{DataOptions, EnergyUnit, FileOptions, Scale},
    request::{DataFile, Format, Import},
};
pub use sizes::{
    options::{Labels, Measure, Quantity, TableOptions, Weighting},
    table::{MAX_TABLE_BYTES, SizeTable},
};
pub use tabulation::tabulate_potential;
pub use text::InputFile;
