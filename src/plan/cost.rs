//! Rough costs in attempted updates, for `check`, `status` and the progress bar.
//! They never affect a result, except that the shortest run decides what the budget allows.

use cloudpoint_core::{Goal, Precision, Species, math::square};
use cloudpoint_sampling::{BLOCKS, Expectation, ManyPhases, Model, PairGuess, System, TunedPair};

use super::{Coverage, Settings, point::separate::line_grid};

/// Tuning costs about as much as this many blocks of the shortest run.
const TUNING_BLOCKS: usize = 4;
/// The states beside a cloud point together cost about this many times as much as it.
const LINE_FACTOR: f64 = 1.5;
/// For the cost of a relative error, before anything is known.
const TYPICAL_DENSITY: f64 = 0.2;
/// The true cost is within this factor of a model's expectation, either way, nine times of ten.
pub(crate) const SPREAD: f64 = 2.4;
/// The shortest useful run may take this multiple of the budget. If it is expected to need more, it may
/// take up to the second multiple of what it takes in an easy state.
const OVERRUN: (f64, f64) = (2.0, 8.0);
/// The share of the shortest useful run that is tuning.
const USUAL_TUNING_SHARE: f64 = 0.15;

/// The sweeps in a block of a set of phases.
const USUAL_SET: f64 = 150.0;

/// Tuning and the shortest production run of one state.
fn least<M: Model>(settings: &Settings, System { basis, model }: &System<M>) -> f64 {
    let per_sweep = model.schedule(basis, settings.scheme).updates_per_sweep as f64;
    (model.cost(settings.scheme).shortest_run * (BLOCKS + TUNING_BLOCKS) as f64 * per_sweep).max(1.0)
}

/// The same with every seed.
pub(super) fn of_shortest_run<M: Model>(settings: &Settings, system: &System<M>) -> f64 {
    least(settings, system) * settings.seeds.len() as f64
}

/// The same where the model expects something of the state.
pub(super) fn of_expected_shortest_run(settings: &Settings, expected: &Expectation) -> f64 {
    expected.shortest_run * settings.seeds.len() as f64
}

/// The most that one point may spend.
pub(super) fn ceiling<M: Model>(settings: &Settings, system: &System<M>, expected: &Expectation) -> f64 {
    let needed = of_expected_shortest_run(settings, expected);
    let granted = OVERRUN.1 * of_shortest_run(settings, system);
    (OVERRUN.0 * settings.budget).max(if needed > settings.budget { granted } else { 0.0 })
}

/// Of reaching `error` where the model expects something of the state, whatever the budget.
pub(super) fn unbounded(settings: &Settings, expected: &Expectation, goal: Goal, error: Precision) -> f64 {
    let value = match goal {
        Goal::Cloud(_) => expected.cloud.map(|cloud| cloud.density),
        Goal::Critical => expected.critical_temperature,
    };
    let shortest = of_expected_shortest_run(settings, expected);
    let production = value.map_or(0.0, |value| expected.cost_of_error * square(value / error.of(value)));
    (USUAL_TUNING_SHARE * shortest + production).max(shortest)
}

pub(super) fn of_goal<M: Model>(
    settings: &Settings,
    system: &System<M>,
    expected: Option<&Expectation>,
    goal: Goal,
    error: Precision,
) -> f64 {
    if let Some(expected) = expected {
        return unbounded(settings, expected, goal, error)
            .min(ceiling(settings, system, expected) / OVERRUN.0);
    }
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
pub(super) fn of_pair<M: Model>(settings: &Settings, system: &System<M>, guess: &PairGuess) -> Option<f64> {
    let (model, species) = (system.model.single_phases()?, system.basis.species());
    let state = TunedPair::guessed(&model, species, guess);
    let sweeps =
        state.sweeps_in_round(0) * ((model.medium.blocks() + TUNING_BLOCKS) * settings.seeds.len()) as u64;
    Some(sweeps as f64 * state.updates_per_sweep(&model, species) as f64)
}

/// The same for so many `blocks` of a set of phases, whose number is not yet known.
pub(super) fn of_set(model: &dyn ManyPhases, species: &Species, blocks: usize) -> f64 {
    let phases = 1.0 + (species.len() as f64).sqrt();
    phases * USUAL_SET * (blocks + TUNING_BLOCKS) as f64 * model.usual_updates_per_sweep(species) as f64
}

/// Their line, beside a cloud point that costs `cloud_updates`.
pub(super) fn of_separate_line(settings: &Settings, cloud_updates: f64) -> f64 {
    let methods = if settings.coverage == Coverage::MethodA { 2 } else { 1 };
    cloud_updates * (methods * (line_grid::STATES + settings.parent_densities.len())) as f64
}
