//! Running a simulation, and keeping the samples of one that was cut short.

use std::{
    collections::BTreeMap,
    sync::Mutex,
    time::{Duration, Instant},
};

use cloudpoint::{Result, SampleMemory, Simulation};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    keys::{ModelFamily, ParentHandle},
    records::{Object, ToRecord},
    samples::Samples,
    settings::{Setting, configured},
    waiting::{Watch, compute, locked},
    wording::Wording,
};

/// By the simulation's description, since a cell that is run again makes a new one.
static UNFINISHED: Mutex<BTreeMap<String, SampleMemory>> = Mutex::new(BTreeMap::new());

fn carry_out<M: std::fmt::Debug + Send + 'static, T: Send + 'static>(
    simulation: Simulation<M>,
    settings: &Bound<'_, PyDict>,
    show: &Bound<'_, PyAny>,
    run: fn(&Simulation<M>) -> Result<T>,
) -> PyResult<T> {
    let (settings, watch, began) = (Setting::all(settings), Watch::default(), Instant::now());
    let simulation = configured(simulation, &settings)?;
    let limit = settings.iter().find(|setting| setting.key == "time_limit");
    let (limit, name) = (limit.map_or(Ok(Duration::MAX), Setting::duration)?, format!("{simulation:?}"));
    let memory = locked(&UNFINISHED).remove(&name).unwrap_or_default();
    let simulation = simulation.kept_in(&memory).stop_when(watch.stop.clone()).on_progress(watch.observer());
    let outcome = watch.over(show.py(), Some(show), Wording::Keywords, move || run(&simulation));
    if outcome.is_err() || began.elapsed() >= limit {
        locked(&UNFINISHED).insert(name, memory);
    }
    outcome
}

/// For cloud points at a temperature, the cloud temperature of a density, a flash with both, or the critical point with neither.
#[pyfunction]
pub fn simulate(
    model: &ModelFamily,
    side: f64,
    parent: &ParentHandle,
    given: (Option<f64>, Option<f64>),
    settings: &Bound<'_, PyDict>,
    show: &Bound<'_, PyAny>,
) -> PyResult<Samples> {
    let (family, parent) = (model.0.clone(), parent.parent.clone());
    let simulation = compute(show.py(), move || {
        family.with_side(side).map(|model| match given {
            (Some(temperature), Some(density)) => Simulation::flash(model, &parent, temperature, density),
            (Some(temperature), None) => Simulation::new(model, &parent, temperature),
            (None, Some(density)) => Simulation::cloud_temperature(model, &parent, density),
            (None, None) => Simulation::critical(model, &parent),
        })
    })?;
    carry_out(simulation, settings, show, Simulation::run).map(Samples::new)
}

#[pyfunction]
pub fn trace<'py>(
    model: &ModelFamily,
    parent: &ParentHandle,
    settings: &Bound<'py, PyDict>,
    show: &Bound<'py, PyAny>,
) -> Object<'py> {
    let simulation = Simulation::diagram(model.0.clone(), &parent.parent);
    carry_out(simulation, settings, show, Simulation::trace)?.to_record(show.py())
}
