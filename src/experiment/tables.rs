//! The tables that a manifest asks for.

use cloudpoint_core::{Audience, Isotherm, Result};
use cloudpoint_models::Coupling;
use cloudpoint_report::{Tables, tabulate};

use crate::{
    manifest::{Manifest, Subject},
    plan::Plan,
    store::Store,
};

pub(crate) fn tables(manifest: &Manifest, plan: &Plan, store: &Store) -> Result<Tables> {
    let (request, settings) = (&manifest.request, manifest.study().map(|study| study.settings()));
    let audience = settings.map_or(Audience::Imported, |settings| settings.audience);
    let mut findings = plan.findings(store, request, manifest.threshold)?;
    if let Subject::Data(study) = &manifest.subject {
        // A threshold under `data` goes first.
        let threshold = manifest.threshold.filter(|_| study.dataset.threshold.is_none());
        for &temperature in study.dataset.temperatures() {
            findings
                .isotherms
                .push(Isotherm::of(&study.dataset.at(temperature)?.split_at(threshold)?, request));
        }
    }
    let mut tables = tabulate(&findings, audience);
    if !plan.others.is_empty() {
        let of_cutoff =
            |plan: &Plan| Ok(tabulate(&plan.findings(store, request, manifest.threshold)?, audience));
        tables
            .add_cutoffs(&manifest.cutoffs, &plan.others.iter().map(of_cutoff).collect::<Result<Vec<_>>>()?);
    }
    if let (true, Some(parent)) = (manifest.compare_with_paper, manifest.parent()) {
        tables.compare_with_paper(&parent.measure());
    }
    if settings.is_some_and(|settings| settings.coupling == Coupling::PolymerFraction) {
        tables.add_polymer_fractions();
    }
    if let Some(sizes) = &manifest.sizes {
        tables.add_measured_parent(sizes);
    }
    Ok(tables)
}
