//! Analysing a folder that an earlier sampler filled.

use std::any::Any;

use cloudpoint_core::{EnergyTable, Result};
use cloudpoint_models::{Depletion, LennardJones, PairFluid, PairPotential, SquareWell};

use crate::{
    Manifest,
    plan::{AnyStudy, Plan, Settings, Study, Target},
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

/// `study` as each earlier release would have it, from the latest back, if its potential is `P`.
fn as_earlier<P: PairPotential>(study: &dyn Any) -> Vec<Box<dyn AnyStudy>> {
    let Some(study @ Study::<PairFluid<P>> { settings, clouds, critical }) = study.downcast_ref() else {
        return Vec::new();
    };
    let settings = Settings { foresees_fractionation: false, ..settings.clone() };
    let by = |sampler: u32| -> Box<dyn AnyStudy> {
        let earlier = |own: &Target<PairFluid<P>>| Target {
            model: EarlierFluid { fluid: own.model.clone(), sampler },
            error: own.error,
        };
        let [clouds, critical] = [clouds, critical].map(|targets| targets.iter().map(earlier).collect());
        Box::new(Study { settings: settings.clone(), clouds, critical })
    };
    let earlier = EARLIER_FLUID_SAMPLERS.map(by);
    std::iter::once(Box::new(Study { settings, ..study.clone() }) as Box<dyn AnyStudy>)
        .chain(earlier)
        .collect()
}

#[cfg(test)]
#[test]
fn a_fractionating_parent_s_diagram_is_also_sought_at_its_earlier_temperatures() {
    let text = "{model: {type: lennard_jones, strength_exponent: 1}, parent: {distribution: lognormal, delta: 0.25, max: 2}}";
    let (manifest, store) = (Manifest::parse(text, "broad.yaml").unwrap(), Store::in_memory());
    let study = manifest.variants()[0].study.as_ref();
    let labels = |study: &dyn AnyStudy| {
        Vec::from_iter(study.planner(&store)().unwrap().describe(&[]).into_iter().map(|line| line.0))
            .join("; ")
    };
    assert!(labels(study).starts_with("T = 1.23, L = 11, liquid"), "{}", labels(study));
    let earlier = as_earlier::<LennardJones>(study);
    let before = labels(earlier[0].as_ref());
    let critical = "critical point, L = 11; critical point, L = 13.2; critical point, L = 16.5";
    assert!(before.starts_with(&format!("{critical}; T = 1.24, L = 11, gas")), "{before}");
}
