//! Python's words and keywords, as the library's enums and builder calls.

use std::{path::PathBuf, time::Duration};

use clap::ValueEnum;
use cloudpoint::{Branch, Kernel, Method, Phase, Route, Scheme, Simulation};
use pyo3::{conversion::FromPyObjectOwned, prelude::*, types::PyDict};

use crate::errors::bad_argument;

/// An enum that Python names by a string.
pub trait Word: Copy {
    const KEY: &'static str;

    fn words() -> Vec<(String, Self)>;

    fn of(py: Python<'_>, word: &str) -> PyResult<Self> {
        let words = Self::words();
        words.iter().find(|known| known.0.eq_ignore_ascii_case(word)).map(|known| known.1).ok_or_else(|| {
            let known: Vec<String> = words.iter().map(|known| format!("{:?}", known.0)).collect();
            bad_argument(
                py,
                Self::KEY,
                format!("{word:?} is no {}", Self::KEY),
                format!("use {}", known.join(" or ")),
            )
        })
    }
}

macro_rules! words {
    ($($type:ident, $key:literal: $all:expr;)*) => {$(
        impl Word for $type {
            const KEY: &'static str = $key;

            fn words() -> Vec<(String, Self)> {
                let lower = |name: String| if name.len() > 1 { name.to_lowercase() } else { name };
                $all.iter().map(|&variant| (lower(format!("{variant:?}")), variant)).collect()
            }
        }
    )*};
}

words! {
    Branch, "branch": [Branch::Gas, Branch::Liquid];
    Kernel, "kernel": Kernel::value_variants();
    Method, "method": [Method::A, Method::B];
    Phase, "phase": [Phase::Gas, Phase::Liquid];
    Route, "route": [Route::Interface, Route::Separate];
    Scheme, "scheme": [Scheme::Windows, Scheme::Multicanonical];
}

/// A keyword with its value.
pub struct Setting<'py> {
    pub key: String,
    value: Bound<'py, PyAny>,
}

impl<'py> Setting<'py> {
    /// Those that are not `None`.
    pub fn all(settings: &Bound<'py, PyDict>) -> Vec<Self> {
        let given = settings.iter().filter(|(_, value)| !value.is_none());
        given.map(|(key, value)| Self { key: key.to_string(), value }).collect()
    }

    fn fault(&self, kind: &str) -> PyErr {
        bad_argument(
            self.value.py(),
            &self.key,
            format!("`{}` is {:?}", self.key, self.value),
            format!("give {kind}"),
        )
    }

    fn get<T: FromPyObjectOwned<'py>>(&self, kind: &str) -> PyResult<T> {
        self.value.extract().map_err(|_| self.fault(kind))
    }

    /// One value stands for a list of it, as in a manifest.
    fn list<T: FromPyObjectOwned<'py>>(&self, kind: &str) -> PyResult<Vec<T>> {
        self.get(kind).or_else(|_| Ok(vec![self.get(kind)?]))
    }

    pub fn word<T: Word>(&self) -> PyResult<T> {
        T::of(self.value.py(), &self.get::<String>("a string")?)
    }

    pub fn path(&self) -> PyResult<PathBuf> {
        self.get("a folder's path")
    }

    pub fn threads(&self) -> PyResult<usize> {
        Ok(self.get::<std::num::NonZeroU16>("a number of threads")?.get().into())
    }

    pub fn duration(&self) -> PyResult<Duration> {
        const KIND: &str = "seconds, or a timedelta";
        self.get(KIND).or_else(|_| Duration::try_from_secs_f64(self.get(KIND)?).map_err(|_| self.fault(KIND)))
    }

    pub fn unknown(&self, owner: &str) -> PyErr {
        let remedy = format!("help(cloudpoint.{owner}) lists the keywords");
        bad_argument(self.value.py(), &self.key, format!("`{}` is no keyword of {owner}", self.key), remedy)
    }

    fn apply<M>(&self, simulation: Simulation<M>) -> PyResult<Simulation<M>> {
        let is_set = || self.get::<bool>("True or False");
        Ok(match self.key.as_str() {
            "seed" => simulation.seed(self.get("a whole number from 0")?),
            "seeds" => simulation.seeds(&self.list("whole numbers from 0")?),
            "target_error" => simulation.target_error(self.get("a number")?),
            "relative_error" => simulation.relative_error(self.get("a number")?),
            "budget" => simulation.budget(self.get("a number")?),
            "branches" => {
                let words: Vec<String> = self.list("a list of strings")?;
                let branches = words.iter().map(|word| Branch::of(self.value.py(), word));
                simulation.branches(&branches.collect::<PyResult<Vec<_>>>()?)
            }
            "dilution_line" | "method_a" | "tie_lines" if !is_set()? => simulation,
            "dilution_line" => simulation.dilution_line(),
            "tie_lines" => simulation.tie_lines(),
            "method_a" => simulation.method_a(),
            "parent_densities" => simulation.parent_densities(&self.list("a list of numbers")?),
            "route" => simulation.route(self.word()?),
            "scheme" => simulation.scheme(self.word()?),
            "threads" => simulation.threads(self.threads()?),
            "kernel" => simulation.kernel(self.word()?),
            "time_limit" => simulation.time_limit(self.duration()?),
            "stored_in" => simulation.stored_in(self.path()?),
            _ => return Err(self.unknown("Simulation")),
        })
    }
}

pub fn configured<M>(simulation: Simulation<M>, settings: &[Setting<'_>]) -> PyResult<Simulation<M>> {
    // Of two builder calls the later holds, but keywords have no order.
    for [first, second] in [["seed", "seeds"], ["target_error", "relative_error"]] {
        let given = |key: &str| settings.iter().find(|setting| setting.key == key);
        if let Some(setting) = given(first).and(given(second)) {
            let cause = format!("both `{first}` and `{second}` are given");
            return Err(bad_argument(setting.value.py(), second, cause, "keep one"));
        }
    }
    settings.iter().try_fold(simulation, |simulation, setting| setting.apply(simulation))
}
