//! The form of a stored file: a line that names the format, then the sampler's version, the task
//! and its result, then a SHA-256 of all those.
//!
//! Format 2 packs what follows that line. A file is known by the hash that it would have in format 1,
//! so no provenance depends on the packing.

use std::path::Path;

use cloudpoint_core::{Error, Result, hash};
use cloudpoint_sampling::{Model, SAMPLER_VERSION, encode};
use serde::{Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};

use super::{
    folder::read_if_present,
    packing::{pack, unpack},
};

const MAGIC: &str = "cloudpoint samples ";
const PLAIN: &str = "1";
const PACKED: &str = "2";
/// Format 1 began with one model, whose files and keys name none.
const UNNAMED_MODEL: (&str, u32) = ("lattice_gas", 1);
/// Hex digits of a folder's hash: 96 bits, so that no two tasks ever share one.
const KEY_DIGITS: usize = 24;

/// What follows the format in a file's first line.
fn model_tag<M: Model>(version: u32) -> String {
    if (M::NAME, version) == UNNAMED_MODEL { String::new() } else { format!(" {} {version}", M::NAME) }
}

fn first_line<M: Model>(version: u32) -> String {
    format!("{MAGIC}{PLAIN}{}\n", model_tag::<M>(version))
}

/// The first line of `body` with another format, and the rest.
fn relabelled<'a>(body: &'a [u8], format: &str) -> Option<(Vec<u8>, &'a [u8])> {
    let (line, rest) = body.split_at(body.iter().position(|&byte| byte == b'\n')? + 1);
    Some(([MAGIC.as_bytes(), format.as_bytes(), line.get(MAGIC.len() + format.len()..)?].concat(), rest))
}

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(Sha256::digest(&bytes));
    bytes
}

/// Where a task's result is kept, and how its file must begin.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub(super) folder: String,
    stem: String,
    pub(super) header: Vec<u8>,
    /// Finds the tallies in the result, if it has any.
    pub(super) tallies_start: fn(&[u8]) -> Option<usize>,
}

impl Key {
    /// Tasks with one `identity` share a folder, and differ in `stem`.
    pub(super) fn new<M: Model>(model: &M, identity: &[u8], stem: String, task: &impl Serialize) -> Self {
        let tag = model_tag::<M>(model.version());
        let hash = hash::sha256([&SAMPLER_VERSION.to_le_bytes(), identity, tag.as_bytes()].concat());
        Self {
            folder: format!("L{}-{}", model.geometry().size(), &hash[..KEY_DIGITS]),
            stem,
            header: [first_line::<M>(model.version()).into_bytes(), encode(&(SAMPLER_VERSION, task))]
                .concat(),
            tallies_start: |_| None,
        }
    }

    /// Of the finished result, relative to the samples folder.
    pub fn name(&self) -> String {
        format!("{}/{}.bin", self.folder, self.stem)
    }

    pub(super) fn checkpoint_name(&self) -> String {
        format!("{}/{}.checkpoint", self.folder, self.stem)
    }

    pub(super) fn plain_file(&self, payload: &[u8]) -> Vec<u8> {
        with_checksum([&self.header, payload].concat())
    }

    pub(super) fn packed_file(&self, payload: &[u8]) -> Vec<u8> {
        let packed = relabelled(&self.header, PACKED).and_then(|(line, task)| {
            let tallies_start = (self.tallies_start)(payload).map(|start| task.len() + start);
            Some([line, pack(&[task, payload].concat(), tallies_start)?].concat())
        });
        packed.map_or_else(|| self.plain_file(payload), with_checksum)
    }
}

/// A stored file that passed its checksum.
pub(crate) struct Entry {
    /// As in format 1.
    pub(super) body: Vec<u8>,
    pub hash: String,
}

impl Entry {
    /// Whether it is of this sampler and of this version of `M`, then the task and its result;
    /// `None` unless model `M` wrote the file.
    pub fn parts<M: Model, T: DeserializeOwned>(&self) -> Option<(bool, T, &[u8])> {
        let (line, content) = relabelled(&self.body, PLAIN)?;
        let named = str::from_utf8(&line).ok()?.split_whitespace().nth(4);
        let version = named.map_or(Some(UNNAMED_MODEL.1), |version| version.parse().ok())?;
        (line == first_line::<M>(version).as_bytes()).then_some(())?;
        let ((sampler_version, task), payload): ((u32, T), _) = postcard::take_from_bytes(content).ok()?;
        Some(((sampler_version, version) == (SAMPLER_VERSION, M::VERSION), task, payload))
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
        match rest.split(u8::is_ascii_whitespace).next().and_then(|format| str::from_utf8(format).ok()) {
            Some(PLAIN) => Ok(Self::Intact(Entry { body, hash: format!("{digest:x}") })),
            Some(PACKED) => {
                let body =
                    relabelled(&body, PLAIN).and_then(|(line, rest)| Some([line, unpack(rest)?].concat()));
                Ok(body.map_or(Self::Damaged, |body| Self::Intact(Entry { hash: hash::sha256(&body), body })))
            }
            _ => Err(Error::input(path, None, "this file has a newer format", "upgrade cloudpoint")),
        }
    }
}
