//! What a size table may leave open.

use serde::{Deserialize, Serialize};

use crate::{ColumnName, Decimal, Separator};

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[schemars(description = "What a table's weights count.")]
#[non_exhaustive]
pub enum Weighting {
    /// Particles.
    Number,
    /// Their volume; the weights are divided by size³, or by the molar mass.
    Volume,
    /// Their mass, which is taken to be in proportion to their volume.
    #[serde(alias = "weight")]
    Mass,
    /// Their surface or projected area; the weights are divided by size².
    #[serde(alias = "surface")]
    Area,
}

impl Weighting {
    pub(super) fn is_like(self, other: Self) -> bool {
        self == other || [self, other].iter().all(|kind| matches!(kind, Self::Volume | Self::Mass))
    }
}

/// How a weight stands to the share of its bin.
///
/// ```
/// use cloudpoint::import::{Quantity, SizeTable};
///
/// let table = SizeTable::from_text("sizes", "size,number\n1,1\n2,1\n4,1\n").quantity(Quantity::Density);
/// // Equal densities give the wider bins more particles.
/// assert!(table.read()?.0.measure().fractions()[1] > 0.4);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[schemars(description = "How a weight stands to the share of its bin.")]
#[non_exhaustive]
pub enum Quantity {
    /// Taken as it is.
    Share,
    /// Per unit size; multiplied by the width of its bin.
    Density,
    /// Per unit of log size, as dN/dlog D is.
    LogDensity,
    /// The share below its size if the weights rise, and above it if they fall.
    Cumulative,
}

/// What the sizes in a table measure.
///
/// ```
/// use cloudpoint::import::{Measure, SizeTable};
///
/// let discs = SizeTable::from_text("areas", "3.14159265\n").measure(Measure::Area).in_file_units();
/// assert!((discs.read()?.0.mean() - 2.0).abs() < 1e-8);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[schemars(description = "What the sizes in a table measure.")]
#[non_exhaustive]
pub enum Measure {
    /// A diameter, taken as it is.
    #[serde(alias = "diameter")]
    Length,
    /// A projected area, turned into the diameter of an equal circle.
    Area,
    /// A volume, turned into the diameter of an equal sphere.
    Volume,
    /// A polymer's molar mass, taken as it is.
    MolarMass,
    /// A radius. Where the sizes are not scaled to mean 1, σ is twice it.
    Radius,
}

/// Which point of its bin a size stands for.
///
/// ```
/// use cloudpoint::import::{Labels, SizeTable};
///
/// let table = SizeTable::from_text("sizes", "size,number\n10,1\n20,1\n").in_file_units();
/// assert_eq!(table.labels(Labels::LowerEdges).read()?.0.range(), (15.0, 25.0));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[schemars(description = "Which point of its bin a size stands for.")]
#[non_exhaustive]
pub enum Labels {
    /// The middle.
    #[serde(alias = "centers")]
    Centres,
    /// The bin reaches from here to the next size.
    LowerEdges,
    /// The bin reaches from the previous size to here.
    UpperEdges,
}

#[derive(Clone, Debug, Default)]
pub struct TableOptions {
    pub weighting: Option<Weighting>,
    pub quantity: Option<Quantity>,
    pub measure: Option<Measure>,
    pub labels: Option<Labels>,
    pub decimal: Option<Decimal>,
    pub size_column: Option<ColumnName>,
    pub weight_column: Option<ColumnName>,
    pub size_cells: Option<String>,
    pub weight_cells: Option<String>,
    pub separator: Option<Separator>,
    pub merge: Option<bool>,
    pub record: Option<usize>,
    pub table: Option<usize>,
    pub sheet: Option<ColumnName>,
}
