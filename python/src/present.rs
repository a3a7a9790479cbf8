//! What a record asks of the result behind it: its table, its figure, its parts and its limit.

use std::{any::Any, path::Path, sync::Arc};

use cloudpoint::{
    BadArgument, ChainSnapshot, ChiFit, CloudLimit, CloudPoint, Coexistence, CriticalLimit, CriticalPoint,
    Daughters, DensityHistogram, Error, Figure, Flash, MethodACurve, Parent, Peaks, PhaseDiagram, Present,
    Result, Snapshot, SolutionCloud, SolutionDiagram,
    polars::prelude::{DataFrame, ParquetCompression, ParquetWriter},
};
use pyo3::prelude::*;

use crate::{
    records::{Object, ToRecord},
    waiting::compute,
};

/// Any one of the library's results.
#[pyclass(frozen, from_py_object, module = "cloudpoint._native")]
#[derive(Clone)]
pub struct Handle(pub Arc<dyn Any + Send + Sync>);

impl Handle {
    fn result<T: 'static>(&self) -> Result<&T> {
        let kind = std::any::type_name::<T>().rsplit("::").next().unwrap_or_default();
        let fault =
            || BadArgument::new("results", format!("a result is no {kind}"), "give results of one kind");
        Ok(self.0.downcast_ref().ok_or_else(fault)?)
    }

    fn ask<'py, T: 'static, R: ToRecord + Send + 'static>(
        &self,
        py: Python<'py>,
        question: fn(&T) -> Result<R>,
    ) -> Object<'py> {
        let handle = self.clone();
        compute(py, move || question(handle.result()?))?.to_record(py)
    }
}

#[pymethods]
impl Handle {
    fn histogram<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, |state: &Coexistence| Ok(state.histogram()))
    }

    fn daughters<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, |state: &Coexistence| Ok(state.daughters()))
    }

    fn cloud_point<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.ask(py, |curve: &MethodACurve| Ok(curve.cloud_point()?))
    }

    fn to_xyz<'py>(&self, py: Python<'py>) -> Object<'py> {
        match self.result::<ChainSnapshot>() {
            Ok(chains) => chains.to_xyz().to_record(py),
            Err(_) => self.ask(py, |snapshot: &Snapshot| Ok(snapshot.to_xyz())),
        }
    }

    /// It never changes, so it is its own copy.
    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        self.clone()
    }
}

/// One result, or a list of them.
#[derive(FromPyObject)]
pub enum Subject {
    One(Handle),
    List(Vec<Handle>),
}

fn results<T: Clone + 'static>(handles: &[Handle]) -> Result<Vec<T>> {
    handles.iter().map(|handle| handle.result().cloned()).collect()
}

impl Subject {
    /// The frame and the figure are made only when they are called for.
    fn presented<R>(self, take: impl Fn(&dyn Fn() -> DataFrame, &dyn Fn() -> Figure) -> R) -> Result<R> {
        macro_rules! present {
            ($found:expr) => {
                if let Ok(found) = $found {
                    return Ok(take(&|| found.to_frame(), &|| found.to_figure()));
                }
            };
            ($handle:ident: $($type:ty),*) => { $(present!($handle.result::<$type>());)* };
        }
        match self {
            Self::One(it) => {
                present!(it: CloudPoint, Coexistence, CriticalPoint, CloudLimit, CriticalLimit, MethodACurve);
                present!(it: Daughters, DensityHistogram, Flash, Parent, Peaks, PhaseDiagram, Snapshot);
                present!(it: ChainSnapshot, ChiFit, SolutionCloud, SolutionDiagram);
            }
            Self::List(handles) => {
                present!(results::<CloudPoint>(&handles));
                present!(results::<Coexistence>(&handles));
                present!(results::<CriticalPoint>(&handles));
                present!(results::<SolutionCloud>(&handles));
            }
        }
        let remedy = "list only cloud points, only states of coexistence, or only critical points";
        Err(BadArgument::new("results", "these results make no table or figure together", remedy).into())
    }
}

/// Python's Polars is another build than ours, and both read this format exactly.
pub fn parquet(mut frame: DataFrame) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let written =
        ParquetWriter::new(&mut bytes).with_compression(ParquetCompression::Uncompressed).finish(&mut frame);
    written.map_err(|error| Error::Io {
        path: Path::new("table").into(),
        source: std::io::Error::other(error),
    })?;
    Ok(bytes)
}

pub fn plot_json(figure: &Figure) -> String {
    figure.captioned().plot().to_json()
}

#[pyfunction]
pub fn to_parquet(py: Python<'_>, subject: Subject) -> PyResult<Vec<u8>> {
    compute(py, || parquet(subject.presented(|frame, _| frame())?))
}

#[pyfunction]
pub fn to_plot(py: Python<'_>, subject: Subject) -> PyResult<String> {
    compute(py, || subject.presented(|_, figure| plot_json(&figure())))
}

#[pyfunction]
pub fn cloud_limit(py: Python<'_>, points: Vec<Handle>) -> Object<'_> {
    compute(py, move || Ok::<_, Error>(CloudLimit::of(&results(&points)?)?))?.to_record(py)
}

#[pyfunction]
pub fn critical_limit(py: Python<'_>, points: Vec<Handle>) -> Object<'_> {
    compute(py, move || Ok::<_, Error>(CriticalLimit::of(&results(&points)?)?))?.to_record(py)
}
