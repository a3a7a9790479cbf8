//! `cloud_points`: results, diagnostics, and what to be wary of.

use cloudpoint_core::{
    BoundedLimit, Branch, BranchFindings, CloudLimit, CloudPoint, Diagnosis, Diagnostics, Effort, Estimate,
    Method, Problem, Size, Status, ThresholdShift, Unsolved, Warning,
};

use super::{
    collection::key,
    fits::fit_row,
    record::Record,
    schema::{Column, Table},
};
use crate::Tables;

/// A row apart from its key. What a result lacks stays empty.
struct CloudRow {
    density: Option<Estimate>,
    shadow_density: Option<Estimate>,
    shadow_mean_sigma: Option<Estimate>,
    /// For chains: its mean length by mass, and its dispersity.
    shadow_spread: [Option<Estimate>; 2],
    pressure: Option<Estimate>,
    /// Of the parent and of the shadow.
    volume_fractions: [Option<Estimate>; 2],
    free_volumes: [Option<Estimate>; 2],
    polymer_fractions: [Option<Estimate>; 2],
    status: Status,
    diagnostics: Option<Diagnostics>,
    effort: Effort,
    problems: Vec<Problem>,
}

impl CloudRow {
    fn new(status: Status, warnings: &[Warning]) -> Self {
        Self {
            density: None,
            shadow_density: None,
            shadow_mean_sigma: None,
            shadow_spread: [None; 2],
            pressure: None,
            volume_fractions: [None; 2],
            free_volumes: [None; 2],
            polymer_fractions: [None; 2],
            status,
            diagnostics: None,
            effort: Effort::default(),
            problems: warnings.iter().copied().map(Problem::Warning).collect(),
        }
    }

    fn failed(reason: &Unsolved, warnings: &[Warning]) -> Self {
        let mut row = Self::new(Status::of(reason), warnings);
        row.problems.insert(0, Problem::Unsolved(reason.clone()));
        row
    }

    fn after(self, key: Record, tables: &Tables) -> Record {
        let (diagnostics, effort) = (self.diagnostics, self.effort);
        let diagnosis = Diagnosis::new(self.status, self.problems);
        key.with_estimate(Column::NCloud, self.density)
            .with_estimate(Column::NShadow, self.shadow_density)
            .with_estimate(Column::MeanSigmaShadow, self.shadow_mean_sigma)
            .with_estimate(Column::Pressure, self.pressure)
            .with_status(self.status)
            .with_estimate(Column::Threshold, diagnostics.map(|d| d.threshold))
            .with_number(Column::ThresholdSensitivity, diagnostics.and_then(|d| d.threshold_sensitivity))
            .with_estimate(Column::ValleyDepth, diagnostics.map(|d| d.valley_depth))
            .with_number(Column::EffectiveSamples, diagnostics.map(|d| d.effective_samples))
            .with_count(Column::RoundTrips, effort.round_trips.map(|trips| trips as usize))
            .with_number(Column::BlockLength, effort.block_length)
            .with_number(Column::Drift, effort.drift)
            .with_count(Column::Updates, effort.updates.map(|updates| updates as usize))
            .with_text(Column::Warnings, &diagnosis.worded(&tables.audience))
            .with_diagnosis(diagnosis)
            .with_label(Column::Route, effort.route)
            .with_count(Column::SpeciesCount, effort.species)
            .with_number(Column::SpeciesSensitivity, effort.species_sensitivity)
            .with_estimate(Column::VolumeFractionCloud, self.volume_fractions[0])
            .with_estimate(Column::VolumeFractionShadow, self.volume_fractions[1])
            .with_any(Column::WeightMeanSigmaShadow, self.shadow_spread[0])
            .with_any(Column::DispersityShadow, self.shadow_spread[1])
            .with_any(Column::FreeVolumeCloud, self.free_volumes[0])
            .with_any(Column::FreeVolumeShadow, self.free_volumes[1])
            .with_any(Column::PolymerFractionSample, self.polymer_fractions[0])
            .with_any(Column::PolymerFractionShadow, self.polymer_fractions[1])
    }
}

/// That of a cloud temperature, with what was `found` of it.
pub(super) fn sample_key(density: f64, found: Option<(Branch, Estimate)>, size: Option<Size>) -> Record {
    let (branch, temperature) = found.unzip();
    key(Method::B, branch, temperature, size).with_number(Column::ParentDensity, density)
}

pub(crate) fn add_cloud_point(tables: &mut Tables, point: &CloudPoint) {
    let mut key = key(point.method, point.branch, point.temperature, point.size);
    if point.is_cloud_temperature() {
        key = sample_key(
            point.density.value,
            point.supported().ok().map(|point| (point.branch, point.temperature)),
            point.size,
        );
        let key = Record::default().with_label(Column::Method, Some(point.method)).with_size(point.size);
        let key = key.with_number(Column::ParentDensity, point.density.value);
        tables.push_replicas(
            Table::CloudTemperatureReplicas,
            &key,
            &point.temperature_replicas(),
            |record, temperature| record.with_number(Column::Temperature, *temperature),
        );
    } else {
        tables.push_replicas(Table::CloudReplicas, &key, &point.density_replicas, |record, density| {
            record.with_number(Column::NCloud, *density)
        });
    }
    let values = match point.supported() {
        Ok(point) => CloudRow {
            density: Some(point.density),
            shadow_density: Some(point.shadow.density),
            shadow_mean_sigma: point.shadow.mean_sigma,
            shadow_spread: [point.shadow.weight_mean_sigma, point.shadow.dispersity],
            volume_fractions: [point.volume_fraction(), point.shadow.volume_fraction],
            free_volumes: [point.parent(), point.shadow].map(|phase| phase.free_volume),
            polymer_fractions: [point.parent(), point.shadow].map(|phase| phase.polymer_fraction),
            ..CloudRow::new(point.status, &point.warnings)
        },
        Err(reason) => CloudRow::failed(&reason, &[]),
    };
    let diagnostics = (point.method == Method::B).then_some(point.diagnostics);
    tables.push(
        Table::CloudPoints,
        CloudRow { pressure: point.pressure, diagnostics, effort: point.effort, ..values }.after(key, tables),
    );
}

pub(super) fn add_threshold_scan(tables: &mut Tables, point: &CloudPoint, scan: &[ThresholdShift]) {
    for shift in scan {
        let record = key(point.method, point.branch, point.temperature, point.size)
            .with_number(Column::Threshold, shift.threshold)
            .with_estimate(Column::NCloudChange, shift.change);
        tables.push(Table::ThresholdScan, record);
    }
}

pub(super) fn add_cloud_failure(tables: &mut Tables, key: Record, reason: &Unsolved, found: &BranchFindings) {
    // More sampling might have found method B's point; it does not give method A a peak.
    let is_starved = found.method_b.is_err() && found.effort.shortfall == Some(Status::TargetMissed);
    let warnings = [is_starved.then_some(Warning::BudgetSpent).as_slice(), &found.caveats].concat();
    tables.push(
        Table::CloudPoints,
        CloudRow { effort: found.effort, ..CloudRow::failed(reason, &warnings) }.after(key, tables),
    );
}

pub(crate) fn add_cloud_limit(tables: &mut Tables, limit: &CloudLimit) {
    let key = key(limit.method, limit.branch, limit.temperature, None);
    let size = limit.points.first().and_then(|point| point.size);
    for (quantity, fit) in &limit.fits {
        tables.push(Table::Extrapolations, fit_row(key.clone(), *quantity, fit, size));
    }
    let row = CloudRow {
        density: Some(limit.density),
        shadow_density: limit.shadow_density,
        shadow_mean_sigma: limit.shadow_mean_sigma,
        pressure: limit.pressure,
        volume_fractions: [limit.volume_fraction, limit.shadow_volume_fraction],
        ..CloudRow::new(limit.status, &limit.warnings)
    };
    tables.push(Table::CloudPoints, row.after(key, tables));
}

/// The infinite system, where the plan chose the sizes.
pub(super) fn add_size_limit(tables: &mut Tables, key: Record, limit: &BoundedLimit) {
    let row = match &limit.values {
        Ok(values) => CloudRow {
            density: Some(values.density),
            shadow_density: Some(values.shadow_density),
            shadow_mean_sigma: Some(values.shadow_mean_sigma),
            shadow_spread: values.shadow_spread.map(Estimate::finite),
            pressure: Some(values.pressure),
            volume_fractions: match limit.particle_volume {
                Some(volume) => [Some(values.density.scaled(volume)), Some(values.shadow_volume_fraction)],
                None => [None; 2],
            },
            free_volumes: values.free_volumes.map(Estimate::measured),
            polymer_fractions: values.polymer_fractions.map(Estimate::measured),
            ..CloudRow::new(limit.status, &limit.warnings)
        },
        Err(Some(reason)) => CloudRow { status: limit.status, ..CloudRow::failed(reason, &limit.warnings) },
        Err(None) => CloudRow::new(limit.status, &limit.warnings),
    };
    let record = row
        .after(key, tables)
        .with_number(Column::LargestSize, limit.growth.side)
        .with_number(Column::FiniteSizeCorrection, limit.correction);
    tables.push(Table::CloudPoints, record);
}
