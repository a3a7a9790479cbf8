//! Extrapolations to the infinite lattice.

use super::{CriticalFinding, Isotherm, Method};
use crate::{
    coexistence::{Branch, CriticalSolution, NU, OMEGA, Solution, TWO_BETA_OVER_NU},
    math::largest,
    statistics::{Estimate, Extrapolation, Jackknife, Scaling},
};

/// The fits across sizes for one temperature and branch.
pub(crate) struct Limit {
    pub method: Method,
    /// The cloud density; for method A the two-term form, or the paper's with only three sizes.
    pub density: Estimate,
    pub shadow: Option<Estimate>,
    pub mean_sigma_shadow: Option<Estimate>,
    /// The part of the density's error that is the largest size's dependence on n*.
    pub threshold_effect: f64,
    /// Every fit, with the name of its quantity.
    pub fits: Vec<(&'static str, Extrapolation)>,
}

/// `isotherms` share a temperature and differ in size. Shallow valleys are left out.
pub(crate) fn extrapolate(isotherms: &[&Isotherm], end: Branch, method: Method) -> Option<Limit> {
    let branches = isotherms.iter().filter_map(|isotherm| {
        Some((*isotherm, isotherm.size?, isotherm.branches.iter().find(|branch| branch.end == end)?))
    });
    let usable: Vec<_> = branches
        .filter_map(|(isotherm, size, branch)| {
            Some((
                isotherm,
                size,
                branch,
                branch.cloud.as_ref()?.as_ref().ok().filter(|cloud| !cloud.is_shallow())?,
            ))
        })
        .collect();
    let (isotherm, _, _, largest_cloud) = usable.last()?;
    // While the peaks still overlap, the sizes can look converged well short of the limit.
    let carried = |fit: &Extrapolation, quantity: &dyn Fn(&Solution) -> f64| {
        scaled_limit(fit)
            .widened(largest_cloud.temperature_effect(quantity))
            .widened(largest_cloud.threshold_effect(quantity))
    };
    let density = |solution: &Solution| solution.density;
    let threshold_effect = largest_cloud.threshold_effect(density);
    if method == Method::B {
        let fit = |quantity: &dyn Fn(&Solution) -> f64| {
            let points: Vec<_> = usable
                .iter()
                .map(|(_, size, _, cloud)| (*size, cloud.state.map(|state| quantity(&state.solution))))
                .collect();
            Scaling::Exponential.fit(&points).ok().map(|fit| (carried(&fit, quantity), fit))
        };
        let shadow = largest_cloud.parent.other();
        let (density, main) = fit(&density)?;
        let others = [
            ("n_shadow", fit(&|s| s.phase_density(shadow))),
            ("mean_sigma_shadow", fit(&|s| isotherm.composition.mean_sigma(s, shadow))),
        ];
        let [shadow, mean_sigma_shadow] = others.each_ref().map(|(_, fit)| fit.as_ref().map(|fit| fit.0));
        let fits = [("n_cloud", main)]
            .into_iter()
            .chain(others.into_iter().filter_map(|(name, fit)| Some((name, fit?.1))))
            .collect();
        return Some(Limit { method, density, shadow, mean_sigma_shadow, threshold_effect, fits });
    }
    let curves: Vec<_> = usable
        .iter()
        .filter_map(|(_, size, branch, _)| Some((*size, &branch.peak.as_ref()?.fit.as_ref().ok()?.curve)))
        .collect();
    let of = |quantity: fn(&crate::MasterCurve) -> f64| -> Vec<(usize, Jackknife<f64>)> {
        curves.iter().map(|(size, curve)| (*size, curve.map(quantity))).collect()
    };
    let wanted = [
        ("n_cloud", Scaling::TwoTerm, of(|curve| curve.position)),
        ("n_cloud", Scaling::Logarithmic, of(|curve| curve.position)),
        ("height", Scaling::Power(6.0), of(|curve| curve.height)),
        ("width", Scaling::Power(-3.0), of(|curve| curve.width.abs())),
    ];
    let fits: Vec<_> = wanted
        .iter()
        .filter_map(|(name, scaling, points)| Some((*name, scaling.fit(points).ok()?)))
        .collect();
    Some(Limit {
        method,
        density: carried(&fits.first()?.1, &density),
        shadow: None,
        mean_sigma_shadow: None,
        threshold_effect,
        fits,
    })
}

/// The forms are only asymptotic, so a poor χ² enlarges the error in proportion.
fn scaled_limit(fit: &Extrapolation) -> Estimate {
    let misfit = (fit.goodness.chi_squared / fit.goodness.degrees_of_freedom as f64).max(1.0).sqrt();
    Estimate { value: fit.limit().value, error: fit.limit().error.map(|error| error * misfit) }
}

/// A value for the infinite lattice with both parts of its error.
pub(crate) struct Extrapolated {
    pub fit: Extrapolation,
    /// How far the limit moves with another plausible exponent, or without the smallest size.
    pub extrapolation_error: f64,
}

impl Extrapolated {
    fn new(points: &[(usize, Jackknife<f64>)], power: f64, other_power: f64) -> Option<Self> {
        let fit = Scaling::Power(power).fit(points).ok()?;
        let variants = [Scaling::Power(other_power).fit(points), Scaling::Power(power).fit(&points[1..])];
        let extrapolation_error = largest(
            variants.iter().flatten().map(|variant| (variant.limit().value - fit.limit().value).abs()),
        );
        Some(Self { fit, extrapolation_error })
    }

    pub fn total(&self) -> Estimate {
        self.fit.limit().widened(self.extrapolation_error)
    }
}

pub(crate) struct CriticalLimit {
    pub temperature: Extrapolated,
    pub density: Extrapolated,
}

/// T_c(L) − T_c ∝ L^−(1/ν + ω), and n_c(L) − n_c ∝ L^−(3 − 1/ν). Needs three sizes.
pub(crate) fn critical_limit(findings: &[CriticalFinding]) -> Option<CriticalLimit> {
    let of = |quantity: fn(&CriticalSolution) -> f64| -> Vec<(usize, Jackknife<f64>)> {
        findings
            .iter()
            .filter_map(|finding| Some((finding.size, finding.point.as_ref()?.as_ref().ok()?.map(quantity))))
            .collect()
    };
    Some(CriticalLimit {
        temperature: Extrapolated::new(
            &of(|point| point.activities.temperature()),
            -(1.0 / NU + OMEGA),
            -1.0 / NU,
        )?,
        // Pressure mixing would give the slower L^−2β/ν.
        density: Extrapolated::new(&of(|point| point.density), -(3.0 - 1.0 / NU), -TWO_BETA_OVER_NU)?,
    })
}
