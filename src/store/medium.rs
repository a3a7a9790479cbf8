//! Where the store's files lie: in a folder, or in memory.

use std::{
    collections::BTreeMap,
    fs, io,
    path::PathBuf,
    sync::{Mutex, MutexGuard, PoisonError},
};

use cloudpoint_core::{Error, Result};

use super::{
    folder::{children, read_if_present},
    write_atomically,
};

/// Files are named `folder/file`.
pub(super) enum Medium {
    Folder(PathBuf),
    Memory(Mutex<BTreeMap<String, Vec<u8>>>),
}

/// A panic elsewhere cannot leave these maps half-changed.
pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Medium {
    /// For messages.
    pub fn path(&self, name: &str) -> PathBuf {
        match self {
            Self::Folder(folder) => folder.join(name),
            Self::Memory(_) => name.into(),
        }
    }

    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        match self {
            Self::Folder(folder) => read_if_present(&folder.join(name)),
            Self::Memory(files) => Ok(locked(files).get(name).cloned()),
        }
    }

    pub fn write(&self, name: &str, bytes: Vec<u8>) -> Result<()> {
        match self {
            Self::Folder(folder) => write_atomically(&folder.join(name), &bytes)?,
            Self::Memory(files) => drop(locked(files).insert(name.to_owned(), bytes)),
        }
        Ok(())
    }

    /// A file that is absent already is no failure.
    pub fn remove(&self, name: &str) -> Result<()> {
        match self {
            Self::Folder(folder) => match fs::remove_file(folder.join(name)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(Error::io(&self.path(name))(error));
                }
                _ => {}
            },
            Self::Memory(files) => drop(locked(files).remove(name)),
        }
        Ok(())
    }

    /// The files within one folder, by their own names.
    pub fn list(&self, subfolder: &str) -> Vec<String> {
        match self {
            Self::Folder(folder) => children(&folder.join(subfolder))
                .filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()))
                .collect(),
            Self::Memory(files) => {
                let prefix = format!("{subfolder}/");
                locked(files).keys().filter_map(|name| Some(name.strip_prefix(&prefix)?.to_owned())).collect()
            }
        }
    }
}
