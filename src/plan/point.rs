//! One temperature and size, with a case for each goal.

use std::sync::Arc;

use super::case::Case;
use crate::{
    Result,
    analysis::{Composition, Origin, Sampled, Samples},
    coexistence::Threshold,
    model::Model,
    parent::Parent,
    sampling::System,
    statistics::Estimate,
    store::Store,
};

pub(super) struct Point<M: Model> {
    pub system: System<M>,
    pub origin: Arc<Origin>,
    pub cases: Vec<Case<M>>,
    /// Whether the top of the cloud curve is traced from here.
    pub traces_top: bool,
}

impl<M: Model> Point<M> {
    pub fn new(system: System<M>, parent: &Parent, temperature: Estimate) -> Self {
        let (size, composition) =
            (system.model.geometry().size(), Composition::of_parent(parent, &system.basis));
        let origin = Arc::new(Origin { temperature, size: Some(size), composition });
        Self { system, origin, cases: Vec::new(), traces_top: false }
    }

    /// The same system with no cases, and no error in its temperature.
    pub fn at_exact_temperature(&self) -> Self {
        let Origin { temperature, size, composition } = self.origin.as_ref();
        let origin = Origin {
            temperature: Estimate::exact(temperature.value),
            size: *size,
            composition: composition.clone(),
        };
        Self { system: self.system.clone(), origin: Arc::new(origin), cases: Vec::new(), traces_top: false }
    }

    /// With the default threshold.
    pub fn samples_of(&self, goals: Vec<Sampled>) -> Samples {
        Samples::new(
            Arc::clone(&self.origin),
            self.system.model.geometry().volume(),
            Threshold::Valley,
            goals,
        )
    }

    pub fn load(&self, store: &Store) -> Result<Samples> {
        Ok(self
            .samples_of(self.cases.iter().map(|case| case.load(store, &self.origin)).collect::<Result<_>>()?))
    }
}
