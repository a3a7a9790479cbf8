//! A study whose model is known only when a manifest is read.

use std::{collections::BTreeSet, fmt::Debug, panic::RefUnwindSafe, sync::Arc};

use cloudpoint_core::Result;
use cloudpoint_sampling::{Kernel, Model};

use crate::plan::sizes::automatic;
use crate::{
    executor::Work,
    plan::{Plan, Planner, Purpose, Settings, Study},
    store::{Store, Task},
};

pub(crate) trait AnyStudy: Debug + Send + Sync + RefUnwindSafe {
    fn settings(&self) -> &Settings;

    /// Makes the plan afresh at each call.
    fn planner<'a>(&'a self, store: &'a Store, purpose: Purpose) -> Box<dyn FnMut() -> Result<Plan> + 'a>;

    /// A task of this model, from a Slurm wave.
    fn task(&self, json: serde_json::Value) -> Option<Arc<dyn Work>>;

    fn seconds_per_update(&self, kernel: Kernel) -> Option<f64>;

    /// What the plan will choose for itself, a line each.
    fn describe_choices(&self) -> Vec<String>;

    /// The limits of the model's own validity, each once.
    fn caveats(&self) -> BTreeSet<&'static str>;
}

impl<M: Model + RefUnwindSafe> AnyStudy for Study<M> {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn planner<'a>(&'a self, store: &'a Store, purpose: Purpose) -> Box<dyn FnMut() -> Result<Plan> + 'a> {
        let mut planner = Planner::new(self, store, purpose);
        Box::new(move || {
            let plan = planner.plan()?;
            let is_incomplete = purpose == Purpose::Analysis && !plan.missing.is_empty();
            let Some(study) = self.earlier().filter(|_| is_incomplete) else { return Ok(plan) };
            // The folder may hold the samples of the version before, and too few of this one's.
            let earlier = study.planner(store, purpose)()?;
            let is_better = earlier.missing.is_empty() || (plan.used.is_empty() && !earlier.used.is_empty());
            Ok(if is_better { earlier } else { plan })
        })
    }

    fn task(&self, json: serde_json::Value) -> Option<Arc<dyn Work>> {
        Some(Arc::new(serde_json::from_value::<Task<M>>(json).ok()?))
    }

    fn seconds_per_update(&self, kernel: Kernel) -> Option<f64> {
        self.clouds.first()?.model.seconds_per_update(kernel)
    }

    fn describe_choices(&self) -> Vec<String> {
        automatic::describe(self)
    }

    fn caveats(&self) -> BTreeSet<&'static str> {
        let (parent, temperatures) = (&self.settings.parent, self.known_temperatures());
        let of_state =
            |&temperature: &f64| self.clouds.first().map(|target| target.model.caveats(parent, temperature));
        temperatures.iter().filter_map(of_state).flatten().collect()
    }
}
