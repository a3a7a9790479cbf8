//! What `budget` leaves for the next piece of one point's work.

use cloudpoint_core::Result;

use crate::plan::task_list::{Search, TuningBudget};

/// Tuning may take this share of the most that a point may spend, and leaves the rest to the first round.
const MOST_TUNING_SHARE: f64 = 0.6;

/// The updates that one point has spent, apart from its present production run.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    budget: f64,
    /// What the shortest useful run may take, tuning included. Without one, only production is counted.
    ceiling: Option<f64>,
    spent: f64,
}

impl Allowance {
    pub fn new(budget: f64, ceiling: Option<f64>) -> Self {
        Self { budget, ceiling, spent: 0.0 }
    }

    pub fn spend(&mut self, updates: f64) {
        self.spent += updates;
    }

    /// For one route's production, so that the other gets what is left.
    pub fn spend_if_bounded(&mut self, updates: f64) {
        self.spend(self.ceiling.map_or(0.0, |_| updates));
    }

    /// A search for each of `seeds`, which share what is left for tuning.
    pub(super) fn pay_for<S, T>(
        &mut self,
        seeds: &[S],
        mut search: impl FnMut(&S, &mut TuningBudget) -> Result<Search<T>>,
    ) -> Result<Search<Vec<T>>> {
        let each = self.for_tuning(seeds.len());
        let paid = |seed: &S| {
            let mut budget = TuningBudget { allowance: each, spent: 0 };
            search(seed, &mut budget).inspect(|_| self.spend(budget.spent as f64))
        };
        Ok(Search::of_seeds(seeds.iter().map(paid).collect::<Result<_>>()?))
    }

    /// For each of so many `seeds`; `None` if there is no bound.
    fn for_tuning(&self, seeds: usize) -> Option<u64> {
        self.ceiling
            .map(|ceiling| ((MOST_TUNING_SHARE * ceiling - self.spent).max(0.0) / seeds as f64) as u64)
    }

    /// What is needed in all, if a first round of so many `updates` is too much.
    pub fn refuses(&self, updates: f64) -> Option<f64> {
        Some(self.spent + updates).filter(|&needed| self.ceiling.is_some_and(|ceiling| needed > ceiling))
    }

    /// For any longer round.
    pub fn for_production(&self) -> f64 {
        self.budget - self.spent
    }
}
