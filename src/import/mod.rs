//! Other programs' files: [size tables](SizeTable), which give a parent, [potentials](read_potential), and
//! [simulation output](Import), which gives the same [`Samples`](crate::Samples) as a simulation here.
//!
//! Every reader infers only what its file makes certain. Otherwise it refuses, and names the key that
//! settles the matter. What it did is in its notes.

mod cells;
mod column;
mod container;
mod coordinates;
mod dataset;
mod flat_histogram;
mod header;
mod his;
mod lammps;
mod lnpi;
mod lnpi_layout;
mod lnpi_parts;
mod numeric;
mod options;
mod panics;
mod parquet;
mod potential;
mod reading;
mod repeats;
mod request;
mod runs;
mod samples;
mod screening;
mod size_table;
#[cfg(test)]
mod tests;
mod text;
mod trace;
mod windows;
mod wording;
mod workbook;

pub use cells::Decimal;
pub(crate) use column::Column;
use coordinates::Coordinates;
pub use dataset::Dataset;
pub(crate) use options::{DataOptions, FileOptions};
pub use options::{EnergyUnit, Scale};
pub(crate) use potential::parse_potential;
pub use potential::read_potential;
use repeats::Repeats;
pub use request::{DataFile, Format, Import};
use runs::{SampleRun, SampleSet};
pub use size_table::{Labels, Measure, Quantity, SizeTable, Weighting};
pub(crate) use size_table::{MAX_TABLE_BYTES, TableOptions};
pub(crate) use text::InputFile;
