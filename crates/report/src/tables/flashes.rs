//! `phases` and `compositions`: what becomes of each sample.

use cloudpoint_core::{Diagnosis, Estimate, Flash, FlashFinding, FlashPhase, Problem, Size, Status};

use super::{
    record::Record,
    schema::{Column, Table},
};
use crate::Tables;

fn key(temperature: Option<Estimate>, size: Option<Size>, density: f64, polymer: Option<Estimate>) -> Record {
    Record::default()
        .with_estimate(Column::Temperature, temperature)
        .with_size(size)
        .with_number(Column::ParentDensity, density)
        .with_any(Column::PolymerFractionSample, polymer)
}

/// The columns that say what a phase is. What has none stays empty.
pub(super) fn with_phase(record: Record, of: Option<(&Flash, usize)>) -> Record {
    let phase = of.map(|(flash, index)| &flash.phases[index]);
    record
        .with_label(Column::Kind, phase.map(FlashPhase::kind_name))
        .with_estimate(Column::VolumeShare, phase.map(|phase| phase.volume_share))
        .with_estimate(Column::Density, phase.map(|phase| phase.density))
        .with_estimate(Column::VolumeFraction, phase.and_then(|phase| phase.volume_fraction))
        .with_estimate(Column::MeanSigma, phase.and_then(|phase| phase.mean_sigma))
        .with_any(Column::WeightMeanSigma, phase.and_then(|phase| phase.weight_mean_sigma))
        .with_any(Column::Dispersity, phase.and_then(|phase| phase.dispersity))
        .with_any(Column::MassYield, phase.and_then(|phase| phase.mass_yield))
}

/// For named species only.
pub(super) fn with_richest(record: Record, of: Option<(&Flash, usize)>) -> Record {
    match of.filter(|(flash, _)| !flash.names.is_empty()) {
        Some((flash, index)) => record.with_text(Column::RichIn, flash.richest(index).unwrap_or_default()),
        None => record,
    }
}

impl Tables {
    pub(super) fn diagnosed(&self, record: Record, status: Status, diagnosis: Diagnosis) -> Record {
        record
            .with_status(status)
            .with_text(Column::Warnings, &diagnosis.worded(&self.audience))
            .with_diagnosis(diagnosis)
    }
}

pub(crate) fn add_flash(tables: &mut Tables, flash: &Flash) {
    let key = key(Some(flash.temperature), flash.size, flash.parent_density, flash.polymer_fraction);
    let (theory, has_theory) = (flash.mean_field.as_ref(), flash.mean_field.is_some());
    for (place, phase) in flash.phases.iter().enumerate() {
        let (key, own) = (key.clone().with_count(Column::Phase, place + 1), phase.mean_field.as_ref());
        let diagnosis = Diagnosis::of_warnings(flash.status, &flash.warnings);
        let record = tables
            .diagnosed(with_phase(key.clone(), Some((flash, place))), flash.status, diagnosis)
            .with_any(Column::FreeVolume, phase.free_volume)
            .with_any(Column::PolymerFractionPhase, phase.polymer_fraction)
            .with_any(Column::Pressure, phase.pressure);
        let mut record = with_richest(record, Some((flash, place)))
            .with_number_if(has_theory, Column::VolumeShareMeanField, own.map(|own| own.volume_share))
            .with_number_if(has_theory, Column::DensityMeanField, own.map(|own| own.density));
        if let Some(theory) = theory {
            record = record.with_count(Column::PhaseCountMeanField, theory.len());
        }
        tables.push(Table::Phases, record);
        for (index, &fraction) in flash.parent.iter().enumerate() {
            let partition = own.zip(theory).map(|(own, all)| own.densities[index] / all[0].densities[index]);
            let record = key
                .clone()
                .with_count(Column::Species, index + 1)
                .with_text(Column::Name, flash.names.get(index).map_or("", String::as_str))
                .with_number(Column::Sigma, flash.sigma.as_ref().and_then(|sigma| sigma.get(index).copied()))
                .with_number(Column::ParentFraction, fraction)
                .with_estimate(Column::Density, phase.densities.get(index).copied())
                .with_estimate(Column::Yield, phase.yields.get(index).copied())
                .with_estimate(Column::PartitionCoefficient, phase.partition_coefficients.get(index).copied())
                .with_number_if(has_theory, Column::DensityMeanField, own.map(|own| own.densities[index]))
                .with_number_if(has_theory, Column::PartitionCoefficientMeanField, partition);
            tables.push(Table::Compositions, record);
        }
    }
}

pub(super) fn add_flash_finding(tables: &mut Tables, found: &FlashFinding) {
    let given = found.polymer_fraction.map(Estimate::exact);
    match &found.flash {
        Ok(flash) => {
            let mut flash = flash.clone();
            flash.polymer_fraction = given.or(flash.polymer_fraction);
            add_flash(tables, &flash);
        }
        Err(reason) => {
            let (status, problem) = (Status::of(reason), Problem::OnLine(reason.clone()));
            let key = key(found.temperature, found.size, found.density, given);
            let record = with_phase(key.with_count(Column::Phase, None), None);
            tables.push(Table::Phases, tables.diagnosed(record, status, Diagnosis::new(status, [problem])));
        }
    }
}
