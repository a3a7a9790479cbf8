//! What a model adds in order to be named in a manifest.

use std::{panic::RefUnwindSafe, sync::Arc};

use cloudpoint_core::{
    Amount, BadArgument, EnergyTable, Estimate, MatrixKey, Parent, PotentialFile, SolutionTheory, UnitScale,
    math::significant, require,
};
use cloudpoint_sampling::Model;

use crate::Visitor;

/// Where the particles are, which decides the key for the sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Lattice,
    Box,
}

/// The key that sets the strength of the attraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coupling {
    Temperature,
    /// It stands for 1/T.
    PolymerFraction,
}

impl Coupling {
    /// A temperature as the user would write it, with its symbol.
    pub fn label(self, temperature: Estimate) -> String {
        match self {
            Self::Temperature => format!("T = {}", temperature.short()),
            Self::PolymerFraction => format!("η = {}", temperature.inverse().short()),
        }
    }

    /// The same for a theory's estimate.
    pub fn rounded_label(self, temperature: f64) -> String {
        self.label(Estimate::exact(match self {
            Self::Temperature => significant(temperature, 3),
            Self::PolymerFraction => 1.0 / significant(1.0 / temperature, 3),
        }))
    }
}

pub(crate) fn whole_side(side: f64) -> Result<usize, BadArgument> {
    require(side.fract() == 0.0, "lattice_sizes", "a lattice's side is a whole number", "round the sizes")?;
    Ok(side as usize)
}

/// The keys beside `type` under a manifest's `model`.
pub trait Keys: Clone + Send + Sync + 'static {
    // The bound keeps `Manifest` as unwind-safe as it has always been.
    type Model: Model + RefUnwindSafe;

    const SPACE: Space;
    const COUPLING: Coupling = Coupling::Temperature;

    /// Without one, nothing depends on the temperature, which may be left out.
    const HAS_ENERGY: bool = true;
    /// Whether σ is a chain's length, and may be given as a molar mass.
    const HOLDS_CHAINS: bool = false;
    /// The sides that the critical point is found at, unless the manifest names others.
    const CRITICAL_SIDES: &'static [u64] = &[8, 10, 12];

    /// The key under `model` that relates temperatures to kelvin.
    const ENERGY_KEY: &'static str = "well_depth";

    /// What that key holds: the unit of the model's energies.
    fn energy(&self) -> Option<&Amount> {
        None
    }

    /// The temperature in kelvin that is T = 1, if the keys fix it.
    fn kelvin(&self) -> Result<Option<f64>, BadArgument> {
        self.energy().map(|energy| energy.energy_in_kelvin(Self::ENERGY_KEY)).transpose()
    }

    /// Refuses keys that are wrong with any parent and in any box.
    fn check(&self) -> Result<(), BadArgument> {
        self.kelvin().map(drop)
    }

    /// With every length in the units of σ, which `length` may fix.
    fn in_sigma(&self, _length: Option<&UnitScale>, _parent: &Parent) -> Result<Self, BadArgument> {
        Ok(self.clone())
    }

    /// The mass per volume, in the SI, of polymers at a volume fraction of 1, if the keys fix it.
    fn polymer_density(&self, _length: Option<&UnitScale>) -> Result<Option<f64>, BadArgument> {
        Ok(None)
    }

    /// The parent's volume fraction over its density.
    fn particle_volume(&self, parent: &Parent) -> Result<f64, BadArgument> {
        Ok(parent.particle_volume())
    }

    /// The sides to grow through, if the usual ones would not suit `parent`. The critical point takes the first few.
    fn own_sides(&self, _parent: &Parent) -> Result<Option<Vec<f64>>, BadArgument> {
        Ok(None)
    }

    /// A theory to set beside the results.
    fn counterpart(&self, _parent: &Parent) -> Option<Arc<dyn SolutionTheory>> {
        None
    }

    /// A file of energies that the keys name. It is read for `with_side`.
    fn table_file(&self) -> Option<&PotentialFile> {
        None
    }

    /// Its matrices, by their keys. A table's is read into its place.
    fn matrices(&mut self) -> Vec<(&'static str, &mut MatrixKey)> {
        Vec::new()
    }

    /// With a matrix, other keys stand for these, since the model is of another type.
    fn accept<V: Visitor>(&self, visitor: V) -> V::Output {
        visitor.visit(self)
    }

    /// What follows "we simulated" in a paper's methods.
    fn describe(&self) -> String;

    fn with_side(&self, side: f64, table: Option<&EnergyTable>) -> Result<Self::Model, BadArgument>;
}
