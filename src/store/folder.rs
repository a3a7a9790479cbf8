//! The `samples` folder on disk: atomic writes, its lock, and sweeping up after killed runs.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use cloudpoint_core::{Error, Result};
use tempfile::TempPath;

const TEMPORARY_PREFIX: &str = ".cloudpoint-partial-";
/// No write takes this long, even on a cluster's file system.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// Writes all of a file or none of it, even if the power fails.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    write_together([(path.to_owned(), bytes)])
}

/// The same for several files. None takes its name until all are on the disk, so a write that
/// fails replaces none of them.
pub(crate) fn write_together<'a>(files: impl IntoIterator<Item = (PathBuf, &'a [u8])>) -> Result<()> {
    let stage = |(path, bytes): (PathBuf, &[u8])| Ok((staged(&path, bytes).map_err(Error::io(&path))?, path));
    for (file, path) in files.into_iter().map(stage).collect::<Result<Vec<_>>>()? {
        file.persist(&path).map_err(|failure| Error::io(&path)(failure.error))?;
        // So that files appear in the order of their writing. Not every system can sync a folder.
        let _ = File::open(folder_of(&path)).and_then(|folder| folder.sync_all());
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

/// A closed file beside `path`, which is deleted unless it is persisted.
fn staged(path: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    fs::create_dir_all(folder_of(path))?;
    // Created like any other file, so that the umask decides who may read it.
    let mut file = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder_of(path), |path| File::create_new(path))?;
    file.write_all(bytes)?;
    // Otherwise the new name can reach the disk before the content does.
    file.as_file().sync_all()?;
    Ok(file.into_temp_path())
}

pub struct SampleFolder {
    folder: PathBuf,
}

/// Windows locks no file that is open only to append.
pub(crate) fn open_lock(path: &Path) -> Result<File> {
    File::options().create(true).read(true).write(true).truncate(false).open(path).map_err(Error::io(path))
}

/// Some cluster file systems have no locks, and each says so with another code. Writes are atomic, so the
/// store is safe there. A lock that is denied is another matter.
pub(crate) fn excuse_missing_locks(path: &Path, error: io::Error) -> Result<()> {
    if error.kind() == io::ErrorKind::PermissionDenied { Err(Error::io(path)(error)) } else { Ok(()) }
}

impl SampleFolder {
    pub fn of(results: &Path) -> Self {
        Self { folder: results.join("samples") }
    }

    pub fn path(&self) -> &Path {
        &self.folder
    }

    /// Keeps other runs out until the returned file is dropped or the process dies.
    pub fn lock(&self) -> Result<File> {
        fs::create_dir_all(&self.folder).map_err(Error::io(&self.folder))?;
        let path = self.folder.join("lock");
        let file = open_lock(&path)?;
        match file.try_lock() {
            Err(fs::TryLockError::WouldBlock) => return Err(Error::Busy(self.results().to_owned())),
            Err(fs::TryLockError::Error(error)) => excuse_missing_locks(&path, error)?,
            Ok(()) => {}
        }
        let ignore = self.folder.join(".gitignore");
        if !ignore.exists() {
            write_atomically(&ignore, b"*\n")?;
        }
        self.remove_abandoned_files()?;
        Ok(file)
    }

    fn results(&self) -> &Path {
        self.folder.parent().unwrap_or(&self.folder)
    }

    /// What a killed run left half-written. A recent one may belong to a running job.
    fn remove_abandoned_files(&self) -> Result<()> {
        let is_abandoned = |path: &PathBuf| {
            let age = || path.metadata().ok()?.modified().ok()?.elapsed().ok();
            path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(TEMPORARY_PREFIX))
                && age().is_some_and(|age| age > ABANDONED_AFTER)
        };
        let folders =
            children(&self.folder).chain(children(self.results())).chain([self.results().to_owned()]);
        folders
            .flat_map(|folder| children(&folder))
            .filter(is_abandoned)
            .try_for_each(|path| fs::remove_file(&path).map_err(Error::io(&path)))
    }

    /// Every stored file whose name passes `wanted`, in order.
    pub fn files(&self, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> = children(&self.folder).flat_map(|folder| children(&folder)).collect();
        paths.retain(|path| path.file_name().is_some_and(|name| wanted(&name.to_string_lossy())));
        paths.sort();
        paths
    }
}

pub(super) fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// `None` if there is no such file.
pub(super) fn read_if_present(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some).map_err(Error::io(path)),
    }
}
