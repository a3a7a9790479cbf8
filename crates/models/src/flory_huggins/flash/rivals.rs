//! The search for a phase that would have a higher pressure than those present.

use cloudpoint_core::{
    Equilibrium,
    math::{Ranked, ln},
    root_between,
};

use super::phase::Totals;
use crate::flory_huggins::{
    mixing::{FULLEST, Mixing},
    tilt::Chains,
};

/// Of the scan, in ln φ. Towards a phase that is present it shrinks to half the distance, down to the second.
const STEP: (f64, f64) = (0.08, 2e-4);
/// A rival must exceed the pressure by this share of its terms, so that rounding makes none.
const ADVANTAGE: f64 = 1e-13;
const MOST_POINTS: usize = 5000;
const MOST_HALVINGS: usize = 60;

/// Its t, counted from that of the phase `densest`.
pub(super) fn strongest_rival(
    chains: &Chains,
    mixing: Mixing,
    found: &Equilibrium,
    densest: usize,
) -> Option<f64> {
    let (lengths, reference) = (chains.lengths.sigma(), found.states[densest].as_ref()?);
    let at = |tilt: f64| Totals::new(lengths, &reference.ln_densities, tilt);
    let own = at(0.0);
    let potential = mixing.potential(own.volume_fraction);
    // The pressure of a trial phase is highest where this rises through zero.
    let mismatch = |tilt: f64, totals: &Totals| match totals.volume_fraction < FULLEST {
        true => tilt + mixing.potential(totals.volume_fraction) - potential,
        false => f64::from(f32::MAX),
    };
    let present: Vec<f64> = found
        .states
        .iter()
        .flatten()
        .map(|state| Totals::new(lengths, &state.ln_densities, 0.0).ln_volume_fraction)
        .collect();
    let distance = |totals: &Totals| {
        present.iter().map(|other| (other - totals.ln_volume_fraction).abs()).fold(f64::INFINITY, f64::min)
    };
    let march = |direction: f64| {
        let next = |(tilt, totals): &(f64, Totals)| {
            let is_beyond = match direction > 0.0 {
                true => totals.volume_fraction >= FULLEST,
                false => totals.ln_volume_fraction < ln(chains.dilute()).min(own.ln_volume_fraction - STEP.0),
            };
            let stride = (distance(totals) / 2.0).clamp(STEP.1, STEP.0);
            // Long chains can take over within one step.
            let steps =
                std::iter::successors(Some(direction * stride / totals.weight_mean), |step| Some(step / 2.0));
            let mut trials = steps
                .take(if is_beyond { 0 } else { MOST_HALVINGS })
                .map(|step| (tilt + step, at(tilt + step)));
            trials.find(|trial| (trial.1.ln_volume_fraction - totals.ln_volume_fraction).abs() < 2.0 * stride)
        };
        let points = std::iter::successors(Some((0.0, at(0.0))), next).skip(1).take(MOST_POINTS);
        points.map(|(tilt, totals)| (tilt, mismatch(tilt, &totals))).collect::<Vec<_>>()
    };
    let mut points = march(-1.0);
    // An ideal phase has t = potential, and beyond the scan the mismatch only rises.
    points.push((points.last()?.0.min(potential) - 1.0, -1.0));
    points.reverse();
    points.extend(march(1.0));
    let peaks = points.windows(2).filter(|pair| pair[0].1 < 0.0 && pair[1].1 >= 0.0);
    let rival = |pair: &[(f64, f64)]| {
        let tilt = root_between(pair[0].0, pair[1].0, 1e-14 * (pair[1].0 - pair[0].0), |tilt| {
            mismatch(tilt, &at(tilt))
        })?;
        let totals = at(tilt);
        let phi = totals.volume_fraction.min(FULLEST);
        let advantage =
            totals.density + mixing.pressure(phi) - phi * mismatch(tilt, &totals) - reference.pressure;
        let rounding = ADVANTAGE * (phi + own.volume_fraction);
        (advantage > rounding && distance(&totals) > STEP.1).then_some((advantage, tilt))
    };
    peaks.filter_map(rival).max_by(|a, b| a.0.nan_first(&b.0)).map(|rival| rival.1)
}
