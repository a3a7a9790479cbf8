//! Results of tasks, keyed by content and never changed once written.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
    sync::Mutex,
};

use cloudpoint_core::Result;

use super::{
    Key, Reading, SampleFolder,
    medium::{Medium, locked},
};

pub(crate) struct Store {
    medium: Medium,
    pub is_closed: bool,
    checked: Mutex<Checked>,
}

/// What reading has shown so far.
#[derive(Default)]
struct Checked {
    hashes: BTreeMap<String, String>,
    damaged: BTreeSet<PathBuf>,
}

impl Store {
    pub fn in_folder(results: &Path) -> Self {
        Self {
            medium: Medium::Folder(SampleFolder::of(results).path().to_owned()),
            is_closed: false,
            checked: Mutex::default(),
        }
    }

    pub fn in_memory() -> Self {
        Self { medium: Medium::Memory(Mutex::default()), is_closed: false, checked: Mutex::default() }
    }

    /// For an analysis, which adds nothing, and so takes whichever route is stored.
    pub fn closed(self) -> Self {
        Self { is_closed: true, ..self }
    }

    /// Whether the task's result is stored, or may yet be.
    pub fn can_supply(&self, key: &Key) -> Result<bool> {
        Ok(!self.is_closed || self.has(key)?)
    }

    /// For messages.
    pub fn path(&self, name: &str) -> PathBuf {
        self.medium.path(name)
    }

    /// The result in the file `name`. A damaged file counts as missing, and is remembered so
    /// that the user can be told.
    fn read(&self, name: String, key: &Key) -> Result<Option<Vec<u8>>> {
        match Reading::of_bytes(self.medium.read(&name)?, &self.path(&name))? {
            Reading::Missing => {}
            Reading::Intact(mut entry) if entry.body.starts_with(&key.header) => {
                locked(&self.checked).hashes.insert(name, entry.hash);
                return Ok(Some(entry.body.split_off(key.header.len())));
            }
            _ => drop(locked(&self.checked).damaged.insert(self.path(&name))),
        }
        Ok(None)
    }

    pub fn damage_found(&self) -> BTreeSet<PathBuf> {
        locked(&self.checked).damaged.clone()
    }

    /// The checksum of the task's file, if it is stored and intact.
    pub fn hash(&self, key: &Key) -> Result<Option<String>> {
        let known = || locked(&self.checked).hashes.get(&key.name()).cloned();
        if known().is_none() {
            self.load(key)?;
        }
        Ok(known())
    }

    pub fn has(&self, key: &Key) -> Result<bool> {
        Ok(self.hash(key)?.is_some())
    }

    pub fn load(&self, key: &Key) -> Result<Option<Vec<u8>>> {
        self.read(key.name(), key)
    }

    pub fn load_checkpoint(&self, key: &Key) -> Result<Option<Vec<u8>>> {
        self.read(key.checkpoint_name(), key)
    }

    /// The stems of all results and checkpoints that share the folder of `key`.
    pub(super) fn stems_beside(&self, key: &Key) -> BTreeSet<String> {
        self.medium
            .list(&key.folder)
            .iter()
            .filter_map(|file| Some(file.split_once('.')?.0.to_owned()))
            .collect()
    }

    pub fn save(&self, key: &Key, payload: &[u8]) -> Result<()> {
        let is_on_disk = matches!(self.medium, Medium::Folder(_));
        let file = if is_on_disk { key.packed_file(payload) } else { key.plain_file(payload) };
        self.medium.write(&key.name(), file)?;
        self.medium.remove(&key.checkpoint_name())
    }

    /// It is not packed, since it is soon replaced.
    pub fn save_checkpoint(&self, key: &Key, payload: &[u8]) -> Result<()> {
        self.medium.write(&key.checkpoint_name(), key.plain_file(payload))
    }
}
