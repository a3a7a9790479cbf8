//! The sampling of one cloud point or critical point, as far as it has come.

use std::sync::Arc;

use super::runs::{RunName, load_runs};
use crate::{
    Result,
    analysis::{Blocks, Effort, Origin, Runs, Sampled, Shortfall, Start, Status},
    coexistence::{Goal, Unsolved},
    math::square,
    model::Model,
    reweighting::Phase,
    sampling::{Pooled, SAMPLER_VERSION, Tuned},
    statistics::Estimate,
    store::{Entry, StateName, Store, Task, Tuning},
};

/// Errors are noisy, so the variance of a drift is taken as at least this share of the first one's.
const LEAST_DRIFT_VARIANCE: f64 = 0.2;

pub(super) struct Case<M: Model> {
    pub label: String,
    /// That of the first seed.
    pub tuning: Tuning<M>,
    pub target: f64,
    /// Why tuning found no such point.
    pub absent: Option<Unsolved>,
    /// The states that tuning found, at most one for each seed, all with the same parent phase.
    pub states: Vec<(StateName<M>, Tuned<M>)>,
    /// The longest round that is stored, one run for each state.
    pub runs: Vec<RunName<M>>,
    pub first_estimate: Option<Estimate>,
    pub estimate: Option<Estimate>,
    pub shortfall: Option<Shortfall>,
    /// The last round, once the target is met or given up.
    pub final_round: Option<usize>,
    /// States along the dilution line, once all are stored.
    pub line: Result<Vec<RunName<M>>, Unsolved>,
    /// An estimate; zero when the case is complete.
    pub updates_left: f64,
}

impl<M: Model> Case<M> {
    pub fn new(label: String, tuning: Tuning<M>, target: f64) -> Self {
        let not_asked = Unsolved::NotSampled {
            what: "the dilution line".to_owned(),
            remedy: "add `.dilution_line()` or `.method_a()` to the simulation".to_owned(),
        };
        Self {
            label,
            tuning,
            target,
            absent: None,
            states: Vec::new(),
            runs: Vec::new(),
            first_estimate: None,
            estimate: None,
            shortfall: None,
            final_round: None,
            line: Err(not_asked),
            updates_left: 0.0,
        }
    }

    pub fn parent(&self) -> Option<Phase> {
        self.states.first().and_then(|state| state.1.parent)
    }

    /// `pooled` as this case's own runs, with none along the line.
    pub fn own_runs(&self, pooled: Pooled, origin: &Arc<Origin>) -> Runs {
        Runs {
            start: Start::Tuned(pooled.runs[0].design.activities.clone(), self.parent()),
            own: Blocks::new(pooled, origin),
            line: Err(Unsolved::LineUnfinished),
        }
    }

    /// Everything that is stored for it.
    pub fn load(&self, store: &Store, origin: &Arc<Origin>) -> Result<Sampled> {
        let (goal, pooled) = (self.tuning.goal, load_runs(store, &self.runs)?);
        let effort = self.effort(pooled.as_ref());
        let runs = match (&self.absent, pooled) {
            (Some(reason), _) => Err(reason.clone()),
            (_, None) => Err(Unsolved::Unfinished),
            (_, Some(pooled)) if goal != Goal::Critical && !pooled.is_unbroken() => {
                Err(Unsolved::PhaseUnvisited)
            }
            (_, Some(pooled)) => {
                let line = match &self.line {
                    Ok(runs) => load_runs(store, runs)?.ok_or(Unsolved::LineUnfinished),
                    Err(reason) => Err(reason.clone()),
                };
                let line = line.map(|line| Blocks::new(pooled.joined(line), origin));
                Ok(Runs { line, ..self.own_runs(pooled, origin) })
            }
        };
        Ok(Sampled::new(goal, runs, effort))
    }

    fn effort(&self, pooled: Option<&Pooled>) -> Effort {
        // The later estimate contains the earlier, so their variances subtract.
        let drift = || {
            let (first, last) = (self.first_estimate?, self.estimate?);
            let variance = square(first.error?) - square(last.error?);
            Some(
                (last.value - first.value) / variance.max(LEAST_DRIFT_VARIANCE * square(first.error?)).sqrt(),
            )
        };
        Effort {
            round_trips: pooled.map(Pooled::round_trips),
            block_length: pooled.map(Pooled::block_length),
            has_short_blocks: pooled.is_some_and(|pooled| !pooled.has_long_blocks()),
            drift: drift(),
            updates: pooled.map(Pooled::updates),
            shortfall: self.shortfall,
        }
    }

    /// Whether it is done, stale or missing, given every `stored` tuning with its sampler's version.
    pub fn describe(&self, stored: &[(u32, Tuning<M>)]) -> String {
        let estimate = self.estimate.map(|estimate| format!(", {estimate}")).unwrap_or_default();
        if self.updates_left == 0.0 {
            let shortfall = self.shortfall.map(|_| ", short of its target".to_owned());
            let remark = self.absent.as_ref().map(|reason| format!(", {}", Status::of(reason))).or(shortfall);
            return format!("done{estimate}{}", remark.unwrap_or_default());
        }
        let apart_from_parent = |t: &Tuning<M>| (t.goal, t.seed, t.system.model.clone(), t.temperature);
        let alike = || {
            stored.iter().filter(|(_, tuning)| apart_from_parent(tuning) == apart_from_parent(&self.tuning))
        };
        let same = || alike().filter(|(_, tuning)| *tuning == self.tuning);
        let state = match same().any(|(version, _)| *version == SAMPLER_VERSION) {
            true => "partly done",
            false if same().next().is_some() => "stale: the sampler has changed",
            false if alike().next().is_some() => "stale: the parent has changed",
            false => "missing",
        };
        format!("{state}{estimate}, about {:.1e} updates left", self.updates_left)
    }
}

/// For [`Case::describe`].
pub(super) fn stored_tuning<M: Model>(entry: &Entry) -> Option<(u32, Tuning<M>)> {
    entry.parts::<M, Task<M>>().map(|(version, task, _)| (version, task.tuning().clone()))
}
