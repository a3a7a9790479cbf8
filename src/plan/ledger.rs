//! The tasks that a plan has asked for, sorted into stored and missing.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use super::runs::RunName;
use crate::{
    Result,
    coexistence::{Branch, Goal, TRUSTED_DEPTH, Unsolved},
    executor::Work,
    model::Model,
    sampling::{Line, Tuned},
    store::{Place, StateName, Store, Task, Tuning, Walk},
};

/// How far the search for a state has come.
#[derive(Clone)]
pub(super) enum Search<T> {
    /// A task for it is missing.
    Pending,
    Absent(Unsolved),
    Found(T),
}

/// A tuned state of the interface route, and its name.
type Named<M> = (StateName<M>, Tuned<M>);

impl<T> Search<T> {
    pub fn map_reason(self, function: impl FnOnce(Unsolved) -> Unsolved) -> Self {
        if let Self::Absent(reason) = self { Self::Absent(function(reason)) } else { self }
    }

    pub fn map<U>(self, function: impl FnOnce(T) -> U) -> Search<U> {
        match self {
            Self::Pending => Search::Pending,
            Self::Absent(reason) => Search::Absent(reason),
            Self::Found(found) => Search::Found(function(found)),
        }
    }

    /// Once all are done: what any seed found, or else the first one's reason.
    pub fn of_seeds(searches: Vec<Self>) -> Search<Vec<T>> {
        let (mut found, mut reasons) = (Vec::new(), Vec::new());
        for search in searches {
            match search {
                Self::Pending => return Search::Pending,
                Self::Absent(reason) => reasons.push(reason),
                Self::Found(state) => found.push(state),
            }
        }
        match reasons.into_iter().next() {
            Some(reason) if found.is_empty() => Search::Absent(reason),
            _ => Search::Found(found),
        }
    }
}

pub(super) struct Ledger<'a> {
    pub store: &'a Store,
    /// In the order that they were asked for.
    pub missing: Vec<Arc<dyn Work>>,
    missing_names: BTreeSet<String>,
    /// Each stored file's checksum, by its name.
    pub used: BTreeMap<String, String>,
}

impl<'a> Ledger<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { store, missing: Vec::new(), missing_names: BTreeSet::new(), used: BTreeMap::new() }
    }

    /// Whether `task` is stored; if not, it joins the tasks to do.
    pub fn need<M: Model>(&mut self, task: Task<M>) -> Result<bool> {
        let key = task.key();
        if let Some(hash) = self.store.hash(&key)? {
            self.used.insert(key.name(), hash);
            return Ok(true);
        }
        // Tunings and walks may be asked for by more than one case.
        if self.missing_names.insert(key.name()) {
            self.missing.push(Arc::new(task));
        }
        Ok(false)
    }

    /// How many of the streams of `run` are missing.
    pub fn need_run<M: Model>(&mut self, run: &RunName<M>) -> Result<usize> {
        run.tasks().map(|task| Ok(usize::from(!self.need(task)?))).sum()
    }

    pub fn line<M: Model>(&mut self, walk: &Walk<M>) -> Result<Option<Line<M>>> {
        if self.need(Task::Walk(walk.clone()))? { walk.load(self.store) } else { Ok(None) }
    }

    fn found_by<M: Model>(&mut self, task: Task<M>, name: StateName<M>) -> Result<Search<Named<M>>> {
        let stored = if self.need(task.clone())? { task.load_tuned(self.store)? } else { None };
        Ok(match stored {
            None => Search::Pending,
            Some(Err(reason)) => Search::Absent(reason),
            Some(Ok(tuned)) => Search::Found((name, tuned)),
        })
    }

    fn tuned<M: Model>(&mut self, tuning: Tuning<M>) -> Result<Search<Named<M>>> {
        self.found_by(Task::Tune(tuning.clone()), StateName::Tuned(Box::new(tuning)))
    }

    pub fn guided<M: Model>(&mut self, tuning: Tuning<M>) -> Result<Search<Named<M>>> {
        self.found_by(Task::TuneGuided(tuning.clone()), StateName::Guided(Box::new(tuning)))
    }

    /// Near and above T_c the dense end has no well-separated liquid parent to tune to, and
    /// is found by walking the dilution line from the other end.
    pub fn state<M: Model>(&mut self, tuning: &Tuning<M>) -> Result<Search<Named<M>>> {
        let direct = self.tuned(tuning.clone())?;
        let is_doubtful = match &direct {
            Search::Pending => false,
            Search::Absent(_) => true,
            Search::Found((_, tuned)) => tuned.depth < TRUSTED_DEPTH,
        };
        if tuning.goal != Goal::Cloud(Branch::Liquid) || !is_doubtful {
            return Ok(direct);
        }
        let from = match self.tuned(Tuning { goal: Goal::Cloud(Branch::Gas), ..tuning.clone() })? {
            Search::Pending => return Ok(Search::Pending),
            Search::Absent(reason) => return Ok(direct.map_reason(|_| reason)),
            Search::Found((from, _)) => from,
        };
        let walk = Walk { from, branch: Branch::Gas };
        Ok(match self.line(&walk)?.map(|line| line.far_end) {
            None => Search::Pending,
            Some(Some(tuned)) => Search::Found((StateName::OnLine(Box::new(walk), Place::FarEnd), tuned)),
            Some(None) => direct.map_reason(|_| Unsolved::MergesAtCriticalPoint),
        })
    }
}
