//! One temperature and size, with a case for each goal.

use super::case::Case;
use crate::{Result, analysis::Samples, coexistence::Route, model::Model, store::Store};

pub(super) struct Point<M: Model> {
    /// There is at least one.
    pub cases: Vec<Case<M>>,
    /// Whether the top of the cloud curve is traced from here.
    pub traces_top: bool,
}

impl<M: Model> Point<M> {
    pub fn load(&self, store: &Store) -> Result<Samples> {
        // Only the interface route can be reweighted, so its species are those that activities refer to.
        let crossing = self.cases.iter().find(|case| case.frame.route == Route::Interface);
        let goals = self.cases.iter().map(|case| case.load(store)).collect::<Result<_>>()?;
        Ok(crossing.unwrap_or(&self.cases[0]).frame.samples_of(goals))
    }
}
