//! The manifest, checked and with its defaults filled in.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use cloudpoint_core::{Branch, EnergyTable, MeasuredSizes, Method, Parent, Request, Result};
use cloudpoint_import::InputFile;

use super::{
    data::DataStudy,
    file::{BranchChoice, ManifestFile},
    locate::{Context, Origin},
    scalars::List,
    study,
    study::SharedStudy,
};
use crate::{executor::Resources, plan::AnyStudy};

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
    pub(crate) origin: Origin,
    name: String,
    /// What was written, with every default made explicit.
    pub(super) resolved: ManifestFile,
    /// SHA-256 of each input file, by the path in the manifest.
    pub(crate) inputs: BTreeMap<String, String>,
    /// How input files were understood.
    pub(crate) notes: Vec<String>,
    /// The parent as it was read, if it came from a table.
    pub(crate) sizes: Option<MeasuredSizes>,
    /// The model's, if it came from a table.
    pub(crate) potential: Option<EnergyTable>,
    /// The values of `max`, if there are several.
    pub(crate) cutoffs: Vec<f64>,
    pub(crate) request: Request,
    /// n* as a density, where the user has fixed it.
    pub(crate) threshold: Option<f64>,
    pub(crate) compare_with_paper: bool,
    pub(crate) resources: Resources,
    pub(crate) subject: Subject,
}

#[derive(Clone, Debug)]
pub(crate) enum Subject {
    /// One for each cutoff; the first is reported in full.
    Simulated(Vec<SharedStudy>),
    Data(DataStudy),
}

impl Manifest {
    /// Reads and checks a YAML manifest.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(&InputFile::read(path.as_ref(), MAX_MANIFEST_BYTES)?.text()?, path)
    }

    /// Checks YAML text. `path` names it in errors, and anchors the paths within it.
    pub fn parse(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        Self::resolve(Context::new(text, path.as_ref()))
    }

    pub(super) fn resolve(mut context: Context) -> Result<Self> {
        let (path, origin) = (context.path, context.origin);
        let mut file: ManifestFile = context.deserialize()?;
        let version = file.format_version.get_or_insert(FORMAT_VERSION.into()).0;
        context.require(
            version == FORMAT_VERSION,
            &["format_version"],
            format!("format version {version} is not known"),
            "upgrade cloudpoint",
        )?;

        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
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

        let (is_diagram, grows_sizes) = (file.is_whole_diagram(), file.grows_sizes());
        let methods = &mut file.methods.get_or_insert(List(vec![Method::B])).0;
        context.require(!methods.is_empty(), &["methods"], "no method is given", "write A, B or [A, B]")?;
        // Sizes are judged by method B.
        methods.extend(grows_sizes.then_some(Method::B));
        methods.sort();
        methods.dedup();
        let methods = methods.clone();
        let branches = match file.branch.get_or_insert(if is_diagram {
            BranchChoice::Both
        } else {
            BranchChoice::Gas
        }) {
            BranchChoice::Gas => vec![Branch::Gas],
            BranchChoice::Liquid => vec![Branch::Liquid],
            BranchChoice::Both => vec![Branch::Gas, Branch::Liquid],
        };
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
            let remedy = "a density is above 0";
            context.require(
                values.iter().all(|&n| n > 0.0),
                &[key],
                format!("`{key}` holds an impossible density"),
                remedy,
            )?;
        }
        // Where a job runs must not change a result's hash.
        let resources = file.slurm.take().unwrap_or_default();
        resources.check().map_err(|cause| context.error(&["slurm"], cause, "see docs/slurm.md"))?;

        let request = Request { methods, branches, parent_densities };
        let cutoffs = file.parent.as_ref().map_or(Ok(Vec::new()), |parent| parent.cutoffs(&context))?;
        let subject = if let Some(data) = file.data.clone() {
            Subject::Data(DataStudy::resolve(&mut file, &data, &mut context)?)
        } else {
            Subject::Simulated(study::resolve(&mut file, &mut context, &request, &cutoffs)?)
        };
        let compare_with_paper = *file.compare_with_paper.get_or_insert(false);
        let (sizes, potential) = (context.sizes.take(), context.potential.take());
        let (inputs, notes) = context.finish();
        Ok(Self {
            path: path.to_owned(),
            origin,
            name,
            resolved: file,
            inputs,
            notes,
            sizes,
            potential,
            cutoffs,
            request,
            threshold,
            compare_with_paper,
            resources,
            subject,
        })
    }

    /// The experiment's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A JSON Schema of the manifest format, for editors.
    pub fn json_schema() -> String {
        super::schema::json_schema()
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

    /// The same with every size of its table, as earlier releases had it.
    pub(crate) fn unmerged(&self) -> Option<Self> {
        let mut keys = self.to_json();
        keys["parent"]["merge"] = false.into();
        Self::parse(&keys.to_string(), &self.path).ok()
    }

    /// None for imported data.
    pub(crate) fn studies(&self) -> impl Iterator<Item = &dyn AnyStudy> {
        let studies = if let Subject::Simulated(studies) = &self.subject { &studies[..] } else { &[] };
        studies.iter().map(|study| study.as_ref() as &dyn AnyStudy)
    }

    pub(crate) fn study(&self) -> Option<&dyn AnyStudy> {
        self.studies().next()
    }

    pub(crate) fn parent(&self) -> Option<&Parent> {
        match &self.subject {
            Subject::Simulated(studies) => Some(&studies[0].settings().parent),
            Subject::Data(study) => study.parent.as_ref(),
        }
    }
}
