//! One temperature and size, with a case for each goal.

mod advice;
mod allowance;
mod case;
mod case_planner;
mod cloud_temperature;
pub(super) mod expected;
mod interface;
mod lines;
mod neighbours;
mod rounds;
mod routed_system;
mod router;
pub(super) mod separate;
mod sets;
#[cfg(test)]
mod tests;

pub(crate) use case::{Case, CaseRuns, StoredTuning};
pub(crate) use case_planner::CasePlanner;
pub(crate) use lines::{Extent, Lines};
pub(crate) use neighbours::Neighbours;
pub(crate) use rounds::DENSITY_PER_TEMPERATURE;
pub(crate) use router::has_failed;
pub(crate) use sets::PlannedSets;

use cloudpoint_core::{Result, Route, Samples};
use cloudpoint_sampling::Model;

use self::routed_system::RoutedSystem;
use crate::store::Store;

pub(super) struct PlannedPoint<M: Model> {
    /// There is at least one, unless there are sets.
    pub cases: Vec<Case<M>>,
    /// Whether the top of the cloud curve is traced from here.
    pub traces_top: bool,
    pub sets: Option<PlannedSets<M>>,
    /// The samples that the sets of another size answer for.
    pub omitted: Vec<f64>,
}

impl<M: Model> PlannedPoint<M> {
    pub fn of(cases: Vec<Case<M>>) -> Self {
        Self { cases, traces_top: false, sets: None, omitted: Vec::new() }
    }

    /// That of its results as a whole. Only the interface route can be reweighted, so its species are those that activities refer to.
    pub fn routed(&self) -> &RoutedSystem<M> {
        let crossing = self.cases.iter().find(|case| case.routed.route == Route::Interface);
        match (crossing, &self.sets) {
            (None, Some(sets)) if self.cases.is_empty() => &sets.routed,
            _ => &crossing.unwrap_or(&self.cases[0]).routed,
        }
    }

    pub fn load(&self, store: &Store) -> Result<Samples> {
        let goals = self.cases.iter().map(|case| case.load(store)).collect::<Result<_>>()?;
        let sets = self.sets.as_ref().map(|sets| sets.load(store)).transpose()?;
        Ok(self.routed().samples_of(goals).with_many_phases(sets.unwrap_or_default()))
    }
}
