//! The two ways to compare the phases' pressures.

use serde::{Deserialize, Serialize};

/// How two phases are brought to the same pressure. It prints as the tables' `route` column.
///
/// ```
/// use cloudpoint::{Branch, LatticeGas, Parent, Route, Simulation};
///
/// let parent = Parent::discrete(&[1.0], &[1.0])?;
/// let cold = Simulation::new(LatticeGas::with_side(6)?, &parent, 0.3).run()?;
/// assert_eq!(cold.cloud_point(Branch::Gas)?.effort.route, Some(Route::Separate));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    schemars::JsonSchema,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[schemars(description = "How two phases are brought to the same pressure.")]
#[non_exhaustive]
pub enum Route {
    /// The paper's way: one simulation spans both phases, and the states with an interface between them.
    Interface,
    /// Each phase is simulated alone, and its pressure is tied to an exactly known state.
    Separate,
}
