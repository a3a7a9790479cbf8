//! Asking the library what a manifest wants to know.

use cloudpoint_core::{CriticalFinding, Findings, Isotherm, PhaseDiagram, Result, Samples};

use crate::{
    manifest::{Manifest, Subject},
    plan::Plan,
    store::Store,
};

/// Only the samples of one temperature and size are in memory at a time.
pub(super) fn find(manifest: &Manifest, plan: &Plan, store: &Store) -> Result<Findings> {
    let request = &manifest.request;
    let split = |samples: Samples, threshold: Option<f64>| match threshold {
        Some(density) => samples.with_threshold(density),
        None => Ok(samples),
    };
    let mut isotherms = Vec::new();
    if let Subject::Data(study) = &manifest.subject {
        // A threshold under `data` goes first.
        let threshold = manifest.threshold.filter(|_| study.dataset.threshold.is_none());
        for &temperature in study.dataset.temperatures() {
            isotherms.push(Isotherm::of(&split(study.dataset.at(temperature)?, threshold)?, request));
        }
    }
    for point in &plan.isotherms {
        let samples = split(point.samples(store)?, manifest.threshold)?;
        let isotherm = Isotherm::of(&samples, request);
        isotherms.push(if point.traces_top() { isotherm.with_top(&samples) } else { isotherm });
    }
    let critical = plan.critical.iter().map(|point| Ok(CriticalFinding::of(&point.samples(store)?)));
    let critical = critical.collect::<Result<Vec<_>>>()?;
    let bounded_limits: Vec<_> =
        plan.growths.iter().filter_map(|&growth| Isotherm::bounded_limit(&isotherms, growth)).collect();
    let diagram = plan.outline.as_ref().map(|outline| {
        PhaseDiagram::of(
            &bounded_limits,
            CriticalFinding::limit(&critical).as_ref(),
            &outline.floors,
            outline.scales,
        )
    });
    Ok(Findings { methods: request.methods.clone(), isotherms, critical, bounded_limits, diagram })
}
