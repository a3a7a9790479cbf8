//! The built-in pair potentials.

pub(crate) mod definition;
pub(crate) mod depletion;
pub(crate) mod hard_spheres;
pub(crate) mod lennard_jones;
pub(crate) mod mixture;
pub(crate) mod square_well;
mod table;

pub(crate) use definition::{
    examined_sigma, has_hard_core, longest_range, pair_energy, pair_range, pair_tail, probed_distances,
    well_depth,
};
