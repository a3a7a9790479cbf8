//! Verification, with replays by the model that the results name.

use std::path::Path;

use crate::{
    Result,
    executor::{Control, Options, Start, Work},
    model::{Keys, ModelKeys, Visitor},
    store::{Depth, Entry, Store, Task, Verification, verify_with},
};

/// Checks a results folder against its own provenance.
pub fn verify(folder: impl AsRef<Path>, depth: Depth) -> Result<Verification> {
    verify_with(folder.as_ref(), depth, |manifest, store, entry| {
        let model = serde_json::from_value::<Option<ModelKeys>>(manifest["model"].clone());
        model.map_or(Ok(None), |model| model.unwrap_or_default().accept(Replayer { store, entry }))
    })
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
        let again = task.compute(self.store, &Control::new(&Options::default()), Start::Afresh)?;
        Ok(again.map(|again| again == payload))
    }
}
