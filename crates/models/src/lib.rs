//! The built-in models of the `cloudpoint` crate, a folder each. They know nothing of each other.
#![cfg(not(doctest))]
#![deny(unsafe_code)]

mod flory_huggins;
mod keys;
mod lattice_gas;
mod lattice_polymer;
mod registry;
mod spheres;
mod split;
#[cfg(test)]
mod testing;

pub use flory_huggins::{chi::Chi, keys::FloryHugginsKeys, solution::PolymerSolution};
pub use keys::{Coupling, Keys, Space};
pub use lattice_gas::{benchmark, definition::LatticeGas, mixture::definition::LatticeMixture};
pub use lattice_polymer::definition::LatticePolymer;
pub use registry::{Matcher, ModelKeys, Visitor, match_registered};
pub use spheres::{
    definition::PairFluid,
    fluid_benchmark,
    nodes::by_width,
    potentials::{
        definition::{Pair, PairPotential},
        depletion::Depletion,
        hard_spheres::HardSpheres,
        lennard_jones::{LennardJones, Truncation},
        mixture::SphereMixture,
        square_well::SquareWell,
    },
};
