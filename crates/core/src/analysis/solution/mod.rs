//! A polymer solution by a theory that samples nothing: what it is asked, and what it answers.
//!
//! Its results have errors only where χ was fitted to measurements.

pub(crate) mod cloud;
pub(crate) mod diagram;
pub(crate) mod fit;

use std::{fmt::Debug, panic::RefUnwindSafe};

use crate::{Branch, ChiFit, Estimate, Flash, SolutionCloud, SolutionDiagram, Unsolved};

/// The seam for such a theory. A temperature is `None` where χ does not depend on it.
pub trait SolutionTheory: Debug + RefUnwindSafe + Send + Sync {
    /// The ends of the isotherm's two-phase stretches, by rising volume fraction.
    fn ends(&self, temperature: Option<f64>) -> Vec<(Branch, Result<SolutionCloud, Unsolved>)>;

    /// Where a sample turns cloudy, by rising temperature. There is at least one.
    fn onsets(&self, volume_fraction: f64) -> Result<Vec<SolutionCloud>, Unsolved>;

    fn phases(&self, temperature: Option<f64>, volume_fraction: f64) -> Result<Flash, Unsolved>;

    /// Without its terms in φ.
    fn chi_at(&self, temperature: Option<f64>) -> Estimate;

    fn curves(&self) -> SolutionDiagram;

    fn measured(&self) -> Option<&ChiFit>;
}

/// What a manifest asks of it.
#[derive(Clone, Debug, Default)]
pub struct SolutionQuestions {
    /// Those of the isotherms, ascending.
    pub temperatures: Vec<Option<f64>>,
    pub branches: Vec<Branch>,
    /// The samples, ascending. Each is flashed on every isotherm.
    pub volume_fractions: Vec<f64>,
}
