//! The built-in models of the `cloudpoint` crate, a folder each. They know nothing of each other.
#![cfg(not(doctest))]
#![deny(unsafe_code)]

mod keys;
mod lattice_gas;
mod registry;
mod spheres;
#[cfg(test)]
mod testing;

pub use keys::{Coupling, Keys, Space};
pub use lattice_gas::{benchmark, definition::LatticeGas, mixture::definition::LatticeMixture};
pub use registry::{Matcher, ModelKeys, Visitor, match_registered};
pub use spheres::{
    definition::PairFluid,
    fluid_benchmark,
    nodes::by_width,
    potentials::{
        definition::{Pair, PairPotential},
        depletion::Depletion,
        lennard_jones::{LennardJones, Truncation},
        mixture::SphereMixture,
        square_well::SquareWell,
    },
};
