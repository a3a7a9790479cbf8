//! A study whose model is known only when a manifest is read.

use std::{any::Any, collections::BTreeSet, fmt::Debug, sync::Arc};

use cloudpoint_core::Result;
use cloudpoint_report::sketch::TheoryCurve;
use cloudpoint_sampling::{Kernel, Model};

use crate::{
    executor::Work,
    plan::{
        Plan, Settings, Study, planner::Planner, point::Neighbours, sizes::automatic,
        theory_curve::theory_curve,
    },
    store::{Store, Task},
};

type Replanner<'a> = Box<dyn FnMut() -> Result<Plan> + 'a>;

pub(crate) trait AnyStudy: Any + Debug + Send + Sync {
    fn settings(&self) -> &Settings;

    /// Makes the plan afresh at each call.
    fn planner<'a>(&'a self, store: &'a Store) -> Replanner<'a>;

    /// The same for each study of a `sweep` that begins with this one. They must be called in turn.
    fn planners<'a>(&self, sweep: &[&'a dyn AnyStudy], store: &'a Store) -> Vec<Replanner<'a>>;

    /// A task of this model, from a Slurm wave.
    fn task(&self, json: serde_json::Value) -> Option<Arc<dyn Work>>;

    fn seconds_per_update(&self, kernel: Kernel) -> Option<f64>;

    /// What the plan will choose for itself, a line each.
    fn describe_choices(&self) -> Vec<String>;

    fn theory_curve(&self) -> Option<TheoryCurve>;

    /// The limits of the model's own validity, each once.
    fn caveats(&self) -> BTreeSet<&'static str>;
}

impl<M: Model> AnyStudy for Study<M> {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn planner<'a>(&'a self, store: &'a Store) -> Replanner<'a> {
        let mut planner = Planner::new(self, store);
        Box::new(move || planner.plan())
    }

    fn planners<'a>(&self, sweep: &[&'a dyn AnyStudy], store: &'a Store) -> Vec<Replanner<'a>> {
        let neighbours = Neighbours::default();
        let planner = |(place, &study): (usize, &&'a dyn AnyStudy)| -> Replanner<'a> {
            let Some(own) = (study as &dyn Any).downcast_ref::<Self>() else { return study.planner(store) };
            let mut planner = Planner::new(own, store).in_sweep(place, &neighbours);
            Box::new(move || planner.plan())
        };
        sweep.iter().enumerate().map(planner).collect()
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

    fn theory_curve(&self) -> Option<TheoryCurve> {
        theory_curve(self)
    }

    fn caveats(&self) -> BTreeSet<&'static str> {
        let (parent, temperatures) = (&self.settings.parent, self.known_temperatures());
        let of_state =
            |&temperature: &f64| self.clouds.first().map(|target| target.model.caveats(parent, temperature));
        temperatures.iter().filter_map(of_state).flatten().collect()
    }
}
