//! Rough costs in attempted updates, for `check`, `status` and the progress bar.
//! They never affect a result.

use crate::{
    manifest::LatticeStudy,
    math::square,
    model::lattice_gas::LANES,
    sampling::{BLOCKS, Scheme},
    store::task::Tuning,
};

/// Updates × error² for the cloud density of a parent like the paper's; L hardly matters.
const CLOUD_COST: f64 = 70.0;
/// The same for the critical temperature at L = 12; it grows roughly as L².
const CRITICAL_COST: f64 = 150.0;
/// How many times more updates free replicas need.
const MULTICANONICAL_FACTOR: f64 = 5.0;

pub(super) fn of_sweeps(size: usize, sweeps: f64) -> f64 {
    sweeps * (size * size * size * LANES) as f64
}

/// Tuning and the shortest production run.
fn least(size: usize) -> f64 {
    of_sweeps(size, (1000.0 + 3.0 * square(size as f64)) * (BLOCKS + 4) as f64)
}

fn bounded(study: &LatticeStudy, size: usize, updates: f64) -> f64 {
    let factor = if study.scheme == Scheme::Windows { 1.0 } else { MULTICANONICAL_FACTOR };
    (factor * updates).min(study.budget).max(least(size) * study.seeds.len() as f64)
}

pub(super) fn of_cloud(study: &LatticeStudy, size: usize, target: f64) -> f64 {
    bounded(study, size, CLOUD_COST / square(target))
}

pub(super) fn of_critical(study: &LatticeStudy, size: usize) -> f64 {
    bounded(study, size, CRITICAL_COST * square(size as f64 / 12.0 / study.critical_error))
}

/// The line for each of `tunings`, beside a cloud point that costs `cloud_updates`.
pub(super) fn of_line(tunings: &[Tuning], cloud_updates: f64) -> f64 {
    let states = |tuning: &Tuning| 0.8 * tuning.system.size as f64;
    tunings.iter().map(|tuning| states(tuning) * least(tuning.system.size)).sum::<f64>() + 1.5 * cloud_updates
}
