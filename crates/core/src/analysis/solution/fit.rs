//! Measured cloud points, and the χ that was fitted to them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Estimate, Goodness, Warning};

/// One term of χ = a + b/T + c ln T + phi φ + phi2 φ². It prints as its key.
///
/// ```
/// assert_eq!(cloudpoint::Coefficient::Phi2.to_string(), "phi2");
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
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[schemars(description = "One term of χ.")]
#[non_exhaustive]
pub enum Coefficient {
    /// The constant.
    A,
    /// That of 1/T.
    B,
    /// That of ln T.
    C,
    /// That of φ.
    Phi,
    /// That of φ².
    Phi2,
}

impl Coefficient {
    /// In the order of the formula.
    pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;
}

/// The temperature at which one sample was seen to turn cloudy.
///
/// ```
/// use cloudpoint::{Estimate, MeasuredCloudPoint};
///
/// let point = MeasuredCloudPoint { volume_fraction: 0.05, temperature: Estimate::new(296.4, 0.1) };
/// assert_eq!(point.temperature.to_string(), "296.40(10)");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MeasuredCloudPoint {
    /// φ.
    pub volume_fraction: f64,
    /// In kelvin. Unless every point has an error, the fit takes them from its residuals.
    pub temperature: Estimate,
}

/// χ's coefficients, as measured cloud points fix them. `PolymerSolution::fitted` makes one.
///
/// ```
/// use cloudpoint::{Chi, ChiFit, Coefficient, MeasuredCloudPoint, Parent, PolymerSolution};
///
/// let points = [(0.02, 282.4), (0.05, 280.8), (0.1, 276.0), (0.15, 269.6), (0.2, 261.7)]
///     .map(|(volume_fraction, kelvin)| MeasuredCloudPoint { volume_fraction, temperature: kelvin.into() });
/// let solution = PolymerSolution::new(Chi::default(), &Parent::schulz_zimm(1000.0, 1.5)?)?;
/// let solution = solution.fitted(&points, &[Coefficient::A, Coefficient::B])?;
/// let fit: &ChiFit = solution.fit().unwrap();
/// assert!(fit.coefficients.iter().all(|(_, value)| value.error.is_some()));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChiFit {
    /// Those that were fitted. Their errors are strongly correlated.
    pub coefficients: Vec<(Coefficient, Estimate)>,
    /// Between those, row by row.
    pub correlations: Vec<Vec<f64>>,
    /// Those that the points do not fix.
    pub undetermined: Vec<Coefficient>,
    /// The points, each with the error that it was given in the fit.
    pub points: Vec<MeasuredCloudPoint>,
    /// The cloud temperature of each, by the fit.
    pub fitted: Vec<Estimate>,
    /// `None` if the errors came from the residuals.
    pub goodness: Option<Goodness>,
    /// What to be wary of, here and in all that is predicted.
    pub warnings: Vec<Warning>,
}

/// A p-value below this enlarges the errors.
const POOR: f64 = 0.01;

impl ChiFit {
    /// The factor on the errors of points with this `goodness`, which are 1 K unless they `have_errors`.
    #[doc(hidden)]
    pub fn error_scale(goodness: Goodness, have_errors: bool) -> f64 {
        let is_trusted = have_errors && goodness.p_value().is_none_or(|p| p >= POOR);
        if is_trusted { 1.0 } else { (goodness.chi_squared / goodness.degrees_of_freedom as f64).sqrt() }
    }

    #[doc(hidden)]
    pub fn new(
        (coefficients, correlations): (Vec<(Coefficient, Estimate)>, Vec<Vec<f64>>),
        undetermined: Vec<Coefficient>,
        (points, fitted): (Vec<MeasuredCloudPoint>, Vec<Estimate>),
        goodness: Option<Goodness>,
    ) -> Self {
        let misfit = goodness.and_then(|goodness| goodness.p_value()).filter(|&p| p < POOR);
        let named = undetermined.iter().map(|&coefficient| Warning::Undetermined(coefficient.into()));
        let warnings = named.chain(misfit.map(|p_value| Warning::Misfit { p_value })).collect();
        Self { coefficients, correlations, undetermined, points, fitted, goodness, warnings }
    }
}

/// The coefficients on one line; then a line for each warning.
impl fmt::Display for ChiFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms: Vec<String> =
            self.coefficients.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        write!(f, "{}, from {} cloud points", terms.join(", "), self.points.len())?;
        self.warnings.iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}
