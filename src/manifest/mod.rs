//! Manifests: what the user wrote, checked and with defaults filled in.

mod data;
mod file;
mod locate;
mod parent;
mod scalars;
mod study;
#[cfg(test)]
mod tests;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

pub(crate) use data::DataStudy;
pub use file::Resources;
pub(crate) use study::LatticeStudy;

use self::{
    file::{BranchChoice, ManifestFile},
    locate::Context,
    scalars::List,
};
use crate::{Method, Result, analysis::Request, coexistence::Branch, import::InputFile, parent::Parent};

const MAX_MANIFEST_BYTES: u64 = 1 << 20;
const MAX_PARENT_DENSITIES: usize = 1000;
/// Combining marks, as macOS puts them in file names.
const ACCENTS: std::ops::RangeInclusive<char> = '\u{300}'..='\u{36f}';
/// The newest version of the manifest format that this code reads.
const FORMAT_VERSION: u64 = 1;

/// A checked description of an experiment.
///
/// ```
/// use cloudpoint::Manifest;
///
/// let text = "name: demo\ntemperature: 1.05\nlattice_sizes: [8]\nparent: {distribution: discrete, sigma: [1]}";
/// assert_eq!(Manifest::parse(text, "demo.yaml")?.name(), "demo");
/// let error = Manifest::parse(&text.replace("[8]", "[2]"), "demo.yaml").unwrap_err();
/// assert!(error.to_string().starts_with("demo.yaml:3:"));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Manifest {
    pub(crate) path: PathBuf,
    name: String,
    /// What was written, with every default made explicit.
    resolved: ManifestFile,
    /// SHA-256 of each input file, by the path in the manifest.
    pub(crate) inputs: BTreeMap<String, String>,
    /// How input files were understood.
    pub(crate) notes: Vec<String>,
    pub(crate) request: Request,
    /// n* as a density, where the user has fixed it.
    pub(crate) threshold: Option<f64>,
    pub(crate) compare_with_paper: bool,
    pub(crate) resources: Resources,
    pub(crate) study: Study,
}

#[derive(Clone, Debug)]
pub(crate) enum Study {
    Lattice(LatticeStudy),
    Data(DataStudy),
}

impl Manifest {
    /// Reads and checks a YAML manifest.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(&InputFile::read(path.as_ref(), MAX_MANIFEST_BYTES)?.text()?, path)
    }

    /// Checks YAML text. `path` names it in errors, and anchors the paths within it.
    pub fn parse(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        let mut context = Context::new(text, path.as_ref());
        let mut file: ManifestFile = context.deserialize()?;
        let version = file.format_version.get_or_insert(FORMAT_VERSION.into()).0;
        context.require(
            version == FORMAT_VERSION,
            &["format_version"],
            format!("format version {version} is not known"),
            "upgrade cloudpoint",
        )?;

        let stem = || path.as_ref().file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let name = file.name.get_or_insert_with(stem).clone();
        let is_plain = name.starts_with(char::is_alphanumeric)
            && name.len() <= 100
            && name.chars().all(|c| c.is_alphanumeric() || "-_.+ ".contains(c) || ACCENTS.contains(&c));
        context.require(
            is_plain,
            &["name"],
            format!("{name:?} cannot name a results folder"),
            "start with a letter or digit, and use up to 100 of those, spaces and - _ . +",
        )?;

        let methods = &mut file.methods.get_or_insert(List(vec![Method::B])).0;
        methods.sort();
        methods.dedup();
        context.require(!methods.is_empty(), &["methods"], "no method is given", "write A, B or [A, B]")?;
        let methods = methods.clone();
        let branches = match file.branch.get_or_insert(BranchChoice::Gas) {
            BranchChoice::Gas => vec![Branch::Gas],
            BranchChoice::Liquid => vec![Branch::Liquid],
            BranchChoice::Both => vec![Branch::Gas, Branch::Liquid],
        };
        let highest = if file.data.is_some() { f64::MAX } else { 1.0 };
        let parent_densities = file.parent_densities.get_or_insert(List(Vec::new())).sorted_values();
        context.require(
            parent_densities.len() <= MAX_PARENT_DENSITIES,
            &["parent_densities"],
            "too many densities",
            format!("the limit is {MAX_PARENT_DENSITIES}"),
        )?;
        let threshold = file.threshold.map(|threshold| threshold.0);
        for (key, values) in
            [("parent_densities", parent_densities.as_slice()), ("threshold", threshold.as_slice())]
        {
            let remedy = "a density is above 0, and on the lattice below 1";
            context.require(
                values.iter().all(|&n| 0.0 < n && n < highest),
                &[key],
                format!("`{key}` holds an impossible density"),
                remedy,
            )?;
        }
        // Where a job runs must not change a result's hash.
        let resources = file.slurm.take().unwrap_or_default();
        resources.check().map_err(|cause| context.error(&["slurm"], cause, "see docs/slurm.md"))?;

        let study = if file.data.is_some() {
            Study::Data(DataStudy::resolve(&mut file, &mut context)?)
        } else {
            Study::Lattice(LatticeStudy::resolve(&mut file, &mut context)?)
        };
        let compare_with_paper = *file.compare_with_paper.get_or_insert(false);
        let (inputs, notes) = context.finish();
        Ok(Self {
            path: path.as_ref().to_owned(),
            name,
            resolved: file,
            inputs,
            notes,
            request: Request { methods, branches, parent_densities },
            threshold,
            compare_with_paper,
            resources,
            study,
        })
    }

    /// The experiment's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A JSON Schema of the manifest format, for editors.
    pub fn json_schema() -> String {
        format!("{:#}\n", schemars::schema_for!(ManifestFile).as_value())
    }

    /// The resolved manifest, without the keys that do not apply.
    pub(crate) fn to_json(&self) -> serde_json::Value {
        fn prune(value: &mut serde_json::Value) {
            match value {
                serde_json::Value::Object(map) => {
                    map.retain(|_, value| !value.is_null());
                    map.values_mut().for_each(prune);
                }
                serde_json::Value::Array(items) => items.iter_mut().for_each(prune),
                _ => {}
            }
        }
        let mut value = serde_json::to_value(&self.resolved).expect("plain data always serialise");
        prune(&mut value);
        value
    }

    pub(crate) fn parent(&self) -> Option<&Parent> {
        match &self.study {
            Study::Lattice(study) => Some(&study.parent),
            Study::Data(study) => study.parent.as_ref(),
        }
    }
}
