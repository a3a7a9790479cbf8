//! `phase_diagram`, `landmarks` and `cutoff_dependence`.

use cloudpoint_core::{CurveScales, CurveState, LandmarkKind, Method, PhaseDiagram, math::Ranked};

use super::{
    record::{Record, grouped},
    schema::{Column, RowOrigin, Table},
};
use crate::Tables;

fn state_columns(record: Record, state: Option<CurveState>, scales: CurveScales) -> Record {
    record
        .with_estimate(Column::NCloud, state.map(|state| state.density))
        .with_estimate(Column::Temperature, state.map(|state| state.temperature))
        .with_estimate(Column::NShadow, state.map(|state| state.shadow_density))
        .with_estimate(Column::MeanSigmaShadow, state.map(|state| state.shadow_mean_sigma))
        .with_estimate(
            Column::VolumeFractionCloud,
            state.map(|state| state.density.scaled(scales.particle_volume())),
        )
        .with_estimate(Column::VolumeFractionShadow, state.map(|state| state.shadow_volume_fraction))
}

pub(crate) fn add_diagram(tables: &mut Tables, diagram: &PhaseDiagram) {
    for row in &diagram.rows {
        let origin = if row.sampled.is_some() { RowOrigin::Sampled } else { RowOrigin::Interpolated };
        let record = state_columns(Record::default(), Some(row.state), diagram.scales)
            .with_label(Column::Origin, Some(origin))
            .with_label(Column::Branch, row.branch)
            .with_count(Column::Segment, row.segment)
            .with_number(Column::LargestSize, row.side)
            .with_label(Column::Status, row.sampled)
            .with_number(Column::MeanSigmaParent, diagram.scales.mean_sigma);
        tables.push(Table::PhaseDiagram, record);
    }
    for landmark in &diagram.landmarks {
        let kind = Record::default().with_label(Column::Kind, Some(landmark.kind));
        let record = state_columns(kind, landmark.state, diagram.scales);
        tables.push(Table::Landmarks, record.with_text(Column::Remark, &landmark.remark));
    }
}

/// `kind` of a row of `cutoff_dependence` that is no landmark.
const CLOUD: &str = "cloud";

impl Tables {
    /// The rows of `cutoff_dependence` that these tables give.
    fn at_cutoff(&self, cutoff: f64) -> Vec<Record> {
        let copied = |kind: &str, row: &Record| {
            let record = Record::default()
                .with_number(Column::Max, cutoff)
                .with_text(Column::Kind, kind)
                .with_label(Column::Method, row.method())
                .with_label(Column::Branch, row.branch())
                .with_number(Column::LargestSize, row.size().or(row.number(Column::LargestSize)));
            let columns = [Column::Temperature, Column::NCloud, Column::NShadow, Column::MeanSigmaShadow];
            columns
                .into_iter()
                .fold(record, |record, column| record.with_estimate(column, row.estimate(column)))
                .with_label(Column::Status, row.status())
                .with_text(Column::Warnings, row.text(Column::Warnings).unwrap_or_default())
                .with_diagnosis(row.diagnosis())
        };
        let marks = self.rows(Table::Landmarks).iter().filter(|row| {
            matches!(row.label(Column::Kind), Some(LandmarkKind::CriticalPoint | LandmarkKind::Top))
        });
        let mut rows: Vec<Record> =
            marks.map(|row| copied(row.text(Column::Kind).unwrap_or_default(), row)).collect();
        if self.is_diagram() {
            let sampled =
                self.rows(Table::PhaseDiagram).iter().filter(|row| row.status().and(row.branch()).is_some());
            rows.extend(
                sampled.map(|row| copied(CLOUD, &row.clone().with_label(Column::Method, Some(Method::B)))),
            );
            return rows;
        }
        // The last of each is the infinite system, or else the largest size.
        let states = grouped(self.rows(Table::CloudPoints), Record::series);
        rows.extend(states.iter().filter_map(|(_, rows)| rows.last()).map(|row| copied(CLOUD, row)));
        if let Some(limit) = self.rows(Table::CriticalPoint).iter().find(|row| row.size().is_none()) {
            let density = limit.estimate(Column::Density);
            let point =
                limit.clone().with_estimate(Column::NCloud, density).with_estimate(Column::NShadow, density);
            rows.push(copied(LandmarkKind::CriticalPoint.into(), &point));
        }
        rows
    }

    /// Compares these tables, which belong to the first of `cutoffs`, with those of the others.
    pub fn add_cutoffs(&mut self, cutoffs: &[f64], others: &[Self]) {
        let mut all: Vec<(f64, &Self)> =
            cutoffs.iter().copied().zip([&*self].into_iter().chain(others)).collect();
        all.sort_by(|a, b| a.0.nan_last(&b.0));
        let rows: Vec<Record> = all.iter().flat_map(|(cutoff, tables)| tables.at_cutoff(*cutoff)).collect();
        rows.into_iter().for_each(|row| self.push(Table::CutoffDependence, row));
    }
}
