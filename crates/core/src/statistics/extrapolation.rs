//! Fits of a quantity against the size of the system.

use super::least_squares::{linear_fit, minimise_between};
use crate::{
    Estimate, FitError, Goodness, Jackknife,
    math::{dot, exp, index_of_largest, linear_grid, ln, pow},
};

/// Beyond this κ the correction reaches the smallest size only.
const MAX_DECAY: f64 = 1.5;
/// Values of κ that are scanned before the minimum is refined: steps of 0.1.
const DECAY_GRID: usize = 16;
/// The rise of χ² at two standard errors of one parameter.
const TWO_ERRORS: f64 = 4.0;

/// The expected dependence on the size L, with V = L³.
///
/// ```
/// use cloudpoint::Scaling;
///
/// # let point = |size: usize| {
/// #     let exact = 0.2 + 5.0 / size.pow(3) as f64;
/// #     (size, cloudpoint::Jackknife::of_mean(&[exact - 1e-4, exact, exact + 1e-4]))
/// # };
/// # let points = [10, 12, 15].map(point);
/// // Three sizes are enough for the paper's form, but not for the one with two terms.
/// assert!(Scaling::Logarithmic.fit(&points).is_ok() && Scaling::TwoTerm.fit(&points).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scaling {
    /// c₀ + c₁ ln L / L³: method A, in the paper's form.
    Logarithmic,
    /// c₀ + c₁ ln V / V + c₂ / V: method A, with both terms of the theory.
    TwoTerm,
    /// c₀ + c₁ L⁻³ exp(−κL), with κ ≥ 0 fitted: method B.
    Exponential,
    /// c₀ + c₁ Lᵖ for the given power p.
    Power(f64),
}

/// A [`Scaling`] without its power. It prints as the column `form`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum ScalingForm {
    Logarithmic,
    TwoTerm,
    Exponential,
    Power,
}

impl Scaling {
    /// With its power, if it has one.
    #[doc(hidden)]
    pub fn form(self) -> (ScalingForm, Option<f64>) {
        match self {
            Self::Logarithmic => (ScalingForm::Logarithmic, None),
            Self::TwoTerm => (ScalingForm::TwoTerm, None),
            Self::Exponential => (ScalingForm::Exponential, None),
            Self::Power(power) => (ScalingForm::Power, Some(power)),
        }
    }

    fn terms(self, size: f64, decay: f64) -> Vec<f64> {
        let volume = size * size * size;
        match self {
            Self::Logarithmic => vec![1.0, ln(size) / volume],
            Self::TwoTerm => vec![1.0, ln(volume) / volume, 1.0 / volume],
            Self::Exponential => vec![1.0, exp(-decay * size) / volume],
            Self::Power(power) => vec![1.0, pow(size, power)],
        }
    }

    #[doc(hidden)]
    pub fn evaluate(self, coefficients: &[f64], decay: f64, size: f64) -> f64 {
        dot(&self.terms(size, decay), coefficients)
    }

    fn parameters(self) -> usize {
        if matches!(self, Self::TwoTerm | Self::Exponential) { 3 } else { 2 }
    }

    /// A weighted least-squares fit to (L, value) pairs from independent runs. Errors come
    /// from refitting each jackknife replica.
    ///
    /// ```
    /// use cloudpoint::{Jackknife, Scaling};
    ///
    /// let point = |size: usize| {
    ///     let exact = 0.2 + 5.0 / size.pow(3) as f64;
    ///     (size, Jackknife::of_mean(&[exact - 1e-4, exact, exact + 1e-4]))
    /// };
    /// let fit = Scaling::Power(-3.0).fit(&[10, 12, 15].map(point))?;
    /// assert!((fit.limit().value - 0.2).abs() < 1e-12);
    /// # Ok::<(), cloudpoint::FitError>(())
    /// ```
    pub fn fit(self, points: &[(usize, Jackknife<f64>)]) -> Result<Extrapolation, FitError> {
        self.fit_sides(&points.iter().map(|(size, value)| (*size as f64, value.clone())).collect::<Vec<_>>())
    }

    /// The same for boxes whose sides need not be whole numbers.
    pub fn fit_sides(self, points: &[(f64, Jackknife<f64>)]) -> Result<Extrapolation, FitError> {
        if points.len() <= self.parameters() {
            return Err(FitError::TooFewPoints { needed: self.parameters() + 1, found: points.len() });
        }
        let errors: Vec<f64> = points
            .iter()
            .map(|point| point.1.estimate(|x| *x).error)
            .collect::<Option<_>>()
            .ok_or(FitError::MissingErrors)?;
        let samples = Jackknife::zip(points.iter().map(|point| &point.1))
            .map(|values| values.iter().map(|x| **x).collect::<Vec<f64>>());
        let at_decay = |values: &[f64], decay: f64| {
            let terms: Vec<Vec<f64>> = points.iter().map(|point| self.terms(point.0, decay)).collect();
            linear_fit(&terms, values, &errors).map(|(coefficients, chi_squared)| FittedForm {
                coefficients,
                decay,
                chi_squared,
            })
        };
        let curves = samples.try_map(|values| {
            let decay = if self == Self::Exponential {
                best_decay(|decay| at_decay(values, decay).map_or(f64::MAX, |fit| fit.chi_squared))?
            } else {
                0.0
            };
            at_decay(values, decay)
        })?;

        let mut coefficients: Vec<Estimate> = (0..curves.full.coefficients.len())
            .map(|j| curves.estimate(|curve| curve.coefficients[j]))
            .collect();
        let mut decay = None;
        if self == Self::Exponential {
            let extremes = [
                samples.try_map(|values| at_decay(values, 0.0))?,
                samples.try_map(|values| at_decay(values, MAX_DECAY))?,
            ];
            // κ counts as measured when both ends of its range are two standard errors worse.
            let allowed: Vec<_> = extremes
                .iter()
                .filter(|fit| fit.full.chi_squared < curves.full.chi_squared + TWO_ERRORS)
                .collect();
            decay = allowed.is_empty().then(|| curves.estimate(|curve| curve.decay));
            for limit in allowed.iter().map(|fit| fit.estimate(|curve| curve.coefficients[0])) {
                if limit.error > coefficients[0].error {
                    coefficients[0].error = limit.error;
                }
            }
        }
        Ok(Extrapolation {
            scaling: self,
            coefficients,
            decay,
            goodness: Goodness {
                chi_squared: curves.full.chi_squared,
                degrees_of_freedom: points.len() - self.parameters(),
            },
            sizes: points.iter().map(|point| point.0.round() as usize).collect(),
            sides: points.iter().map(|point| point.0).collect(),
            blocks: curves.replicas.len(),
            curve: curves.full,
        })
    }
}

/// χ² can be flat over much of the range, so a coarse scan brackets the minimum first.
fn best_decay(chi_squared: impl Fn(f64) -> f64) -> Result<f64, FitError> {
    let grid = linear_grid(0.0, MAX_DECAY, DECAY_GRID);
    let best = index_of_largest(grid.iter().map(|&decay| -chi_squared(decay)));
    minimise_between(grid[best.saturating_sub(1)], grid[(best + 1).min(grid.len() - 1)], chi_squared)
}

#[derive(Clone, Debug)]
struct FittedForm {
    coefficients: Vec<f64>,
    decay: f64,
    chi_squared: f64,
}

/// A fitted [`Scaling`].
///
/// ```
/// # let point = |size: usize| {
/// #     let exact = 0.2 + 5.0 / size.pow(3) as f64;
/// #     (size, cloudpoint::Jackknife::of_mean(&[exact - 1e-4, exact, exact + 1e-4]))
/// # };
/// # let points = [10, 12, 15].map(point);
/// let fit = cloudpoint::Scaling::Power(-3.0).fit(&points)?;
/// assert!((fit.value_at(100.0) - fit.limit().value - 5e-6).abs() < 1e-12);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Extrapolation {
    /// The form that was fitted.
    pub scaling: Scaling,
    /// c₀, c₁ and, if the form has it, c₂.
    pub coefficients: Vec<Estimate>,
    /// κ of the exponential form; `None` when the data do not determine it.
    pub decay: Option<Estimate>,
    /// χ² of the fit.
    pub goodness: Goodness,
    /// The sizes that were fitted, as whole numbers.
    pub sizes: Vec<usize>,
    /// The same, unrounded.
    pub sides: Vec<f64>,
    /// The number of jackknife replicas.
    #[doc(hidden)]
    pub blocks: usize,
    curve: FittedForm,
}

impl Extrapolation {
    /// c₀: the value for an infinite system, if the corrections vanish there.
    pub fn limit(&self) -> Estimate {
        self.coefficients[0]
    }

    /// The fitted curve at any size.
    pub fn value_at(&self, size: f64) -> f64 {
        self.scaling.evaluate(&self.curve.coefficients, self.curve.decay, size)
    }

    /// The κ of the fitted curve, whether or not the data determine it.
    #[doc(hidden)]
    pub fn best_decay(&self) -> f64 {
        self.curve.decay
    }
}
