//! `coexistence`, `histograms`, `distributions` and `cloud_curve_top`.

use super::{Record, Tables, key};
use crate::{
    analysis::{Isotherm, LinePoint, Method, State},
    coexistence::{Solution, TRUSTED_DEPTH},
    math::largest,
    reweighting::Phase,
    statistics::{Estimate, Jackknife},
};

/// The tails of p(n) are tabulated down to this share of its maximum.
const FAINTEST: f64 = 1e-10;

fn of(state: &Jackknife<State>, quantity: impl Fn(&Solution) -> f64) -> Estimate {
    state.estimate(|state| quantity(&state.solution))
}

fn status(state: &Jackknife<State>) -> &'static str {
    if state.full.depth() < TRUSTED_DEPTH { "shallow_valley" } else { "ok" }
}

pub(super) fn add_states(tables: &mut Tables, isotherm: &Isotherm) {
    let describe = |method, end, role, state: &Jackknife<State>| {
        key(method, end, isotherm, isotherm.size)
            .with_text("state", role)
            .with_number("parent_density", state.full.solution.density)
    };
    for branch in &isotherm.branches {
        if let Some(Ok(cloud)) = &branch.cloud {
            let key = describe(Method::B, Some(branch.end), "cloud", &cloud.state);
            add_histogram(tables, &key, &cloud.state);
            add_distributions(tables, &key, isotherm, &cloud.state);
        }
        for state in branch.peak.iter().flat_map(|peak| &peak.shown) {
            add_histogram(tables, &describe(Method::A, Some(branch.end), "peak", state), state);
        }
    }
    // A binary mixture's daughters along the whole line are its phase boundary.
    let is_binary = isotherm.composition.points().len() == 2;
    for point in &isotherm.line {
        tables.push("coexistence", coexistence_row(isotherm, point));
        let Ok(state) = &point.state else { continue };
        let key = describe(point.method, None, if point.is_shown { "line" } else { "boundary" }, state);
        if point.is_shown {
            add_histogram(tables, &key, state);
        }
        if point.method == Method::B && (point.is_shown || is_binary) {
            add_distributions(tables, &key, isotherm, state);
        }
    }
    for state in &isotherm.top {
        let record = Record::default()
            .with_count("lattice_size", isotherm.size)
            .with_number("n_cloud", state.full.solution.density);
        let record = record
            .with_estimate("temperature", of(state, |s| s.activities.temperature()))
            .with_estimate("n_shadow", of(state, |s| s.phase_density(s.parent().other())));
        tables.push(
            "cloud_curve_top",
            record
                .with_estimate("valley_depth", state.estimate(State::depth))
                .with_text("status", status(state)),
        );
    }
}

fn coexistence_row(isotherm: &Isotherm, point: &LinePoint) -> Record {
    let state = point.state.as_ref().ok();
    let estimate = |quantity: &dyn Fn(&Solution) -> f64| state.map(|state| of(state, quantity));
    key(point.method, None, isotherm, isotherm.size)
        .with_number("parent_density", point.density)
        .with_estimate("ratio", estimate(&Solution::ratio))
        .with_estimate("xi", estimate(&|s| s.xi))
        .with_estimate("n_gas", estimate(&|s| s.phase_density(Phase::Gas)))
        .with_estimate("n_liquid", estimate(&|s| s.phase_density(Phase::Liquid)))
        .with_estimate("mean_sigma_gas", estimate(&|s| isotherm.composition.mean_sigma(s, Phase::Gas)))
        .with_estimate("mean_sigma_liquid", estimate(&|s| isotherm.composition.mean_sigma(s, Phase::Liquid)))
        .with_estimate(
            "pressure",
            estimate(&|s| s.pressure().filter(|_| point.method == Method::B).unwrap_or(f64::NAN)),
        )
        .with_estimate("valley_depth", state.map(|state| state.estimate(State::depth)))
        .with_text("origin", if point.is_requested { "requested" } else { "grid" })
        .with_text("status", point.state.as_ref().map_or_else(|reason| reason.name(), status))
}

fn add_histogram(tables: &mut Tables, key: &Record, state: &Jackknife<State>) {
    let top = largest(state.full.histogram.iter().map(|point| point.1));
    let is_visible = |point: &(f64, f64)| point.1 > FAINTEST * top;
    let histogram = &state.full.histogram;
    let range = histogram.iter().position(is_visible).unwrap_or(0)
        ..=histogram.iter().rposition(is_visible).unwrap_or(0);
    for (bin, point) in
        histogram.iter().enumerate().filter(|(bin, point)| range.contains(bin) && point.1 > 0.0)
    {
        tables.push(
            "histograms",
            key.clone()
                .with_number("density", point.0)
                .with_estimate("probability", state.estimate(|state| state.histogram[bin].1)),
        );
    }
}

fn add_distributions(tables: &mut Tables, key: &Record, isotherm: &Isotherm, state: &Jackknife<State>) {
    let composition = &isotherm.composition;
    let [gas, liquid] = [Phase::Gas, Phase::Liquid]
        .map(|phase| state.map(|state| composition.densities(&state.solution, phase)));
    let ln_activities = state.map(|state| composition.ln_activities(&state.solution));
    for (index, (sigma, fraction)) in composition.points().into_iter().enumerate() {
        let record = key
            .clone()
            .with_count("species", index + 1)
            .with_number("sigma", sigma)
            .with_number("parent_fraction", fraction);
        let record = record
            .with_estimate("rho_gas", gas.estimate(|values| values[index]))
            .with_estimate("rho_liquid", liquid.estimate(|values| values[index]));
        let record = record.with_estimate("ln_activity", ln_activities.estimate(|values| values[index]));
        tables.push(
            "distributions",
            record.with_estimate(
                "mu",
                ln_activities.estimate(|values| values[index] * isotherm.temperature.value),
            ),
        );
    }
}
