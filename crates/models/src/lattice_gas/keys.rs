//! The lattice in a manifest. The comments here become the JSON Schema's descriptions.

use cloudpoint_core::{Amount, BadArgument, EnergyTable, MatrixKey};
use serde::{Deserialize, Serialize};

use crate::{Keys, LatticeGas, LatticeMixture, Space, Visitor, keys::whole_side};

/// The paper's lattice gas, or a mixture on its lattice.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LatticeKeys {
    /// That between two neighbours of σ = 1, or of ε = 1, with its unit. Temperatures can then have theirs.
    bond_energy: Option<Amount>,
    /// The ε_ij of a bond's energy −ε_ij, as rows or as the path of a table. Default: σ_i σ_j.
    attractions: Option<MatrixKey>,
}

impl Keys for LatticeKeys {
    type Model = LatticeGas;
    const SPACE: Space = Space::Lattice;
    const CRITICAL_SIDES: &'static [u64] = &[8, 10, 12, 16];
    const ENERGY_KEY: &'static str = "bond_energy";

    fn energy(&self) -> Option<&Amount> {
        self.bond_energy.as_ref()
    }

    fn accept<V: Visitor>(&self, visitor: V) -> V::Output {
        match self.clone() {
            Self { bond_energy, attractions: Some(attractions) } => {
                visitor.visit(&MixtureKeys { bond_energy, attractions })
            }
            _ => visitor.visit(self),
        }
    }

    fn describe(&self) -> String {
        "a cubic lattice gas in which neighbouring particles of sizes σ and σ′ have the energy −σσ′"
            .to_owned()
    }

    fn with_side(&self, side: f64, _: Option<&EnergyTable>) -> Result<LatticeGas, BadArgument> {
        LatticeGas::with_side(whole_side(side)?)
    }
}

#[derive(Clone)]
struct MixtureKeys {
    bond_energy: Option<Amount>,
    attractions: MatrixKey,
}

impl Keys for MixtureKeys {
    type Model = LatticeMixture;
    const SPACE: Space = Space::Lattice;
    const ENERGY_KEY: &'static str = LatticeKeys::ENERGY_KEY;

    fn energy(&self) -> Option<&Amount> {
        self.bond_energy.as_ref()
    }

    fn matrices(&mut self) -> Vec<(&'static str, &mut MatrixKey)> {
        vec![("attractions", &mut self.attractions)]
    }

    fn describe(&self) -> String {
        "a cubic lattice whose empty sites are the solvent, and on which neighbours of species i and j have the energy −εᵢⱼ of a given matrix"
            .to_owned()
    }

    fn with_side(&self, side: f64, _: Option<&EnergyTable>) -> Result<LatticeMixture, BadArgument> {
        LatticeMixture::new(self.attractions.matrix("model.attractions")?, whole_side(side)?)
    }
}
