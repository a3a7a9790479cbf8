//! The form of a stored file: a line that names the format, then the sampler's version, the task
//! and its result, then a SHA-256 of all those.

use std::path::Path;

use serde::{Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};

use super::folder::read_if_present;
use crate::{Error, Result, encoding::encode, hash, model::Model, sampling::SAMPLER_VERSION};

const MAGIC: &str = "cloudpoint samples ";
const FORMAT: &str = "1";
/// Format 1 began with one model, whose files and keys name none.
const UNNAMED_MODEL: (&str, u32) = ("lattice_gas", 1);
/// Hex digits of a folder's hash: 96 bits, so that no two tasks ever share one.
const KEY_DIGITS: usize = 24;

/// What follows the format in a file's first line.
fn model_tag<M: Model>() -> String {
    if (M::NAME, M::VERSION) == UNNAMED_MODEL {
        String::new()
    } else {
        format!(" {} {}", M::NAME, M::VERSION)
    }
}

fn first_line<M: Model>() -> String {
    format!("{MAGIC}{FORMAT}{}\n", model_tag::<M>())
}

/// Where a task's result is kept, and how its file must begin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Key {
    pub(super) folder: String,
    stem: String,
    pub(super) header: Vec<u8>,
}

impl Key {
    /// Tasks with one `identity` share a folder, and differ in `stem`.
    pub(super) fn new<M: Model>(model: &M, identity: &[u8], stem: String, task: &impl Serialize) -> Self {
        let hash =
            hash::sha256([&SAMPLER_VERSION.to_le_bytes(), identity, model_tag::<M>().as_bytes()].concat());
        Self {
            folder: format!("L{}-{}", model.geometry().size(), &hash[..KEY_DIGITS]),
            stem,
            header: [first_line::<M>().into_bytes(), encode(&(SAMPLER_VERSION, task))].concat(),
        }
    }

    /// Of the finished result, relative to the samples folder.
    pub fn name(&self) -> String {
        format!("{}/{}.bin", self.folder, self.stem)
    }

    pub(super) fn checkpoint_name(&self) -> String {
        format!("{}/{}.checkpoint", self.folder, self.stem)
    }

    pub(super) fn file(&self, payload: &[u8]) -> Vec<u8> {
        let mut bytes = [&self.header, payload].concat();
        bytes.extend(Sha256::digest(&bytes));
        bytes
    }
}

/// A stored file that passed its checksum.
pub(crate) struct Entry {
    pub(super) body: Vec<u8>,
    pub hash: String,
}

impl Entry {
    /// The sampler's version, the task and its result, if model `M` wrote the file.
    pub fn parts<M: Model, T: DeserializeOwned>(&self) -> Option<(u32, T, &[u8])> {
        let content = self.body.strip_prefix(first_line::<M>().as_bytes())?;
        let ((sampler_version, task), payload) = postcard::take_from_bytes(content).ok()?;
        Some((sampler_version, task, payload))
    }
}

pub(crate) enum Reading {
    Missing,
    Damaged,
    Intact(Entry),
}

impl Reading {
    pub fn of(path: &Path) -> Result<Self> {
        Self::of_bytes(read_if_present(path)?, path)
    }

    pub(super) fn of_bytes(bytes: Option<Vec<u8>>, path: &Path) -> Result<Self> {
        let Some(mut body) = bytes else { return Ok(Self::Missing) };
        let checksum = body.split_off(body.len().saturating_sub(Sha256::output_size()));
        let digest = Sha256::digest(&body);
        let Some(rest) = body.strip_prefix(MAGIC.as_bytes()).filter(|_| digest[..] == checksum[..]) else {
            return Ok(Self::Damaged);
        };
        if rest.split(u8::is_ascii_whitespace).next() != Some(FORMAT.as_bytes()) {
            return Err(Error::input(path, None, "this file has a newer format", "upgrade cloudpoint"));
        }
        Ok(Self::Intact(Entry { body, hash: format!("{digest:x}") }))
    }
}
