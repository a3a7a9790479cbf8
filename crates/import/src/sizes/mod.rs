//! Measured size distributions. A layout finds the cells (`named_cells`, `columns`, `rows`, `zetasizer`), an `inquiry`
//! finds their `meaning` and each `doubt` about it, and `records` turns them into a number distribution.

mod bins;
mod choice;
mod columns;
mod doubt;
mod grid;
mod heading;
mod inquiry;
mod meaning;
mod named_cells;
pub(crate) mod options;
mod quantity;
mod reader;
mod records;
mod rows;
mod sections;
pub(crate) mod table;
mod zetasizer;
