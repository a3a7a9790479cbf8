//! Other programs' files: size tables and simulation output.

mod cells;
mod coordinates;
mod header;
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
pub(crate) use coordinates::Coordinates;
pub(crate) use his::read_his;
pub(crate) use lnpi::{Repeats, read_lnpi};
pub(crate) use runs::{SampleRun, SampleSet};
pub(crate) use samples::read_samples;
pub(crate) use size_table::{Column, Quantity, TableOptions, Weighting, read_size_table};
pub(crate) use text::InputFile;

use crate::{reweighting::Ensemble, statistics::Jackknife};

/// Another program's output, read and checked.
pub(crate) enum Dataset {
    Tables(Repeats),
    Runs(SampleSet),
}

impl Dataset {
    /// Tables hold for their own temperature only.
    pub fn at(&self, temperature: f64) -> Jackknife<Ensemble> {
        match self {
            Self::Tables(repeats) => repeats.ensembles(),
            Self::Runs(runs) => runs.ensembles(temperature),
        }
    }
}

/// Largest size table, in bytes.
pub(crate) const MAX_TABLE_BYTES: u64 = 64 << 20;
/// Largest file of simulation output, in bytes.
pub(crate) const MAX_DATA_BYTES: u64 = 4 << 30;
