//! `check` and `status`: what a manifest means, what is stored, and what is left to do.

use std::{fmt::Write, time::Duration};

use crate::{
    Experiment,
    manifest::Study,
    plan::{Case, Plan},
    store::provenance::Provenance,
    store::publish::is_current,
    store::samples::{Entry, Reading, Store},
};
use crate::{Result, analysis::Status, benchmark, sampling::SAMPLER_VERSION};

/// Production costs this much more than the bare kernel, for snapshots and records.
const OVERHEAD: f64 = 1.3;

impl Experiment {
    /// How the manifest was understood, and what the run will cost.
    pub fn check(&self) -> Result<String> {
        let manifest = &self.manifest;
        let mut lines = vec![format!("{}: valid; results go to {}", manifest.name(), self.folder.display())];
        if let Some(parent) = manifest.parent() {
            let (measure, (low, high)) = (parent.measure(), parent.range());
            lines.push(format!(
                "parent: mean σ = {:.6}, δ = {:.6}, cutoffs {low:.4} to {high:.4}",
                measure.mean(),
                measure.polydispersity()
            ));
        }
        lines.extend(manifest.notes.iter().map(|note| format!("note: {note}")));
        match &manifest.study {
            Study::Lattice(study) => {
                let basis = study.basis(
                    study.temperatures.fixed.first().copied().unwrap_or_else(|| study.critical_guess()),
                );
                let plan = self.plan(&Store::new(&self.folder))?;
                lines.push(format!(
                    "simulated: {} species, {} point(s), {} seed(s)",
                    basis.species().len(),
                    plan.cases().count(),
                    study.seeds.len()
                ));
                lines.push(self.cost(&plan));
            }
            Study::Data(study) => {
                let (runs, species) = (study.states.len(), study.composition.points().len());
                lines.push(format!(
                    "data: {runs} run(s) of {species} species in a volume of {}, solved at T = {:?}",
                    study.volume, study.temperatures
                ));
            }
        }
        Ok(lines.join("\n") + "\n")
    }

    fn cost(&self, plan: &Plan) -> String {
        if plan.missing.is_empty() {
            return "cost left: none".to_owned();
        }
        let seconds = plan.updates_left()
            * OVERHEAD
            * 1e-9
            * benchmark::nanoseconds_per_update(self.kernel, 12, Duration::from_millis(30));
        let time = humantime::format_duration(Duration::from_secs(
            (seconds / self.thread_count() as f64).ceil() as u64,
        ));
        format!(
            "cost left: about {:.1e} updates, {time} on {} thread(s)",
            plan.updates_left(),
            self.thread_count()
        )
    }

    /// What is done, stale or missing, with the cost left.
    pub fn status(&self) -> Result<String> {
        let store = Store::new(&self.folder);
        let plan = self.plan(&store)?;
        let mut tunings = Vec::new();
        for path in store.files(|name| name == "tuning.bin") {
            if let Reading::Intact(entry) = Reading::of(&path)? {
                tunings.push(Entry { payload: Vec::new(), ..*entry });
            }
        }
        let mut text = String::new();
        for case in plan.cases() {
            let _ = writeln!(text, "{:<32} {}", case.label, describe(case, &tunings));
        }
        for path in store.damage_found() {
            let _ = writeln!(text, "damaged: {} will be redone", path.display());
        }
        let next = Provenance::new(&self.manifest, &plan.used, &store)?;
        let tables = match Provenance::read(&self.folder)? {
            None => "missing",
            Some(old) if old.inputs != next.inputs => "stale: an input file has changed",
            Some(old) if old.manifest_hash != next.manifest_hash => "stale: the manifest has changed",
            Some(old) if old.samples_hash != next.samples_hash => {
                "stale: they rest on other samples than those stored"
            }
            Some(old) if old.code.hash != next.code.hash => "stale: the code has changed",
            Some(_) if !is_current(&self.folder, &next)? => "stale: a file is missing or has changed",
            Some(_) => "done",
        };
        Ok(format!("{text}{:<32} {tables}\n{}\n", "tables and figures", self.cost(&plan)))
    }
}

fn describe(case: &Case, stored: &[Entry]) -> String {
    let estimate = case.estimate.map(|estimate| format!(", {estimate}")).unwrap_or_default();
    if case.updates_left == 0.0 {
        let shortfall = case.shortfall.map(|_| ", short of its target".to_owned());
        return format!(
            "done{estimate}{}",
            case.absent
                .as_ref()
                .map(|reason| format!(", {}", Status::of(reason)))
                .or(shortfall)
                .unwrap_or_default()
        );
    }
    let wanted = &case.tunings[0];
    let is_alike = |entry: &&Entry| {
        let tuning = entry.task.tuning();
        (tuning.goal, tuning.seed, tuning.system.size) == (wanted.goal, wanted.seed, wanted.system.size)
            && tuning.temperature == wanted.temperature
    };
    let alike: Vec<&Entry> = stored.iter().filter(is_alike).collect();
    let same_parent: Vec<_> = alike.iter().filter(|entry| entry.task.tuning() == wanted).collect();
    let state = match same_parent.iter().any(|entry| entry.sampler_version == SAMPLER_VERSION) {
        true => "partly done",
        false if !same_parent.is_empty() => "stale: the sampler has changed",
        false if !alike.is_empty() => "stale: the parent has changed",
        false => "missing",
    };
    format!("{state}{estimate}, about {:.1e} updates left", case.updates_left)
}
