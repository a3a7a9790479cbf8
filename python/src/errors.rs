//! The library's errors, as the exceptions of `cloudpoint.errors`.

use cloudpoint::{BadArgument, Error, Status, Unsolved};
use pyo3::{prelude::*, types::PyDict};

use crate::wording::Wording;

/// `details` are the attributes beside the cause and the remedy.
fn raised(class: &str, place: &str, cause: &str, remedy: &str, details: &Bound<'_, PyDict>) -> PyErr {
    let help = if remedy.is_empty() { String::new() } else { format!("\n  help: {remedy}") };
    let make = || {
        let class = details.py().import("cloudpoint.errors")?.getattr(class)?;
        let exception = class.call1((format!("{place}{cause}{help}"),))?;
        exception.setattr("cause", cause)?;
        exception.setattr("remedy", remedy)?;
        exception.getattr("__dict__")?.call_method1("update", (details,))?;
        Ok(PyErr::from_value(exception))
    };
    make().unwrap_or_else(|failure| failure)
}

pub fn exception(py: Python<'_>, error: Error, wording: Wording) -> PyErr {
    let (message, details) = (error.to_string(), PyDict::new(py));
    let (cause, remedy) = message.rsplit_once("\n  help: ").unwrap_or((&message, ""));
    let make = || {
        let (class, place, cause, remedy) = match &error {
            Error::Argument(fault) | Error::Unsolved(Unsolved::Argument(fault)) => {
                details.set_item("key", &fault.key)?;
                ("ArgumentError", "", cause.to_owned(), remedy)
            }
            Error::Input(fault) => {
                details.set_item("file", &fault.file)?;
                details.set_item("line", fault.line)?;
                let place = cause.strip_suffix(&fault.cause).unwrap_or_default();
                ("InputError", place, fault.cause.clone(), remedy)
            }
            Error::Unsolved(reason) => {
                details.set_item("status", Status::of(reason).to_string())?;
                let problem = reason.problem();
                let remedy = message.strip_prefix(&problem).unwrap_or_default().trim_start_matches("; ");
                ("UnsolvedError", "", problem, remedy)
            }
            Error::Fit(_) => ("FitError", "", cause.to_owned(), remedy),
            _ => ("FolderError", "", cause.to_owned(), remedy),
        };
        Ok(raised(class, place, &cause, &wording.of(remedy), &details))
    };
    make().unwrap_or_else(|failure| failure)
}

/// For a value that cannot be converted.
pub fn bad_argument(py: Python<'_>, key: &str, cause: String, remedy: impl Into<String>) -> PyErr {
    exception(py, BadArgument::new(key, cause, remedy).into(), Wording::Keywords)
}

pub fn internal(py: Python<'_>, cause: &str) -> PyErr {
    let remedy = "please report it, with the call that led here; stored samples are kept";
    raised("InternalError", "a bug in cloudpoint: ", cause, remedy, &PyDict::new(py))
}
