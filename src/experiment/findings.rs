//! Handing stored blocks, or imported data, to the analysis.

use std::sync::Arc;

use crate::{
    Result,
    analysis::{Blocks, CriticalFinding, Effort, Findings, Isotherm, Origin, Runs, Sampled, Samples, Start},
    coexistence::{Goal, Threshold},
    manifest::{DataStudy, Manifest, Subject},
    plan::Plan,
    reweighting::Activities,
    statistics::Estimate,
    store::Store,
};

fn threshold(manifest: &Manifest, volume: f64) -> Threshold {
    manifest.threshold.map_or(Threshold::Valley, |density| Threshold::Fixed(density * volume))
}

/// The samples of one temperature and size are in memory at a time.
pub(super) fn find(manifest: &Manifest, plan: &Plan, store: &Store) -> Result<Findings> {
    if let Subject::Data(study) = &manifest.subject {
        return Ok(of_data(manifest, study));
    }
    let mut findings =
        Findings { methods: manifest.request.methods.clone(), isotherms: Vec::new(), critical: Vec::new() };
    for point in &plan.isotherms {
        let samples = point.samples(store)?;
        let samples =
            manifest.threshold.map_or(Ok(samples.clone()), |density| samples.with_threshold(density))?;
        let isotherm = Isotherm::of(&samples, &manifest.request);
        findings.isotherms.push(if point.traces_top() { isotherm.with_top(&samples) } else { isotherm });
    }
    for point in &plan.critical {
        findings.critical.push(CriticalFinding::of(&point.samples(store)?));
    }
    Ok(findings)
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
