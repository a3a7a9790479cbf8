//! Parents, models and imports, all made from a manifest's keys.

use std::{collections::BTreeMap, sync::Arc};

use cloudpoint::{Manifest, ManifestKeys, import};
use pyo3::prelude::*;

use crate::{errors::exception, present::Handle, samples::Samples, waiting::compute, wording::Wording};

/// JSON, with the text of the tables that it names.
#[pyclass(frozen, from_py_object, module = "cloudpoint._native")]
#[derive(Clone)]
pub struct Keys(pub ManifestKeys);

#[pymethods]
impl Keys {
    #[new]
    fn new(json: String, tables: BTreeMap<String, String>) -> Self {
        Self(
            tables
                .into_iter()
                .fold(ManifestKeys::new(json), |keys, (path, text)| keys.with_file(&path, text)),
        )
    }

    fn is_sweep(&self) -> bool {
        self.0.is_sweep()
    }
}

#[pyfunction]
pub fn manifest_schema() -> String {
    Manifest::json_schema()
}

#[pyclass(frozen, name = "Parent", module = "cloudpoint._native")]
pub struct ParentHandle {
    pub parent: cloudpoint::Parent,
    #[pyo3(get)]
    notes: Vec<String>,
}

#[pymethods]
impl ParentHandle {
    #[new]
    fn new(py: Python<'_>, keys: Keys) -> PyResult<Self> {
        let (parent, notes) = compute(py, move || keys.0.to_parent())?;
        Ok(Self { parent, notes: notes.iter().map(|note| Wording::Keywords.of(note)).collect() })
    }

    fn handle(&self) -> Handle {
        Handle(Arc::new(self.parent.clone()))
    }

    fn mean(&self) -> f64 {
        self.parent.mean()
    }

    fn polydispersity(&self) -> f64 {
        self.parent.polydispersity()
    }

    fn mean_lengths(&self) -> (f64, f64) {
        let lengths = self.parent.lengths();
        (lengths.mean(), lengths.weight_mean())
    }

    fn particle_volume(&self) -> f64 {
        self.parent.particle_volume()
    }

    fn range(&self) -> (f64, f64) {
        self.parent.range()
    }
}

#[pyclass(frozen, module = "cloudpoint._native")]
pub struct ModelFamily(pub cloudpoint::ModelFamily);

#[pymethods]
impl ModelFamily {
    #[new]
    fn new(py: Python<'_>, keys: Keys) -> PyResult<Self> {
        compute(py, move || keys.0.to_model()).map(Self)
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes().iter().map(|note| Wording::Keywords.of(note)).collect()
    }

    /// Raises what the model has against a box of this side.
    fn check_side(&self, py: Python<'_>, side: f64) -> PyResult<()> {
        let family = self.0.clone();
        compute(py, move || family.with_side(side).map(drop))
    }
}

/// The rows (r/σ, u) that follow `energy`.
#[pyfunction]
pub fn tabulate(energy: &Bound<'_, PyAny>, core: f64, cutoff: f64) -> PyResult<Vec<(f64, f64)>> {
    let mut raised = None;
    let call = |distance: f64| {
        // The library refuses a NaN, and so stops at the function's first exception.
        energy.call1((distance,)).and_then(|energy| energy.extract()).unwrap_or_else(|error| {
            raised.get_or_insert(error);
            f64::NAN
        })
    };
    let table = import::tabulate_potential(call, core..=cutoff);
    let rows = table.map(Vec::from).map_err(|fault| exception(energy.py(), fault.into(), Wording::Keywords));
    raised.map_or(rows, Err)
}

/// Another program's runs, read and combined. `Import.read` gives one.
#[pyclass(frozen, module = "cloudpoint")]
pub struct Dataset(Arc<import::Dataset>);

#[pymethods]
impl Dataset {
    #[new]
    fn new(py: Python<'_>, keys: Keys) -> PyResult<Self> {
        compute(py, move || keys.0.to_dataset()).map(Self)
    }

    /// The samples at `temperature`, on both branches. Another than the runs' own needs energies.
    fn at(&self, py: Python<'_>, temperature: f64) -> PyResult<Samples> {
        let dataset = Arc::clone(&self.0);
        compute(py, move || dataset.at(temperature)).map(Samples::new)
    }

    /// Those that were given, or else the runs' own.
    #[getter]
    fn temperatures(&self) -> Vec<f64> {
        self.0.temperatures().to_vec()
    }

    /// That of the box.
    #[getter]
    fn volume(&self) -> f64 {
        self.0.volume()
    }

    /// How the files were understood, and what to be wary of.
    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes().iter().map(|note| Wording::Keywords.of(note)).collect()
    }

    fn __repr__(&self) -> String {
        format!(
            "Dataset(temperatures={:?}, volume={:?}, notes={:?})",
            self.temperatures(),
            self.volume(),
            self.notes()
        )
    }
}
