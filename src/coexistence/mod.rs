//! Splitting p(n) into phases; methods A and B; the critical point.
//!
//! Everything here works on an `Ensemble` or a `PhasePair`, and knows nothing of where it came from. Equation
//! numbers are those of Buzzacchi et al., Phys. Rev. E 73, 046110 (2006).

mod branch;
mod continuation;
mod critical;
mod equation;
mod layered;
mod method_a;
mod pair;
mod resample;
mod route;
mod solution;
mod solver;
mod sphere;
mod unsolved;
mod valley;

pub use branch::{Branch, Goal};
pub(crate) use continuation::{Continuation, Stop};
pub(crate) use critical::{ALPHA, BETA, FieldMixing, NU, OMEGA, TWO_BETA_OVER_NU};
#[cfg(test)]
pub(crate) use equation::Raised;
pub(crate) use equation::{Averaged, EquationOfState, PhaseState};
pub(crate) use method_a::{Response, ScaleFactors, trace_peak};
pub(crate) use pair::PhasePair;
pub(crate) use resample::resample;
pub use route::Route;
pub use solution::Condition;
pub(crate) use solution::{Solution, liquid_weight};
pub(crate) use solver::{Mixture, Threshold};
pub use sphere::Sphere;
pub use unsolved::Unsolved;
pub(crate) use valley::{CRITICAL_DEPTH, TRUSTED_DEPTH, Valley, count_peaks};
