//! Manifests, and the folders of their results.

use std::{path::PathBuf, sync::Arc};

use cloudpoint::{Depth, Experiment, Manifest, Outcome, Result, Results};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    keys::Keys,
    present::{parquet, plot_json},
    records::{Object, ToRecord},
    settings::Setting,
    waiting::{Watch, compute, evaluate},
    wording::Wording,
};

#[derive(FromPyObject)]
pub enum Source {
    Keys(Keys),
    File(PathBuf),
}

fn carry_out<T: Send + 'static>(
    source: Source,
    settings: &Bound<'_, PyDict>,
    show: Option<&Bound<'_, PyAny>>,
    command: fn(&Experiment) -> Result<T>,
) -> PyResult<T> {
    let (py, watch) = (settings.py(), Watch::default());
    let manifest = watch.over(py, None, Wording::Manifest, || match source {
        Source::Keys(keys) => keys.0.to_manifest(),
        Source::File(path) => Manifest::load(path),
    })?;
    let mut experiment =
        Experiment::new(manifest).stop_when(watch.stop.clone()).on_progress(watch.observer());
    for setting in Setting::all(settings) {
        experiment = match setting.key.as_str() {
            "out" => experiment.out(setting.path()?),
            "threads" => experiment.threads(setting.threads()?),
            "kernel" => experiment.kernel(setting.word()?),
            "time_limit" => experiment.time_limit(setting.duration()?),
            _ => return Err(setting.unknown("run")),
        };
    }
    watch.over(py, show, Wording::Manifest, move || command(&experiment))
}

/// The folder, whether the run is complete, its updates, its notes and its summary.
type Ending = (Folder, bool, u64, Vec<String>, String);

fn ending(outcome: Outcome) -> Ending {
    let (is_complete, summary) = (outcome.is_complete(), Wording::Manifest.of(&outcome.to_string()));
    (Folder(Arc::new(outcome.results)), is_complete, outcome.updates, outcome.notes, summary)
}

#[pyfunction]
pub fn run(source: Source, settings: &Bound<'_, PyDict>, show: &Bound<'_, PyAny>) -> PyResult<Ending> {
    carry_out(source, settings, Some(show), |experiment| experiment.run().map(ending))
}

#[pyfunction]
pub fn analyze(source: Source, settings: &Bound<'_, PyDict>) -> PyResult<Ending> {
    carry_out(source, settings, None, |experiment| experiment.analyze().map(ending))
}

#[pyfunction]
pub fn check(source: Source, settings: &Bound<'_, PyDict>) -> PyResult<String> {
    carry_out(source, settings, None, Experiment::check)
}

#[pyfunction]
pub fn status(source: Source, settings: &Bound<'_, PyDict>) -> PyResult<String> {
    carry_out(source, settings, None, Experiment::status)
}

#[pyfunction]
pub fn verify(py: Python<'_>, folder: PathBuf, replay: bool) -> Object<'_> {
    let depth = if replay { Depth::Replay } else { Depth::Hashes };
    compute(py, move || cloudpoint::verify(folder, depth))?.to_record(py)
}

#[pyclass(frozen, module = "cloudpoint._native")]
pub struct Folder(Arc<Results>);

#[pymethods]
impl Folder {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        compute(py, || Results::open(path)).map(|results| Self(Arc::new(results)))
    }

    fn path(&self) -> PathBuf {
        self.0.folder().to_owned()
    }

    fn table_names(&self) -> Vec<&str> {
        self.0.table_names().collect()
    }

    fn table(&self, py: Python<'_>, name: String) -> PyResult<Vec<u8>> {
        let results = Arc::clone(&self.0);
        compute(py, move || parquet(results.table(&name)?))
    }

    fn estimates<'py>(&self, py: Python<'py>, table: String, column: String) -> Object<'py> {
        let results = Arc::clone(&self.0);
        compute(py, move || results.estimates(&table, &column))?.to_record(py)
    }

    fn figure_names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let results = Arc::clone(&self.0);
        evaluate(py, move || results.figures().iter().map(|figure| figure.name().to_owned()).collect())
    }

    fn figure(&self, py: Python<'_>, name: String) -> PyResult<String> {
        let results = Arc::clone(&self.0);
        compute(py, move || results.figure(&name).map(|figure| plot_json(&figure)))
    }
}
