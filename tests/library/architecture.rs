//! The rules of docs/architecture.md, checked on the source text. Test code is exempt.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

/// Each uses only those before it.
const LAYERS: [&str; 22] = [
    "math",
    "hash",
    "encoding",
    "argument",
    "remedy",
    "size",
    "statistics",
    "parent",
    "reweighting",
    "coexistence",
    "model",
    "sampling",
    "analysis",
    "error",
    "import",
    "report",
    "store",
    "executor",
    "plan",
    "simulation",
    "manifest",
    "experiment",
];

/// A module's path below the crate, such as `["model", "bias"]`.
type Module = Vec<String>;

/// The text of every module, without its comments.
struct Source(BTreeMap<Module, String>);

fn read_modules(folder: &Path, above: &[String], found: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let module = if ["mod", "lib"].contains(&stem) {
            above.to_vec()
        } else {
            [above, &[stem.to_owned()]].concat()
        };
        if ["main", "tests", "testing", "exactness"].contains(&stem) {
            continue;
        }
        if path.is_dir() {
            read_modules(&path, &module, found);
        } else {
            found.insert(module, fs::read_to_string(path).unwrap());
        }
    }
}

fn modules() -> BTreeMap<Module, String> {
    let mut found = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut found);
    found
}

/// The paths that a tree such as `a::{b, c::D}` at the start of `text` stands for, and the rest.
fn expand<'a>(text: &'a str, prefix: &[String]) -> (Vec<Module>, &'a str) {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        let mut paths = Vec::new();
        while !rest.trim_start().starts_with('}') {
            let (more, after) = expand(rest, prefix);
            paths.extend(more);
            rest = after[after.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        return (paths, &rest.trim_start()[1..]);
    }
    let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
    let path = [prefix, &[word.to_owned()]].concat();
    rest.strip_prefix("::").map_or((vec![path.clone()], rest), |rest| expand(rest, &path))
}

impl Source {
    fn new(modules: BTreeMap<Module, String>) -> Self {
        let code = |text: String| {
            text.lines().map(|line| format!("{}\n", line.split("//").next().unwrap())).collect()
        };
        Self(modules.into_iter().map(|(module, text)| (module, code(text))).collect())
    }

    fn is_folder(&self, module: &[String]) -> bool {
        self.0.keys().any(|other| other.len() > module.len() && other.starts_with(module))
    }

    /// Every path that starts at `crate`, at `super` or, in a folder's own file, at `use`.
    fn paths(&self, module: &[String]) -> Vec<Module> {
        let starts =
            [("crate::", &[][..]), ("super::", &module[..module.len().saturating_sub(1)]), ("use ", module)];
        let (text, starts) = (&self.0[module], &starts[..if self.is_folder(module) { 3 } else { 2 }]);
        let found = starts.iter().flat_map(|(start, prefix)| {
            text.match_indices(start).flat_map(|(at, start)| expand(&text[at + start.len()..], prefix).0)
        });
        found.filter(|path| !path.iter().any(|word| word == "crate")).collect()
    }

    /// The file that defines what `path` names, through any re-exports.
    fn definition(&self, path: &[String]) -> Option<Module> {
        let depth = (0..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth]))?;
        if !self.is_folder(&path[..depth]) {
            return Some(path[..depth].to_vec());
        }
        let name = path.get(depth).filter(|name| *name != "self")?;
        let export = self
            .paths(&path[..depth])
            .into_iter()
            .find(|export| export.last() == Some(name) && export[..] != path[..=depth]);
        self.definition(&export?)
    }

    /// For each file, those that it uses.
    fn graph(&self) -> BTreeMap<Module, BTreeSet<Module>> {
        let files = self.0.keys().filter(|module| !self.is_folder(module));
        let used = |file: &Module| {
            self.paths(file)
                .iter()
                .filter_map(|path| self.definition(path))
                .filter(|other| other != file)
                .collect()
        };
        files.map(|file| (file.clone(), used(file))).collect()
    }

    /// The files that lie on a circle, or use one that does.
    fn circular(&self) -> Vec<Module> {
        let mut left = self.graph();
        while let Some(leaf) =
            left.iter().find(|(_, used)| used.iter().all(|other| !left.contains_key(other)))
        {
            let leaf = leaf.0.clone();
            left.remove(&leaf);
        }
        left.into_keys().collect()
    }

    /// The uses that `is_forbidden` objects to.
    fn breaches(&self, is_forbidden: impl Fn(&[String], &[String]) -> bool) -> Vec<String> {
        let graph = self.graph();
        let uses = graph.iter().flat_map(|(file, used)| used.iter().map(move |other| (file, other)));
        uses.filter(|(file, other)| is_forbidden(file, other)).map(|pair| format!("{pair:?}")).collect()
    }
}

/// The source with one more line in `module`: the planted bug of each test.
fn with_line(module: &str, line: &str) -> Source {
    let mut modules = modules();
    modules.get_mut(&module.split("::").map(str::to_owned).collect::<Module>()).unwrap().push_str(line);
    Source::new(modules)
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    assert_eq!(Source::new(modules()).circular(), Vec::<Module>::new());
    assert!(!with_line("store::samples", "use super::{Key, Task};").circular().is_empty());
}

#[test]
fn each_folder_uses_only_those_before_it() {
    let rank = |module: &[String]| LAYERS.iter().position(|layer| *layer == module[0]).unwrap();
    let is_upwards = |file: &[String], other: &[String]| rank(other) > rank(file);
    assert_eq!(Source::new(modules()).breaches(is_upwards), Vec::<String>::new());
    assert_eq!(with_line("store::task", "use crate::executor::Control;").breaches(is_upwards).len(), 1);
}

#[test]
fn only_the_registry_uses_a_built_in_model_and_the_solvers_use_no_model() {
    let model_of = |module: &[String]| {
        ["lattice_gas", "pair_fluid"].into_iter().find(|&name| module.contains(&name.into()))
    };
    let leaks = |file: &[String], other: &[String]| {
        (model_of(other).is_some_and(|model| model_of(file) != Some(model)) && file != ["model", "registry"])
            || (file[0] == "analysis" && ["model", "sampling"].contains(&other[0].as_str()))
    };
    assert_eq!(Source::new(modules()).breaches(leaks), Vec::<String>::new());
    assert_eq!(with_line("sampling::tuner", "use crate::LatticeGas;").breaches(leaks).len(), 1);
    assert_eq!(with_line("model::lattice_gas::rules", "use crate::PairFluid;").breaches(leaks).len(), 1);
}

#[test]
fn every_public_type_has_an_example() {
    let lacking = |text: &str| -> Vec<String> {
        let is_type = |line: &&str| {
            ["pub struct ", "pub enum ", "pub trait "].iter().any(|start| line.starts_with(start))
        };
        let items = text.split("\n\n").filter(|item| !item.contains("/// ```"));
        items.filter_map(|item| item.lines().find(is_type).map(str::to_owned)).collect()
    };
    let found: Vec<String> = modules().values().flat_map(|text| lacking(text)).collect();
    // Each model's is `pub` because a public trait names it, and is not exported.
    assert_eq!(found, ["pub struct Configurations {"; 2]);
}
