//! The module `cloudpoint._native`. It only converts: the physics, defaults and checks are the library's.
#![deny(unsafe_code)]

mod errors;
mod experiment;
mod keys;
mod present;
mod records;
mod samples;
mod settings;
mod simulation;
mod solution;
mod waiting;
mod wording;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use cloudpoint::{Estimate, Jackknife};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        experiment::{Folder, analyze, check, run, status, verify},
        keys::{Dataset, Keys, ModelFamily, ParentHandle, manifest_schema, tabulate},
        present::{Handle, cloud_limit, critical_limit, to_parquet, to_plot},
        samples::{Activities, Condition, Reweighted, Samples},
        simulation::{simulate, trace},
        solution::PolymerSolution,
        waiting::fail_on_purpose,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>, program: Vec<OsString>) -> u8 {
        // The message is printed by then, and this is the code of Rust's own programs.
        py.detach(|| {
            std::panic::catch_unwind(|| cloudpoint::command::main(arguments, Some(program))).unwrap_or(101)
        })
    }

    fn estimate((value, error): (f64, Option<f64>)) -> Estimate {
        Estimate::new(value, error.unwrap_or(0.0))
    }

    #[pyfunction]
    fn format_estimate(parts: (f64, Option<f64>)) -> String {
        estimate(parts).to_string()
    }

    #[pyfunction]
    fn deviation(first: (f64, Option<f64>), second: (f64, Option<f64>)) -> Option<f64> {
        estimate(first).deviation_from(estimate(second))
    }

    #[pyfunction]
    fn jackknife_error(full: f64, replicas: Vec<f64>) -> Option<f64> {
        Jackknife { full, replicas }.estimate(|value| *value).error
    }
}
