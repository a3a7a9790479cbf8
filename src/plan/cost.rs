//! Rough costs in attempted updates, for `check`, `status` and the progress bar.
//! They never affect a result.

use super::Settings;
use crate::{
    coexistence::Goal,
    math::square,
    model::Model,
    sampling::{BLOCKS, System},
};

/// Tuning costs about as much as this many blocks of the shortest run.
const TUNING_BLOCKS: usize = 4;
/// The states beside a cloud point together cost about this many times as much as it.
const LINE_FACTOR: f64 = 1.5;

/// Tuning and the shortest production run of one state.
fn least<M: Model>(settings: &Settings, System { basis, model }: &System<M>) -> f64 {
    let per_sweep = model.schedule(basis, settings.scheme).updates_per_sweep as f64;
    (model.cost(settings.scheme).shortest_run * (BLOCKS + TUNING_BLOCKS) as f64 * per_sweep).max(1.0)
}

pub(super) fn of_goal<M: Model>(settings: &Settings, system: &System<M>, goal: Goal, error: f64) -> f64 {
    let cost = system.model.cost(settings.scheme);
    let updates = if goal == Goal::Critical { cost.critical_point } else { cost.cloud_point } / square(error);
    updates.min(settings.budget).max(least(settings, system) * settings.seeds.len() as f64)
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
