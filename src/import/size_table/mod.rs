//! Measured size distributions. A layout finds the cells (`columns`, `rows`, `zetasizer`), `meaning`
//! settles what they hold, and `records` turns them into a number distribution.

mod bins;
mod choice;
mod columns;
mod grid;
mod heading;
mod meaning;
mod options;
mod reader;
mod records;
mod rows;
mod sections;
mod table;
mod zetasizer;

pub(crate) use options::TableOptions;
pub use options::{Labels, Measure, Quantity, Weighting};
pub(crate) use table::MAX_TABLE_BYTES;
pub use table::SizeTable;
