//! Other programs' files: [size tables](SizeTable), which give a parent, [potentials](read_potential), and
//! [simulation output](Import), which gives the same [`Samples`](crate::Samples) as a simulation here.

mod cells;
mod coordinates;
mod dataset;
mod header;
mod his;
mod lnpi;
mod numeric;
mod potential;
mod reading;
mod request;
mod runs;
mod samples;
mod size_table;
#[cfg(test)]
mod tests;
mod text;

pub use cells::Decimal;
use coordinates::Coordinates;
pub use dataset::Dataset;
use his::read_his;
use lnpi::{Repeats, read_lnpi};
pub(crate) use potential::parse_potential;
pub use potential::read_potential;
pub use request::{DataFile, Format, Import};
use runs::{SampleRun, SampleSet};
use samples::read_samples;
pub(crate) use size_table::{Column, MAX_TABLE_BYTES, TableOptions};
pub use size_table::{Quantity, SizeTable, Weighting};
pub(crate) use text::InputFile;
