//! `phase_boundaries`, `dilution_line` and `tie_lines`: an isotherm with any number of phases.

use cloudpoint_core::{
    Diagnosis, Flash, Isotherm, NumberedState, PhaseBoundary, Problem, Size, Status, Unsolved,
};

use super::{
    flashes::{with_phase, with_richest},
    record::Record,
    schema::{Column, Table},
};
use crate::Tables;

fn key(isotherm: &Isotherm, size: Option<Size>) -> Record {
    Record::default().with_estimate(Column::Temperature, isotherm.temperature).with_size(size)
}

fn boundary_row(tables: &Tables, isotherm: &Isotherm, found: &Result<PhaseBoundary, Unsolved>) -> Record {
    let boundary = found.as_ref().ok();
    let (state, phase) = (boundary.map(|own| &own.state), boundary.map(|own| &own.state.phases[own.phase]));
    let record = key(isotherm, state.map_or(isotherm.size, |state| state.size))
        .with_estimate(Column::ParentDensity, boundary.map(|own| own.density))
        .with_label(Column::Change, boundary.map(|own| own.change))
        .with_label(Column::Kind, phase.map(|phase| phase.kind_name()))
        .with_estimate(Column::Density, phase.map(|phase| phase.density))
        .with_estimate(Column::MeanSigma, phase.and_then(|phase| phase.mean_sigma))
        .with_count(Column::PhaseCount, state.map(|state| state.phases.len()))
        .with_number(Column::ParentDensityMeanField, boundary.and_then(|own| own.mean_field_density));
    let (status, diagnosis) = match found {
        Ok(PhaseBoundary { state, .. }) => {
            (state.status, Diagnosis::of_warnings(state.status, &state.warnings))
        }
        Err(reason) => (Status::of(reason), Diagnosis::of(Problem::OnLine(reason.clone()))),
    };
    with_richest(tables.diagnosed(record, status, diagnosis), boundary.map(|own| (&own.state, own.phase)))
}

fn add_tie_line(tables: &mut Tables, isotherm: &Isotherm, number: usize, flash: &Flash) {
    for (place, phase) in flash.phases.iter().enumerate() {
        for (index, &density) in phase.densities.iter().enumerate() {
            let record = key(isotherm, flash.size)
                .with_count(Column::TieLine, number)
                .with_count(Column::Phase, place + 1)
                .with_label(Column::Kind, Some(phase.kind_name()))
                .with_count(Column::Species, index + 1)
                .with_text(Column::Name, flash.names.get(index).map_or("", String::as_str))
                .with_number(Column::ParentFraction, flash.parent[index])
                .with_number(Column::ParentDensity, flash.parent_density)
                .with_estimate(Column::Density, density)
                .with_status(flash.status);
            tables.push(Table::TieLines, record);
        }
    }
}

pub(super) fn add_phase_line(tables: &mut Tables, isotherm: &Isotherm) {
    for found in &isotherm.boundaries {
        tables.push(Table::PhaseBoundaries, boundary_row(tables, isotherm, found));
    }
    for NumberedState { flash, numbers } in &isotherm.states {
        for (place, &number) in numbers.iter().enumerate() {
            let record = key(isotherm, flash.size).with_number(Column::ParentDensity, flash.parent_density);
            let record = with_phase(record.with_count(Column::Phase, number), Some((flash, place)));
            tables.push(
                Table::DilutionLine,
                with_richest(record.with_status(flash.status), Some((flash, place))),
            );
        }
    }
    (1..).zip(&isotherm.tie_lines).for_each(|(number, flash)| add_tie_line(tables, isotherm, number, flash));
}
