//! `curvature`, `master_fits`, `extrapolations`, `critical_point`, and the limits.

use super::{
    Record, Tables,
    clouds::{Values, row, status_of},
    key, with_replicas,
};
use crate::{
    analysis::{self, CriticalFinding, Effort, Isotherm, Method},
    statistics::{Estimate, Extrapolation, Scaling},
};

pub(super) fn add_master_fits(tables: &mut Tables, isotherm: &Isotherm) {
    for branch in &isotherm.branches {
        let (Some(peak), Some(Ok(cloud))) = (&branch.peak, &branch.cloud) else { continue };
        let key = key(Method::A, Some(branch.end), isotherm, isotherm.size);
        for response in &peak.curve {
            let place = key.clone().with_number("parent_density", response.full.point.density);
            let record = place.clone().with_estimate("ratio", response.estimate(|r| r.solution.ratio()));
            tables.push(
                "curvature",
                record.with_estimate("curvature", response.estimate(|r| r.point.curvature)),
            );
            with_replicas(tables, "curvature_replicas", &place, response, |record, r| {
                record.with_number("ln_ratio", r.point.ln_ratio).with_number("curvature", r.point.curvature)
            });
        }
        let Ok(fit) = &peak.fit else { continue };
        let (volume, direct) =
            (cloud.solution().volume, cloud.scale_factors(&isotherm.composition.fractions));
        let position = fit.curve.estimate(|curve| curve.position);
        let interval = position.interval(fit.curve.replicas.len());
        let record = key
            .with_estimate("n_peak", position)
            .with_estimate("height", fit.curve.estimate(|curve| curve.height))
            .with_estimate("width", fit.curve.estimate(|curve| curve.width.abs()))
            .with_estimate("a", fit.curve.estimate(|curve| curve.a(volume)))
            .with_estimate("b", fit.curve.estimate(|curve| curve.b(volume)))
            .with_estimate("b_from_width", fit.curve.estimate(|curve| 1.0 / (curve.width * volume)))
            .with_estimate("a_direct", direct.estimate(|factors| factors.a))
            .with_estimate("b_direct", direct.estimate(|factors| factors.b))
            .with_number("n_peak_low", interval.map(|interval| interval.0))
            .with_number("n_peak_high", interval.map(|interval| interval.1))
            .with_number("chi_squared", fit.goodness.chi_squared)
            .with_count("degrees_of_freedom", fit.goodness.degrees_of_freedom)
            .with_number("fit_from", fit.range.0)
            .with_number("fit_to", fit.range.1);
        tables.push("master_fits", record);
    }
}

fn fit_row(key: Record, quantity: &str, fit: &Extrapolation) -> Record {
    let (form, power) = match fit.scaling {
        Scaling::Logarithmic => ("logarithmic", None),
        Scaling::TwoTerm => ("two_term", None),
        Scaling::Exponential => ("exponential", None),
        Scaling::Power(power) => ("power", Some(power)),
    };
    let interval = fit.limit().interval(fit.blocks);
    key.with_text("quantity", quantity)
        .with_text("form", form)
        .with_estimate("limit", fit.limit())
        .with_number("limit_low", interval.map(|interval| interval.0))
        .with_number("limit_high", interval.map(|interval| interval.1))
        .with_estimate("c1", fit.coefficients[1])
        .with_estimate("c2", fit.coefficients.get(2).copied())
        .with_estimate("kappa", fit.decay)
        .with_number("exponent", power.or((fit.scaling == Scaling::Exponential).then(|| -fit.best_decay())))
        .with_number("chi_squared", fit.goodness.chi_squared)
        .with_count("degrees_of_freedom", fit.goodness.degrees_of_freedom)
        .with_number("p_value", fit.goodness.p_value())
        .with_count("smallest_size", fit.sizes.first().copied())
        .with_count("largest_size", fit.sizes.last().copied())
}

/// `isotherms` share one temperature.
pub(super) fn add_limits(tables: &mut Tables, isotherms: &[Isotherm], methods: &[Method]) {
    let sizes: Vec<&Isotherm> = isotherms.iter().collect();
    for (index, end) in isotherms[0].branches.iter().map(|branch| branch.end).enumerate() {
        for limit in methods.iter().filter_map(|&method| analysis::extrapolate(&sizes, end, method)) {
            let key = key(limit.method, Some(end), &isotherms[0], None);
            limit.fits.iter().for_each(|(quantity, fit)| {
                tables.push("extrapolations", fit_row(key.clone(), quantity, fit))
            });
            let main = &limit.fits[0].1;
            let poor_fit = main.goodness.p_value().filter(|&p| p < 1e-3).map(|p| {
                format!("the finite-size form fits poorly (p = {p:.0e}), and the error is enlarged to match; try it without the smallest sizes")
            });
            let open_decay = (main.scaling == Scaling::Exponential && main.decay.is_none())
                .then(|| "the data do not determine κ".to_owned());
            let overlap = (Some(limit.threshold_effect) > main.limit().error).then(|| {
                "even the largest size depends on n*, and the error includes that; add larger sizes"
                    .to_owned()
            });
            let status =
                status_of(isotherms.iter().find_map(|isotherm| isotherm.branches[index].effort.shortfall))
                    .unwrap_or("ok");
            let warnings = poor_fit.into_iter().chain(open_decay).chain(overlap).collect();
            let values = Values {
                density: Some(limit.density),
                shadow: limit.shadow,
                mean_sigma_shadow: limit.mean_sigma_shadow,
                status,
                warnings,
            };
            tables.push("cloud_points", row(key, &values, None, &Effort::default()));
        }
    }
}

pub(super) fn add_critical(tables: &mut Tables, findings: &[CriticalFinding]) {
    // Each quantity comes with the part of its error that is due to extrapolation.
    let row = |size: Option<usize>,
               [temperature, density]: [Option<(Estimate, Estimate, Option<f64>)>; 2],
               mixing: Option<Estimate>,
               status: &str| {
        Record::default()
            .with_count("lattice_size", size)
            .with_estimate("temperature", temperature.map(|t| t.0))
            .with_estimate("density", density.map(|n| n.0))
            .with_estimate("field_mixing", mixing)
            .with_number("temperature_error_statistical", temperature.and_then(|t| t.1.error))
            .with_number("temperature_error_extrapolation", temperature.and_then(|t| t.2))
            .with_number("density_error_statistical", density.and_then(|n| n.1.error))
            .with_number("density_error_extrapolation", density.and_then(|n| n.2))
            .with_text("status", status)
    };
    for finding in findings {
        let point = finding.point.as_ref().and_then(|point| point.as_ref().ok());
        let failure =
            finding.point.as_ref().and_then(|point| point.as_ref().err()).map(|reason| reason.name());
        let values = [
            point.map(|p| p.estimate(|p| p.activities.temperature())),
            point.map(|p| p.estimate(|p| p.density)),
        ]
        .map(|value| value.map(|value| (value, value, None)));
        tables.push(
            "critical_point",
            row(
                Some(finding.size),
                values,
                point.map(|p| p.estimate(|p| p.mixing)),
                status_of(finding.shortfall).or(failure).unwrap_or("ok"),
            ),
        );
    }
    if let Some(limit) = analysis::critical_limit(findings) {
        let status = status_of(findings.iter().find_map(|finding| finding.shortfall)).unwrap_or("ok");
        let values = [&limit.temperature, &limit.density]
            .map(|value| Some((value.total(), value.fit.limit(), Some(value.extrapolation_error))));
        tables.push("critical_point", row(None, values, None, status));
        let key = Record::default()
            .with_text("method", None)
            .with_text("branch", None)
            .with_estimate("temperature", None)
            .with_count("lattice_size", None);
        tables.push("extrapolations", fit_row(key.clone(), "critical_temperature", &limit.temperature.fit));
        tables.push("extrapolations", fit_row(key, "critical_density", &limit.density.fit));
    }
}
