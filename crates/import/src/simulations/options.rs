//! What another program's output may leave open.

use cloudpoint_core::math::ln;
use serde::{Deserialize, Serialize};

use crate::ColumnName;

/// Largest file of simulation output, in bytes.
pub(super) const MAX_DATA_BYTES: u64 = 4 << 30;

/// The molar gas constant in kJ/(mol K), and Boltzmann's in eV/K; both are exact in the SI.
const GAS_CONSTANT: f64 = 8.314_462_618_153_24e-3;
const BOLTZMANN: f64 = 1.380_649e-23 / 1.602_176_634e-19;
const JOULES_PER_CALORIE: f64 = 4.184;

/// What the values of a table of Π are.
///
/// ```
/// use cloudpoint::import::{DataFile, Format, Import, Scale};
///
/// let file = DataFile::from_text("pi.dat", "0.3\n0.15\n0.1\n0.15\n0.3\n").ln_activities(&[-3.0]);
/// let import = Import::new(Format::LnPi).temperature(1.2).volume(4.0).file(file);
/// assert!(import.read().is_err() && import.scale(Scale::Linear).read().is_ok());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(description = "What the values of a table of Π are.")]
#[non_exhaustive]
pub enum Scale {
    /// ln Π.
    Ln,
    /// log₁₀ Π.
    Log10,
    /// −ln Π: a free energy over kT.
    MinusLn,
    /// Π itself, or an unbiased histogram.
    Linear,
}

impl Scale {
    pub(super) fn to_ln(self, value: f64) -> f64 {
        match self {
            Self::Ln => value,
            Self::Log10 => value * std::f64::consts::LN_10,
            Self::MinusLn => -value,
            Self::Linear => ln(value),
        }
    }

    /// As the end of a sentence.
    pub(super) fn describe_conversion(self) -> &'static str {
        match self {
            Self::Ln => "",
            Self::Log10 => ", turned from log₁₀ Π",
            Self::MinusLn => ", with the sign changed",
            Self::Linear => ", as the logarithm",
        }
    }
}

/// The unit of a column of energies. With a physical one, temperatures are in kelvin.
///
/// ```
/// use cloudpoint::import::{DataFile, EnergyUnit, Format, Import};
///
/// let rows: String = (0..100).map(|step| format!("{},-0.2\n", step * 7 % 10)).collect();
/// let file = DataFile::from_text("run.csv", format!("n,energy\n{rows}")).ln_activities(&[-8.0]);
/// let import = Import::new(Format::Samples).temperature(150.0).volume(8000.0).file(file);
/// let data = import.energy_unit(EnergyUnit::KjPerMol).read()?;
/// assert!(data.notes().iter().any(|note| note.contains("kJ/mol")));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(
    description = "The unit of a column of energies. With a physical one, temperatures are in kelvin."
)]
#[non_exhaustive]
pub enum EnergyUnit {
    /// That of the temperature.
    Temperature,
    /// That of the temperature, for each particle.
    PerParticle,
    /// kJ/mol.
    KjPerMol,
    /// kcal/mol.
    KcalPerMol,
    /// Electronvolts.
    Ev,
}

impl EnergyUnit {
    /// The energy of `particles` in the unit of the temperature.
    pub(crate) fn convert(self, energy: f64, particles: f64) -> f64 {
        match self {
            Self::Temperature => energy,
            Self::PerParticle => energy * particles,
            Self::KjPerMol => energy / GAS_CONSTANT,
            Self::KcalPerMol => energy * JOULES_PER_CALORIE / GAS_CONSTANT,
            Self::Ev => energy / BOLTZMANN,
        }
    }

    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Temperature => "in the unit of the temperature",
            Self::PerParticle => "per particle, multiplied by their number",
            Self::KjPerMol => "turned from kJ/mol into kelvin",
            Self::KcalPerMol => "turned from kcal/mol into kelvin",
            Self::Ev => "turned from eV into kelvin",
        }
    }
}

/// For all files of an import.
#[derive(Clone, Debug, Default)]
pub struct DataOptions {
    /// One for each species; empty if the headings are to say.
    pub counts: Vec<ColumnName>,
    pub ln_pi: Option<ColumnName>,
    pub energy: Option<ColumnName>,
    pub bias: Option<ColumnName>,
    pub scale: Option<Scale>,
    pub energy_unit: Option<EnergyUnit>,
    pub fugacity: Option<bool>,
    pub overlap: Option<usize>,
    /// Styles of LAMMPS fixes, and keywords of `fix gcmc`.
    pub harmless: Vec<String>,
    pub warm_up: Option<usize>,
}

/// For one file.
#[derive(Clone, Debug, Default)]
pub struct FileOptions {
    pub first_count: Option<usize>,
    pub warm_up: Option<usize>,
    pub table: Option<usize>,
    pub sheet: Option<ColumnName>,
}
