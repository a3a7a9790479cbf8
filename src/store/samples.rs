//! The `samples` folder: results of tasks, keyed by content and never changed once written.
//!
//! A file is a line that names the format, the task and its result, and a SHA-256 of those.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::Mutex,
    time::Duration,
};

use serde::{Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};

use super::task::Task;
use crate::{
    Error, Result, hash,
    sampling::{SAMPLER_VERSION, Stream},
};

const MAGIC: &str = "cloudpoint samples ";
const FORMAT: &str = "cloudpoint samples 1\n";
const TEMPORARY_PREFIX: &str = ".cloudpoint-partial-";
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data always serialise")
}

/// Writes all of a file or none of it.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let write = || -> io::Result<()> {
        fs::create_dir_all(folder)?;
        // Created like any other file, so that the umask decides who may read it.
        let mut file = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .make_in(folder, |path| File::create_new(path))?;
        file.write_all(bytes)?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(Error::io(path))
}

/// A stored file that passed its checksum.
pub(crate) struct Entry {
    pub sampler_version: u32,
    pub task: Task,
    pub payload: Vec<u8>,
    pub hash: String,
}

pub(crate) enum Reading {
    Missing,
    Damaged,
    Intact(Box<Entry>),
}

impl Reading {
    pub fn of(path: &Path) -> Result<Self> {
        let bytes = match fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::Missing),
            other => other.map_err(Error::io(path))?,
        };
        let Some((body, checksum)) = bytes
            .split_last_chunk::<32>()
            .filter(|(body, checksum)| Sha256::digest(body)[..] == checksum[..])
        else {
            return Ok(Self::Damaged);
        };
        let Some(content) = body.strip_prefix(FORMAT.as_bytes()) else {
            let newer = Error::input(path, None, "this file has a newer format", "upgrade cloudpoint");
            return if body.starts_with(MAGIC.as_bytes()) { Err(newer) } else { Ok(Self::Damaged) };
        };
        let hash = checksum.iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(match postcard::take_from_bytes(content) {
            Ok(((sampler_version, task), payload)) => {
                Self::Intact(Box::new(Entry { sampler_version, task, payload: payload.to_vec(), hash }))
            }
            Err(_) => Self::Damaged,
        })
    }
}

pub(crate) struct Store {
    folder: PathBuf,
    checked: Mutex<Checked>,
}

/// What reading has shown so far.
#[derive(Default)]
struct Checked {
    hashes: BTreeMap<PathBuf, String>,
    damaged: BTreeSet<PathBuf>,
}

impl Store {
    pub fn new(results: &Path) -> Self {
        Self { folder: results.join("samples"), checked: Mutex::default() }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Keeps other runs out until the returned file is dropped or the process dies.
    pub fn lock(&self) -> Result<File> {
        fs::create_dir_all(&self.folder).map_err(Error::io(&self.folder))?;
        let path = self.folder.join("lock");
        let file = File::options().create(true).append(true).open(&path).map_err(Error::io(&path))?;
        // Some cluster file systems have no locks. Writes are atomic, so the store is safe without.
        if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::Busy(self.results().to_owned()));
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

    /// Relative to the samples folder. All lengths of a state's streams share a folder.
    pub fn name(task: &Task) -> String {
        let (identity, file) = match task {
            Task::Tune(_) => (encode(task), "tuning".to_owned()),
            Task::Walk(_) => (encode(task), "line".to_owned()),
            Task::Block { state, scheme, stream, sweeps } => {
                (encode(&("block", state, scheme)), format!("{stream:02}-{sweeps}"))
            }
        };
        let key = hash::sha256([&SAMPLER_VERSION.to_le_bytes(), &identity[..]].concat());
        format!("L{}-{}/{file}.bin", task.tuning().system.size, &key[..24])
    }

    fn path(&self, task: &Task) -> PathBuf {
        self.folder.join(Self::name(task))
    }

    fn checkpoint_path(&self, task: &Task) -> PathBuf {
        self.path(task).with_extension("checkpoint")
    }

    fn checked(&self) -> std::sync::MutexGuard<'_, Checked> {
        self.checked.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    /// A damaged file counts as missing, and is remembered so that the user can be told.
    fn read(&self, path: PathBuf, task: &Task) -> Result<Option<Box<Entry>>> {
        match Reading::of(&path)? {
            Reading::Missing => {}
            Reading::Intact(entry) if entry.task == *task => {
                self.checked().hashes.insert(path, entry.hash.clone());
                return Ok(Some(entry));
            }
            _ => drop(self.checked().damaged.insert(path)),
        }
        Ok(None)
    }

    pub fn damage_found(&self) -> BTreeSet<PathBuf> {
        self.checked().damaged.clone()
    }

    /// The checksum of the task's file, if it is stored and intact.
    pub fn hash(&self, task: &Task) -> Result<Option<String>> {
        let path = self.path(task);
        let known = self.checked().hashes.get(&path).cloned();
        if known.is_some() { Ok(known) } else { Ok(self.read(path, task)?.map(|entry| entry.hash)) }
    }

    pub fn has(&self, task: &Task) -> Result<bool> {
        Ok(self.hash(task)?.is_some())
    }

    fn decode<T: DeserializeOwned>(&self, path: PathBuf, task: &Task) -> Result<Option<T>> {
        Ok(self.read(path, task)?.and_then(|entry| postcard::from_bytes(&entry.payload).ok()))
    }

    pub fn load<T: DeserializeOwned>(&self, task: &Task) -> Result<Option<T>> {
        self.decode(self.path(task), task)
    }

    pub fn load_checkpoint<T: DeserializeOwned>(&self, task: &Task) -> Result<Option<T>> {
        self.decode(self.checkpoint_path(task), task)
    }

    /// The longest stored or checkpointed stretch of a block's stream, up to `limit` sweeps.
    pub fn furthest_stream(&self, block: &Task, limit: u64) -> Result<Option<Stream>> {
        let Task::Block { state, scheme, stream, .. } = block else { return Ok(None) };
        let mut furthest: Option<Stream> = None;
        for path in children(self.path(block).parent().unwrap_or(&self.folder)) {
            let sweeps = path
                .file_stem()
                .and_then(|stem| stem.to_str()?.strip_prefix(&format!("{stream:02}-"))?.parse().ok());
            let Some(sweeps) = sweeps else { continue };
            let found: Option<Stream> = self.decode(
                path,
                &Task::Block { state: state.clone(), scheme: *scheme, stream: *stream, sweeps },
            )?;
            furthest = furthest
                .into_iter()
                .chain(found)
                .filter(|stream| stream.sweeps() <= limit)
                .max_by_key(Stream::sweeps);
        }
        Ok(furthest)
    }

    fn write(path: &Path, task: &Task, payload: &[u8]) -> Result<()> {
        let mut bytes = [FORMAT.as_bytes(), &encode(&(SAMPLER_VERSION, task)), payload].concat();
        bytes.extend(Sha256::digest(&bytes));
        write_atomically(path, &bytes)
    }

    pub fn save(&self, task: &Task, payload: &[u8]) -> Result<()> {
        Self::write(&self.path(task), task, payload)?;
        let checkpoint = self.checkpoint_path(task);
        match fs::remove_file(&checkpoint) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Error::io(&checkpoint)(error)),
            _ => Ok(()),
        }
    }

    pub fn save_checkpoint(&self, task: &Task, payload: &[u8]) -> Result<()> {
        Self::write(&self.checkpoint_path(task), task, payload)
    }
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
