//! The tasks that a plan has asked for, sorted into stored and missing.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use cloudpoint_core::{Branch, Goal, Result, TRUSTED_DEPTH, Unsolved};
use cloudpoint_sampling::{Line, Model, Tuned, TunedPair};

use crate::{
    executor::Work,
    store::{Expense, PairTuning, Place, Retuning, StateName, Steering, Store, Task, Tuning, Walk},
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
pub(super) type Named<M> = (StateName<M>, Tuned<M>);

/// The updates that one seed's pilot runs may take, if they are bounded, and those that they have.
pub(super) struct TuningBudget {
    pub allowance: Option<u64>,
    pub spent: u64,
}

impl<T> Search<T> {
    pub fn map_reason(self, function: impl FnOnce(Unsolved) -> Unsolved) -> Self {
        if let Self::Absent(reason) = self { Self::Absent(function(reason)) } else { self }
    }

    fn and_then<U>(self, function: impl FnOnce(T) -> Result<Search<U>>) -> Result<Search<U>> {
        match self {
            Self::Pending => Ok(Search::Pending),
            Self::Absent(reason) => Ok(Search::Absent(reason)),
            Self::Found(found) => function(found),
        }
    }

    pub fn map<U>(self, function: impl FnOnce(T) -> U) -> Search<U> {
        match self {
            Self::Pending => Search::Pending,
            Self::Absent(reason) => Search::Absent(reason),
            Self::Found(found) => Search::Found(function(found)),
        }
    }

    pub fn map_ref<U>(&self, function: impl FnOnce(&T) -> U) -> Search<U> {
        match self {
            Self::Pending => Search::Pending,
            Self::Absent(reason) => Search::Absent(reason.clone()),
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

pub(crate) struct TaskList<'a> {
    pub store: &'a Store,
    /// In the order that they were asked for.
    pub missing: Vec<Arc<dyn Work>>,
    missing_names: BTreeSet<String>,
    /// Each stored file's checksum, by its name.
    pub used: BTreeMap<String, String>,
}

impl<'a> TaskList<'a> {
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
        self.ask(task);
        Ok(false)
    }

    fn ask<M: Model>(&mut self, task: Task<M>) {
        // Tunings and walks may be asked for by more than one case.
        if self.missing_names.insert(task.key().name()) {
            self.missing.push(Arc::new(task));
        }
    }

    /// Whether a chain of pilot runs fits into what is left of `budget`, which pays for it.
    fn afford<M: Model>(&mut self, task: &Task<M>, budget: &mut TuningBudget) -> Result<Search<()>> {
        let Some(left) = budget.allowance.map(|allowance| allowance - budget.spent) else {
            return Ok(Search::Found(()));
        };
        Ok(match task.expense(self.store, left)? {
            None => {
                self.ask(task.within(left));
                Search::Pending
            }
            Some(Expense::Updates(updates)) => {
                budget.spent += updates;
                Search::Found(())
            }
            Some(Expense::MoreThanAllowed) => {
                budget.spent += left;
                Search::Absent(Unsolved::OverBudget { needed: None })
            }
        })
    }

    pub fn line<M: Model>(&mut self, walk: &Walk<M>) -> Result<Option<Line<M>>> {
        if self.need(Task::Walk(walk.clone()))? { walk.load(self.store) } else { Ok(None) }
    }

    fn found_by<M: Model>(
        &mut self,
        task: Task<M>,
        name: StateName<M>,
        budget: &mut TuningBudget,
    ) -> Result<Search<Named<M>>> {
        self.afford(&task, budget)?.and_then(|()| {
            let stored = if self.need(task.clone())? { task.load_tuned(self.store)? } else { None };
            Ok(match stored {
                None => Search::Pending,
                Some(Err(reason)) => Search::Absent(reason),
                Some(Ok(tuned)) => Search::Found((name, tuned)),
            })
        })
    }

    /// The state of two separate phases that has this `name`.
    pub fn pair<M: Model>(
        &mut self,
        name: &PairTuning<M>,
        budget: &mut TuningBudget,
    ) -> Result<Search<(PairTuning<M>, TunedPair)>> {
        let task = Task::TunePair(name.clone());
        self.afford(&task, budget)?.and_then(|()| {
            Ok(match if self.need(task.clone())? { name.load(self.store)? } else { None } {
                None => Search::Pending,
                Some(Err(failure)) => Search::Absent(failure.reason(name.aim)),
                Some(Ok(tuned)) => Search::Found((name.clone(), tuned)),
            })
        })
    }

    fn tuned<M: Model>(&mut self, tuning: Tuning<M>, budget: &mut TuningBudget) -> Result<Search<Named<M>>> {
        self.found_by(Task::Tune(tuning.clone()), StateName::Tuned(Box::new(tuning)), budget)
    }

    pub fn guided<M: Model>(
        &mut self,
        tuning: Tuning<M>,
        budget: &mut TuningBudget,
    ) -> Result<Search<Named<M>>> {
        self.found_by(Task::TuneGuided(tuning.clone()), StateName::Guided(Box::new(tuning)), budget)
    }

    /// The state of `steering`, from its neighbour if it has one and that leads to a clear valley. A point that has
    /// begun in one way keeps to it.
    pub fn beside<M: Model>(
        &mut self,
        mut steering: Steering<M>,
        neighbour: Search<StateName<M>>,
        budget: &mut TuningBudget,
    ) -> Result<Search<Named<M>>> {
        steering.neighbour = match (steering.recorded_neighbour(self.store)?, neighbour) {
            (recorded @ Some(_), _) => recorded,
            _ if self.store.is_closed || self.store.has(&steering.alone().key())? => None,
            (None, Search::Pending) => return Ok(Search::Pending),
            (None, Search::Absent(_)) => None,
            (None, Search::Found(neighbour)) => Some(neighbour),
        };
        if steering.neighbour.is_some() {
            match self.steered(steering.clone(), budget)? {
                Search::Absent(_) => {}
                Search::Found((_, tuned)) if tuned.depth < TRUSTED_DEPTH => {}
                search => return Ok(search),
            }
        }
        match steering.alone() {
            Task::Steer(alone) => self.steered(alone, budget),
            _ => self.state(&steering.tuning, budget),
        }
    }

    fn steered<M: Model>(
        &mut self,
        steering: Steering<M>,
        budget: &mut TuningBudget,
    ) -> Result<Search<Named<M>>> {
        self.found_by(Task::Steer(steering.clone()), StateName::Steered(Box::new(steering)), budget)
    }

    pub fn retuned<M: Model>(
        &mut self,
        retuning: Retuning<M>,
        budget: &mut TuningBudget,
    ) -> Result<Search<Named<M>>> {
        self.found_by(Task::Retune(retuning.clone()), StateName::Retuned(Box::new(retuning)), budget)
    }

    /// Near and above T_c the dense end has no well-separated liquid parent to tune to, and
    /// is found by walking the dilution line from the other end.
    fn state<M: Model>(&mut self, tuning: &Tuning<M>, budget: &mut TuningBudget) -> Result<Search<Named<M>>> {
        let direct = self.tuned(tuning.clone(), budget)?;
        let is_doubtful = match &direct {
            Search::Pending | Search::Absent(Unsolved::OverBudget { .. } | Unsolved::RareSpecies { .. }) => {
                false
            }
            Search::Absent(_) => true,
            Search::Found((_, tuned)) => tuned.depth < TRUSTED_DEPTH,
        };
        if tuning.goal != Goal::Cloud(Branch::Liquid) || !is_doubtful {
            return Ok(direct);
        }
        let gas = self.tuned(Tuning { goal: Goal::Cloud(Branch::Gas), ..tuning.clone() }, budget)?;
        Ok(match gas.and_then(|(from, _)| self.far_end(Walk { from, branch: Branch::Gas }, budget))? {
            Search::Absent(reason) => direct.map_reason(|_| reason),
            walked => walked,
        })
    }

    fn far_end<M: Model>(&mut self, walk: Walk<M>, budget: &mut TuningBudget) -> Result<Search<Named<M>>> {
        self.afford(&Task::Walk(walk.clone()), budget)?.and_then(|()| {
            Ok(match self.line(&walk)?.map(|line| line.far_end) {
                None => Search::Pending,
                Some(Some(tuned)) => Search::Found((StateName::OnLine(Box::new(walk), Place::FarEnd), tuned)),
                Some(None) => Search::Absent(Unsolved::MergesAtCriticalPoint),
            })
        })
    }
}
