//! A size table as a parent.

use std::{ops::RangeInclusive, path::PathBuf};

use super::{Column, Quantity, Reader, TableOptions, Weighting};
use crate::{
    Result,
    argument::require,
    import::{Decimal, InputFile, cells::Sheet, text::Location},
    parent::{Form, Parent, Species},
};

/// Largest size table, in bytes.
pub(crate) const MAX_TABLE_BYTES: u64 = 64 << 20;

/// A measured size distribution in a file. What the file leaves ambiguous is refused, and the
/// message names the setting that settles it.
///
/// ```
/// use cloudpoint::import::SizeTable;
///
/// let table = SizeTable::from_text("sizes.csv", "diameter (nm),number\n90,1\n100,2\n110,1\n900,0.01\n");
/// let (parent, _notes) = table.cutoffs(0.0..=200.0).read()?;
/// // σ is the size over the mean size.
/// assert_eq!(parent.range(), (0.9, 1.1));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SizeTable {
    location: Location,
    pub(crate) options: TableOptions,
    cutoffs: RangeInclusive<f64>,
    rescales: bool,
}

impl SizeTable {
    /// From a file.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let location = Location { path: path.into(), content: None };
        Self { location, options: TableOptions::default(), cutoffs: 0.0..=f64::MAX, rescales: true }
    }

    /// From text in memory; `name` stands for it in messages.
    pub fn from_text(name: &str, text: impl Into<Vec<u8>>) -> Self {
        Self { location: Location { path: name.into(), content: Some(text.into()) }, ..Self::new(name) }
    }

    /// What the weights count, unless their heading says.
    pub fn weighting(mut self, weighting: Weighting) -> Self {
        self.options.weighting = Some(weighting);
        self
    }

    /// Whether the weights are shares of bins, or densities.
    pub fn quantity(mut self, quantity: Quantity) -> Self {
        self.options.quantity = Some(quantity);
        self
    }

    /// The decimal mark, where it is ambiguous.
    pub fn decimal(mut self, decimal: Decimal) -> Self {
        self.options.decimal = Some(decimal);
        self
    }

    /// The heading of the sizes, or their position from 1, such as `"2"`.
    pub fn size_column(mut self, column: &str) -> Self {
        self.options.size_column = Some(Column::named(column));
        self
    }

    /// The same for the weights; `"none"` reads each row as one particle.
    pub fn weight_column(mut self, column: &str) -> Self {
        self.options.weight_column = Some(Column::named(column));
        self
    }

    /// One record of an instrument's export, from 1, in place of their average.
    pub fn record(mut self, record: usize) -> Self {
        self.options.record = Some(record);
        self
    }

    /// Keeps only these sizes, in the file's units.
    pub fn cutoffs(self, cutoffs: RangeInclusive<f64>) -> Self {
        Self { cutoffs, ..self }
    }

    /// Takes the sizes as σ, where otherwise they are scaled to mean 1.
    pub fn in_file_units(self) -> Self {
        Self { rescales: false, ..self }
    }

    /// The parent, and remarks on how the file was understood.
    pub fn read(&self) -> Result<(Parent, Vec<String>)> {
        let (species, notes) = self.species_in(&self.location.read(MAX_TABLE_BYTES)?)?;
        Ok((Parent::new(Form::Table(species), 0.0)?, notes))
    }

    pub(crate) fn species_in(&self, file: &InputFile) -> Result<(Species, Vec<String>)> {
        let (species, mut notes) = read_size_table(file, &self.options)?;
        let kept: Vec<(f64, f64)> =
            species.points().filter(|point| self.cutoffs.contains(&point.0)).collect();
        require(
            !kept.is_empty(),
            "max",
            "no size lies between `min` and `max`",
            "give the cutoffs in the file's own units",
        )?;
        let species = Species::new(kept);
        let unit = if self.rescales { species.mean() } else { 1.0 };
        notes.push(format!("σ = 1 is a size of {unit:.5} in the file's units"));
        Ok((species.with_sigma(|size| size / unit), notes))
    }
}

/// The number distribution, in the file's units, and remarks on how it was understood.
pub(in crate::import) fn read_size_table(
    file: &InputFile,
    options: &TableOptions,
) -> Result<(Species, Vec<String>)> {
    let sheet = Sheet::read(file, options.decimal)?;
    let reader = Reader { file, options, decimal: sheet.decimal };
    match sheet.rows.iter().position(|row| row.cells.iter().any(|cell| cell.starts_with("Sizes[1]"))) {
        Some(header) => reader.zetasizer(&sheet.rows[header], &sheet.rows[header + 1..]),
        None => reader.columns(&sheet.rows),
    }
}
