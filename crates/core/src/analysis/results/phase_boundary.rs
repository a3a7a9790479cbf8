//! A density on the dilution line at which the number of phases changes.

use std::fmt;

use crate::{Estimate, Flash};

/// Two boundaries are one if their phases differ in fewer sites, and their densities by fewer errors.
const SAME_PHASE: f64 = 0.1;
const SAME_DENSITY: f64 = 5.0;

/// What happens to a phase as the parent's density rises. It prints as the tables' `change` column.
///
/// ```
/// assert_eq!(cloudpoint::PhaseChange::Vanishes.to_string(), "vanishes");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum PhaseChange {
    /// Its share grows from zero.
    Appears,
    /// It is used up.
    Vanishes,
}

/// Where one phase appears or vanishes. The first along the dilution line is the cloud point.
///
/// ```
/// use cloudpoint::{LatticeMixture, PairMatrix, Parent, PhaseChange, Simulation};
///
/// let model = LatticeMixture::new(PairMatrix::new(&[[1.0, 0.3], [0.3, 0.9]])?, 4)?;
/// let parent = Parent::mixture(&[("A", 0.5), ("B", 0.5)])?;
/// let samples = Simulation::new(model, &parent, 0.5).dilution_line().run()?;
/// let second = samples.phase_boundaries()?.remove(1)?;
/// assert_eq!((second.change, second.state.phases.len()), (PhaseChange::Appears, 3));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PhaseBoundary {
    /// The parent's.
    pub density: Estimate,
    /// As that rises.
    pub change: PhaseChange,
    /// Which of the state's phases it is. Its share is zero.
    pub phase: usize,
    /// All phases there, with the status and the warnings.
    pub state: Flash,
    /// The parent density at which the same happens in mean-field theory, if it does.
    pub mean_field_density: Option<f64>,
}

impl PhaseBoundary {
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        let densities = other.state.phases[other.phase].densities.iter().map(|density| density.value);
        self.change == other.change
            && self.state.distance(self.phase, densities) < SAME_PHASE
            && self.density.deviation_from(other.density).is_some_and(|apart| apart.abs() < SAME_DENSITY)
    }
}

impl fmt::Display for PhaseBoundary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { density, change, phase, state, .. } = self;
        write!(f, "a {} {change} at n = {density}: {}", state.describe(*phase), state.status)
    }
}
