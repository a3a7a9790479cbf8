//! The keys of colloids among polymers. The comments here become the JSON Schema's descriptions.

use std::{f64::consts::PI, ops::RangeInclusive};

use cloudpoint_core::{
    AVOGADRO, Amount, BadArgument, Dimension, EnergyTable, Parent, UnitScale, in_sigma, math::significant,
    require,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::keys::{ADDITIVE, boxed};
use crate::{Coupling, Depletion, Keys, PairFluid, Space};

/// Of q over the mean σ. No box is wide enough for a larger one, and a smaller one leaves no liquid that moves.
const SIZE_RATIOS: RangeInclusive<f64> = 0.004..=17.0;

/// Hard spheres with the Asakura–Oosawa pair potential. Outside manifests, it is simulated at the temperature 1/η.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DepletionKeys {
    /// The polymers' diameter q: in the units of σ, or with its own.
    polymer_size: Option<Amount>,
    /// In place of `polymer_size`: the polymer as it is sold.
    polymer: Option<Polymer>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "keys such as `{radius_of_gyration: 50 nm, molar_mass: 2000 kg/mol}`"
)]
struct Polymer {
    /// Half of q.
    radius_of_gyration: Amount,
    /// With its unit. The polymer is then also given as a mass per volume.
    molar_mass: Option<Amount>,
}

impl DepletionKeys {
    /// The key that sets q, what it holds, and q over that.
    fn written_size(&self) -> Result<(&'static str, &Amount, f64), BadArgument> {
        match (&self.polymer_size, &self.polymer) {
            (Some(size), None) => Ok(("polymer_size", size, 1.0)),
            (None, Some(polymer)) => Ok(("polymer.radius_of_gyration", &polymer.radius_of_gyration, 2.0)),
            (Some(_), Some(_)) => Err(BadArgument::new(
                "polymer",
                "`polymer` and `polymer_size` are both given",
                "keep one of them",
            )),
            (None, None) => Err(BadArgument::new(
                "polymer_size",
                "`polymer_size` is missing",
                "give the polymers' diameter, as in `polymer_size: 0.8`, or their `radius_of_gyration` under `polymer`",
            )),
        }
    }

    /// q in the units of σ.
    fn size(&self, length: Option<&UnitScale>) -> Result<f64, BadArgument> {
        let (key, written, factor) = self.written_size()?;
        Ok(factor * in_sigma(key, written, length)?)
    }

    fn molar_mass(&self) -> Result<Option<f64>, BadArgument> {
        let written = self.polymer.as_ref().and_then(|polymer| polymer.molar_mass.as_ref());
        written.map(|mass| mass.required_in_si("polymer.molar_mass", Dimension::MolarMass)).transpose()
    }
}

impl Keys for DepletionKeys {
    type Model = PairFluid<Depletion>;
    const SPACE: Space = Space::Box;
    const COUPLING: Coupling = Coupling::PolymerFraction;

    fn check(&self) -> Result<(), BadArgument> {
        self.written_size().and(self.molar_mass()).map(drop)
    }

    fn in_sigma(&self, length: Option<&UnitScale>, parent: &Parent) -> Result<Self, BadArgument> {
        let ((key, written, _), size) = (self.written_size()?, self.size(length)?);
        let ratio = size / parent.mean();
        let remedy = match written.unit {
            Some(_) => "check its unit, and that of the parent's sizes".to_owned(),
            None => format!(
                "a plain number is in the units of σ; if it is in others, write them, as in `{written} nm`"
            ),
        };
        let cause = format!("`{key}` makes a polymer {} times as wide as a particle", significant(ratio, 3));
        require(SIZE_RATIOS.contains(&ratio) || size <= 0.0, key, cause, remedy)?;
        Ok(Self { polymer_size: Some(size.into()), polymer: None })
    }

    fn polymer_density(&self, length: Option<&UnitScale>) -> Result<Option<f64>, BadArgument> {
        let Some(molar_mass) = self.molar_mass()? else { return Ok(None) };
        let remedy = "give `radius_of_gyration` and the parent's sizes with their units";
        let no_length = || {
            BadArgument::new(
                "polymer.molar_mass",
                "a molar mass is of no use while no length has a unit",
                remedy,
            )
        };
        let diameter = self.size(length)? * length.ok_or_else(no_length)?.one;
        Ok(Some(molar_mass / AVOGADRO / (PI / 6.0 * diameter * diameter * diameter)))
    }

    fn describe(&self) -> String {
        let size = match self.written_size() {
            Ok((_, radius, _)) if self.polymer.is_some() => format!("diameter 2R_g, with R_g = {radius}"),
            size => format!("diameter {}", size.map(|size| size.1.to_string()).unwrap_or_default()),
        };
        format!(
            "hard spheres with {ADDITIVE} and the Asakura–Oosawa pair potential of ideal polymers of {size}, at reservoir volume fraction η"
        )
    }

    fn with_side(&self, side: f64, _: Option<&EnergyTable>) -> Result<Self::Model, BadArgument> {
        boxed(self.size(None).and_then(Depletion::with_polymer_size), side)
    }
}
