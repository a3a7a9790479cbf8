//! What the fitters share: minimisers from argmin, linear fits and χ².

use argmin::{
    core::{CostFunction, Executor, State},
    solver::{
        brent::{BrentOpt, BrentRoot},
        neldermead::NelderMead,
    },
};

use super::tails::chi_squared_tail;
use crate::math::{dot, solve_linear, square};

/// The first simplex's edge. Parameters are scaled to order 1, and start within a few per cent.
const SIMPLEX_EDGE: f64 = 0.05;
/// A cost is quadratic at its minimum, so this spread of costs fixes the parameters to about 1e-8,
/// far below the scatter between jackknife replicas.
const COST_TOLERANCE: f64 = 1e-17;
/// The same accuracy for a single parameter: relative, and absolute.
const BRENT_TOLERANCES: (f64, f64) = (1e-8, 1e-9);

/// Why a fit gave no result.
///
/// ```
/// use cloudpoint::{FitError, Scaling};
///
/// assert_eq!(Scaling::Exponential.fit(&[]).unwrap_err(), FitError::TooFewPoints { needed: 4, found: 0 });
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// There must be more points than parameters.
    #[error("the fit needs at least {needed} points and has {found}")]
    TooFewPoints {
        /// The smallest usable number.
        needed: usize,
        /// The number given.
        found: usize,
    },
    /// Points without error bars cannot be weighted.
    #[error("a point has no error bar")]
    MissingErrors,
    /// The curve has its maximum at an end of its range.
    #[error("the peak lies outside the sampled range of densities")]
    NoPeak,
    /// The points do not fix the parameters.
    #[error("the points do not determine the parameters")]
    Degenerate,
    /// A limit takes one point for each size, all of one kind.
    #[error("the points must differ in size, and in nothing else")]
    Mismatched,
}

/// How well a model describes its points.
///
/// ```
/// # let point = |size: usize| {
/// #     let exact = 0.2 + 5.0 / size.pow(3) as f64;
/// #     (size, cloudpoint::Jackknife::of_mean(&[exact - 1e-4, exact, exact + 1e-4]))
/// # };
/// # let points = [10, 12, 15].map(point);
/// let goodness = cloudpoint::Scaling::Power(-3.0).fit(&points)?.goodness;
/// assert!(goodness.degrees_of_freedom == 1 && goodness.p_value() > Some(0.99));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goodness {
    /// Σ (residual / error)².
    pub chi_squared: f64,
    /// Points less parameters.
    pub degrees_of_freedom: usize,
}

impl Goodness {
    #[doc(hidden)]
    pub fn new(chi_squared: f64, degrees_of_freedom: usize) -> Self {
        Self { chi_squared, degrees_of_freedom }
    }

    /// The chance of a χ² this large if the model holds and the points are independent.
    pub fn p_value(&self) -> Option<f64> {
        (self.degrees_of_freedom > 0).then(|| chi_squared_tail(self.chi_squared, self.degrees_of_freedom))
    }
}

struct Objective<F>(F);

impl<F: Fn(&[f64]) -> f64> CostFunction for Objective<F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, parameters: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let cost = self.0(parameters);
        Ok(if cost.is_finite() { cost } else { f64::MAX })
    }
}

/// The minimum near the origin of a function whose parameters are all of order 1.
pub fn minimise(parameters: usize, cost: impl Fn(&[f64]) -> f64) -> Result<Vec<f64>, FitError> {
    let simplex = (0..=parameters)
        .map(|corner| (0..parameters).map(|axis| if axis == corner { SIMPLEX_EDGE } else { 0.0 }).collect())
        .collect();
    let solver =
        NelderMead::new(simplex).with_sd_tolerance(COST_TOLERANCE).map_err(|_| FitError::Degenerate)?;
    let result = Executor::new(Objective(cost), solver).configure(|state| state.max_iters(600)).run();
    result.ok().and_then(|result| result.state().get_best_param().cloned()).ok_or(FitError::Degenerate)
}

struct ScalarObjective<F>(F);

impl<F: Fn(f64) -> f64> CostFunction for ScalarObjective<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, parameter: &f64) -> Result<f64, argmin::core::Error> {
        Ok(self.0(*parameter))
    }
}

/// The minimum of a function of one variable between two bounds.
pub fn minimise_between(from: f64, to: f64, cost: impl Fn(f64) -> f64) -> Result<f64, FitError> {
    let solver = BrentOpt::new(from, to).set_tolerance(BRENT_TOLERANCES.0, BRENT_TOLERANCES.1);
    let result = Executor::new(ScalarObjective(cost), solver).configure(|state| state.max_iters(200)).run();
    result.ok().and_then(|result| result.state().get_best_param().copied()).ok_or(FitError::Degenerate)
}

/// Where a finite `function` changes its sign between two bounds, to this `tolerance` or to rounding.
pub fn root_between(from: f64, to: f64, tolerance: f64, function: impl Fn(f64) -> f64) -> Option<f64> {
    let (objective, solver) = (ScalarObjective(function), BrentRoot::new(from, to, tolerance));
    let result = Executor::new(objective, solver).configure(|state| state.max_iters(300)).run().ok()?;
    result.state().get_param().copied()
}

/// Coefficients and χ² of the weighted fit of `values` to Σ cⱼ `terms[point][j]`.
pub(super) fn linear_fit(
    terms: &[Vec<f64>],
    values: &[f64],
    errors: &[f64],
) -> Result<(Vec<f64>, f64), FitError> {
    let column =
        |j: usize| -> Vec<f64> { terms.iter().zip(errors).map(|(row, error)| row[j] / error).collect() };
    let columns: Vec<Vec<f64>> = (0..terms[0].len()).map(column).collect();
    let scaled: Vec<f64> = values.iter().zip(errors).map(|(value, error)| value / error).collect();
    let projections: Vec<f64> = columns.iter().map(|column| dot(column, &scaled)).collect();
    let coefficients =
        solve_linear(|i, j| dot(&columns[i], &columns[j]), &projections).ok_or(FitError::Degenerate)?;
    let chi_squared =
        (0..values.len()).map(|i| square((values[i] - dot(&terms[i], &coefficients)) / errors[i])).sum();
    Ok((coefficients, chi_squared))
}
