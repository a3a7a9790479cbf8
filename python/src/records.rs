//! The library's results, as the dataclasses of `cloudpoint.results`, field by field.

use std::sync::Arc;

use cloudpoint::{
    Activities, Branch, ChainAverages, ChainSnapshot, ChiFit, CloudLimit, CloudPoint, Coefficient,
    Coexistence, CriticalLimit, CriticalPoint, CurveState, Daughter, Daughters, DensityHistogram,
    Diagnostics, DiagramRow, Effort, Estimate, Flash, FlashPhase, Jackknife, Landmark, LandmarkKind,
    MeanFieldPhase, MeasuredCloudPoint, Method, MethodACurve, NewtonStep, Peaks, Phase, PhaseBoundary,
    PhaseChange, PhaseDiagram, Progress, Route, Size, Snapshot, SolutionCloud, SolutionDiagram,
    SolutionLandmark, Sphere, SpinodalPoint, Status, Transition, Unsolved, Verification, Warning,
};
use pyo3::{IntoPyObjectExt, prelude::*, types::PyDict};

use crate::{errors::exception, present::Handle, samples, wording::Wording};

pub type Object<'py> = PyResult<Bound<'py, PyAny>>;

pub trait ToRecord {
    fn to_record<'py>(&self, py: Python<'py>) -> Object<'py>;
}

pub fn class<'py>(py: Python<'py>, name: &str) -> Object<'py> {
    py.import("cloudpoint.results")?.getattr(name)
}

/// Each type becomes what the expression gives.
macro_rules! plain {
    ($($($type:ty),+ => |$it:ident| $value:expr;)*) => {$($(
        impl ToRecord for $type {
            fn to_record<'py>(&self, py: Python<'py>) -> Object<'py> {
                let $it = self;
                $value.into_bound_py_any(py)
            }
        }
    )+)*};
}

plain! {
    bool, f64, u64, usize, String, Handle => |it| it.to_owned();
    [f64; 3] => |it| <(f64, f64, f64)>::from(*it);
    [usize; 3] => |it| <(usize, usize, usize)>::from(*it);
    Branch, Coefficient, LandmarkKind, Method, Phase, PhaseChange, Route, Status, Transition => |it| <&str>::from(it);
    Size => |it| it.side();
    Warning => |it| Wording::Keywords.of(&it.to_string());
    Activities => |it| samples::Activities(it.clone());
}

impl<T: ToRecord> ToRecord for Option<T> {
    fn to_record<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.as_ref().map_or_else(|| Ok(py.None().into_bound(py)), |value| value.to_record(py))
    }
}

impl<T: ToRecord> ToRecord for Vec<T> {
    fn to_record<'py>(&self, py: Python<'py>) -> Object<'py> {
        self.iter().map(|item| item.to_record(py)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
    }
}

/// One entry of a list that has no answer is the error that it would raise.
impl<T: ToRecord> ToRecord for Result<T, Unsolved> {
    fn to_record<'py>(&self, py: Python<'py>) -> Object<'py> {
        match self {
            Ok(found) => found.to_record(py),
            Err(why) => exception(py, why.clone().into(), Wording::Keywords).into_bound_py_any(py),
        }
    }
}

impl ToRecord for (f64, Branch, Warning) {
    fn to_record<'py>(&self, py: Python<'py>) -> Object<'py> {
        (self.0, self.1.to_record(py)?, self.2.to_record(py)?).into_bound_py_any(py)
    }
}

impl ToRecord for Vec<(Coefficient, Estimate)> {
    fn to_record<'py>(&self, py: Python<'py>) -> Object<'py> {
        let named = PyDict::new(py);
        self.iter()
            .try_for_each(|(name, value)| named.set_item(name.to_record(py)?, value.to_record(py)?))?;
        Ok(named.into_any())
    }
}

impl ToRecord for Jackknife<f64> {
    fn to_record<'py>(&self, py: Python<'py>) -> Object<'py> {
        class(py, "Jackknife")?.call1((self.full, &self.replicas))
    }
}

/// Each type becomes the class of its name. After the fields that it has come those that are derived.
macro_rules! records {
    ($($type:ident { $($field:ident),* } $(|$it:ident| { $($derived:ident: $value:expr),* })?;)*) => {$(
        impl ToRecord for $type {
            fn to_record<'py>(&self, py: Python<'py>) -> Object<'py> {
                let fields = PyDict::new(py);
                $(fields.set_item(stringify!($field), self.$field.to_record(py)?)?;)*
                $(
                    let $it = self;
                    $(fields.set_item(stringify!($derived), $value.to_record(py)?)?;)*
                )?
                class(py, stringify!($type))?.call((), Some(&fields))
            }
        }
    )*};
}

fn handle<T: Clone + Send + Sync + 'static>(result: &T) -> Handle {
    Handle(Arc::new(result.clone()))
}

records! {
    Estimate { value, error };
    Daughter {
        phase, density, mean_sigma, volume_fraction, free_volume, polymer_fraction, weight_mean_sigma, dispersity
    };
    Daughters {
        temperature, size, parent_density, sigma, names, parent, gas, liquid, ln_activities, chemical_potentials
    } |it| { _handle: handle(it) };
    DensityHistogram { temperature, size, density, probability } |it| { _handle: handle(it) };
    Coexistence {
        method, temperature, size, parent_density, ratio, liquid_fraction, gas, liquid, pressure, threshold,
        valley_depth, status
    } |it| { activities: it.activities(), _handle: handle(it) };
    FlashPhase {
        kind, volume_share, density, volume_fraction, mean_sigma, free_volume, polymer_fraction, densities, yields,
        partition_coefficients, pressure, is_chessboard, mean_field, weight_mean_sigma, dispersity, mass_yield
    };
    Flash {
        temperature, size, parent_density, polymer_fraction, phases, sigma, names, parent, status, warnings,
        activities, mean_field
    } |it| { _handle: handle(it) };
    MeanFieldPhase { volume_share, density, densities, is_chessboard };
    PhaseBoundary { density, change, phase, state, mean_field_density };
    Diagnostics { threshold, threshold_sensitivity, valley_depth, effective_samples };
    Effort { round_trips, block_length, has_short_blocks, drift, updates, route, species, species_sensitivity };
    Sphere { position, sigma };
    Snapshot { phase, side, spheres } |it| { _handle: handle(it) };
    ChainSnapshot { phase, side, chains } |it| { _handle: handle(it) };
    CloudPoint {
        method, branch, temperature, size, density, shadow, pressure, status, warnings, diagnostics, effort, state,
        density_replicas
    } |it| {
        snapshots: it.snapshots.to_vec(),
        chain_snapshots: it.chain_snapshots.to_vec(),
        volume_fraction: it.volume_fraction(),
        _handle: handle(it)
    };
    MethodACurve { branch, temperature, size, a_direct, b_direct, states } |it| {
        a: it.fit.as_ref().ok().map(|fit| fit.curve.estimate(|curve| curve.a(it.volume))),
        b: it.fit.as_ref().ok().map(|fit| fit.curve.estimate(|curve| curve.b(it.volume))),
        _handle: handle(it)
    };
    CloudLimit {
        method, branch, temperature, density, shadow_density, shadow_mean_sigma, volume_fraction,
        shadow_volume_fraction, pressure, status, warnings, points
    } |it| { _handle: handle(it) };
    CriticalPoint { size, temperature, density, field_mixing, status, histogram } |it| { _handle: handle(it) };
    CriticalLimit { status, points }
        |it| { temperature: it.temperature.estimate(), density: it.density.estimate(), _handle: handle(it) };
    CurveState { temperature, density, shadow_density, shadow_mean_sigma, shadow_volume_fraction };
    DiagramRow { state, segment, branch, sampled, side };
    Landmark { kind, state, remark };
    PhaseDiagram { rows, landmarks, warnings } |it| { _handle: handle(it) };
    Peaks { threshold, gas, liquid, gas_weight, liquid_weight, ratio, histogram } |it| { _handle: handle(it) };
    ChainAverages { volume_fraction, number_mean, weight_mean, dispersity, density };
    SolutionCloud {
        temperature, chi, transition, branch, parent, shadow, spinodal_chi, spinodal_temperature, sigma,
        parent_fractions, shadow_densities, warnings
    } |it| { _handle: handle(it) };
    SpinodalPoint { volume_fraction, chi, temperature };
    SolutionLandmark { kind, point, remark };
    SolutionDiagram { curves, spinodals, landmarks } |it| { _handle: handle(it) };
    MeasuredCloudPoint { volume_fraction, temperature };
    ChiFit { coefficients, correlations, undetermined, points, fitted, warnings }
        |it| { p_value: it.goodness.and_then(|goodness| goodness.p_value()), _handle: handle(it) };
    NewtonStep { activities, length };
    Verification { checked, unchecked, differences };
    Progress { updates_done, updates_left }
        |it| { seconds_left: it.time_left.map(|left| left.as_secs_f64()), text: it.to_string() };
}
