//! A value that the library cannot use, apart from any file that it came from.

use std::{fmt, ops::RangeInclusive};

/// Which argument is wrong, why, and what to do. In a manifest it becomes an error with a line.
///
/// ```
/// use cloudpoint::Parent;
///
/// let error = Parent::schulz(-3.0, 0.5..=1.4).unwrap_err();
/// assert_eq!(error.key, "z");
/// assert!(error.to_string().starts_with("`z` is -3"));
/// ```
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}\n  help: {remedy}")]
#[non_exhaustive]
pub struct BadArgument {
    /// The manifest's name for the argument; dots separate nested keys.
    pub key: String,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

/// `main` and notebooks print errors this way, so it is the message too.
impl fmt::Debug for BadArgument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl BadArgument {
    /// With its key under that of a `section` of the manifest.
    #[doc(hidden)]
    pub fn under(self, section: &str) -> Self {
        Self { key: format!("{section}.{}", self.key), ..self }
    }

    /// The same fault, of another `key`.
    #[doc(hidden)]
    pub fn of_key(self, key: &str) -> Self {
        Self { key: key.to_owned(), ..self }
    }

    /// For a model's own checks.
    pub fn new(key: impl Into<String>, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { key: key.into(), cause: cause.into(), remedy: remedy.into() }
    }
}

pub fn require(
    holds: bool,
    key: &str,
    cause: impl Into<String>,
    remedy: impl Into<String>,
) -> Result<(), BadArgument> {
    if holds { Ok(()) } else { Err(BadArgument::new(key, cause, remedy)) }
}

pub fn require_within(key: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), BadArgument> {
    let remedy = format!("set `{key}` to a number from {} to {}", range.start(), range.end());
    require(range.contains(&value), key, format!("`{key}` is {value}"), remedy)
}

pub fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

pub fn require_positive(key: &str, value: f64) -> Result<(), BadArgument> {
    require(is_positive(value), key, format!("`{key}` is {value}"), "give a positive number")
}
