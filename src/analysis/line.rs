//! The dilution line by both methods, method A's peak, and the top of the cloud curve.

use super::{Cloud, Method, State, Subject};
use crate::{
    coexistence::{
        Branch, CRITICAL_DEPTH, Condition, Response, ScaleFactors, Solution, Threshold, Unsolved, resample,
        trace_peak,
    },
    math::linear_grid,
    statistics::{FitError, Jackknife, MasterFit},
};

/// Steps across the whole gap between the two phases' densities, away from the cloud point.
const STEPS_ACROSS: f64 = 50.0;
/// States whose p(n) is kept when the user names no densities.
const DEFAULT_SHOWN: usize = 4;

pub(crate) struct LinePoint {
    pub method: Method,
    pub density: f64,
    /// Named in the manifest.
    pub is_requested: bool,
    /// Its p(n) and daughters are tabulated too.
    pub is_shown: bool,
    pub state: Result<Jackknife<State>, Unsolved>,
}

/// Method B from `cloud` inwards until the two-phase region, the valley or the data end.
fn march(subject: &Subject, cloud: &Cloud, end: Branch, threshold: Threshold) -> Vec<State> {
    let (mixture, from) = (subject.mixture(), cloud.solution());
    let longest =
        (from.liquid.total_count() - from.gas.total_count()).abs().max(0.2 * from.gas.total_count())
            / from.volume
            / STEPS_ACROSS;
    let (mut states, mut offset) = (Vec::<State>::new(), (1e-3 * from.density).min(longest));
    while states.len() < 4 * STEPS_ACROSS as usize {
        let near = states.last().map_or(&from.activities, |last| &last.solution.activities);
        let next = mixture.solve_on_nearest_layers(
            Condition::Lever(from.density + end.inward() * offset),
            near,
            threshold,
        );
        match next.map(|solution| State::new(mixture.ensemble, solution)) {
            Ok(state) if state.depth() >= CRITICAL_DEPTH && (0.0..1.0).contains(&state.solution.xi) => {
                states.push(state)
            }
            // The pooled cloud point can lie a hair beyond the first offsets.
            Ok(state) if states.is_empty() && state.depth() >= CRITICAL_DEPTH && offset < longest => {}
            _ => break,
        }
        offset += (0.7 * offset).min(longest);
    }
    states
}

/// Both methods on a grid of densities, and at the `requested` ones.
pub(crate) fn trace_line(
    subject: &Subject,
    cloud: &Cloud,
    end: Branch,
    methods: &[Method],
    requested: &[f64],
    threshold: Threshold,
) -> Vec<LinePoint> {
    let mixture = subject.mixture();
    let grid = march(subject, cloud, end, threshold);
    let nearest = |density: f64| -> &Solution {
        let candidates = grid.iter().map(|state| &state.solution).chain([cloud.solution()]);
        candidates
            .min_by(|a, b| (a.density - density).abs().total_cmp(&(b.density - density).abs()))
            .unwrap_or(cloud.solution())
    };
    let span = linear_grid(
        cloud.solution().density,
        grid.last().map_or(cloud.solution(), |last| &last.solution).density,
        DEFAULT_SHOWN + 2,
    );
    let shown: Vec<f64> = if requested.is_empty() {
        span[1..=DEFAULT_SHOWN].iter().map(|&density| nearest(density).density).collect()
    } else {
        requested.to_vec()
    };
    let mut densities: Vec<f64> =
        grid.iter().map(|state| state.solution.density).chain(requested.iter().copied()).collect();
    densities.sort_by(f64::total_cmp);
    densities.dedup();

    let solve = |method: Method, density: f64| {
        let near = nearest(density);
        let state = match method {
            // n* is method B's at this density: at unequal weights p(n) may have no minimum.
            Method::A => mixture.solve_on_nearest_layers(
                Condition::Average(density),
                &near.activities,
                Threshold::Fixed(near.threshold),
            ),
            Method::B => {
                mixture.solve_on_nearest_layers(Condition::Lever(density), &near.activities, threshold)
            }
        };
        let is_outside = (density - span[0]) * end.inward() < 0.0;
        let is_off_grid = is_outside || (density - span[span.len() - 1]) * end.inward() > 0.0;
        match state.map(|solution| State::new(mixture.ensemble, solution)) {
            _ if method == Method::B && is_outside => Err(Unsolved::OutsideCoexistence),
            Ok(state) if !(0.0..=1.0).contains(&state.solution.xi) => Err(Unsolved::OutsideCoexistence),
            Ok(state) if state.depth() < CRITICAL_DEPTH => Err(Unsolved::NoPhaseSplit),
            // Past its spinodal the minority "phase" is only the other's tail, cut at n*.
            Ok(state) if method == Method::A && is_off_grid && !state.has_two_peaks() => {
                Err(Unsolved::OutsideCoexistence)
            }
            other => other,
        }
    };
    let attempts = methods.iter().flat_map(|&method| densities.iter().map(move |&density| (method, density)));
    let attempts: Vec<_> =
        attempts.map(|(method, density)| (method, density, solve(method, density))).collect();
    let solved = attempts.iter().filter_map(|attempt| attempt.2.clone().ok()).collect();
    let mut resampled = subject.resample_states(solved, threshold).into_iter();
    let points = attempts.into_iter().map(|(method, density, state)| LinePoint {
        method,
        density,
        is_requested: requested.contains(&density),
        is_shown: shown.contains(&density),
        state: state.and_then(|_| resampled.next().ok_or(Unsolved::NotConverged)),
    });
    points.filter(|point| point.is_requested || point.state.is_ok()).collect()
}

/// Method A across its peak, and the master curve through it.
pub(crate) struct Peak {
    pub curve: Vec<Jackknife<Response>>,
    pub fit: Result<MasterFit, FitError>,
    /// A few states across the peak, with their p(n).
    pub shown: Vec<Jackknife<State>>,
}

pub(crate) fn find_peak(subject: &Subject, cloud: &Cloud) -> Peak {
    let responses = trace_peak(subject.mixture(), cloud.solution());
    let picks = responses.iter().step_by(responses.len().div_ceil(DEFAULT_SHOWN).max(1));
    let shown = subject.resample_states(
        picks.map(|response| State::new(&subject.ensemble, response.solution.clone())).collect(),
        Threshold::Valley,
    );
    let curve = resample(subject.source, responses, |ensemble, full| {
        Response::at(
            subject.on(ensemble),
            full.point.density,
            &full.solution.activities,
            full.solution.threshold,
            cloud.parent,
        )
    });
    let fit = MasterFit::new(
        &Jackknife::zip(&curve).map(|responses| responses.iter().map(|response| response.point).collect()),
    );
    Peak { curve, fit, shown }
}

impl Peak {
    /// A quantity of the solutions at the fitted peak, replica by replica.
    pub fn at_peak(&self, quantity: impl Fn(&Solution) -> f64) -> Option<Jackknife<f64>> {
        let (fit, curve) = (&self.fit.as_ref().ok()?.curve, Jackknife::zip(&self.curve));
        let value = |responses: &Vec<&Response>, position: f64| {
            crate::math::interpolate(
                &responses
                    .iter()
                    .map(|response| (response.point.density, quantity(&response.solution)))
                    .collect::<Vec<_>>(),
                position,
            )
        };
        let replicas = curve
            .replicas
            .iter()
            .zip(&fit.replicas)
            .map(|(responses, fit)| value(responses, fit.position))
            .collect();
        Some(Jackknife { full: value(&curve.full, fit.full.position), replicas })
    }
}

impl Cloud {
    /// a and b with no fit; NaN where the susceptibility is singular.
    pub fn scale_factors(&self, fractions: &[f64]) -> Jackknife<ScaleFactors> {
        self.state.map(|state| {
            ScaleFactors::at(&state.solution, fractions).unwrap_or(ScaleFactors {
                a: f64::NAN,
                b: f64::NAN,
                volume: state.solution.volume,
            })
        })
    }
}

/// The cloud curve above this isotherm. T(n) has one value where n(T) has two, so the
/// density is held fixed and the isotherm's states are reweighted in temperature.
pub(crate) fn trace_top(subject: &Subject, cloud: &Cloud, threshold: Threshold) -> Vec<Jackknife<State>> {
    let (mixture, from) = (subject.mixture(), cloud.solution());
    let step = (from.liquid.total_count() - from.gas.total_count()) / from.volume / STEPS_ACROSS;
    let mut states: Vec<State> = Vec::new();
    for index in 1..STEPS_ACROSS as usize {
        let near = states.last().map_or(&from.activities, |last| &last.solution.activities);
        let next = mixture.solve_on_nearest_layers(
            Condition::CloudTemperature(cloud.parent, from.density + index as f64 * step),
            near,
            threshold,
        );
        match next.map(|solution| State::new(mixture.ensemble, solution)) {
            Ok(state) if state.depth() >= CRITICAL_DEPTH => states.push(state),
            _ => break,
        }
    }
    subject.resample_states(states, threshold)
}
