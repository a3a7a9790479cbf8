//! Any number of phases in equilibrium; splitting p(n) into two; methods A and B; the critical point.
//!
//! Everything here works on an `Ensemble` or on equations of state, and knows nothing of where it came from. Equation
//! numbers are those of Buzzacchi et al., Phys. Rev. E 73, 046110 (2006).

pub(crate) mod branch;
pub(crate) mod cloud_point;
pub(crate) mod critical_point;
pub(crate) mod equation_of_state;
pub(crate) mod method_a;
mod newton_system;
pub(crate) mod phases;
pub(crate) mod route;
pub(crate) mod unsolved;
pub(crate) mod valley;

pub(crate) use critical_point::{ALPHA, BETA, NU, OMEGA, TWO_BETA_OVER_NU};
pub(crate) use method_a::{Response, trace_peak};
pub(crate) use valley::count_peaks;
