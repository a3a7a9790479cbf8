//! Flory–Huggins theory beside a simulation of chains: columns in its tables, and `mean_field_curve`.

use cloudpoint_core::{LandmarkKind, SolutionCloud, SolutionTheory};

use super::{
    record::Record,
    schema::{Column as C, Table},
};
use crate::Tables;

fn with_cloud(row: Record, cloud: Option<&SolutionCloud>) -> Record {
    row.with_number(C::TemperatureMeanField, cloud.and_then(|own| Some(own.temperature?.value)))
        .with_number(C::NCloudMeanField, cloud.map(|own| own.parent.density.value))
        .with_number(C::VolumeFractionCloudMeanField, cloud.map(|own| own.parent.volume_fraction.value))
        .with_number(C::VolumeFractionShadowMeanField, cloud.map(|own| own.shadow.volume_fraction.value))
        .with_number(C::MeanSigmaShadowMeanField, cloud.map(|own| own.shadow.number_mean.value))
}

impl Tables {
    /// For a parent of this `mean_length`.
    pub fn add_counterpart(&mut self, theory: &dyn SolutionTheory, mean_length: f64) {
        let sample = |row: &Record| Some(row.number(C::ParentDensity)? * mean_length);
        self.amend(Table::CloudPoints, |row| {
            let cloud = match sample(&row) {
                Some(volume_fraction) => theory.onsets(volume_fraction).ok().and_then(|mut all| all.pop()),
                None => {
                    let mut ends = theory.ends(row.number(C::Temperature)).into_iter();
                    ends.find(|end| Some(end.0) == row.branch()).and_then(|end| end.1.ok())
                }
            };
            with_cloud(row, cloud.as_ref())
        });
        self.amend(Table::Phases, |row| {
            let flash = sample(&row).and_then(|own| theory.phases(row.number(C::Temperature), own).ok());
            let place = row.number(C::Phase).filter(|_| row.number(C::VolumeShare) < Some(1.0));
            let phase = flash
                .as_ref()
                .filter(|own| own.phases.len() == 2)
                .zip(place)
                .and_then(|(own, place)| own.phases.get(place as usize - 1));
            let fraction = phase.and_then(|own| Some(own.volume_fraction?.value));
            row.with_number(C::VolumeShareMeanField, phase.map(|own| own.volume_share.value))
                .with_number(C::VolumeFractionMeanField, fraction)
                .with_count(C::PhaseCountMeanField, flash.map(|own| own.phases.len()))
        });
        let diagram = theory.curves();
        let critical = diagram
            .landmarks
            .iter()
            .find(|mark| mark.kind == LandmarkKind::CriticalPoint)
            .map(|mark| &mark.point);
        self.amend(Table::CriticalPoint, |row| {
            row.with_number(C::TemperatureMeanField, critical.and_then(|own| Some(own.temperature?.value)))
                .with_number(C::VolumeFractionMeanField, critical.map(|own| own.parent.volume_fraction.value))
        });
        for (segment, curve) in diagram.curves.iter().enumerate() {
            for cloud in curve {
                let row = Record::default()
                    .with_estimate(C::Temperature, cloud.temperature)
                    .with_number(C::Chi, cloud.chi.value)
                    .with_number(C::VolumeFractionCloud, cloud.parent.volume_fraction.value)
                    .with_number(C::VolumeFractionShadow, cloud.shadow.volume_fraction.value)
                    .with_number(C::MeanSigmaShadow, cloud.shadow.number_mean.value)
                    .with_count(C::Segment, segment);
                self.push(Table::MeanFieldCurve, row);
            }
        }
    }
}
