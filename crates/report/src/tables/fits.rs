//! `curvature`, `master_fits`, `extrapolations` and `critical_point`.

use cloudpoint_core::{
    CriticalLimit, CriticalPoint, Estimate, Extrapolated, Extrapolation, LimitQuantity, Method, MethodACurve,
    Scaling, Size, Status,
};

use super::{
    collection::key,
    record::Record,
    schema::{Column, Table},
};
use crate::Tables;

pub(crate) fn add_method_a(tables: &mut Tables, curve: &MethodACurve) {
    let key = key(Method::A, curve.branch, curve.temperature, curve.size);
    for (point, ratio) in curve.points.iter().zip(&curve.ratios) {
        let place = key.clone().with_number(Column::ParentDensity, point.full.density);
        let record = place.clone().with_estimate(Column::Ratio, *ratio);
        tables.push(
            Table::Curvature,
            record.with_estimate(Column::Curvature, point.estimate(|point| point.curvature)),
        );
        tables.push_replicas(Table::CurvatureReplicas, &place, point, |record, point| {
            record
                .with_number(Column::LnRatio, point.ln_ratio)
                .with_number(Column::Curvature, point.curvature)
        });
    }
    let (Ok(fit), volume) = (&curve.fit, curve.volume) else { return };
    let position = fit.curve.estimate(|curve| curve.position);
    let interval = position.interval(fit.curve.replicas.len());
    let record = key
        .with_estimate(Column::NPeak, position)
        .with_estimate(Column::Height, fit.curve.estimate(|curve| curve.height))
        .with_estimate(Column::Width, fit.curve.estimate(|curve| curve.width.abs()))
        .with_estimate(Column::A, fit.curve.estimate(|curve| curve.a(volume)))
        .with_estimate(Column::B, fit.curve.estimate(|curve| curve.b(volume)))
        .with_estimate(Column::BFromWidth, fit.curve.estimate(|curve| 1.0 / (curve.width * volume)))
        .with_estimate(Column::ADirect, curve.a_direct)
        .with_estimate(Column::BDirect, curve.b_direct)
        .with_number(Column::NPeakLow, interval.map(|interval| interval.0))
        .with_number(Column::NPeakHigh, interval.map(|interval| interval.1))
        .with_number(Column::ChiSquared, fit.goodness.chi_squared)
        .with_count(Column::DegreesOfFreedom, fit.goodness.degrees_of_freedom)
        .with_number(Column::FitFrom, fit.range.0)
        .with_number(Column::FitTo, fit.range.1);
    tables.push(Table::MasterFits, record);
}

/// `kind` says whether the sides are counted or measured.
pub(super) fn fit_row(
    key: Record,
    quantity: LimitQuantity,
    fit: &Extrapolation,
    kind: Option<Size>,
) -> Record {
    let (form, power) = fit.scaling.form();
    let interval = fit.limit().interval(fit.blocks);
    key.with_label(Column::Quantity, Some(quantity))
        .with_label(Column::Form, Some(form))
        .with_estimate(Column::Limit, fit.limit())
        .with_number(Column::LimitLow, interval.map(|interval| interval.0))
        .with_number(Column::LimitHigh, interval.map(|interval| interval.1))
        .with_estimate(Column::C1, fit.coefficients[1])
        .with_estimate(Column::C2, fit.coefficients.get(2).copied())
        .with_estimate(Column::Kappa, fit.decay)
        .with_number(
            Column::Exponent,
            power.or((fit.scaling == Scaling::Exponential).then(|| -fit.best_decay())),
        )
        .with_number(Column::ChiSquared, fit.goodness.chi_squared)
        .with_count(Column::DegreesOfFreedom, fit.goodness.degrees_of_freedom)
        .with_number(Column::PValue, fit.goodness.p_value())
        .with_side(Column::SmallestSize, kind, fit.sides.first().copied())
        .with_side(Column::LargestSize, kind, fit.sides.last().copied())
}

/// A coordinate of the critical point, with the parts of its error.
#[derive(Default)]
struct Coordinate {
    total: Option<Estimate>,
    statistical: Option<f64>,
    extrapolation: Option<f64>,
}

impl Coordinate {
    fn sampled(estimate: Estimate) -> Self {
        Self { total: Some(estimate), statistical: estimate.error, extrapolation: None }
    }

    fn extrapolated(value: &Extrapolated) -> Self {
        Self {
            total: Some(value.estimate()),
            statistical: value.fit.limit().error,
            extrapolation: Some(value.extrapolation_error),
        }
    }
}

fn critical_columns(
    size: Option<Size>,
    [temperature, density]: [Coordinate; 2],
    mixing: Option<Estimate>,
) -> Record {
    Record::default()
        .with_size(size)
        .with_estimate(Column::Temperature, temperature.total)
        .with_estimate(Column::Density, density.total)
        .with_estimate(Column::FieldMixing, mixing)
        .with_number(Column::TemperatureErrorStatistical, temperature.statistical)
        .with_number(Column::TemperatureErrorExtrapolation, temperature.extrapolation)
        .with_number(Column::DensityErrorStatistical, density.statistical)
        .with_number(Column::DensityErrorExtrapolation, density.extrapolation)
}

pub(super) fn critical_row(size: Option<Size>, point: Option<&CriticalPoint>, status: Status) -> Record {
    let values = point.map(|point| [point.temperature, point.density].map(Coordinate::sampled));
    critical_columns(size, values.unwrap_or_default(), point.map(|point| point.field_mixing))
        .with_status(status)
}

pub(crate) fn add_critical_point(tables: &mut Tables, point: &CriticalPoint) {
    tables.push(Table::CriticalPoint, critical_row(Some(point.size), Some(point), point.status));
}

pub(crate) fn add_critical_limit(tables: &mut Tables, limit: &CriticalLimit) {
    let values = [&limit.temperature, &limit.density].map(Coordinate::extrapolated);
    tables.push(Table::CriticalPoint, critical_columns(None, values, None).with_status(limit.status));
    for (quantity, value) in [
        (LimitQuantity::CriticalTemperature, &limit.temperature),
        (LimitQuantity::CriticalDensity, &limit.density),
    ] {
        let size = limit.points.first().map(|point| point.size);
        tables.push(Table::Extrapolations, fit_row(key(None, None, None, None), quantity, &value.fit, size));
    }
}
