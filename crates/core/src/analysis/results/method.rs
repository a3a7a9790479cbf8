//! The paper's two methods.

use serde::{Deserialize, Serialize};

use crate::Condition;

/// The paper's two ways to find a cloud point.
///
/// ```
/// use cloudpoint::Method;
///
/// assert_eq!("B".parse(), Ok(Method::B));
/// ```
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    schemars::JsonSchema,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[schemars(description = "The paper's two ways to find a cloud point.")]
pub enum Method {
    /// The overall density distribution matches the parent; corrections fall as a power of L.
    #[serde(alias = "a")]
    A,
    /// The peaks have equal weight; corrections fall exponentially with L.
    #[serde(alias = "b")]
    B,
}

impl Method {
    /// Its equations at a given parent density.
    pub(crate) fn condition(self, density: f64) -> Condition {
        if self == Self::A { Condition::Average(density) } else { Condition::Lever(density) }
    }
}
