//! The manifest, checked and with its defaults filled in.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use cloudpoint_core::{Branch, EnergyTable, MeasuredSizes, Method, Parent, Request, Result, Species, Units};
use cloudpoint_import::InputFile;

use super::{
    data::DataStudy,
    file::{BranchChoice, ManifestFile},
    locate::{Context, Origin},
    model_keys,
    scalars::List,
    solution::SolvedVariant,
    study::{self, Variant},
    sweep::Sweep,
};
use crate::{executor::Resources, plan::AnyStudy};

const MAX_MANIFEST_BYTES: u64 = 1 << 20;
pub(super) const MAX_PARENT_DENSITIES: usize = 1000;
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
    /// What was written, with every default made explicit. Of a sweep, it has the first values.
    pub(super) resolved: ManifestFile,
    /// The same with every value, and without the keys that do not apply.
    json: serde_json::Value,
    /// SHA-256 of each input file, by the path in the manifest.
    pub(crate) inputs: BTreeMap<String, String>,
    /// How input files were understood.
    pub(crate) notes: Vec<String>,
    /// The parent as it was read, if it came from a table.
    pub(crate) sizes: Option<MeasuredSizes>,
    /// The model's, if it came from a table.
    pub(crate) potential: Option<EnergyTable>,
    /// As it is written. Each variant adds the densities of its own samples.
    pub(crate) request: Request,
    /// n* as a density, where the user has fixed it.
    pub(crate) threshold: Option<f64>,
    pub(crate) compare_with_paper: bool,
    pub(crate) resources: Resources,
    pub(crate) subject: Subject,
}

#[derive(Clone, Debug)]
pub(crate) enum Subject {
    /// One for each combination of a sweep's values. There is at least one.
    Simulated(Vec<Variant>),
    /// The same for a model that samples nothing.
    Solved(Vec<SolvedVariant>),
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
        let document = context.deserialize()?;
        let sweep = Sweep::of_manifest(&document);
        if sweep.is_empty() {
            return Self::of_file(context.deserialize()?, &mut context);
        }
        sweep.check(&context)?;
        let mut variants = sweep.variants(&document).into_iter().map(|(values, document)| {
            // The text keeps a name such as 1.10 as it is written.
            let file = ManifestFile {
                name: context.deserialize::<Named>()?.name,
                ..context.deserialize_variant(&document)?
            };
            check_sweep(&sweep, &file, &context)?;
            let (parent, mut manifest) = (file.parent.clone(), Self::of_file(file, &mut context)?);
            match &mut manifest.subject {
                Subject::Simulated(variants) => variants[0].values = values,
                Subject::Solved(variants) => variants[0].values = values,
                Subject::Data(_) => {}
            }
            // Defaults would carry one value of a list into the components.
            let parent = if sweep.varies(&["parent"]) { parent } else { manifest.resolved.parent.clone() };
            manifest.json = pruned(&ManifestFile { parent, ..manifest.resolved.clone() });
            sweep.restore(&mut manifest.json);
            Ok(manifest)
        });
        let first = variants.next().expect("a checked sweep has no empty list")?;
        variants.try_fold(first, |first, other: Result<Self>| Ok(first.joined(other?)))
    }

    /// How the input was read is told once, for the first.
    fn joined(mut self, other: Self) -> Self {
        match (&mut self.subject, other.subject) {
            (Subject::Simulated(variants), Subject::Simulated(others)) => variants.extend(others),
            (Subject::Solved(variants), Subject::Solved(others)) => variants.extend(others),
            _ => {}
        }
        self
    }

    fn of_file(mut file: ManifestFile, context: &mut Context) -> Result<Self> {
        let (path, origin) = (context.path, context.origin);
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

        model_keys::supply_temperature(&mut file);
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

        let request =
            Request { methods, branches, parent_densities, follows_line: file.dilution_line == Some(true) };
        let subject = if let Some(data) = file.data.clone() {
            Subject::Data(DataStudy::resolve(&mut file, &data, context)?)
        } else {
            study::resolve(&mut file, context, &request)?
        };
        let compare_with_paper = *file.compare_with_paper.get_or_insert(false);
        let (sizes, potential) = (context.sizes.take(), context.potential.take());
        let (inputs, notes) = context.finish();
        Ok(Self {
            path: path.to_owned(),
            origin,
            name,
            json: pruned(&file),
            resolved: file,
            inputs,
            notes,
            sizes,
            potential,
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

    pub(crate) fn to_json(&self) -> serde_json::Value {
        self.json.clone()
    }

    /// The same with every size of its table, as earlier releases had it.
    pub(crate) fn unmerged(&self) -> Option<Self> {
        let mut keys = self.to_json();
        keys["parent"]["merge"] = false.into();
        Self::parse(&keys.to_string(), &self.path).ok()
    }

    /// None for imported data, or a model that samples nothing.
    pub(crate) fn studies(&self) -> impl Iterator<Item = &dyn AnyStudy> {
        self.variants().iter().map(|variant| variant.study.as_ref() as &dyn AnyStudy)
    }

    pub(crate) fn variants(&self) -> &[Variant] {
        if let Subject::Simulated(variants) = &self.subject { variants } else { &[] }
    }

    pub(crate) fn study(&self) -> Option<&dyn AnyStudy> {
        self.studies().next()
    }

    /// Of the first study; `None` for imported data.
    pub(crate) fn units(&self) -> Option<&Units> {
        match &self.subject {
            Subject::Simulated(variants) => Some(&variants[0].units),
            Subject::Solved(variants) => Some(&variants[0].units),
            Subject::Data(_) => None,
        }
    }

    /// The parent's lengths, if its particles are chains.
    pub(crate) fn lengths(&self) -> Option<Species> {
        match &self.subject {
            Subject::Simulated(variants) => variants[0].lengths(),
            Subject::Solved(variants) => Some(variants[0].parent.lengths()),
            Subject::Data(_) => None,
        }
    }

    pub(crate) fn parent(&self) -> Option<&Parent> {
        match &self.subject {
            Subject::Simulated(variants) => Some(&variants[0].study.settings().parent),
            Subject::Solved(variants) => Some(&variants[0].parent),
            Subject::Data(study) => study.parent.as_ref(),
        }
    }
}

#[derive(serde::Deserialize)]
struct Named {
    name: Option<String>,
}

fn check_sweep(sweep: &Sweep, file: &ManifestFile, context: &Context) -> Result<()> {
    if let Some(place) = sweep.first_varied().filter(|_| file.data.is_some()) {
        let cause = format!("`{}` must be one number here", place[place.len() - 1]);
        return Err(context.error(&place, cause, "only a simulation can sweep over a list"));
    }
    let parts = file.parent.iter().flat_map(|parent| parent.components.iter().flatten());
    let own: Vec<[bool; 2]> = parts.map(|part| [part.min.is_some(), part.max.is_some()]).collect();
    for (index, key) in ["min", "max"].into_iter().enumerate() {
        context.require(
            own.is_empty() || !sweep.varies(&["parent", key]) || own.iter().any(|own| !own[index]),
            &["parent", key],
            format!("every component has its own `{key}`, so these would change nothing"),
            "remove it from those that the list is for",
        )?;
    }
    Ok(())
}

/// Without the keys that do not apply.
fn pruned(file: &ManifestFile) -> serde_json::Value {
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
    let mut value = serde_json::to_value(file).expect("plain data always serialise");
    prune(&mut value);
    value
}
