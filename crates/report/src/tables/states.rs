//! `coexistence`, `histograms`, `distributions` and `cloud_curve_top`.

use cloudpoint_core::{
    Branch, Coexistence, Daughters, DensityHistogram, Diagnosis, LinePoint, Problem, Status,
};

use super::{
    collection::key,
    record::Record,
    schema::{Column, Role, RowOrigin, Table},
};
use crate::Tables;

/// The columns that say which state a histogram or a distribution belongs to.
pub(crate) fn state_key(state: &Coexistence, branch: Option<Branch>, role: Role) -> Record {
    key(state.method, branch, state.temperature, state.size)
        .with_label(Column::State, Some(role))
        .with_number(Column::ParentDensity, state.parent_density.value)
}

pub(super) fn add_top(tables: &mut Tables, state: &Coexistence) {
    let record = Record::default()
        .with_size(state.size)
        .with_number(Column::NCloud, state.parent_density.value)
        .with_estimate(Column::Temperature, state.temperature)
        .with_estimate(Column::NShadow, state.minority().density)
        .with_estimate(Column::ValleyDepth, state.valley_depth)
        .with_status(state.status);
    tables.push(Table::CloudCurveTop, record);
}

fn phases(key: Record, density: f64, state: Option<&Coexistence>) -> Record {
    let record = key
        .with_number(Column::ParentDensity, density)
        .with_estimate(Column::Ratio, state.map(|state| state.ratio))
        .with_estimate(Column::Xi, state.map(|state| state.liquid_fraction))
        .with_estimate(Column::NGas, state.map(|state| state.gas.density))
        .with_estimate(Column::NLiquid, state.map(|state| state.liquid.density))
        .with_estimate(Column::MeanSigmaGas, state.and_then(|state| state.gas.mean_sigma))
        .with_estimate(Column::MeanSigmaLiquid, state.and_then(|state| state.liquid.mean_sigma))
        .with_estimate(Column::Pressure, state.and_then(|state| state.pressure))
        .with_estimate(Column::ValleyDepth, state.map(|state| state.valley_depth));
    match state.and_then(|state| state.gas.volume_fraction.zip(state.liquid.volume_fraction)) {
        Some((gas, liquid)) => record
            .with_estimate(Column::VolumeFractionGas, gas)
            .with_estimate(Column::VolumeFractionLiquid, liquid),
        None => record,
    }
}

pub(super) fn coexistence_row(key: Record, point: &LinePoint) -> Record {
    let status = point.state.as_ref().map_or_else(Status::of, |state| state.status);
    phases(key, point.density, point.state.as_ref().ok())
        .with_label(
            Column::Origin,
            Some(if point.is_requested { RowOrigin::Requested } else { RowOrigin::Grid }),
        )
        .with_status(status)
        .with_diagnosis(Diagnosis::new(status, point.state.as_ref().err().cloned().map(Problem::OnLine)))
}

pub(crate) fn add_coexistence(tables: &mut Tables, state: &Coexistence) {
    let key = key(state.method, None, state.temperature, state.size);
    tables.push(
        Table::Coexistence,
        phases(key, state.parent_density.value, Some(state)).with_status(state.status),
    );
}

pub(crate) fn add_histogram(tables: &mut Tables, key: &Record, histogram: &DensityHistogram) {
    for (&density, &probability) in histogram.density.iter().zip(&histogram.probability) {
        tables.push(
            Table::Histograms,
            key.clone().with_number(Column::Density, density).with_estimate(Column::Probability, probability),
        );
    }
}

pub(crate) fn add_daughters(tables: &mut Tables, key: &Record, daughters: &Daughters) {
    for (index, &fraction) in daughters.parent.iter().enumerate() {
        let record = key
            .clone()
            .with_count(Column::Species, index + 1)
            .with_number(Column::Sigma, daughters.sigma.as_ref().and_then(|sigma| sigma.get(index).copied()))
            .with_number(Column::ParentFraction, fraction)
            .with_estimate(Column::RhoGas, daughters.gas.get(index).copied())
            .with_estimate(Column::RhoLiquid, daughters.liquid.get(index).copied())
            .with_estimate(Column::LnActivity, daughters.ln_activities.get(index).copied())
            .with_estimate(Column::Mu, daughters.chemical_potentials.get(index).copied());
        let named = daughters
            .names
            .get(index)
            .into_iter()
            .fold(record, |record, name| record.with_text(Column::Name, name));
        tables.push(Table::Distributions, named);
    }
}
