//! `provenance.json`: the chain of hashes from the manifest to the figures.

use std::{collections::BTreeMap, path::Path};

use cloudpoint_core::{Error, Result, hash};
use cloudpoint_sampling::SAMPLER_VERSION;
use serde::{Deserialize, Serialize};

use super::folder::read_if_present;

pub(crate) const PROVENANCE: &str = "provenance.json";
const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Code {
    pub version: String,
    pub hash: String,
    pub lock_file_hash: String,
    pub sampler_version: u32,
}

impl Code {
    pub fn current() -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            hash: env!("CLOUDPOINT_CODE_HASH").to_owned(),
            lock_file_hash: env!("CLOUDPOINT_LOCK_HASH").to_owned(),
            sampler_version: SAMPLER_VERSION,
        }
    }
}

/// For information only; no hash covers it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Host {
    pub platform: String,
    pub threads: usize,
    pub seconds: f64,
    pub updates: u64,
}

/// All maps go from a relative path to a SHA-256.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub format_version: u32,
    pub code: Code,
    /// With every default filled in; it holds the seeds.
    pub manifest: serde_json::Value,
    pub inputs: BTreeMap<String, String>,
    /// How they were read. It follows from the inputs and the code, so no hash covers it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reading: Vec<String>,
    pub manifest_hash: String,
    pub samples_hash: String,
    pub outputs: BTreeMap<String, String>,
    pub host: Host,
    pub samples: BTreeMap<String, String>,
}

impl Provenance {
    /// Everything up to the samples; the outputs are added as they are written.
    pub fn new(
        manifest: serde_json::Value,
        inputs: BTreeMap<String, String>,
        samples: BTreeMap<String, String>,
    ) -> Self {
        let mut provenance = Self {
            format_version: FORMAT_VERSION,
            code: Code::current(),
            manifest,
            inputs,
            reading: Vec::new(),
            manifest_hash: String::new(),
            samples_hash: String::new(),
            outputs: BTreeMap::new(),
            host: Host::default(),
            samples,
        };
        (provenance.manifest_hash, provenance.samples_hash) = provenance.recomputed_hashes();
        provenance
    }

    /// The manifest's hash and the samples' hash. Imported files are their own samples.
    pub fn recomputed_hashes(&self) -> (String, String) {
        let samples = if self.manifest.get("data").is_some() { &self.inputs } else { &self.samples };
        (hash::of_json(&(&self.manifest, &self.inputs)), hash::of_json(samples))
    }

    /// `None` if the folder has none.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(PROVENANCE);
        let Some(bytes) = read_if_present(&path)? else { return Ok(None) };
        let provenance: Self =
            serde_json::from_slice(&bytes).map_err(|_| Error::ForeignFile(path.clone()))?;
        if provenance.format_version > FORMAT_VERSION {
            return Err(Error::input(&path, None, "these results have a newer format", "upgrade cloudpoint"));
        }
        // The listed files may be read and removed, so they must lie within the folder.
        let is_inside = |name: &String| {
            Path::new(name).components().all(|part| matches!(part, std::path::Component::Normal(_)))
        };
        if provenance.outputs.keys().chain(provenance.samples.keys()).all(is_inside) {
            Ok(Some(provenance))
        } else {
            Err(Error::ForeignFile(path))
        }
    }
}
