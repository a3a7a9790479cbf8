//! The cloud point of the infinite system.

use crate::{
    Branch, CloudPoint, Estimate, Extrapolation, FitError, MasterCurve, Method, Scaling, Status, TwoPhases,
    Warning, analysis::results::Observable, math::Ranked,
};

/// A fit with a smaller p-value is called poor. The forms are only asymptotic, so it is lenient.
const MIN_P_VALUE: f64 = 1e-3;

/// What a fit across sizes describes. It prints as the tables' `quantity` column.
///
/// ```
/// assert_eq!(cloudpoint::LimitQuantity::CloudDensity.to_string(), "n_cloud");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum LimitQuantity {
    /// The parent's density at the cloud point.
    #[strum(serialize = "n_cloud")]
    CloudDensity,
    /// The shadow's density.
    #[strum(serialize = "n_shadow")]
    ShadowDensity,
    /// The shadow's mean σ.
    MeanSigmaShadow,
    /// The height of method A's peak, which grows as V².
    Height,
    /// Its width, which falls as 1/V.
    Width,
    /// T_c.
    CriticalTemperature,
    /// n_c.
    CriticalDensity,
    /// The shadow's volume fraction, in a fluid.
    VolumeFractionShadow,
    /// The pressure, in a fluid.
    Pressure,
}

/// A cloud point, extrapolated over sizes.
///
/// ```
/// use cloudpoint::{Branch, CloudLimit, LatticeGas, Parent, Simulation};
///
/// let (parent, mut points) = (Parent::discrete(&[1.0], &[1.0])?, Vec::new());
/// for side in [5, 6, 7, 8] {
///     let simulation = Simulation::new(LatticeGas::with_side(side)?, &parent, 1.0);
///     points.push(simulation.target_error(1e-3).run()?.cloud_point(Branch::Gas)?);
/// }
/// assert!((CloudLimit::of(&points)?.density.value - 0.1245).abs() < 3e-3);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CloudLimit {
    /// That of the points.
    pub method: Method,
    /// That of the points.
    pub branch: Branch,
    /// That of the points.
    pub temperature: Estimate,
    /// The cloud density; for method A by the two-term form, or the paper's with only three sizes.
    pub density: Estimate,
    /// For method B.
    pub shadow_density: Option<Estimate>,
    /// For method B.
    pub shadow_mean_sigma: Option<Estimate>,
    /// The parent's, in a fluid.
    pub volume_fraction: Option<Estimate>,
    /// For method B, in a fluid.
    pub shadow_volume_fraction: Option<Estimate>,
    /// For method B, in a fluid.
    pub pressure: Option<Estimate>,
    /// Whether every size reached its target error.
    pub status: Status,
    /// What to be wary of.
    pub warnings: Vec<Warning>,
    /// Every fit that was possible. The first gives `density`.
    pub fits: Vec<(LimitQuantity, Extrapolation)>,
    /// The sizes that were fitted, ascending.
    pub points: Vec<CloudPoint>,
}

impl CloudLimit {
    /// From one method, branch and temperature: four lattices for method B, or else three sizes.
    /// Points whose valley is shallow are left out.
    pub fn of(points: &[CloudPoint]) -> Result<Self, FitError> {
        let mut points: Vec<&CloudPoint> = points.iter().collect();
        points.sort_by(|a, b| side(a).nan_last(&side(b)));
        let kind = |point: &CloudPoint| {
            (
                point.method,
                point.branch,
                point.temperature,
                point.state.solved.origin.composition.identity.clone(),
            )
        };
        if !points.windows(2).all(|pair| side(pair[0]) < side(pair[1]) && kind(pair[0]) == kind(pair[1])) {
            return Err(FitError::Mismatched);
        }
        let largest = points.iter().rfind(|point| !point.is_shallow());
        Self::fit(&points, largest.ok_or(FitError::TooFewPoints { needed: 3, found: 0 })?)
    }

    /// `points` ascend in size. How `largest` depends on n* and T goes into the errors.
    pub(crate) fn fit(points: &[&CloudPoint], largest: &CloudPoint) -> Result<Self, FitError> {
        let status = Status::combined(points.iter().map(|point| point.status));
        let points: Vec<CloudPoint> =
            points.iter().copied().filter(|point| !point.is_shallow()).cloned().collect();
        let (cloud, method) = (&largest.cloud, points.first().map_or(Method::B, |point| point.method));
        let quantities: [(LimitQuantity, PointQuantity); 5] = [
            (LimitQuantity::CloudDensity, |_, solution| solution.density),
            (LimitQuantity::ShadowDensity, |point, solution| {
                solution.phase_density(point.cloud.parent.other())
            }),
            (LimitQuantity::MeanSigmaShadow, |point, solution| {
                point.state.solved.origin.composition.mean_sigma(solution, point.cloud.parent.other())
            }),
            (LimitQuantity::VolumeFractionShadow, |point, solution| {
                point.state.solved.origin.composition.volume_fraction(solution, point.cloud.parent.other())
            }),
            (LimitQuantity::Pressure, |_, solution| solution.pressure().unwrap_or(f64::NAN)),
        ];
        // A fluid's sizes are dear, so three will do; they cannot fix κ as well.
        let is_fluid = largest.volume_fraction().is_some();
        let is_bounded = is_fluid && method == Method::B && points.len() == 3;
        let scaling = if is_bounded { Scaling::Power(-3.0) } else { Scaling::Exponential };
        let fits = match method {
            Method::A => method_a_fits(&points)?,
            Method::B => method_b_fits(&points, scaling, &quantities[..if is_fluid { 5 } else { 3 }])?,
        };
        // While the peaks still overlap, the sizes can look converged well short of the limit.
        let carried = |fit: &Extrapolation, quantity: PointQuantity| {
            let quantity: Observable = &|solution| quantity(largest, solution);
            // κ = 0 gives this fit, and κ = ∞ the largest size. The truth lies between them.
            let decay_effect = if is_bounded { fit.limit().value - quantity(cloud.solution()) } else { 0.0 };
            scaled_limit(fit)
                .widened(decay_effect)
                .widened(cloud.temperature_effect(quantity))
                .widened(cloud.threshold_effect(quantity))
        };
        let [_, shadow_density, shadow_mean_sigma, shadow_volume_fraction, pressure] =
            quantities.map(|(name, quantity)| {
                fits.iter().find(|fit| fit.0 == name).map(|fit| carried(&fit.1, quantity))
            });
        let (main, density) = (&fits[0].1, quantities[0].1);
        Ok(Self {
            method,
            branch: largest.branch,
            temperature: largest.temperature,
            density: carried(main, density),
            shadow_density,
            shadow_mean_sigma,
            volume_fraction: largest.packed(carried(main, density)),
            shadow_volume_fraction,
            pressure,
            status,
            warnings: warnings(main, cloud.threshold_effect(&|solution| solution.density))
                .into_iter()
                .chain(largest.warnings.iter().copied().filter(Warning::is_caveat))
                .collect(),
            fits,
            points,
        })
    }
}

/// NaN for imported data, whose shape is unknown.
fn side(point: &CloudPoint) -> f64 {
    point.size.map_or(f64::NAN, |size| size.side())
}

/// Sizes may differ in their route, and so in their species.
type PointQuantity = fn(&CloudPoint, &TwoPhases) -> f64;

type Fits = Vec<(LimitQuantity, Extrapolation)>;

fn method_b_fits(
    points: &[CloudPoint],
    scaling: Scaling,
    quantities: &[(LimitQuantity, PointQuantity)],
) -> Result<Fits, FitError> {
    let fit = |&(name, quantity): &(LimitQuantity, PointQuantity)| {
        let values: Vec<_> = points
            .iter()
            .map(|point| (side(point), point.cloud.replicas(&|solution| quantity(point, solution))))
            .collect();
        scaling.fit_sides(&values).map(|fit| (name, fit))
    };
    Ok(std::iter::once(fit(&quantities[0])?).chain(quantities[1..].iter().flat_map(fit)).collect())
}

fn method_a_fits(points: &[CloudPoint]) -> Result<Fits, FitError> {
    let fit = |name: LimitQuantity, scaling: Scaling, quantity: fn(&MasterCurve) -> f64| {
        let values =
            points.iter().filter_map(|point| Some((side(point), point.curve.as_ref()?.map(quantity))));
        scaling.fit_sides(&values.collect::<Vec<_>>()).map(|fit| (name, fit))
    };
    let fits = [
        fit(LimitQuantity::CloudDensity, Scaling::TwoTerm, |curve| curve.position),
        Ok(fit(LimitQuantity::CloudDensity, Scaling::Logarithmic, |curve| curve.position)?),
        fit(LimitQuantity::Height, Scaling::Power(6.0), |curve| curve.height),
        fit(LimitQuantity::Width, Scaling::Power(-3.0), |curve| curve.width.abs()),
    ];
    Ok(fits.into_iter().flatten().collect())
}

fn warnings(fit: &Extrapolation, threshold_effect: f64) -> Vec<Warning> {
    let poor_fit =
        fit.goodness.p_value().filter(|&p| p < MIN_P_VALUE).map(|p_value| Warning::PoorFit { p_value });
    let open_decay =
        (fit.scaling == Scaling::Exponential && fit.decay.is_none()).then_some(Warning::UndeterminedDecay);
    let overlap = (Some(threshold_effect) > fit.limit().error).then_some(Warning::LimitDependsOnThreshold);
    [poor_fit, open_decay, overlap].into_iter().flatten().collect()
}

/// The forms are only asymptotic, so a poor χ² enlarges the error in proportion.
fn scaled_limit(fit: &Extrapolation) -> Estimate {
    let misfit = (fit.goodness.chi_squared / fit.goodness.degrees_of_freedom as f64).max(1.0).sqrt();
    Estimate { value: fit.limit().value, error: fit.limit().error.map(|error| error * misfit) }
}
