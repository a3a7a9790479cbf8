//! A polymer solution in Flory–Huggins theory.

use std::sync::Arc;

use pyo3::prelude::*;

use crate::{
    keys::Keys,
    records::{Object, ToRecord},
    samples::ask,
    waiting::compute,
    wording::Wording,
};

#[pyclass(frozen, module = "cloudpoint._native")]
pub struct PolymerSolution {
    solution: Arc<cloudpoint::PolymerSolution>,
    #[pyo3(get)]
    notes: Vec<String>,
}

#[pymethods]
impl PolymerSolution {
    #[new]
    fn new(py: Python<'_>, keys: Keys) -> PyResult<Self> {
        let (solution, notes) = compute(py, move || keys.0.to_solution())?;
        Ok(Self {
            solution: Arc::new(solution),
            notes: notes.iter().map(|note| Wording::Keywords.of(note)).collect(),
        })
    }

    fn fit<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.solution.fit().cloned().to_record(py)
    }

    fn cloud_points<'py>(&self, py: Python<'py>, temperature: Option<f64>) -> Object<'py> {
        ask(py, &self.solution, move |solution| solution.cloud_points(temperature))
    }

    fn cloud_temperatures<'py>(&self, py: Python<'py>, volume_fraction: f64) -> Object<'py> {
        ask(py, &self.solution, move |solution| solution.cloud_temperatures(volume_fraction))
    }

    fn flash<'py>(&self, py: Python<'py>, temperature: Option<f64>, volume_fraction: f64) -> Object<'py> {
        ask(py, &self.solution, move |solution| solution.flash(temperature, volume_fraction))
    }

    fn diagram<'py>(&self, py: Python<'py>) -> Object<'py> {
        ask(py, &self.solution, |solution| Ok(solution.diagram()))
    }
}
