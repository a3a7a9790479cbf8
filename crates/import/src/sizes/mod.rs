//! Measured size distributions. A layout finds the cells (`columns`, `rows`, `zetasizer`), `meaning`
//! settles what they hold, and `records` turns them into a number distribution.

mod bins;
mod choice;
mod columns;
mod grid;
mod heading;
mod meaning;
pub(crate) mod options;
mod reader;
mod records;
mod rows;
mod sections;
pub(crate) mod table;
mod zetasizer;
