//! The part of a plan that finds where samples of given density cloud.

use cloudpoint_core::{Estimate, Goal, Growth, Precision, Result};
use cloudpoint_models::Coupling;
use cloudpoint_sampling::Model;

use super::{
    Choice, Study, Target,
    point::{CasePlanner, PlannedPoint},
    sizes::{
        SizeLadder,
        automatic::{CONVINCING_RUNG, affordable},
    },
};

/// The search for one sample's cloud temperature.
pub(crate) struct PlannedSample<P> {
    pub density: f64,
    /// By rising size.
    pub points: Vec<P>,
    /// Where the plan chose the sizes.
    pub growth: Option<Growth>,
    /// Each given volume fraction of polymer, with the isotherms that were tried for it. One phase needs none.
    pub doses: Vec<(f64, Vec<P>)>,
}

impl<P> PlannedSample<P> {
    pub fn map<Q>(self, function: impl Fn(Vec<P>) -> Vec<Q>) -> PlannedSample<Q> {
        let Self { density, points, growth, doses } = self;
        let doses = doses.into_iter().map(|(polymer, tried)| (polymer, function(tried))).collect();
        PlannedSample { density, points: function(points), growth, doses }
    }

    pub fn all_points(&self) -> impl Iterator<Item = &P> {
        self.points.iter().chain(self.doses.iter().flat_map(|dose| &dose.1))
    }
}

pub(super) fn plan_sample<'a, M: Model>(
    study: &'a Study<M>,
    case_planner: &mut CasePlanner<'a, M>,
    density: f64,
) -> Result<PlannedSample<PlannedPoint<M>>> {
    let (settings, targets) = (&study.settings, affordable(study, case_planner));
    let first = case_planner.first_temperature(&targets[0].model, density);
    let in_temperature = |target: &Target<M>| match (target.error, settings.coupling) {
        // The user's error is that of η = 1/T.
        (Precision::Absolute(error), Coupling::PolymerFraction) => {
            target.with_error(Precision::Relative(error * first))
        }
        _ => target.clone(),
    };
    let targets: Vec<Target<M>> = targets.iter().map(in_temperature).collect();
    let is_expected = case_planner.may_cloud(&targets[0].model, density);
    let convincing_side =
        if is_expected { targets[CONVINCING_RUNG.min(targets.len() - 1)].side() } else { 0.0 };
    let ladder = SizeLadder { targets: &targets, convincing_side, looseness: 1.0, is_dispensable: false };
    let case = |target: &Target<M>| case_planner.cloud_temperature(target, density);
    let grown = if settings.sizes == Choice::Given { ladder.all(case) } else { ladder.grow(case) }?;
    let growth = match grown.cases.last().map(|case| case.goal()) {
        Some(Goal::Cloud(branch)) if settings.sizes == Choice::Automatic => {
            Some(grown.growth(Estimate::exact(first), branch))
        }
        _ => None,
    };
    let points = grown.cases.into_iter().map(|case| PlannedPoint::of(vec![case]));
    Ok(PlannedSample { density, points: points.collect(), growth, doses: Vec::new() })
}
