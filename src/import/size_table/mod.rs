//! Measured size distributions: a histogram, a plain list of sizes, or a Zetasizer export.

mod columns;
mod options;
mod reader;
mod table;
mod zetasizer;

pub(crate) use options::{Column, TableOptions};
pub use options::{Quantity, Weighting};
use reader::Reader;
pub(crate) use table::MAX_TABLE_BYTES;
pub use table::SizeTable;
#[cfg(test)]
pub(super) use table::read_size_table;
