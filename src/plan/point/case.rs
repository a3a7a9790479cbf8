//! The sampling of one cloud point or critical point, as far as it has come.

use cloudpoint_core::{Effort, Goal, Result, Route, Sampled, Status, Unsolved, Warning, math::significant};
use cloudpoint_models::Coupling;
use cloudpoint_sampling::Model;

use super::{interface::InterfaceRuns, rounds::Climb, routed_system::RoutedSystem, separate::SeparateCase};
use crate::{
    plan::task_list::Search,
    store::{Entry, Store, Task, Tuning},
};

/// What a case has found to sample.
pub(crate) enum CaseRuns<M: Model> {
    Interface(Box<InterfaceRuns<M>>),
    Separate(Box<SeparateCase<M>>),
}

pub(crate) struct Case<M: Model> {
    pub routed: RoutedSystem<M>,
    /// That of the first seed.
    pub tuning: Tuning<M>,
    pub coupling: Coupling,
    pub runs: Search<CaseRuns<M>>,
    pub progress: Climb,
    /// What the theory has to say about the result.
    pub remarks: Vec<Warning>,
    /// The parent density up to which it is sure of two phases, if a crossing follows the line.
    pub sure_until: Option<f64>,
}

impl<M: Model> Case<M> {
    pub fn label(&self) -> String {
        let size = self.routed.system.model.geometry().size();
        match self.tuning.goal {
            _ if let Some(density) = self.routed.density => {
                format!("n = {}, L = {size}", significant(density, 5))
            }
            Goal::Cloud(branch) => {
                format!("{}, L = {size}, {branch}", self.coupling.label(self.routed.origin.temperature))
            }
            Goal::Critical => format!("critical point, L = {size}"),
        }
    }

    /// That which was sampled in the end.
    pub fn goal(&self) -> Goal {
        if let Search::Found(CaseRuns::Interface(runs)) = &self.runs { runs.goal } else { self.tuning.goal }
    }

    /// Why tuning found no such point.
    pub fn absent(&self) -> Option<&Unsolved> {
        if let Search::Absent(reason) = &self.runs { Some(reason) } else { None }
    }

    /// Why it has no number once it is finished, as far as that is known.
    pub fn absence(&self) -> Option<Status> {
        self.absent().map(Status::of).or(self.progress.verdict.absence)
    }

    pub fn is_open(&self) -> bool {
        self.progress.updates_left > 0.0
    }

    /// Everything that is stored for it.
    pub fn load(&self, store: &Store) -> Result<Sampled> {
        let Climb { round, shortfall, .. } = self.progress;
        let mut effort = Effort { drift: self.progress.drift, shortfall, ..self.routed.effort() };
        let evidence = match &self.runs {
            Search::Pending => Err(Unsolved::Unfinished),
            Search::Absent(reason) => Err(reason.clone()),
            Search::Found(CaseRuns::Interface(runs)) => runs.load(store, round, &mut effort)?,
            Search::Found(CaseRuns::Separate(runs)) => runs.load(store, round, &mut effort)?,
        };
        let sampled = Sampled::new(self.goal(), evidence, effort).at_density(self.routed.density);
        Ok(sampled.with_theory(&self.remarks, self.sure_until))
    }

    /// Whether it is done, stale or missing, given every `stored` tuning.
    pub fn describe(&self, stored: &[StoredTuning<M>]) -> String {
        let estimate = self
            .progress
            .verdict
            .estimate
            .map(|estimate| match self.routed.density {
                Some(_) => format!(", {}", self.coupling.label(estimate)),
                None => format!(", {estimate}"),
            })
            .unwrap_or_default();
        if !self.is_open() {
            let shortfall = self.progress.shortfall.map(|_| ", short of its target".to_owned());
            let remark = self.absence().map(|status| format!(", {status}")).or(shortfall);
            return format!("done{estimate}{}", remark.unwrap_or_default());
        }
        let apart_from_parent = |t: &Tuning<M>| (t.goal, t.seed, t.system.model.clone(), t.temperature);
        let alike = || {
            stored
                .iter()
                .filter(|stored| apart_from_parent(&stored.tuning) == apart_from_parent(&self.tuning))
        };
        let on_route = || alike().filter(|stored| stored.route == self.routed.route);
        let same = || on_route().filter(|stored| stored.tuning == self.tuning);
        let state = match same().any(|stored| stored.is_current) {
            true => "partly done",
            false if same().next().is_some() => "stale: the sampler has changed",
            false if on_route().next().is_some() => "stale: the parent has changed",
            false if alike().next().is_some() => "missing, but tried by the other route",
            false => "missing",
        };
        format!("{state}{estimate}, about {:.1e} updates left", self.progress.updates_left)
    }
}

/// For [`Case::describe`].
pub(crate) struct StoredTuning<M> {
    is_current: bool,
    route: Route,
    tuning: Tuning<M>,
}

impl<M: Model> StoredTuning<M> {
    pub fn of(entry: &Entry) -> Option<Self> {
        let (is_current, task, _) = entry.parts::<M, Task<M>>()?;
        let route = match task {
            Task::TuneSet(_) => return None,
            Task::TunePair(_) => Route::Separate,
            _ => Route::Interface,
        };
        Some(Self { is_current, route, tuning: task.tuning().clone() })
    }
}
