//! Which files to import, and what they leave unsaid.

use std::path::PathBuf;

use cloudpoint_core::Parent;
use serde::{Deserialize, Serialize};

use crate::{ColumnName, DataOptions, EnergyUnit, FileOptions, Scale, text::Location};

/// The kind of another program's output.
///
/// ```
/// use cloudpoint::import::{DataFile, Format, Import};
///
/// // A `his` file holds its own state: T, the number of species, μ and the box.
/// let rows: String = (0..100).map(|step| format!("{} -1.0\n", step * 7 % 10)).collect();
/// let file = DataFile::from_text("his1.dat", format!("1.2 1 -3.0 4 5 6\n{rows}"));
/// assert_eq!(Import::new(Format::His).file(file).read()?.volume(), 120.0);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "DataFormat", description = "The kind of another program's output.")]
#[non_exhaustive]
pub enum Format {
    /// Tables of ln Π(N₁…N_k). Several files are windows, independent repeats, or both.
    LnPi,
    /// Histogram files of GOMC and of the Panagiotopoulos tools.
    His,
    /// One sample a row: CSV, Parquet, or the output of Cassandra or LAMMPS.
    Samples,
}

/// One run of another program.
///
/// ```
/// use cloudpoint::import::{DataFile, Format, Import};
///
/// let file = DataFile::from_text("run.dat", "0 0.0\n1 oops\n").ln_activities(&[-2.0]);
/// let error = Import::new(Format::LnPi).temperature(1.0).volume(8.0).file(file).read().unwrap_err();
/// assert!(error.to_string().starts_with("run.dat:2:"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct DataFile {
    pub(super) location: Location,
    #[doc(hidden)]
    pub ln_activities: Option<Vec<f64>>,
    #[doc(hidden)]
    pub temperature: Option<f64>,
    #[doc(hidden)]
    pub options: FileOptions,
}

impl DataFile {
    /// From a file.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            location: Location { path: path.into(), content: None },
            ln_activities: None,
            temperature: None,
            options: FileOptions::default(),
        }
    }

    /// From text in memory; `name` stands for it in messages.
    pub fn from_text(name: &str, text: impl Into<Vec<u8>>) -> Self {
        Self { location: Location { path: name.into(), content: Some(text.into()) }, ..Self::new(name) }
    }

    /// ln z = μ/T of each species in the run. A `his` file holds its own.
    pub fn ln_activities(self, ln_activities: &[f64]) -> Self {
        Self { ln_activities: Some(ln_activities.to_vec()), ..self }
    }

    /// The run's temperature, if it differs from the import's.
    pub fn temperature(self, temperature: f64) -> Self {
        Self { temperature: Some(temperature), ..self }
    }

    /// The N of the first row of a table of ln Π, whatever the file calls it.
    pub fn first_count(mut self, count: usize) -> Self {
        self.options.first_count = Some(count);
        self
    }

    /// The samples to leave out at its start, in place of the import's.
    pub fn warm_up(mut self, samples: usize) -> Self {
        self.options.warm_up = Some(samples);
        self
    }

    /// One of several tables in the file, or of the runs in a log, from 1.
    pub fn table(mut self, table: usize) -> Self {
        self.options.table = Some(table);
        self
    }

    /// The name of a workbook's sheet, or its position from 1.
    pub fn sheet(mut self, sheet: &str) -> Self {
        self.options.sheet = Some(ColumnName::named(sheet));
        self
    }
}

/// The composition that the data are analysed for.
#[derive(Clone, Debug)]
pub(super) enum WantedParent {
    /// Species without a σ.
    Fractions(Vec<f64>),
    Parent(Parent),
}

/// Another program's output, to be read into a [`Dataset`](crate::Dataset).
///
/// ```
/// use cloudpoint::import::{DataFile, Format, Import};
/// use cloudpoint::Branch;
///
/// // Two Gaussian peaks, at N = 20 and N = 80, seen at an activity that favours the second.
/// let ln_pi = |n: f64| -(n - 20.0).abs().min((n - 80.0).abs()).powi(2) / 32.0 + 0.1 * n;
/// let table: String = (0..=110).map(|n| format!("{n} {}\n", ln_pi(f64::from(n)))).collect();
/// let file = DataFile::from_text("ln_pi.dat", table).ln_activities(&[-2.9]);
/// let data = Import::new(Format::LnPi).temperature(1.2).volume(100.0).file(file).read()?;
/// let point = data.at(1.2)?.cloud_point(Branch::Gas)?;
/// assert!((point.density.value - 0.2).abs() < 1e-4);
/// assert!((point.state.activities().ln_activities()[0] + 3.0).abs() < 1e-4);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Import {
    pub(super) format: Format,
    pub(super) files: Vec<DataFile>,
    pub(super) mixture: WantedParent,
    /// Those to solve at, ascending.
    #[doc(hidden)]
    pub temperatures: Vec<f64>,
    #[doc(hidden)]
    pub volume: Option<f64>,
    #[doc(hidden)]
    pub order_parameter: Option<Vec<f64>>,
    #[doc(hidden)]
    pub threshold: Option<f64>,
    #[doc(hidden)]
    pub smooth_terms: Option<usize>,
    #[doc(hidden)]
    pub options: DataOptions,
}

impl Import {
    /// With no files yet, for one species.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            files: Vec::new(),
            mixture: WantedParent::Fractions(vec![1.0]),
            temperatures: Vec::new(),
            volume: None,
            order_parameter: None,
            threshold: None,
            smooth_terms: None,
            options: DataOptions::default(),
        }
    }

    /// Adds a run.
    pub fn file(mut self, file: DataFile) -> Self {
        self.files.push(file);
        self
    }

    /// That of the runs, in the units of the energy. `his` files hold their own.
    pub fn temperature(self, temperature: f64) -> Self {
        Self { temperatures: vec![temperature], ..self }
    }

    /// That of the box. `his` files hold their own, unless the cell is triclinic.
    pub fn volume(self, volume: f64) -> Self {
        Self { volume: Some(volume), ..self }
    }

    /// A discrete parent lists its species in the order of the data's columns. A continuous one
    /// is cut into as many equal bins as there are columns.
    pub fn parent(self, parent: &Parent) -> Self {
        Self { mixture: WantedParent::Parent(parent.clone()), ..self }
    }

    /// The parent's share of each column, for species that have no σ.
    pub fn fractions(self, fractions: &[f64]) -> Self {
        Self { mixture: WantedParent::Fractions(fractions.to_vec()), ..self }
    }

    /// The coefficients cᵢ of the Σ cᵢNᵢ that tells the phases apart, in place of the total count.
    pub fn order_parameter(self, coefficients: &[f64]) -> Self {
        Self { order_parameter: Some(coefficients.to_vec()), ..self }
    }

    /// The gas is where the order parameter is below this count, in place of the minimum of p.
    pub fn threshold(self, count: f64) -> Self {
        Self { threshold: Some(count), ..self }
    }

    /// The terms of the polynomial μ(σ) − T ln f(σ). The default is six for more than twelve
    /// species, and otherwise one for each.
    pub fn smooth_terms(self, terms: usize) -> Self {
        Self { smooth_terms: Some(terms), ..self }
    }

    /// Each species' column of counts, by its heading or its position from 1, such as `"2"`.
    pub fn count_columns(mut self, columns: &[&str]) -> Self {
        self.options.counts = columns.iter().map(|column| ColumnName::named(column)).collect();
        self
    }

    /// The same for ln Π.
    pub fn ln_pi_column(mut self, column: &str) -> Self {
        self.options.ln_pi = Some(ColumnName::named(column));
        self
    }

    /// The same for the energy; `"none"` leaves it out.
    pub fn energy_column(mut self, column: &str) -> Self {
        self.options.energy = Some(ColumnName::named(column));
        self
    }

    /// The same for ln of the bias.
    pub fn bias_column(mut self, column: &str) -> Self {
        self.options.bias = Some(ColumnName::named(column));
        self
    }

    /// What a table holds, if not ln Π.
    pub fn scale(mut self, scale: Scale) -> Self {
        self.options.scale = Some(scale);
        self
    }

    /// That of the energies, unless the program is known.
    pub fn energy_unit(mut self, unit: EnergyUnit) -> Self {
        self.options.energy_unit = Some(unit);
        self
    }

    /// Whether `his` files hold fugacities in the place of μ.
    pub fn fugacity(mut self, is_fugacity: bool) -> Self {
        self.options.fugacity = Some(is_fugacity);
        self
    }

    /// Fixes in a LAMMPS log, by their style, and keywords of `fix gcmc`, that leave its ensemble as it is.
    pub fn harmless(mut self, words: &[&str]) -> Self {
        self.options.harmless = words.iter().map(|word| word.to_string()).collect();
        self
    }

    /// For windows that each number their states from 0, listed in rising N: the states that neighbours share.
    pub fn overlap(mut self, states: usize) -> Self {
        self.options.overlap = Some(states);
        self
    }

    /// The samples to leave out at the start of each run, in place of the warm-up that is found.
    pub fn warm_up(mut self, samples: usize) -> Self {
        self.options.warm_up = Some(samples);
        self
    }
}
