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
#[cfg(test)]
mod tests;

pub(crate) use case::{Case, CaseRuns, StoredTuning};
pub(crate) use case_planner::CasePlanner;
pub(crate) use lines::{Extent, Lines};
pub(crate) use neighbours::Neighbours;
pub(crate) use rounds::DENSITY_PER_TEMPERATURE;
pub(crate) use router::has_failed;

use cloudpoint_core::{Result, Route, Samples};
use cloudpoint_sampling::Model;

use crate::store::Store;

pub(super) struct PlannedPoint<M: Model> {
    /// There is at least one.
    pub cases: Vec<Case<M>>,
    /// Whether the top of the cloud curve is traced from here.
    pub traces_top: bool,
}

impl<M: Model> PlannedPoint<M> {
    pub fn load(&self, store: &Store) -> Result<Samples> {
        // Only the interface route can be reweighted, so its species are those that activities refer to.
        let crossing = self.cases.iter().find(|case| case.routed.route == Route::Interface);
        let goals = self.cases.iter().map(|case| case.load(store)).collect::<Result<_>>()?;
        Ok(crossing.unwrap_or(&self.cases[0]).routed.samples_of(goals))
    }
}
