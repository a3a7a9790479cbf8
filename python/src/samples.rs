//! Samples and the methods' steps. The comments here are Python's help.

use std::sync::Arc;

use cloudpoint::{Branch, Error, Method, Phase, Unsolved};
use pyo3::prelude::*;

use crate::{
    records::{Object, ToRecord, class},
    settings::Word,
    waiting::{compute, evaluate},
};

pub fn ask<'py, S: Send + Sync + 'static, R: ToRecord + Send + 'static>(
    py: Python<'py>,
    subject: &Arc<S>,
    question: impl FnOnce(&S) -> Result<R, Unsolved> + Send + 'static,
) -> Object<'py> {
    let subject = Arc::clone(subject);
    compute(py, move || question(&subject))?.to_record(py)
}

/// What was simulated or imported at one temperature. A question with no answer raises `UnsolvedError`.
#[pyclass(frozen, module = "cloudpoint")]
pub struct Samples(Arc<cloudpoint::Samples>);

impl Samples {
    pub fn new(samples: cloudpoint::Samples) -> Self {
        Self(Arc::new(samples))
    }
}

#[pymethods]
impl Samples {
    /// T; for a critical point or a cloud temperature, where the search for it began.
    #[getter]
    fn temperature<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.0.temperature().to_record(py)
    }

    /// The side L; `None` for imported data.
    #[getter]
    fn size(&self) -> Option<f64> {
        self.0.size().map(cloudpoint::Size::side)
    }

    /// V.
    #[getter]
    fn volume(&self) -> f64 {
        self.0.volume()
    }

    /// The parent's share of each species that `Activities` refer to. A few stand for a continuous parent.
    #[getter]
    fn fractions(&self) -> Vec<f64> {
        self.0.fractions().to_vec()
    }

    /// The σ of those species; `None` for imported ones that were given none.
    #[getter]
    fn sigma(&self) -> Option<Vec<f64>> {
        self.0.sigma().map(<[f64]>::to_vec)
    }

    /// The same samples, split at this density in place of the minimum of p(n).
    fn with_threshold(&self, py: Python<'_>, threshold: f64) -> PyResult<Self> {
        let samples = Arc::clone(&self.0);
        compute(py, move || samples.with_threshold(threshold)).map(Self::new)
    }

    /// Method B's cloud point, on the branch "gas" or "liquid".
    fn cloud_point<'py>(&self, py: Python<'py>, branch: &str) -> Object<'py> {
        let branch = Branch::of(py, branch)?;
        ask(py, &self.0, move |samples| samples.cloud_point(branch))
    }

    /// Where the sample of `Simulation.cloud_temperature` begins to separate, with its shadow.
    fn cloud_temperature<'py>(&self, py: Python<'py>) -> Object<'py> {
        ask(py, &self.0, cloudpoint::Samples::cloud_temperature)
    }

    /// Whether a sample of this density separates, and what is in each phase. It needs `Simulation.flash` or `dilution_line=True`.
    fn flash<'py>(&self, py: Python<'py>, parent_density: f64) -> Object<'py> {
        ask(py, &self.0, move |samples| samples.flash(parent_density))
    }

    /// Each density at which a phase appears or vanishes, or an `UnsolvedError` in its place. It needs `dilution_line=True`.
    fn phase_boundaries<'py>(&self, py: Python<'py>) -> Object<'py> {
        ask(py, &self.0, cloudpoint::Samples::phase_boundaries)
    }

    /// States across the isotherm of two species with a matrix. It needs `tie_lines=True`.
    fn tie_lines<'py>(&self, py: Python<'py>) -> Object<'py> {
        ask(py, &self.0, |samples| Ok(samples.tie_lines()))
    }

    /// The lattice's cloud density in mean-field theory, on the branch "gas" or "liquid", if it has one.
    fn mean_field_cloud_density<'py>(&self, py: Python<'py>, branch: &str) -> Object<'py> {
        let branch = Branch::of(py, branch)?;
        ask(py, &self.0, move |samples| Ok(samples.mean_field_cloud_density(branch)))
    }

    /// Method A's curve, and through it method A's cloud point. It needs `method_a=True`.
    fn method_a<'py>(&self, py: Python<'py>, branch: &str) -> Object<'py> {
        let branch = Branch::of(py, branch)?;
        ask(py, &self.0, move |samples| samples.method_a(branch))
    }

    /// The two phases that a parent of this density separates into, by method "A" or "B".
    fn coexistence<'py>(&self, py: Python<'py>, method: &str, parent_density: f64) -> Object<'py> {
        let method = Method::of(py, method)?;
        ask(py, &self.0, move |samples| samples.coexistence(method, parent_density))
    }

    /// States across the two-phase region, by rising parent density. It needs `dilution_line=True`.
    fn dilution_line<'py>(&self, py: Python<'py>, method: &str) -> Object<'py> {
        let method = Method::of(py, method)?;
        ask(py, &self.0, move |samples| samples.dilution_line(method))
    }

    /// The critical point of this size, from `Simulation.critical`.
    fn critical_point<'py>(&self, py: Python<'py>) -> Object<'py> {
        ask(py, &self.0, cloudpoint::Samples::critical_point)
    }

    /// A state to reweight from.
    fn activities<'py>(&self, py: Python<'py>) -> Object<'py> {
        ask(py, &self.0, cloudpoint::Samples::activities)
    }

    /// The samples at other activities, unless those lie beyond their reach.
    fn reweighted(&self, py: Python<'_>, activities: Activities) -> PyResult<Reweighted> {
        let samples = Arc::clone(&self.0);
        compute(py, move || {
            samples.reweighted(&activities.0).map(|state| Reweighted(Arc::new(state), activities))
        })
    }

    /// Solves `condition` by Newton's method from `start`.
    fn solve<'py>(&self, py: Python<'py>, condition: Condition, start: Activities) -> Object<'py> {
        ask(py, &self.0, move |samples| samples.solve(condition.0, &start.0))
    }

    /// Calls `analysis` with these samples, and again with each block left out. That gives any quantity its error.
    fn jackknife<'py>(&self, py: Python<'py>, analysis: &Bound<'py, PyAny>) -> Object<'py> {
        let samples = Arc::clone(&self.0);
        let full = analysis.call1((Self(Arc::clone(&samples)),))?;
        let reduced = compute(py, move || samples.jackknife(|rest| Ok::<_, Error>(rest.clone())))?.replicas;
        let replicas = reduced.into_iter().map(|rest| analysis.call1((Self::new(rest),)));
        class(py, "Jackknife")?.call1((full, replicas.collect::<PyResult<Vec<_>>>()?))
    }

    fn __repr__(&self) -> String {
        let size = self.size().map_or("None".to_owned(), |side| side.to_string());
        format!(
            "Samples(temperature={}, size={size}, species={})",
            self.0.temperature(),
            self.0.fractions().len()
        )
    }
}

/// Samples at chosen activities. Their errors hold those activities fixed.
#[pyclass(frozen, module = "cloudpoint")]
pub struct Reweighted(Arc<cloudpoint::Reweighted>, Activities);

#[pymethods]
impl Reweighted {
    /// p(n).
    fn histogram<'py>(&self, py: Python<'py>) -> Object<'py> {
        let state = Arc::clone(&self.0);
        evaluate(py, move || state.histogram())?.to_record(py)
    }

    /// n*, which separates the peaks of p(n).
    fn threshold<'py>(&self, py: Python<'py>) -> Object<'py> {
        ask(py, &self.0, cloudpoint::Reweighted::threshold)
    }

    /// The weight and the averages of p(n) on each side of n*.
    fn peaks<'py>(&self, py: Python<'py>) -> Object<'py> {
        ask(py, &self.0, cloudpoint::Reweighted::peaks)
    }

    /// One step towards `condition`, as `Samples.solve` takes them.
    fn newton_step<'py>(&self, py: Python<'py>, condition: Condition) -> Object<'py> {
        ask(py, &self.0, move |state| state.newton_step(condition.0))
    }

    fn __repr__(&self) -> String {
        format!("<Reweighted to {}>", self.1.__repr__())
    }
}

/// ln z = μ/T of each of `Samples.sigma`, and the temperature.
#[pyclass(frozen, eq, from_py_object, module = "cloudpoint")]
#[derive(Clone, PartialEq)]
pub struct Activities(pub cloudpoint::Activities);

#[pymethods]
impl Activities {
    #[new]
    fn new(ln_activities: Vec<f64>, temperature: f64) -> Self {
        Self(cloudpoint::Activities::new(&ln_activities, temperature))
    }

    /// ln z of each species.
    #[getter]
    fn ln_activities(&self) -> Vec<f64> {
        self.0.ln_activities().to_vec()
    }

    /// T.
    #[getter]
    fn temperature(&self) -> f64 {
        self.0.temperature()
    }

    /// The same chemical potentials at another temperature.
    fn at_temperature(&self, temperature: f64) -> Self {
        Self(self.0.at_temperature(temperature))
    }

    /// With `change` added to every ln z.
    fn raised(&self, change: f64) -> Self {
        Self(self.0.raised(change))
    }

    fn __getnewargs__(&self) -> (Vec<f64>, f64) {
        (self.ln_activities(), self.temperature())
    }

    fn __repr__(&self) -> String {
        format!("Activities({:?}, {:?})", self.0.ln_activities(), self.0.temperature())
    }
}

/// The equations that fix the activities.
#[pyclass(frozen, from_py_object, module = "cloudpoint")]
#[derive(Clone)]
pub struct Condition(cloudpoint::Condition);

#[pymethods]
impl Condition {
    /// Method B's cloud point: equal weights, and the parent's composition in the phase "gas" or "liquid".
    #[staticmethod]
    fn cloud(py: Python<'_>, phase: &str) -> PyResult<Self> {
        Ok(Self(cloudpoint::Condition::Cloud(Phase::of(py, phase)?)))
    }

    /// The same at a given density, with the temperature free.
    #[staticmethod]
    fn cloud_temperature(py: Python<'_>, phase: &str, density: f64) -> PyResult<Self> {
        Ok(Self(cloudpoint::Condition::CloudTemperature(Phase::of(py, phase)?, density)))
    }

    /// Method B inside the two-phase region: equal weights, and the lever rule.
    #[staticmethod]
    fn lever(parent_density: f64) -> Self {
        Self(cloudpoint::Condition::Lever(parent_density))
    }

    /// Method A: the average over both peaks is the parent.
    #[staticmethod]
    fn average(parent_density: f64) -> Self {
        Self(cloudpoint::Condition::Average(parent_density))
    }

    fn __repr__(&self) -> String {
        format!("<Condition {:?}>", self.0)
    }
}
