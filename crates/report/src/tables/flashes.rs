//! `phases` and `compositions`: what becomes of each sample.

use cloudpoint_core::{Diagnosis, Estimate, Flash, FlashFinding, FlashPhase, Problem, Size, Status};

use super::{
    record::Record,
    schema::{Column, Table},
};
use crate::Tables;

/// `kind` of a lone phase at a temperature where no density separates.
const FLUID: &str = "fluid";

fn key(temperature: Option<Estimate>, size: Option<Size>, density: f64, polymer: Option<Estimate>) -> Record {
    Record::default()
        .with_estimate(Column::Temperature, temperature)
        .with_size(size)
        .with_number(Column::ParentDensity, density)
        .with_any(Column::PolymerFractionSample, polymer)
}

impl Tables {
    /// What has no phase stays empty.
    fn push_phase(
        &mut self,
        key: Record,
        numbered: Option<(usize, &FlashPhase)>,
        status: Status,
        diagnosis: Diagnosis,
    ) {
        let (number, phase) = numbered.unzip();
        let record = key
            .with_count(Column::Phase, number)
            .with_label(Column::Kind, phase.map(|phase| phase.kind.map_or(FLUID, <&str>::from)))
            .with_estimate(Column::VolumeShare, phase.map(|phase| phase.volume_share))
            .with_estimate(Column::Density, phase.map(|phase| phase.density))
            .with_estimate(Column::VolumeFraction, phase.and_then(|phase| phase.volume_fraction))
            .with_estimate(Column::MeanSigma, phase.and_then(|phase| phase.mean_sigma))
            .with_status(status)
            .with_text(Column::Warnings, &diagnosis.worded(&self.audience))
            .with_diagnosis(diagnosis)
            .with_any(Column::FreeVolume, phase.and_then(|phase| phase.free_volume))
            .with_any(Column::PolymerFractionPhase, phase.and_then(|phase| phase.polymer_fraction));
        self.push(Table::Phases, record);
    }
}

pub(crate) fn add_flash(tables: &mut Tables, flash: &Flash) {
    let key = key(Some(flash.temperature), flash.size, flash.parent_density, flash.polymer_fraction);
    for (number, phase) in (1..).zip(&flash.phases) {
        let diagnosis = Diagnosis::of_warnings(flash.status, &flash.warnings);
        tables.push_phase(key.clone(), Some((number, phase)), flash.status, diagnosis);
        for (index, &fraction) in flash.parent.iter().enumerate() {
            let record = key
                .clone()
                .with_count(Column::Phase, number)
                .with_count(Column::Species, index + 1)
                .with_text(Column::Name, "")
                .with_number(Column::Sigma, flash.sigma.as_ref().and_then(|sigma| sigma.get(index).copied()))
                .with_number(Column::ParentFraction, fraction)
                .with_estimate(Column::Density, phase.densities.get(index).copied())
                .with_estimate(Column::Yield, phase.yields.get(index).copied());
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
            tables.push_phase(key, None, status, Diagnosis::new(status, [problem]));
        }
    }
}
