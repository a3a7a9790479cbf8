//! `check` and `status`: what a manifest means, what is stored, and what is left to do.

use std::{collections::BTreeSet, fmt::Write, time::Duration};

use cloudpoint_core::{Effort, Result, Route, note};
use cloudpoint_report::sketch;

use super::{Experiment, publish::is_current};
use crate::{
    manifest::Subject,
    plan::{LineChoice, Plan, SPREAD, Settings},
    store::{Provenance, Reading, SampleFolder, Store},
};

impl Experiment {
    /// How the manifest was understood, and what the run will cost.
    pub fn check(&self) -> Result<String> {
        let manifest = &self.manifest;
        let mut lines = vec![format!("{}: valid; results go to {}", manifest.name(), self.folder.display())];
        if let Some(lengths) = manifest.lengths() {
            let mass = manifest.units().and_then(|units| units.molar_mass.as_ref());
            lines.push(format!("parent: {}", sketch::of_chains(&lengths, mass)));
        } else if let Some(parent) = manifest.parent() {
            let (measure, (low, high)) = (parent.measure(), parent.range());
            lines.push(format!(
                "parent: mean σ = {:.6}, δ = {:.6}, cutoffs {low:.4} to {high:.4}",
                measure.mean(),
                measure.polydispersity()
            ));
        }
        lines.extend(manifest.sizes.iter().map(sketch::of_sizes));
        lines.extend(manifest.potential.iter().map(sketch::of_potential));
        lines.extend(manifest.notes.iter().map(|note| note::labelled(note)));
        match &manifest.subject {
            Subject::Simulated(variants) => {
                let study = &variants[0].study;
                lines.extend(sketch::of_units(&variants[0].units).map(|units| format!("units: {units}")));
                let plan = self.plan(&Store::in_folder(&self.folder))?;
                let efforts: Vec<Effort> = plan.points().flat_map(|point| point.efforts()).collect();
                let apart = efforts.iter().filter(|effort| effort.route == Some(Route::Separate)).count();
                let has_cloud_points = study.settings().line != LineChoice::Skipped;
                lines.push(format!(
                    "simulated: {}, {} seed(s){}",
                    match efforts.iter().filter_map(|effort| effort.species).max() {
                        _ if !has_cloud_points => "only the phases of each sample".to_owned(),
                        Some(species) => format!("{species} species, {} point(s)", efforts.len()),
                        None => format!("continuous σ, {} point(s)", efforts.len()),
                    },
                    study.settings().seeds.len(),
                    if apart > 0 { format!("; {apart} with each phase alone") } else { String::new() }
                ));
                lines.extend(study.describe_choices());
                if let [first, .., last] = &variants[..] {
                    let (count, first, last) = (variants.len(), first.label(), last.label());
                    lines.push(format!("sweep: {count} studies, from {first} to {last}; the lines above and below are for the first"));
                }
                lines.extend(
                    plan.forecasts.iter().map(|line| format!("theory's estimate, not a result: {line}")),
                );
                let curve = self.options.on_threads(&self.folder, || {
                    Ok(has_cloud_points.then(|| study.theory_curve()).flatten())
                })?;
                lines.extend(curve.and_then(|curve| curve.sketch(&variants[0].units)));
                let Settings { remarks, audience, .. } = study.settings();
                let warnings =
                    remarks.iter().map(|remark| remark.worded(audience)).chain(plan.warnings.clone());
                let caveats: BTreeSet<_> =
                    manifest.studies().flat_map(|study| study.caveats()).map(str::to_owned).collect();
                lines.extend(warnings.chain(caveats).map(|warning| format!("warning: {warning}")));
                lines.push(self.cost(&plan));
            }
            Subject::Solved(variants) => {
                lines.extend(sketch::of_units(&variants[0].units).map(|units| format!("units: {units}")));
                lines.push(format!("model: {}", variants[0].description));
                lines.extend(variants[0].theory.measured().map(|fit| format!("fit: {fit}")));
                lines.push("cost left: none, since nothing is sampled".to_owned());
            }
            Subject::Data(study) => {
                lines.push(format!(
                    "data: {}, solved at T = {:?}",
                    study.describe(),
                    study.dataset.temperatures()
                ));
                lines.extend(sketch::of_ln_probability(&study.dataset.outline()));
            }
        }
        Ok(lines.join("\n") + "\n")
    }

    fn cost(&self, plan: &Plan) -> String {
        if plan.missing.is_empty() {
            return "cost left: none".to_owned();
        }
        let threads = self.options.thread_count();
        let each = self.manifest.study().and_then(|study| study.seconds_per_update(self.options.kernel));
        let time = |updates: f64| {
            each.map(|each| {
                humantime::format_duration(Duration::from_secs(
                    (updates * each / threads as f64).ceil() as u64
                ))
            })
        };
        let (updates, [least, most]) =
            (plan.updates_left, [1.0 / SPREAD, SPREAD].map(|factor| factor * plan.updates_left));
        let (range, time) = if plan.has_cost_range {
            let times = time(least).zip(time(most)).map(|(least, most)| format!("{least} to {most}"));
            (format!(", likely {least:.2e} to {most:.2e}"), times)
        } else {
            (String::new(), time(updates).map(|time| time.to_string()))
        };
        let time = time.map(|time| format!(", {time} on {threads} thread(s)")).unwrap_or_default();
        format!("cost left: about {updates:.1e} updates{range}{time}")
    }

    /// What is done, stale or missing, with the cost left.
    pub fn status(&self) -> Result<String> {
        let store = Store::in_folder(&self.folder);
        let plan = self.plan(&store)?;
        let mut tunings = Vec::new();
        for path in SampleFolder::of(&self.folder).files(|name| name == "tuning.bin") {
            if let Reading::Intact(entry) = Reading::of(&path)? {
                tunings.push(entry);
            }
        }
        let mut text = String::new();
        for (variant, own) in self.manifest.variants().iter().zip(plan.variants()) {
            for (label, state) in own.describe(&tunings) {
                let label =
                    if variant.values.is_empty() { label } else { format!("{}, {label}", variant.label()) };
                let _ = writeln!(text, "{label:<32} {state}");
            }
        }
        if plan.outline.is_some() && !plan.missing.is_empty() {
            text += "more temperatures may follow from these\n";
        }
        for path in store.damage_found() {
            let _ = writeln!(text, "damaged: {} will be redone", path.display());
        }
        let next = self.provenance(plan.used.clone());
        let tables = match Provenance::read(&self.folder)? {
            None => "missing",
            Some(old) if old.inputs != next.inputs => "stale: an input file has changed",
            Some(old) if old.manifest_hash != next.manifest_hash => "stale: the manifest has changed",
            Some(old) if old.samples_hash != next.samples_hash => {
                "stale: they rest on other samples than those stored"
            }
            Some(_) if is_current(&self.folder, &next)? => "done",
            Some(old) if old.code.hash != next.code.hash => "stale: the code has changed",
            Some(_) => "stale: a file is missing or has changed",
        };
        Ok(format!("{text}{:<32} {tables}\n{}\n", "tables and figures", self.cost(&plan)))
    }
}
