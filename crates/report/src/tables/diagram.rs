//! `phase_diagram` and `landmarks`.

use cloudpoint_core::{CurveScales, CurveState, PhaseDiagram};

use super::{
    record::Record,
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
            state.map(|state| state.density.scaled(scales.particle_volume)),
        )
        .with_estimate(Column::VolumeFractionShadow, state.map(|state| state.shadow_volume_fraction))
}

pub(crate) fn add_diagram(tables: &mut Tables, diagram: &PhaseDiagram) {
    let weight_mean = diagram.scales.weight_mean_sigma;
    for row in &diagram.rows {
        let origin = if row.sampled.is_some() { RowOrigin::Sampled } else { RowOrigin::Interpolated };
        let record = state_columns(Record::default(), Some(row.state), diagram.scales)
            .with_label(Column::Origin, Some(origin))
            .with_label(Column::Branch, row.branch)
            .with_count(Column::Segment, row.segment)
            .with_number(Column::LargestSize, row.side)
            .with_label(Column::Status, row.sampled)
            .with_number(Column::MeanSigmaParent, diagram.scales.mean_sigma)
            .with_number_if(weight_mean.is_some(), Column::WeightMeanSigmaParent, weight_mean);
        tables.push(Table::PhaseDiagram, record);
    }
    for landmark in &diagram.landmarks {
        let kind = Record::default().with_label(Column::Kind, Some(landmark.kind));
        let record = state_columns(kind, landmark.state, diagram.scales);
        tables.push(Table::Landmarks, record.with_text(Column::Remark, &landmark.remark));
    }
}
