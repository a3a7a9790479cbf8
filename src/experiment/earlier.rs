//! Analysing a folder that an earlier sampler filled.

use std::any::Any;

use cloudpoint_core::Result;

use cloudpoint_core::EnergyTable;
use cloudpoint_models::{Depletion, LennardJones, PairFluid, PairPotential, SquareWell};

use crate::{
    Manifest,
    plan::{AnyStudy, Plan, Study, Target},
    store::{EARLIER_FLUID_SAMPLERS, EarlierFluid, Store},
};

/// That of all the manifest's variants.
pub(crate) fn stored_plans(manifest: &Manifest, store: &Store) -> Result<Plan> {
    Plan::of_variants(
        manifest
            .variants()
            .iter()
            .map(|variant| (variant.label(), stored_plan(variant.study.as_ref(), store))),
    )
}

/// The plan of the latest sampler whose samples are all stored, or else of the latest that has any.
fn stored_plan(study: &dyn AnyStudy, store: &Store) -> Result<Plan> {
    let fluids = [
        as_earlier::<LennardJones>,
        as_earlier::<SquareWell>,
        as_earlier::<Depletion>,
        as_earlier::<EnergyTable>,
    ];
    let mut earlier = fluids.iter().flat_map(|as_earlier| as_earlier(study));
    let mut best = study.planner(store)()?;
    while !best.missing.is_empty()
        && let Some(study) = earlier.next()
    {
        let plan = study.planner(store)()?;
        if plan.missing.is_empty() || (best.used.is_empty() && !plan.used.is_empty()) {
            best = plan;
        }
    }
    Ok(best)
}

/// `study` by each earlier sampler, if its potential is `P`.
fn as_earlier<P: PairPotential>(study: &dyn Any) -> Vec<Box<dyn AnyStudy>> {
    let Some(Study::<PairFluid<P>> { settings, clouds, critical }) = study.downcast_ref() else {
        return Vec::new();
    };
    let by = |sampler: u32| -> Box<dyn AnyStudy> {
        let earlier = |own: &Target<PairFluid<P>>| Target {
            model: EarlierFluid { fluid: own.model.clone(), sampler },
            error: own.error,
        };
        let [clouds, critical] = [clouds, critical].map(|targets| targets.iter().map(earlier).collect());
        Box::new(Study { settings: settings.clone(), clouds, critical })
    };
    EARLIER_FLUID_SAMPLERS.map(by).into()
}
