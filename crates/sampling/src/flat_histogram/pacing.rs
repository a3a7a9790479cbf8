//! Windows for a model whose N moves far faster in some places than in others.
//!
//! The variance of a step in N grows with the trials that are refused for each one accepted. The
//! error is least if each N gets trials in proportion to the root of that. Windows are narrower
//! where N is slow, so that all take about equally many sweeps to cross.

use std::ops::Range;

use cloudpoint_core::{
    Phase,
    math::{exp, largest, ln},
};

use super::bias_target::{BiasTarget, windows};
use crate::{Ability, Bias, Mobility, Schedule, Scheme, Window};

/// The density of windows goes as this power of the trials per accepted exchange.
const CROWDING_POWER: f64 = 0.35;
/// Where nearly every exchange is accepted, the noise of the counts remains.
const LEAST_REFUSALS: f64 = 0.25;
/// The far tail of a gas's shadow adds almost nothing to the error, so its effort falls this much faster.
const SHADOW_TAIL_STEEPNESS: f64 = 2.0;
/// The burn-in, in round trips of the slowest window: about five relaxation times of its N.
const BURN_IN_TRIPS: f64 = 0.5;
/// The most that this may lengthen the model's own burn-in. A liquid that needs more has arrested.
const MOST_LENGTHENING: f64 = 100.0;

/// `bias` and `schedule`, fitted to `mobility`.
pub(super) fn paced(
    target: &BiasTarget,
    mobility: &Mobility,
    scheme: Scheme,
    mut bias: Bias,
    schedule: Schedule,
) -> (Bias, Schedule) {
    let ln_effort = target.ln_effort(scheme);
    let slowness: Vec<f64> = (0..ln_effort.len()).map(|count| 1.0 / mobility.acceptance(count)).collect();
    let spacing = bias.spacing;
    let counts = |window: &Window| window.first * spacing..(window.end * spacing).min(ln_effort.len());
    let sum = |counts: Range<usize>, term: &dyn Fn(usize) -> f64| counts.map(term).sum::<f64>();
    if scheme == Scheme::Windows {
        let importance = |ln_effort: &[f64], n: usize| {
            let is_shadow_tail = target.parent == Some(Phase::Gas) && n > target.peaks.1;
            if is_shadow_tail { ln_effort[n].min(SHADOW_TAIL_STEEPNESS * ln_effort[n]) } else { ln_effort[n] }
        };
        // A slow liquid's structure relaxes no sooner in a narrower window, so its extra effort goes to few replicas.
        let spread = match (target.geometry.has(Ability::SlowLiquid), target.parent) {
            (true, Some(Phase::Liquid)) => BiasTarget { parent: None, ..*target }.ln_effort(scheme),
            _ => ln_effort.clone(),
        };
        let crowding = |n: usize| importance(&spread, n) + CROWDING_POWER * ln(slowness[n]);
        bias.windows = windows(&(0..slowness.len()).map(crowding).collect::<Vec<_>>(), &bias, 0);
        let noise = |n: usize| (slowness[n] - 1.0).max(LEAST_REFUSALS).sqrt();
        let need = |window| sum(counts(window), &|n| exp(importance(&ln_effort, n)) * noise(n));
        let needs: Vec<f64> = bias.windows.iter().map(need).collect();
        bias.shares = needs.iter().map(|need| need / needs.iter().sum::<f64>()).collect();
    }
    // As in a circuit, the time is the window's capacity times its resistance up to the liquid's flank.
    let sweeps_per_trip = |(replica, window): (usize, &Window)| {
        let crossed = counts(window).start..counts(window).end.min(target.flank);
        let resistance = sum(crossed, &|n| slowness[n] / exp(ln_effort[n]));
        let updates = mobility.friction * sum(counts(window), &|n| exp(ln_effort[n])) * resistance;
        updates / (bias.share(replica) * schedule.updates_per_sweep as f64)
    };
    let needed = BURN_IN_TRIPS * largest(bias.windows.iter().enumerate().map(sweeps_per_trip));
    let least = schedule.burn_in as f64;
    (bias, schedule.with_burn_in(needed.max(least).min(MOST_LENGTHENING * least) as u64))
}
