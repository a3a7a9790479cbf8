//! A plan as the rest of the crate sees it, whatever its model, and the loop that carries it out.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use cloudpoint_core::{Effort, Error, Growth, Result, Samples, math::Ranked};
use cloudpoint_sampling::Model;

use super::{
    point::{Case, PlannedPoint, StoredTuning},
    samples::PlannedSample,
    sizes::Outline,
};
use crate::{
    executor::{Control, Work, run_tasks},
    store::{Entry, Store},
};

/// One temperature and size of a plan.
pub(crate) trait AnyPoint: Send {
    /// Everything that is stored for it.
    fn samples(&self, store: &Store) -> Result<Samples>;

    /// Whether the top of the cloud curve is traced from here.
    fn traces_top(&self) -> bool;

    /// The samples that another point answers for.
    fn omitted(&self) -> &[f64];

    /// How each case is sampled, as far as that is settled.
    fn efforts(&self) -> Vec<Effort>;

    /// (label, whether it is done, stale or missing) of each case, given every stored tuning.
    fn describe(&self, tunings: &[Entry]) -> Vec<(String, String)>;
}

impl<M: Model> AnyPoint for PlannedPoint<M> {
    fn samples(&self, store: &Store) -> Result<Samples> {
        self.load(store)
    }

    fn traces_top(&self) -> bool {
        self.traces_top
    }

    fn omitted(&self) -> &[f64] {
        &self.omitted
    }

    fn efforts(&self) -> Vec<Effort> {
        self.cases.iter().map(|case| case.routed.effort()).collect()
    }

    fn describe(&self, tunings: &[Entry]) -> Vec<(String, String)> {
        let is_open = self.cases.iter().any(Case::is_open);
        let stored: Vec<_> = tunings.iter().filter(|_| is_open).filter_map(StoredTuning::of).collect();
        let of_sets = self.sets.iter().map(|sets| {
            let state = match sets.updates_left() {
                0.0 => "done".to_owned(),
                updates => format!("missing, about {updates:.1e} updates left"),
            };
            (format!("T = {}, all phases", sets.routed.origin.temperature.short()), state)
        });
        self.cases.iter().map(|case| (case.label(), case.describe(&stored))).chain(of_sets).collect()
    }
}

#[derive(Default)]
pub(crate) struct Plan {
    /// By rising size.
    pub critical: Vec<Box<dyn AnyPoint>>,
    /// By rising temperature, then size.
    pub isotherms: Vec<Box<dyn AnyPoint>>,
    /// By rising density.
    pub samples: Vec<PlannedSample<Box<dyn AnyPoint>>>,
    /// The sizes of each cloud point, where the plan chose them or the temperatures.
    pub growths: Vec<Growth>,
    /// For a whole diagram.
    pub outline: Option<Outline>,
    /// Those of a sweep's other variants. Their tasks and files are in this one's lists.
    pub others: Vec<Plan>,
    /// Tasks that can be done now. More may follow from their results.
    pub missing: Vec<Arc<dyn Work>>,
    /// The checksum of each stored file that the plan rests on, by its name.
    pub used: BTreeMap<String, String>,
    /// An estimate.
    pub updates_left: f64,
    /// Whether the true cost is likely to be within [`SPREAD`](super::SPREAD) of it.
    pub has_cost_range: bool,
    /// What is likely to go wrong, a line each.
    pub warnings: Vec<String>,
    /// What the theory expects at each temperature, a line each.
    pub forecasts: Vec<String>,
    /// What is being worked on.
    pub headline: String,
}

impl Plan {
    /// That of a sweep's first variant, with the work of the others. Each has a label, which is empty without a sweep.
    pub fn of_variants(plans: impl Iterator<Item = (String, Result<Self>)>) -> Result<Self> {
        let plans = plans.map(|(label, plan)| Ok(plan?.labelled(&label))).collect::<Result<Vec<_>>>()?;
        Ok(plans.into_iter().reduce(Self::joined).unwrap_or_default())
    }

    fn labelled(mut self, label: &str) -> Self {
        for line in self.warnings.iter_mut().chain([&mut self.headline]).filter(|_| !label.is_empty()) {
            *line = format!("{label}: {line}");
        }
        self
    }

    fn joined(mut self, mut other: Self) -> Self {
        if self.missing.is_empty() {
            self.headline.clone_from(&other.headline);
        }
        // Two values can give the same parent, as cutoffs beyond a table's last size do.
        let known: BTreeSet<String> = self.missing.iter().map(|task| task.key().name()).collect();
        self.missing.extend(other.missing.drain(..).filter(|task| !known.contains(&task.key().name())));
        self.used.append(&mut other.used);
        self.warnings.append(&mut other.warnings);
        self.updates_left += other.updates_left;
        self.others.push(other);
        self
    }

    /// This one and the others, in the order of the variants.
    pub fn variants(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.others)
    }

    pub fn describe(&self, tunings: &[Entry]) -> Vec<(String, String)> {
        self.points().flat_map(|point| point.describe(tunings)).collect()
    }

    pub fn points(&self) -> impl Iterator<Item = &dyn AnyPoint> {
        let of_samples = self.samples.iter().flat_map(PlannedSample::all_points);
        self.critical.iter().chain(&self.isotherms).chain(of_samples).map(Box::as_ref)
    }
}

/// The unfinished case that is furthest from its target, or else the stage.
pub(super) fn headline<M: Model>(cases: &[&Case<M>], missing: &[Arc<dyn Work>]) -> String {
    let open = || cases.iter().filter(|case| case.is_open());
    let errors = open()
        .filter(|case| !case.progress.is_finished)
        .filter_map(|case| Some((case, case.progress.verdict.estimate?.error?, case.progress.target)));
    match errors.max_by(|a, b| (a.1 / a.2).nan_first(&(b.1 / b.2))) {
        Some((case, error, target)) if error <= target => {
            format!("{}: error {error:.1e}, lengthening the blocks", case.label())
        }
        Some((case, error, target)) => format!("{}: error {error:.1e}, target {target:.1e}", case.label()),
        None if cases.is_empty() => "phases".to_owned(),
        None if open().all(|case| case.progress.is_finished) => "dilution line".to_owned(),
        None if missing.iter().all(|task| task.is_tuning()) => "tuning".to_owned(),
        None => "first round".to_owned(),
    }
}

/// Plans and samples in turn, until nothing is missing or `control` says stop.
pub(crate) fn sample_until_done(
    mut make_plan: impl FnMut() -> Result<Plan>,
    store: &Store,
    control: &Control,
) -> Result<Plan> {
    let mut previous = Vec::new();
    loop {
        let plan = make_plan()?;
        let missing: Vec<String> = plan.missing.iter().map(|task| task.key().name()).collect();
        if missing.is_empty() || control.should_stop() {
            return Ok(plan);
        } else if missing == previous {
            let cause = std::io::Error::other("samples that were just written cannot be read back");
            return Err(Error::io(&store.path(&missing[0]))(cause));
        }
        control.expect(plan.updates_left as u64, plan.headline);
        let more = || {
            let plan = make_plan()?;
            control.expect(plan.updates_left as u64, plan.headline);
            Ok(plan.missing)
        };
        run_tasks(plan.missing, more, store, control)?;
        previous = missing;
    }
}
