//! The first guess at the activities.

use cloudpoint_core::{
    Branch, Goal, Species,
    math::{dot, exp, ln, ln_sum_exp},
};

use crate::lattice_gas::kernel::NEIGHBOURS;

/// Rounds of the iteration for the full lattice's mean σ; it converges within a dozen.
const ITERATIONS: usize = 50;

/// The occupied neighbours that a particle typically has in the parent's phase.
fn occupied_neighbours(goal: Goal) -> f64 {
    match goal {
        Goal::Cloud(Branch::Gas) => 1.0,
        Goal::Critical => 4.0,
        Goal::Cloud(Branch::Liquid) => 5.5,
    }
}

/// Activities that give the parent's composition in a mean field typical of its phase, and
/// equal weight to the empty and the full lattice.
pub(crate) fn ln_activities(nodes: &Species, temperature: f64, goal: Goal) -> Vec<f64> {
    let neighbours = occupied_neighbours(goal);
    let in_field = |ln_z: &[f64], h: f64| -> Vec<f64> {
        ln_z.iter().zip(nodes.sigma()).map(|(z, sigma)| z + sigma * h / temperature).collect()
    };
    let ln_z =
        in_field(&nodes.fractions().iter().map(|&f| ln(f)).collect::<Vec<_>>(), -neighbours * nodes.mean());
    let mut mean_sigma = nodes.mean();
    for _ in 0..ITERATIONS {
        let exponents = in_field(&ln_z, NEIGHBOURS * mean_sigma);
        let total = ln_sum_exp(&exponents);
        mean_sigma = dot(&exponents.iter().map(|x| exp(x - total)).collect::<Vec<_>>(), nodes.sigma());
    }
    let ln_full = ln_sum_exp(&in_field(&ln_z, NEIGHBOURS * mean_sigma))
        - NEIGHBOURS / 2.0 * mean_sigma * mean_sigma / temperature;
    ln_z.iter().map(|z| z - ln_full).collect()
}
