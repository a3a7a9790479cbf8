//! What `budget` leaves for the next piece of one point's work.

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

    /// For each of so many `seeds`; `None` if there is no bound.
    pub fn for_tuning(&self, seeds: usize) -> Option<u64> {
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
