//! Flashing a sample whose own polymer is given. The simulation needs the reservoir's, so isotherms close in on that.

use std::collections::BTreeMap;

use cloudpoint_core::{
    Branch, Estimate, Goal, Precision, Result, Route, Unsolved,
    math::{exp, ln, significant},
};
use cloudpoint_sampling::Model;

use super::Planner;
use crate::plan::{
    point::{Case, DENSITY_PER_TEMPERATURE, Extent, PlannedPoint},
    samples::PlannedSample,
};

const MOST_ISOTHERMS: usize = 5;
/// An isotherm whose sample holds within this share of the polymer is reweighted the rest of the way.
const NEAR: f64 = 0.04;
/// d ln(polymer)/d ln η, until two isotherms show it. A sample that separates gains free volume, so it is above 1.
const USUAL_SLOPE: f64 = 1.4;
/// In ln T. A longer step may end in a liquid that is far slower than need be.
const LONGEST_STEP: f64 = 0.15;

/// What finished samples have shown, by the bits of the sample's density, its polymer and the isotherm's T. It outlives a plan.
#[derive(Default)]
pub(super) struct Doses {
    /// The T to begin with; `None` if no isotherm is needed.
    first: BTreeMap<[u64; 2], Option<f64>>,
    /// The polymer that the sample holds on an isotherm; `None` without two phases.
    held: BTreeMap<[u64; 3], Option<f64>>,
}

fn towards(temperature: f64, excess: f64, slope: f64) -> f64 {
    significant(temperature * exp((excess / slope).clamp(-LONGEST_STEP, LONGEST_STEP)), 3)
}

impl<M: Model> Planner<'_, M> {
    /// The isotherms for one amount of `polymer`, once the sample's cloud point is known.
    pub(super) fn dose(
        &mut self,
        sample: &PlannedSample<PlannedPoint<M>>,
        polymer: f64,
    ) -> Result<Vec<PlannedPoint<M>>> {
        let side = |point: &&PlannedPoint<M>| point.cases[0].routed.system.model.geometry().size().side();
        let speaks = |point: &&PlannedPoint<M>| sample.growth.is_none_or(|growth| growth.side == side(point));
        let (mut tried, is_open) =
            (Vec::new(), sample.points.iter().flat_map(|point| &point.cases).any(Case::is_open));
        let Some(cloud) = sample.points.iter().rfind(speaks).filter(|_| !is_open) else { return Ok(tried) };
        let Some(target) = self.study.clouds.iter().find(|target| target.side() == side(&cloud)) else {
            return Ok(tried);
        };
        let (mut next, mut last) = (self.first_isotherm(cloud, sample.density, polymer)?, None::<(f64, f64)>);
        let share = cloud.cases[0].progress.target
            / cloud.cases[0].progress.verdict.estimate.map_or(f64::NAN, |at| at.value);
        let error = if share.is_finite() {
            Precision::Relative(DENSITY_PER_TEMPERATURE * share)
        } else {
            M::DEFAULTS.cloud_error
        };
        while let Some(temperature) = next.filter(|_| tried.len() < MOST_ISOTHERMS) {
            if target.model.check(&self.study.settings.parent, temperature, Goal::Cloud(Branch::Gas)).is_err()
            {
                break;
            }
            // Only a crossing can be reweighted in η.
            let (at, goal) = (Estimate::exact(temperature), Goal::Cloud(Branch::Gas));
            let case = self.case_planner.case(&target.with_error(error), at, goal, Some(Route::Interface))?;
            let mut point = PlannedPoint::of(vec![case]);
            if point.cases[0].absent().is_none() {
                self.line(&mut point.cases[0], Extent::Whole)?;
            }
            let excess = self.held(&point, sample.density, polymer)?.map(|held| ln(held / polymer));
            next = excess.filter(|excess| excess.abs() > NEAR).map(|excess| {
                let slope =
                    last.map_or(USUAL_SLOPE, |(from, before)| (before - excess) / ln(temperature / from));
                last = Some((temperature, excess));
                towards(temperature, excess, slope.max(1.0))
            });
            tried.push(point);
        }
        Ok(tried)
    }

    fn first_isotherm(&mut self, cloud: &PlannedPoint<M>, density: f64, polymer: f64) -> Result<Option<f64>> {
        let key = [density, polymer].map(f64::to_bits);
        if !self.doses.first.contains_key(&key) {
            let first = match cloud.load(self.store)?.cloud_temperature() {
                Ok(point) if point.with_less_polymer(polymer).is_some() => None,
                Ok(point) => {
                    let held = point.parent().polymer_fraction.map_or(polymer, |held| held.value);
                    Some(towards(point.temperature.value, ln(held / polymer), USUAL_SLOPE))
                }
                // More polymer takes it clear of the critical point.
                Err(Unsolved::NearCriticalDensity) => {
                    Some(towards(cloud.cases[0].tuning.temperature, -NEAR, 1.0))
                }
                Err(_) => None,
            };
            self.doses.first.insert(key, first);
        }
        Ok(self.doses.first[&key])
    }

    fn held(&mut self, point: &PlannedPoint<M>, density: f64, polymer: f64) -> Result<Option<f64>> {
        let key = [density, polymer, point.cases[0].tuning.temperature].map(f64::to_bits);
        if !point.cases[0].is_open() && !self.doses.held.contains_key(&key) {
            let flash = point.load(self.store)?.flash(density).ok();
            self.doses.held.insert(key, flash.and_then(|flash| Some(flash.polymer_fraction?.value)));
        }
        Ok(self.doses.held.get(&key).copied().flatten())
    }
}
