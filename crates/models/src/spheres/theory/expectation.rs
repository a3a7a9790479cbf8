//! What the theory expects of one state, and what sampling it is likely to take.

use std::f64::consts::FRAC_PI_6;

use cloudpoint_core::{
    Basis, Branch, Goal,
    math::{ln, pow},
};
use cloudpoint_sampling::{Condensation, Demixing, Expectation};

use super::{
    guess::{WIDEST, cloud_point, corrected_critical_temperature, demixing},
    van_der_waals::{VanDerWaals, well_width},
};
use crate::{PairPotential, spheres::potentials::has_hard_core};

/// Above every critical volume fraction, which reaches 0.3 for the shortest attraction.
const CONVINCING_PACKING: f64 = 0.38;
/// T over the theory's T_c.
const FAR_TOO_WARM: f64 = 1.25;
const SURE: f64 = 0.85;
const FAR_TOO_COLD: f64 = 0.6;

// The updates of the shortest useful run are a product of powers, fitted to 74 random fluids. A narrow well or
// a cold state makes the liquid dense, and insertions rare.
const EASIEST_RUN: f64 = 7.2e+06;
/// Of T_c/T; the second is added for each factor of e by which the well is narrower than σ.
const COLD_POWER: (f64, f64) = (2.26, 5.11);
const WIDTH_POWER: f64 = -0.85;
const CAPACITY_POWER: f64 = 1.08;
const HARD_CORE_FACTOR: f64 = 2.92;
/// The box that it holds for, in particles at unit density.
const USUAL_CAPACITY: f64 = 150.0;
/// The liquid branch's and the critical point's, over the gas branch's.
const LIQUID_FACTOR: f64 = 1.16;
const CRITICAL_FACTOR: f64 = 4.0;
/// The squared relative error after that run in that box: of a gas's density, and of a liquid's or of T_c.
const VARIANCES: (f64, f64) = (2.5e-5, 3e-6);
const VARIANCE_POWER: f64 = -1.2;
/// A narrower well has not been timed.
const NARROWEST: f64 = 0.02;

pub(crate) fn expect(
    potential: &impl PairPotential,
    side: f64,
    basis: &Basis,
    temperature: f64,
    goal: Goal,
) -> Expectation {
    let nodes = basis.nodes();
    let critical_temperature = corrected_critical_temperature(potential, nodes);
    let (cloud, factor, variance) = match goal {
        Goal::Cloud(branch) => {
            let cloud = cloud_point(potential, nodes, temperature, branch);
            if branch == Branch::Gas {
                (cloud, 1.0, VARIANCES.0)
            } else {
                (cloud, LIQUID_FACTOR, VARIANCES.1)
            }
        }
        Goal::Critical => (None, CRITICAL_FACTOR, VARIANCES.1),
    };
    let condensation = match critical_temperature.map(|critical| temperature / critical) {
        None => Condensation::Never,
        Some(..FAR_TOO_COLD) => Condensation::FarTooCold,
        Some(..SURE) => Condensation::Sure,
        Some(..1.0) => Condensation::Likely,
        Some(FAR_TOO_WARM..) if cloud.is_none() => Condensation::FarTooWarm,
        Some(_) => Condensation::Possible,
    };
    let particle_volume = VanDerWaals::new(potential, nodes.sigma(), temperature).packing(nodes.fractions());
    let capacity = FRAC_PI_6 * side * side * side / particle_volume / USUAL_CAPACITY;
    let shortest_run = critical_temperature.map_or(0.0, |critical| {
        let cold = if goal == Goal::Critical { 1.0 } else { (critical / temperature).max(1.0) };
        let width = well_width(potential, nodes.mean(), critical).clamp(NARROWEST, WIDEST);
        let hardness = if has_hard_core(potential, nodes.mean()) { HARD_CORE_FACTOR } else { 1.0 };
        EASIEST_RUN
            * factor
            * hardness
            * pow(cold, COLD_POWER.0 - COLD_POWER.1 * ln(width))
            * pow(width, WIDTH_POWER)
            * pow(capacity, CAPACITY_POWER)
    });
    Expectation {
        critical_temperature,
        condensation,
        cloud,
        demixing: cloud
            .filter(|_| potential.labels().len() > 1)
            .map_or(Demixing::Absent, |cloud| demixing(potential, nodes, temperature, cloud)),
        convincing_density: CONVINCING_PACKING / particle_volume,
        shortest_run,
        cost_of_error: shortest_run * variance * pow(capacity, VARIANCE_POWER),
    }
}
