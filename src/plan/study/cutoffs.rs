//! One study for each of several upper cutoffs, planned as one.

use std::{collections::BTreeSet, sync::Arc};

use cloudpoint_core::Result;
use cloudpoint_sampling::Kernel;

use crate::{
    executor::Work,
    plan::{AnyStudy, Plan, Purpose, Settings},
    store::Store,
};

/// They differ in the parent alone. The first is reported in full.
#[derive(Debug)]
pub(crate) struct Cutoffs {
    pub first: Arc<dyn AnyStudy>,
    pub others: Vec<Arc<dyn AnyStudy>>,
}

impl AnyStudy for Cutoffs {
    fn settings(&self) -> &Settings {
        self.first.settings()
    }

    fn planner<'a>(&'a self, store: &'a Store, purpose: Purpose) -> Box<dyn FnMut() -> Result<Plan> + 'a> {
        let mut first = self.first.planner(store, purpose);
        let mut others: Vec<_> = self.others.iter().map(|study| study.planner(store, purpose)).collect();
        Box::new(move || others.iter_mut().try_fold(first()?, |plan, other| Ok(plan.joined(other()?))))
    }

    fn task(&self, json: serde_json::Value) -> Option<Arc<dyn Work>> {
        self.first.task(json)
    }

    fn seconds_per_update(&self, kernel: Kernel) -> Option<f64> {
        self.first.seconds_per_update(kernel)
    }

    fn describe_choices(&self) -> Vec<String> {
        self.first.describe_choices()
    }

    fn caveats(&self) -> BTreeSet<&'static str> {
        self.others.iter().chain([&self.first]).flat_map(|study| study.caveats()).collect()
    }
}
