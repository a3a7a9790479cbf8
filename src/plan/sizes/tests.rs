use std::any::Any;

use cloudpoint_core::{Goal, Unsolved};
use cloudpoint_models::{LennardJones, PairFluid};

use super::*;
use crate::{
    Manifest,
    plan::{Study, point::CasePlanner, task_list::Search},
    store::Store,
};

#[test]
fn a_diagram_tries_no_larger_box_for_separate_phases_that_stay_astray() {
    let text = "{model: {type: lennard_jones}, temperature: 0.9, parent: {distribution: discrete, sigma: 1}}";
    let (manifest, store) = (Manifest::parse(text, "cold.yaml").unwrap(), Store::in_memory());
    let study: &dyn Any = manifest.variants()[0].study.as_ref();
    let Study::<PairFluid<LennardJones>> { settings, clouds, .. } = study.downcast_ref().unwrap();
    let mut planner = CasePlanner::new(settings, &store);
    let mut sizes = |route: Route, is_dispensable: bool| {
        let astray = |target: &Target<_>| {
            let case = planner.case(target, Estimate::exact(0.9), Goal::Cloud(Branch::Gas), Some(route))?;
            let runs = Search::Absent(Unsolved::PoorOverlap { ln_activities: Vec::new() });
            Ok(Case { runs, progress: Default::default(), ..case })
        };
        let ladder =
            SizeLadder { targets: clouds, convincing_side: clouds[3].side(), looseness: 1.0, is_dispensable };
        ladder.grow(astray).unwrap().cases.len()
    };
    assert_eq!(
        [sizes(Route::Separate, true), sizes(Route::Separate, false), sizes(Route::Interface, true)],
        [2, 4, 4]
    );
}
