//! The keys of a tabulated potential. The comments here become the JSON Schema's descriptions.

use serde::{Deserialize, Serialize};

use crate::{ColumnName, Decimal, MatrixKey, Separator};

/// The unit of a potential's energies.
///
/// ```
/// use cloudpoint::import::{PotentialFile, PotentialUnit};
///
/// let mut file = PotentialFile::new("argon.table");
/// file.energy_unit = Some(PotentialUnit::KcalPerMol);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[schemars(description = "The unit of a potential's energies.")]
#[non_exhaustive]
pub enum PotentialUnit {
    /// That of `temperature`, which is then kT.
    Temperature,
    /// kT, so that the table holds at `temperature: 1` only.
    Kt,
    /// kJ/mol, with `temperature` in kelvin.
    KjPerMol,
    /// kcal/mol, with `temperature` in kelvin.
    KcalPerMol,
    /// Electronvolts, with `temperature` in kelvin.
    Ev,
}

/// Spheres with a tabulated pair potential.
///
/// ```
/// use cloudpoint::import::{PotentialFile, read_potential_file};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("well.csv");
/// std::fs::write(&path, "r (nm),u\n0.4,-1\n0.6,-1\n0.6,0\n")?;
/// let mut file = PotentialFile::new(path.to_string_lossy());
/// assert!(read_potential_file(&file).is_err());
/// file.diameter = Some(0.4);
/// assert_eq!(read_potential_file(&file)?.0.at(1.2), -1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(description = "Spheres with a tabulated pair potential.")]
#[non_exhaustive]
pub struct PotentialFile {
    /// A file of u against r, relative to the manifest.
    pub path: String,
    /// The length that is σ, in the file's unit. Default: the distances are r/σ_ij.
    pub diameter: Option<f64>,
    /// Default: that of `temperature`, unless the file says otherwise.
    pub energy_unit: Option<PotentialUnit>,
    /// The potential is cut off at this multiple of σ_ij. Default: the table must end at zero.
    pub cutoff: Option<f64>,
    /// One of the tables in a LAMMPS file, by its keyword or its position from 1.
    pub section: Option<ColumnName>,
    /// A heading, or a position from 1.
    pub distance_column: Option<ColumnName>,
    /// A heading, or a position from 1.
    pub energy_column: Option<ColumnName>,
    /// The cells of the distances, such as `A2:A400`, in place of finding them. No heading is then read.
    pub distance_cells: Option<String>,
    /// The same for the energies.
    pub energy_cells: Option<String>,
    /// A workbook's sheet, by its name or its position from 1.
    pub sheet: Option<ColumnName>,
    /// The decimal mark, where it is ambiguous.
    pub decimal: Option<Decimal>,
    /// What parts the cells, where it is ambiguous.
    pub separator: Option<Separator>,
    /// ε_ij for each pair of the parent's species, as rows or as the path of a table.
    #[doc(hidden)]
    pub attractions: Option<MatrixKey>,
    /// σ_ij in the same way, in the units of σ. Default: (σ_i + σ_j)/2.
    #[doc(hidden)]
    pub diameters: Option<MatrixKey>,
}

impl PotentialFile {
    /// With every other key left to the file.
    pub fn new(path: impl Into<String>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }
}
