//! The fluids that a manifest can name. The comments here become the JSON Schema's descriptions.

use cloudpoint_core::{Amount, BadArgument, EnergyTable, MatrixKey, PotentialFile, PotentialUnit};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::mixture_keys::{MixtureKeys, Shaped};
use crate::{
    HardSpheres, Keys, LennardJones, PairFluid, PairPotential, Space, SphereMixture, SquareWell, Truncation,
    Visitor,
};

pub(super) const ADDITIVE: &str = "σᵢⱼ = (σᵢ + σⱼ)/2";

/// A fault of the potential lies under the key `model`.
pub(super) fn boxed<P: PairPotential>(
    potential: Result<P, BadArgument>,
    side: f64,
) -> Result<PairFluid<P>, BadArgument> {
    PairFluid::new(potential.map_err(|fault| fault.under("model"))?, side)
}

/// Lennard-Jones spheres.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct LennardJonesKeys {
    /// The potential ends at this multiple of σ_ij.
    cutoff: f64,
    truncation: Truncation,
    /// The p of ε_ij = (σ_i σ_j)^p.
    strength_exponent: f64,
    /// ε between spheres of σ = 1, with its unit, such as `1.2 kJ/mol` or `120 K`. Temperatures can then have theirs.
    well_depth: Option<Amount>,
    /// ε_ij for each pair of the parent's species, as rows or as the path of a table.
    attractions: Option<MatrixKey>,
    /// σ_ij in the same way, in the units of σ. Default: (σ_i + σ_j)/2.
    diameters: Option<MatrixKey>,
}

impl Default for LennardJonesKeys {
    fn default() -> Self {
        Self {
            cutoff: 2.5,
            truncation: Truncation::Cut,
            strength_exponent: 0.0,
            well_depth: None,
            attractions: None,
            diameters: None,
        }
    }
}

impl Keys for LennardJonesKeys {
    type Model = PairFluid<LennardJones>;
    const SPACE: Space = Space::Box;

    fn energy(&self) -> Option<&Amount> {
        self.well_depth.as_ref()
    }

    fn accept<V: Visitor>(&self, visitor: V) -> V::Output {
        MixtureKeys::visit(self, [&self.attractions, &self.diameters], visitor)
    }

    fn describe(&self) -> String {
        let truncation = match self.truncation {
            Truncation::Cut => "cut",
            Truncation::Shifted => "cut and shifted",
            Truncation::ForceShifted => "force-shifted",
            Truncation::TailCorrected => "cut, with a tail correction,",
        };
        let strength = match self.strength_exponent {
            0.0 => "1".to_owned(),
            1.0 => "σᵢσⱼ".to_owned(),
            power => format!("(σᵢσⱼ)^{power}"),
        };
        format!(
            "Lennard-Jones spheres with {ADDITIVE} and εᵢⱼ = {strength}, {truncation} at {} σᵢⱼ",
            self.cutoff
        )
    }

    fn with_side(&self, side: f64, _: Option<&EnergyTable>) -> Result<Self::Model, BadArgument> {
        boxed(self.potential(), side)
    }
}

impl LennardJonesKeys {
    fn potential(&self) -> Result<LennardJones, BadArgument> {
        LennardJones::cut_at(self.cutoff)?
            .truncation(self.truncation)
            .strength_exponent(self.strength_exponent)
    }
}

impl Shaped for LennardJonesKeys {
    fn mixture(&self, _: Option<&EnergyTable>) -> Result<SphereMixture, BadArgument> {
        self.potential().map(SphereMixture::lennard_jones)
    }
}

/// Hard spheres with a well of depth 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct SquareWellKeys {
    /// The well ends at this multiple of σ_ij.
    range: f64,
    /// ε between spheres of σ = 1, with its unit, such as `1.2 kJ/mol` or `120 K`. Temperatures can then have theirs.
    well_depth: Option<Amount>,
    /// ε_ij for each pair of the parent's species, as rows or as the path of a table.
    attractions: Option<MatrixKey>,
    /// σ_ij in the same way, in the units of σ. Default: (σ_i + σ_j)/2.
    diameters: Option<MatrixKey>,
}

impl Default for SquareWellKeys {
    fn default() -> Self {
        Self { range: 1.5, well_depth: None, attractions: None, diameters: None }
    }
}

impl Keys for SquareWellKeys {
    type Model = PairFluid<SquareWell>;
    const SPACE: Space = Space::Box;

    fn energy(&self) -> Option<&Amount> {
        self.well_depth.as_ref()
    }

    fn accept<V: Visitor>(&self, visitor: V) -> V::Output {
        MixtureKeys::visit(self, [&self.attractions, &self.diameters], visitor)
    }

    fn describe(&self) -> String {
        format!(
            "hard spheres with {ADDITIVE} and a square well of unit depth that ends at {} σᵢⱼ",
            self.range
        )
    }

    fn with_side(&self, side: f64, _: Option<&EnergyTable>) -> Result<Self::Model, BadArgument> {
        boxed(SquareWell::with_range(self.range), side)
    }
}

impl Shaped for SquareWellKeys {
    fn mixture(&self, _: Option<&EnergyTable>) -> Result<SphereMixture, BadArgument> {
        SquareWell::with_range(self.range).map(SphereMixture::square_well)
    }
}

/// Hard spheres, which need no temperature.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct HardSpheresKeys {
    /// σ_ij for each pair of the parent's species, as rows or as the path of a table. Zero lets a pair overlap. Default: (σ_i + σ_j)/2.
    diameters: Option<MatrixKey>,
}

impl Keys for HardSpheresKeys {
    type Model = PairFluid<HardSpheres>;

    const SPACE: Space = Space::Box;
    const HAS_ENERGY: bool = false;

    fn accept<V: Visitor>(&self, visitor: V) -> V::Output {
        MixtureKeys::visit(self, [&None, &self.diameters], visitor)
    }

    fn describe(&self) -> String {
        format!("hard spheres with {ADDITIVE}")
    }

    fn with_side(&self, side: f64, _: Option<&EnergyTable>) -> Result<Self::Model, BadArgument> {
        PairFluid::new(HardSpheres, side)
    }
}

impl Shaped for HardSpheresKeys {
    fn mixture(&self, _: Option<&EnergyTable>) -> Result<SphereMixture, BadArgument> {
        Ok(SphereMixture::hard_spheres())
    }
}

fn read(table: Option<&EnergyTable>) -> Result<EnergyTable, BadArgument> {
    table.cloned().ok_or_else(|| BadArgument::new("path", "no table was read", "name its file"))
}

impl Shaped for PotentialFile {
    fn mixture(&self, table: Option<&EnergyTable>) -> Result<SphereMixture, BadArgument> {
        read(table).map(SphereMixture::table)
    }
}

impl Keys for PotentialFile {
    type Model = PairFluid<EnergyTable>;
    const SPACE: Space = Space::Box;

    const ENERGY_KEY: &'static str = "energy_unit";

    /// A table in a physical unit is read into kelvin.
    fn kelvin(&self) -> Result<Option<f64>, BadArgument> {
        let is_physical =
            |unit: &PotentialUnit| !matches!(unit, PotentialUnit::Temperature | PotentialUnit::Kt);
        Ok(self.energy_unit.filter(is_physical).map(|_| 1.0))
    }

    fn table_file(&self) -> Option<&PotentialFile> {
        Some(self)
    }

    fn accept<V: Visitor>(&self, visitor: V) -> V::Output {
        MixtureKeys::visit(self, [&self.attractions, &self.diameters], visitor)
    }

    fn describe(&self) -> String {
        format!("spheres with {ADDITIVE} and a pair potential tabulated against r/σᵢⱼ")
    }

    fn with_side(&self, side: f64, table: Option<&EnergyTable>) -> Result<Self::Model, BadArgument> {
        boxed(read(table), side)
    }
}
