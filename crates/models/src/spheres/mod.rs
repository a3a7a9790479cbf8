//! Spheres of many sizes in a periodic cube, with a pair potential.

mod crystal;
pub(crate) mod definition;
pub(crate) mod depletion_keys;
#[cfg(test)]
mod exactness;
pub mod fluid_benchmark;
pub(crate) mod keys;
mod limits;
mod mixture_keys;
mod moves;
pub(crate) mod nodes;
mod pace;
mod pair_loop;
pub(crate) mod potentials;
mod single_phase;
#[cfg(test)]
mod tests;
mod theory;
