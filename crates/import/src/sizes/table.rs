//! A size table as a parent.

use std::{ops::RangeInclusive, path::PathBuf};

use cloudpoint_core::{Form, MeasuredSizes, Parent, Result, Species, require};

use super::reader::SizeReader;
use crate::{
    ColumnName, Decimal, InputFile, Labels, Measure, Quantity, Separator, TableOptions, Weighting,
    containers::Unpacking,
    text::{CellRange, Location, Punctuation, Sheet},
};

/// Largest size table, in bytes.
pub const MAX_TABLE_BYTES: u64 = 64 << 20;
/// A Gauss rule takes a hundred bytes or more for each size. Merging changes δ² by less than 1e-9.
const MAX_DISTINCT: usize = 200_000;
const MERGED_WITHIN: f64 = 1e-4;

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
    #[doc(hidden)]
    pub options: TableOptions,
    cutoffs: RangeInclusive<f64>,
    rescales: bool,
    segment_mass: Option<f64>,
}

impl SizeTable {
    /// From a file.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let location = Location { path: path.into(), content: None };
        Self {
            location,
            options: TableOptions::default(),
            cutoffs: 0.0..=f64::MAX,
            rescales: true,
            segment_mass: None,
        }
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

    /// What the sizes are, unless their heading says.
    pub fn measure(mut self, measure: Measure) -> Self {
        self.options.measure = Some(measure);
        self
    }

    /// Which point of its bin each size is, unless the file says.
    pub fn labels(mut self, labels: Labels) -> Self {
        self.options.labels = Some(labels);
        self
    }

    /// One of several tables in the file, from 1.
    pub fn table(mut self, table: usize) -> Self {
        self.options.table = Some(table);
        self
    }

    /// The name of a workbook's sheet, or its position from 1.
    pub fn sheet(mut self, sheet: &str) -> Self {
        self.options.sheet = Some(ColumnName::named(sheet));
        self
    }

    /// The decimal mark, where it is ambiguous.
    pub fn decimal(mut self, decimal: Decimal) -> Self {
        self.options.decimal = Some(decimal);
        self
    }

    /// The heading of the sizes, or their position from 1, such as `"2"`.
    pub fn size_column(mut self, column: &str) -> Self {
        self.options.size_column = Some(ColumnName::named(column));
        self
    }

    /// The same for the weights; `"none"` reads each row as one particle.
    pub fn weight_column(mut self, column: &str) -> Self {
        self.options.weight_column = Some(ColumnName::named(column));
        self
    }

    /// The cells of the sizes, such as `"A2:A40"` or `"C5:Z5"`. No layout is then looked for, and no heading read.
    pub fn size_cells(mut self, range: &str) -> Self {
        self.options.size_cells = Some(range.to_owned());
        self
    }

    /// The same for the weights. Without them each size is one particle.
    pub fn weight_cells(mut self, range: &str) -> Self {
        self.options.weight_cells = Some(range.to_owned());
        self
    }

    /// What parts the cells, where it is ambiguous.
    pub fn separator(mut self, separator: Separator) -> Self {
        self.options.separator = Some(separator);
        self
    }

    /// One record of an instrument's export, from 1, in place of their average.
    pub fn record(mut self, record: usize) -> Self {
        self.options.record = Some(record);
        self
    }

    /// Keeps only these sizes, in the file's units. Areas and volumes count as their diameters.
    pub fn cutoffs(self, cutoffs: RangeInclusive<f64>) -> Self {
        Self { cutoffs, ..self }
    }

    /// Whether to merge sizes within 0.01 % of each other, if more than 200,000 differ. The default is to.
    pub fn merge(mut self, merges: bool) -> Self {
        self.options.merge = Some(merges);
        self
    }

    /// Takes the sizes as σ, where otherwise they are scaled to mean 1.
    pub fn in_file_units(self) -> Self {
        Self { rescales: false, ..self }
    }

    /// Takes the sizes as molar masses of chains, whose σ counts segments of this mass, in the file's units.
    pub fn segment_mass(self, mass: f64) -> Self {
        Self { segment_mass: Some(mass), ..self }.measure(Measure::MolarMass)
    }

    /// The parent, and remarks on how the file was understood.
    pub fn read(&self) -> Result<(Parent, Vec<String>)> {
        let sizes = self.sizes_in(self.location.read(MAX_TABLE_BYTES)?)?;
        Ok((Parent::new(Form::Table(sizes.in_sigma()), 0.0)?, sizes.notes))
    }

    #[doc(hidden)]
    pub fn sizes_in(&self, file: InputFile) -> Result<MeasuredSizes> {
        let (options, mut notes) = (&self.options, Vec::new());
        let has_columns =
            options.size_column.is_some() || options.weight_column.is_some() || options.table.is_some();
        let cells = CellRange::pair(
            [("size_cells", &options.size_cells), ("weight_cells", &options.weight_cells)],
            has_columns,
        )?;
        let lines = cells.as_ref().map(|cells| cells.lines.clone());
        let marks = Punctuation { decimal: options.decimal, separator: options.separator, lines };
        let file =
            &mut file.unpacked(Unpacking::of_table(options.sheet.as_ref(), options.decimal), &mut notes)?;
        let Sheet { rows, decimal } = Sheet::read(file, &marks)?;
        file.bytes = Vec::new();
        let reader = SizeReader { file, options, decimal, rows: &rows };
        let mut sizes = reader.distribution(cells.as_ref())?;
        drop(rows);
        sizes.notes.splice(..0, notes);

        let is_kept = |point: &(f64, f64)| self.cutoffs.contains(&point.0);
        let lost: Vec<f64> =
            sizes.species.points().filter(|point| !is_kept(point)).map(|point| point.1).collect();
        let (low, high) = sizes.species.range();
        let remedy =
            format!("give the cutoffs in the file's own units; its sizes go from {low:.4e} to {high:.4e}");
        require(lost.len() < sizes.species.len(), "max", "no size lies between `min` and `max`", remedy)?;
        if !lost.is_empty() {
            let share = 100.0 * lost.iter().sum::<f64>();
            sizes.notes.push(format!(
                "the cutoffs leave out {} size(s), with {share:.3} % of the particles",
                lost.len()
            ));
        }
        sizes.species = Species::new(sizes.species.points().filter(is_kept));
        sizes.is_merged = sizes.species.len() > MAX_DISTINCT && options.merge != Some(false);
        if sizes.is_merged {
            sizes.species = sizes.species.condensed(MERGED_WITHIN);
            sizes.notes.push(format!(
                "sizes within {} % of each other are merged; see `merge`",
                100.0 * MERGED_WITHIN
            ));
        }
        sizes.scale = if self.rescales { sizes.species.mean() } else { sizes.scale };
        sizes.scale = self.segment_mass.unwrap_or(sizes.scale);
        sizes.notes.push(sizes.describe_scale());
        Ok(sizes)
    }
}
