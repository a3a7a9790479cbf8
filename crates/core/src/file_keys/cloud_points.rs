//! The keys of a table of measured cloud points. The comments here become the JSON Schema's descriptions.

use serde::{Deserialize, Serialize};

use crate::{Amount, Coefficient, ColumnName, Decimal, Unit};

/// A table of concentrations and cloud temperatures, with the coefficients of χ to fit to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CloudPointFile {
    /// The file, relative to the manifest.
    pub path: String,
    /// Those to fit. The others stay as `chi` has them. Default: a and b.
    pub coefficients: Option<Vec<Coefficient>>,
    /// That of the temperatures, such as `°C`, unless the heading says.
    #[schemars(with = "Option<String>")]
    pub temperature_unit: Option<Unit>,
    /// The solvent's mass per volume, such as `0.78 g/mL`, for a table of mass fractions.
    pub solvent_density: Option<Amount>,
    /// The decimal mark, where it is ambiguous.
    pub decimal: Option<Decimal>,
    /// A workbook's sheet, by its name or its position from 1.
    pub sheet: Option<ColumnName>,
}
