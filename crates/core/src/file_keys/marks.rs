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

/// What parts the cells of a line.
///
/// ```
/// use cloudpoint::import::{Separator, SizeTable};
///
/// let table = SizeTable::from_text("sizes", "1 250\n1 750\n").in_file_units();
/// assert_eq!(table.separator(Separator::Tab).read()?.0.mean(), 1500.0);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(description = "What parts the cells of a line.")]
#[non_exhaustive]
#[repr(u8)]
pub enum Separator {
    /// `,`
    Comma = b',',
    /// `;`
    Semicolon = b';',
    /// One tab.
    Tab = b'\t',
    /// `|`
    Bar = b'|',
    /// Any run of spaces and tabs.
    Space = b' ',
}
