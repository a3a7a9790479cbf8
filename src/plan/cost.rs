//! Rough costs in attempted updates, for `check`, `status` and the progress bar.
//! They never affect a result, except that the shortest run decides which sizes the budget allows.

use super::{Coverage, Settings, line_grid};
use crate::{
    coexistence::Goal,
    math::square,
    model::{Model, PairGuess, SinglePhases},
    parent::Species,
    sampling::{BLOCKS, PairDesign, System, TunedPair},
    statistics::Precision,
};

/// Tuning costs about as much as this many blocks of the shortest run.
const TUNING_BLOCKS: usize = 4;
/// The states beside a cloud point together cost about this many times as much as it.
const LINE_FACTOR: f64 = 1.5;
/// For the cost of a relative error, before anything is known.
const TYPICAL_DENSITY: f64 = 0.2;

/// Tuning and the shortest production run of one state.
fn least<M: Model>(settings: &Settings, System { basis, model }: &System<M>) -> f64 {
    let per_sweep = model.schedule(basis, settings.scheme).updates_per_sweep as f64;
    (model.cost(settings.scheme).shortest_run * (BLOCKS + TUNING_BLOCKS) as f64 * per_sweep).max(1.0)
}

/// The same with every seed.
pub(super) fn of_shortest_run<M: Model>(settings: &Settings, system: &System<M>) -> f64 {
    least(settings, system) * settings.seeds.len() as f64
}

pub(super) fn of_goal<M: Model>(
    settings: &Settings,
    system: &System<M>,
    goal: Goal,
    error: Precision,
) -> f64 {
    let error = error.of(if goal == Goal::Critical { 1.0 } else { TYPICAL_DENSITY });
    let cost = system.model.cost(settings.scheme);
    let updates = if goal == Goal::Critical { cost.critical_point } else { cost.cloud_point } / square(error);
    updates.min(settings.budget).max(of_shortest_run(settings, system))
}

/// So many `walks` along the line, beside a cloud point that has `cloud_updates` to go.
pub(super) fn of_line<M: Model>(
    settings: &Settings,
    system: &System<M>,
    walks: usize,
    cloud_updates: f64,
) -> f64 {
    let states = system.model.cost(settings.scheme).states_on_line.max(1.0);
    walks as f64 * states * least(settings, system) + LINE_FACTOR * cloud_updates
}

/// Tuning and the shortest run of two separate phases, which nearly always meets its target.
pub(super) fn of_pair(
    settings: &Settings,
    model: &SinglePhases,
    species: &Species,
    guess: &PairGuess,
) -> f64 {
    let sweeps = TunedPair::guessed(guess).sweeps_in_round(0)
        * ((BLOCKS + TUNING_BLOCKS) * settings.seeds.len()) as u64;
    sweeps as f64 * PairDesign::updates_per_sweep(model, species) as f64
}

/// Their line, beside a cloud point that costs `cloud_updates`.
pub(super) fn of_separate_line(settings: &Settings, cloud_updates: f64) -> f64 {
    let methods = if settings.coverage == Coverage::MethodA { 2 } else { 1 };
    cloud_updates * (methods * (line_grid::STATES + settings.parent_densities.len())) as f64
}
