//! What a size table may leave open.

use serde::{Deserialize, Serialize};

use crate::import::Decimal;

/// What a table's weights count.
///
/// ```
/// use cloudpoint::import::{SizeTable, Weighting};
///
/// let table = SizeTable::from_text("sizes", "1 50\n2 50\n").weighting(Weighting::Volume);
/// // Half of the volume is one large particle for every eight small ones.
/// assert!((table.read()?.0.measure().fractions()[1] - 1.0 / 9.0).abs() < 1e-12);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(description = "What a table's weights count.")]
#[non_exhaustive]
pub enum Weighting {
    /// Particles.
    Number,
    /// Their volume; the weights are divided by size³.
    Volume,
}

/// Whether a weight is the share of its bin, or a density per unit size.
///
/// ```
/// use cloudpoint::import::{Quantity, SizeTable};
///
/// let table = SizeTable::from_text("sizes", "size,number\n1,1\n2,1\n4,1\n").quantity(Quantity::Density);
/// // Equal densities give the wider bins more particles.
/// assert!(table.read()?.0.measure().fractions()[1] > 0.4);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(description = "Whether a weight is the share of its bin, or a density per unit size.")]
#[non_exhaustive]
pub enum Quantity {
    /// Taken as it is.
    Share,
    /// Multiplied by the width of its bin.
    Density,
}

/// A column's heading, or its position from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(untagged, expecting = "a column's heading or its position")]
pub(crate) enum Column {
    Position(usize),
    Heading(String),
}

impl Column {
    /// As in a manifest, a whole number is a position.
    pub(super) fn named(text: &str) -> Self {
        text.parse().map_or_else(|_| Self::Heading(text.to_owned()), Self::Position)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TableOptions {
    pub weighting: Option<Weighting>,
    pub quantity: Option<Quantity>,
    pub decimal: Option<Decimal>,
    pub size_column: Option<Column>,
    pub weight_column: Option<Column>,
    pub record: Option<usize>,
}
