//! What a model adds in order to be named in a manifest.

use std::panic::RefUnwindSafe;

use cloudpoint_core::{BadArgument, EnergyTable, Estimate, PotentialFile, math::significant};
use cloudpoint_sampling::Model;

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

/// The keys beside `type` under a manifest's `model`.
pub trait Keys: Clone + Send + Sync + 'static {
    // The bound keeps `Manifest` as unwind-safe as it has always been.
    type Model: Model + RefUnwindSafe;

    const SPACE: Space;
    const COUPLING: Coupling = Coupling::Temperature;

    /// The sides that the critical point is found at, unless the manifest names others.
    const CRITICAL_SIDES: &'static [u64] = &[8, 10, 12];

    /// A file of energies that the keys name. It is read for `with_side`.
    fn table_file(&self) -> Option<&PotentialFile> {
        None
    }

    /// What follows "we simulated" in a paper's methods.
    fn describe(&self) -> String;

    fn with_side(&self, side: f64, table: Option<&EnergyTable>) -> Result<Self::Model, BadArgument>;
}
