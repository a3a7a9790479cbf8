//! The tables that a manifest asks for.

use cloudpoint_core::{Audience, Isotherm, Result};
use cloudpoint_models::Coupling;
use cloudpoint_report::{Tables, tabulate, tabulate_solution};
use rayon::prelude::*;

use crate::{
    manifest::{DataStudy, Manifest, SolvedVariant, Subject, Variant},
    plan::Plan,
    store::Store,
};

pub(crate) fn tables(manifest: &Manifest, plan: &Plan, store: &Store) -> Result<Tables> {
    match &manifest.subject {
        Subject::Data(study) => of_data(manifest, study, plan, store),
        Subject::Solved(variants) => Ok(Tables::of_sweep(
            variants.par_iter().map(|own| (own.values.clone(), of_solution(own))).collect(),
        )),
        Subject::Simulated(variants) => {
            let of = |(variant, plan): (&Variant, &Plan)| {
                Ok((variant.values.clone(), of_variant(manifest, variant, plan, store)?))
            };
            Ok(Tables::of_sweep(variants.iter().zip(plan.variants()).map(of).collect::<Result<_>>()?))
        }
    }
}

fn of_variant(manifest: &Manifest, variant: &Variant, plan: &Plan, store: &Store) -> Result<Tables> {
    let settings = variant.study.settings();
    let mut tables =
        tabulate(&plan.findings(store, &variant.request, manifest.threshold)?, settings.audience);
    tables.add_cutoff(&variant.values);
    if manifest.compare_with_paper {
        tables.compare_with_paper(&settings.parent.measure());
    }
    if settings.coupling == Coupling::PolymerFraction {
        tables.add_polymer_fractions();
    }
    if let Some((theory, lengths)) = variant.counterpart.as_ref().zip(variant.lengths()) {
        tables.add_chain_columns(&lengths);
        tables.add_counterpart(theory.as_ref(), lengths.mean());
    }
    variant.sizes.iter().for_each(|sizes| tables.add_measured_parent(sizes, variant.units.length.as_ref()));
    tables.add_units(&variant.units);
    Ok(tables)
}

fn of_solution(variant: &SolvedVariant) -> Tables {
    let lengths = variant.parent.lengths();
    let mut tables = tabulate_solution(variant.theory.as_ref(), &variant.questions, lengths.mean());
    tables.add_chain_columns(&lengths);
    variant.sizes.iter().for_each(|sizes| tables.add_measured_parent(sizes, None));
    tables.add_units(&variant.units);
    tables
}

fn of_data(manifest: &Manifest, study: &DataStudy, plan: &Plan, store: &Store) -> Result<Tables> {
    let mut findings = plan.findings(store, &manifest.request, manifest.threshold)?;
    // A threshold under `data` goes first.
    let threshold = manifest.threshold.filter(|_| study.dataset.threshold.is_none());
    for &temperature in study.dataset.temperatures() {
        findings
            .isotherms
            .push(Isotherm::of(&study.dataset.at(temperature)?.split_at(threshold)?, &manifest.request));
    }
    let mut tables = tabulate(&findings, Audience::Imported);
    if let (true, Some(parent)) = (manifest.compare_with_paper, manifest.parent()) {
        tables.compare_with_paper(&parent.measure());
    }
    manifest.sizes.iter().for_each(|sizes| tables.add_measured_parent(sizes, None));
    Ok(tables)
}
