//! Other programs' files: size tables and simulation output.

mod cells;
mod his;
mod lnpi;
mod numeric;
mod runs;
mod samples;
mod size_table;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use cells::Decimal;
pub(crate) use his::read_his;
pub(crate) use lnpi::{Repeats, read_lnpi};
pub(crate) use runs::{Coordinates, SampleRun, SampleSet};
pub(crate) use samples::read_samples;
pub(crate) use size_table::{Column, Quantity, TableOptions, Weighting, read_size_table};
pub(crate) use text::InputFile;

/// Largest size table, in bytes.
pub(crate) const MAX_TABLE_BYTES: u64 = 64 << 20;
/// Largest file of simulation output, in bytes.
pub(crate) const MAX_DATA_BYTES: u64 = 4 << 30;
