//! The marks that a table is written with.

use serde::{Deserialize, Serialize};

/// The decimal mark of a table.
///
/// ```
/// use cloudpoint::import::{Decimal, SizeTable};
///
/// let table = SizeTable::from_text("sizes", "size;number\n1,250;1\n1,750;1\n").in_file_units();
/// assert_eq!(table.decimal(Decimal::Comma).read()?.0.mean(), 1.5);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(description = "The decimal mark of a table.")]
pub enum Decimal {
    /// As in 1.5.
    Point,
    /// As in 1,5.
    Comma,
}
