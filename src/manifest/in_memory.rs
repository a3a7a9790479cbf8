//! A manifest, or one section of it, that a program made.

use std::{collections::BTreeMap, sync::Arc};

use cloudpoint_core::{BadArgument, Parent, Result};
use cloudpoint_import::Dataset;
use cloudpoint_models::{ModelKeys, PolymerSolution};

use super::{
    Manifest, Subject, file::ParentFile, locate::Context, scalars::Tagged, solution::solution, sweep::Sweep,
};
use crate::ModelFamily;

/// A manifest's keys, in YAML or JSON, that are in no file. They have the same defaults and checks,
/// but a fault is a [`BadArgument`], since it has no line. Paths start at the working folder.
///
/// ```
/// use cloudpoint::ManifestKeys;
///
/// let keys = ManifestKeys::new("{distribution: table, path: sizes}");
/// let (parent, _notes) = keys.with_file("sizes", "diameter,number\n90,1\n100,2\n110,1").to_parent()?;
/// assert_eq!(parent.range(), (0.9, 1.1));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ManifestKeys {
    text: String,
    files: BTreeMap<String, Vec<u8>>,
}

impl ManifestKeys {
    /// They are checked once they are made into something.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), files: BTreeMap::new() }
    }

    /// Lets `content` stand for the file that the keys call `path`.
    pub fn with_file(mut self, path: &str, content: impl Into<Vec<u8>>) -> Self {
        self.files.insert(path.to_owned(), content.into());
        self
    }

    fn context(&self) -> Context<'_> {
        Context::in_memory(&self.text, &self.files)
    }

    /// Of a whole manifest. Its `name` is `experiment` by default.
    pub fn to_manifest(&self) -> Result<Manifest> {
        Manifest::resolve(self.context())
    }

    /// Of what a manifest has under `parent`. The notes say how its table was understood.
    pub fn to_parent(&self) -> Result<(Parent, Vec<String>)> {
        let mut context = self.context();
        let parent = context.deserialize_section::<ParentFile>()?.resolve(&mut context)?;
        Ok((parent, context.notes))
    }

    /// Whether they are one section with a list in the place of a number, which only a whole manifest can resolve.
    #[doc(hidden)]
    pub fn is_sweep(&self) -> bool {
        self.context().deserialize().is_ok_and(|section| Sweep::of_section(&section).first_varied().is_some())
    }

    /// Of what a manifest has under `model`.
    pub fn to_model(&self) -> Result<ModelFamily> {
        ModelFamily::resolve(self.context())
    }

    /// Of a manifest whose model is `flory_huggins`, with any fit made. Only its `parent` and `model` count, and neither may be a sweep.
    pub fn to_solution(&self) -> Result<(PolymerSolution, Vec<String>)> {
        #[derive(serde::Deserialize)]
        struct Sections {
            parent: ParentFile,
            model: Tagged<ModelKeys>,
        }

        let mut context = self.context();
        let Sections { mut parent, model: Tagged(model) } = context.deserialize_section()?;
        let ModelKeys::FloryHuggins(keys) = model else {
            return Err(BadArgument::new(
                "model",
                "this model is no theory of a polymer solution",
                "give `flory_huggins`",
            )
            .into());
        };
        let (resolved, density) = (parent.resolve(&mut context)?, parent.particle_density(None)?);
        Ok((solution((&keys, &["model"]), &resolved, density, &mut context)?.0, context.notes))
    }

    /// Of a manifest that has `data`.
    pub fn to_dataset(&self) -> Result<Arc<Dataset>> {
        match self.to_manifest()?.subject {
            Subject::Data(study) => Ok(study.dataset),
            _ => Err(BadArgument::new("data", "`data` is missing", "name the files to import").into()),
        }
    }
}
