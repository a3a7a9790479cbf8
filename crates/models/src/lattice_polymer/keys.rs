//! Lattice chains in a manifest. The comments here become the JSON Schema's descriptions.

use std::sync::Arc;

use cloudpoint_core::{Amount, BadArgument, EnergyTable, Parent, SolutionTheory};
use serde::{Deserialize, Serialize};

use super::definition::{SIDES, smallest_side, whole_lengths};
use crate::{Chi, Keys, LatticePolymer, PolymerSolution, Space, keys::whole_side};

/// The first of the sides that are tried, over the root of the chains' mean length by mass, and the least that it is.
const FIRST_SIDE: (f64, f64) = (2.0, 8.0);
/// Each side, over the first.
const GROWTH: [f64; 7] = [1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0];

/// Self-avoiding chains on a cubic lattice, whose empty sites are the solvent. σ is a chain's length in monomers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LatticePolymerKeys {
    /// That between two neighbouring monomers, with its unit. Temperatures can then have theirs.
    bond_energy: Option<Amount>,
}

impl Keys for LatticePolymerKeys {
    type Model = LatticePolymer;

    const SPACE: Space = Space::Lattice;
    const HOLDS_CHAINS: bool = true;
    const ENERGY_KEY: &'static str = "bond_energy";

    fn energy(&self) -> Option<&Amount> {
        self.bond_energy.as_ref()
    }

    fn particle_volume(&self, parent: &Parent) -> Result<f64, BadArgument> {
        Ok(whole_lengths(parent)?.mean())
    }

    fn own_sides(&self, parent: &Parent) -> Result<Option<Vec<f64>>, BadArgument> {
        let lengths = whole_lengths(parent)?;
        let first =
            (FIRST_SIDE.0 * lengths.weight_mean().sqrt()).max(smallest_side(&lengths)).max(FIRST_SIDE.1);
        Ok(Some(
            GROWTH
                .iter()
                .map(|factor| (factor * first).round())
                .filter(|&side| side <= *SIDES.end() as f64)
                .collect(),
        ))
    }

    /// Each monomer but those at the ends has four neighbours that it is not bonded to.
    fn counterpart(&self, parent: &Parent) -> Option<Arc<dyn SolutionTheory>> {
        let lengths = whole_lengths(parent).ok()?;
        let parent = Parent::histogram(&Vec::from_iter(lengths.points())).ok()?;
        Some(Arc::new(PolymerSolution::new(Chi::new(0.0, 2.0 + 1.0 / lengths.mean()), &parent).ok()?))
    }

    fn describe(&self) -> String {
        "self-avoiding chains on a cubic lattice, whose empty sites are the solvent and whose neighbouring monomers have the energy −1"
            .to_owned()
    }

    fn with_side(&self, side: f64, _: Option<&EnergyTable>) -> Result<LatticePolymer, BadArgument> {
        LatticePolymer::with_side(whole_side(side)?)
    }
}
