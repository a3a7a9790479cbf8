//! The isotherms of the theory's cloud curve that `check` draws.

use cloudpoint_core::{
    Branch,
    math::{index_of_largest, linear_grid},
};
use cloudpoint_models::Coupling;
use cloudpoint_report::sketch::{Isotherm, TheoryCurve};
use cloudpoint_sampling::{CloudCurve, Model};
use rayon::prelude::*;

use super::Study;

const ROWS: usize = 12;
/// The factor in T by which the picture grows, and how often, until it holds the top of the curve and every sample.
const GROWTH: f64 = 1.12;
const MOST_GROWTHS: usize = 12;
/// It reaches at least down to this share of T_c.
const USUAL_DEPTH: f64 = 0.75;

/// `None` without a theory, or an attraction.
pub(super) fn theory_curve<M: Model>(Study { settings, clouds, .. }: &Study<M>) -> Option<TheoryCurve> {
    let model = &clouds.first()?.model;
    let curve = CloudCurve::new(model, &settings.parent)
        .filter(|curve| curve.reaches(curve.critical_temperature))?
        .with_fractionation();
    let stretch = |temperature: f64| {
        let (dilute, dense) = curve.at(temperature)?.densities();
        let full = model.geometry().highest_density();
        Some((dilute, dense.unwrap_or(if full.is_finite() { full } else { dilute })))
    };
    let grown = |from: f64, factor: f64, is_enough: &(dyn Fn(f64) -> bool + Sync)| {
        let steps =
            std::iter::successors(Some(from), |temperature| Some(temperature * factor)).take(MOST_GROWTHS);
        let steps: Vec<f64> = steps.take_while(|&temperature| curve.reaches(temperature)).collect();
        steps
            .iter()
            .find(|&&temperature| is_enough(temperature))
            .or(steps.last())
            .copied()
            .unwrap_or(curve.critical_temperature)
    };
    let holds_samples = |temperature| {
        settings.samples.is_empty()
            || stretch(temperature)
                .is_some_and(|(dilute, dense)| settings.samples.iter().all(|n| (dilute..=dense).contains(n)))
    };
    let (top, bottom) = rayon::join(
        || grown(curve.critical_temperature, GROWTH, &|temperature| stretch(temperature).is_none()),
        || grown(USUAL_DEPTH * curve.critical_temperature, 1.0 / GROWTH / GROWTH, &holds_samples),
    );
    let mut rows: Vec<(f64, bool)> =
        linear_grid(top, settings.temperatures.first().map_or(bottom, |&coldest| bottom.min(coldest)), ROWS)
            .into_iter()
            .map(|t| (t, false))
            .collect();
    // Each row is labelled, so the nearest can move to a temperature that was asked for.
    for &asked in &settings.temperatures {
        let nearest = index_of_largest(rows.iter().map(|row| -(row.0 - asked).abs()));
        rows[nearest] = (asked, true);
    }
    let isotherm = |&(temperature, is_asked): &(f64, bool)| {
        let stretch = stretch(temperature);
        let end = |branch: &Branch| {
            stretch.map(|(dilute, dense)| if *branch == Branch::Gas { dilute } else { dense })
        };
        let asked = settings.branches.iter().filter_map(end).chain(settings.parent_densities.iter().copied());
        Isotherm { temperature, stretch, asked: asked.filter(|_| is_asked).collect() }
    };
    Some(TheoryCurve {
        isotherms: rows.par_iter().map(isotherm).collect(),
        samples: settings.samples.clone(),
        is_depletion: settings.coupling == Coupling::PolymerFraction,
    })
}
