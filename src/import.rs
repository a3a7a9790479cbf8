//! Other programs' files: [size tables](SizeTable), which give a parent, [matrices](read_matrix), [potentials](read_potential), and
//! [simulation output](Import), which gives the same [`Samples`](crate::Samples) as a simulation here.
//!
//! Every reader infers only what its file makes certain. Otherwise it refuses, and names the key that
//! settles the matter. What it did is in its notes.

pub use cloudpoint_import::{
    DataFile, Dataset, Decimal, EnergyUnit, Format, Import, Labels, Measure, PotentialFile, PotentialUnit,
    Quantity, Scale, Separator, SizeTable, Weighting, read_matrix, read_potential, read_potential_file,
    tabulate_potential,
};
