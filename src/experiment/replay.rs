//! Doing a stored task again, by the model that the results name.

use cloudpoint_core::Result;
use cloudpoint_models::{FloryHugginsKeys, Keys, ModelKeys, Visitor};

use crate::{
    executor::{Control, Options, Outset, Work},
    manifest::first_of_each,
    store::{Entry, Store, Task},
};

/// Whether the bits are the same, given the resolved `manifest` that the task belongs to. `None` if this code cannot do it.
pub(super) fn is_reproduced(
    manifest: &serde_json::Value,
    store: &Store,
    entry: &Entry,
) -> Result<Option<bool>> {
    let model = serde_yaml::from_value::<Option<ModelKeys>>(first_of_each(&manifest["model"]));
    model.map_or(Ok(None), |model| model.unwrap_or_default().accept(Replayer { store, entry }))
}

struct Replayer<'a> {
    store: &'a Store,
    entry: &'a Entry,
}

impl Visitor for Replayer<'_> {
    type Output = Result<Option<bool>>;

    fn visit<K: Keys>(self, _: &K) -> Self::Output {
        let Some((true, task, payload)) = self.entry.parts::<K::Model, Task<K::Model>>() else {
            return Ok(None);
        };
        let again = task.compute(self.store, &Control::new(&Options::default()), Outset::Afresh)?;
        Ok(again.map(|again| again == payload))
    }

    fn visit_solution(self, _: &FloryHugginsKeys) -> Self::Output {
        Ok(None)
    }
}
