//! Handing stored blocks, or imported data, to the analysis.

use std::sync::Arc;

use crate::{
    Result,
    analysis::{Blocks, Effort, Findings, Isotherm, Origin, Runs, Sampled, Samples, Start},
    coexistence::{Goal, Threshold, Unsolved},
    manifest::{DataStudy, Manifest},
    math::square,
    plan::{Case, IsothermPlan, Plan, load_runs},
    reweighting::Activities,
    sampling::Pooled,
    size::Size,
    statistics::Estimate,
    store::samples::Store,
};

fn threshold(manifest: &Manifest, volume: f64) -> Threshold {
    manifest.threshold.map_or(Threshold::Valley, |density| Threshold::Fixed(density * volume))
}

pub(super) fn of_lattice(manifest: &Manifest, plan: Plan, store: &Store) -> Result<Findings> {
    let isotherm = |plan: &IsothermPlan| {
        let samples = samples(manifest, plan, store)?;
        let isotherm = Isotherm::of(&samples, &manifest.request);
        Ok(if plan.traces_top { isotherm.with_top(&samples) } else { isotherm })
    };
    Ok(Findings {
        methods: manifest.request.methods.clone(),
        isotherms: plan.isotherms.iter().map(isotherm).collect::<Result<_>>()?,
        critical: plan.critical.into_iter().map(|critical| critical.1).collect(),
    })
}

fn samples(manifest: &Manifest, plan: &IsothermPlan, store: &Store) -> Result<Samples> {
    let (size, composition) = (Size::Lattice(plan.system.size), plan.composition.clone());
    let origin = Arc::new(Origin { temperature: plan.temperature, size: Some(size), composition });
    let mut goals = Vec::new();
    for (branch, case) in &plan.branches {
        let (pooled, line) = (load_runs(store, &case.runs)?, load_runs(store, &case.line)?);
        let effort = effort(case, pooled.as_ref());
        let runs = match (&case.absent, pooled) {
            (Some(reason), _) => Err(reason.clone()),
            (_, None) => Err(Unsolved::Unfinished),
            (_, Some(pooled)) if !pooled.is_unbroken() => Err(Unsolved::PhaseUnvisited),
            (_, Some(pooled)) => Ok(Runs {
                start: Start::Tuned(pooled.runs[0].design.activities.clone(), case.parent),
                line: line
                    .map(|line| Blocks::new(pooled.joined(line), &origin))
                    .ok_or(Unsolved::LineUnfinished),
                own: Blocks::new(pooled, &origin),
            }),
        };
        goals.push(Sampled::new(Goal::Cloud(*branch), runs, effort));
    }
    Ok(Samples::new(origin, size.volume(), threshold(manifest, size.volume()), goals))
}

fn effort(case: &Case, pooled: Option<&Pooled>) -> Effort {
    // The later estimate contains the earlier, so their variances subtract.
    let drift = || {
        let (first, last) = (case.first_estimate?, case.estimate?);
        let variance = (square(first.error?) - square(last.error?)).max(0.2 * square(first.error?));
        Some((last.value - first.value) / variance.sqrt())
    };
    Effort {
        round_trips: pooled.map(Pooled::round_trips),
        block_length: pooled.map(Pooled::block_length),
        has_short_blocks: pooled.is_some_and(|pooled| !pooled.has_long_blocks()),
        drift: drift(),
        updates: pooled.map(Pooled::updates),
        shortfall: case.shortfall,
    }
}

pub(super) fn of_data(manifest: &Manifest, study: &DataStudy) -> Findings {
    let threshold = study.threshold.map_or(threshold(manifest, study.volume), Threshold::Fixed);
    let isotherm = |&temperature: &f64| {
        let mut states: Vec<&Activities> = study.states.iter().collect();
        states.sort_by(|a, b| {
            (a.temperature() - temperature).abs().total_cmp(&(b.temperature() - temperature).abs())
        });
        let start =
            Start::Search(states.iter().take(8).map(|state| state.at_temperature(temperature)).collect());
        let composition = study.composition.clone();
        let origin = Arc::new(Origin { temperature: Estimate::exact(temperature), size: None, composition });
        let own = Blocks::new(study.dataset.at(temperature), &origin);
        let runs = Runs { line: Ok(Arc::clone(&own)), own, start };
        let goals = manifest.request.branches.iter();
        let goals =
            goals.map(|&branch| Sampled::new(Goal::Cloud(branch), Ok(runs.clone()), Effort::default()));
        Isotherm::of(&Samples::new(origin, study.volume, threshold, goals.collect()), &manifest.request)
    };
    Findings {
        methods: manifest.request.methods.clone(),
        isotherms: study.temperatures.iter().map(isotherm).collect(),
        critical: Vec::new(),
    }
}
