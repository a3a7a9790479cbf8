//! The columns that say the same in the user's units.

use cloudpoint_core::{UnitScale, Units, math::significant};

use super::{
    record::Record,
    schema::{Column as C, Table},
};
use crate::Tables;

/// The column that names a unit, and each reduced column with the one that has it in that unit.
type Kind = (C, &'static [(C, C)]);

const TEMPERATURES: Kind = (
    C::TemperatureUnit,
    &[
        (C::Temperature, C::LabTemperature),
        (C::SpinodalTemperature, C::LabSpinodalTemperature),
        (C::FittedTemperature, C::LabFittedTemperature),
    ],
);
const MOLAR_MASSES: Kind = (
    C::MolarMassUnit,
    &[
        (C::Sigma, C::MolarMass),
        (C::MeanSigma, C::Mn),
        (C::MeanSigmaShadow, C::MnShadow),
        (C::MeanSigmaParent, C::MnParent),
        (C::MeanSigmaGas, C::MnGas),
        (C::MeanSigmaLiquid, C::MnLiquid),
        (C::WeightMeanSigma, C::Mw),
        (C::WeightMeanSigmaShadow, C::MwShadow),
        (C::WeightMeanSigmaParent, C::MwParent),
    ],
);
const SIZES: Kind = (
    C::SizeUnit,
    &[
        (C::Sigma, C::Size),
        (C::MeanSigma, C::MeanSize),
        (C::MeanSigmaShadow, C::MeanSizeShadow),
        (C::MeanSigmaParent, C::MeanSizeParent),
        (C::MeanSigmaGas, C::MeanSizeGas),
        (C::MeanSigmaLiquid, C::MeanSizeLiquid),
    ],
);
const CONCENTRATIONS: Kind = (
    C::ConcentrationUnit,
    &[
        (C::ParentVolumeFraction, C::ParentConcentration),
        (C::VolumeFraction, C::Concentration),
        (C::VolumeFractionCloud, C::ConcentrationCloud),
        (C::VolumeFractionShadow, C::ConcentrationShadow),
        (C::VolumeFractionGas, C::ConcentrationGas),
        (C::VolumeFractionLiquid, C::ConcentrationLiquid),
    ],
);
const POLYMERS: Kind = (
    C::PolymerUnit,
    &[
        (C::PolymerFractionSample, C::PolymerConcentration),
        (C::PolymerFraction, C::PolymerConcentrationReservoir),
        (C::PolymerFractionShadow, C::PolymerConcentrationShadow),
        (C::PolymerFractionPhase, C::PolymerConcentrationPhase),
    ],
);

const KINDS: [Kind; 5] = [TEMPERATURES, SIZES, MOLAR_MASSES, CONCENTRATIONS, POLYMERS];

/// Those that people read, and that figures are drawn from.
const WITH_UNITS: [Table; 15] = [
    Table::ChiFitPoints,
    Table::MeanFieldCurve,
    Table::Spinodal,
    Table::CloudPoints,
    Table::CloudCurveTop,
    Table::Coexistence,
    Table::Compositions,
    Table::CriticalPoint,
    Table::CutoffDependence,
    Table::DilutionLine,
    Table::Distributions,
    Table::Landmarks,
    Table::PhaseBoundaries,
    Table::PhaseDiagram,
    Table::Phases,
];

impl Record {
    /// That of `column`, if it is one in the user's units.
    pub fn unit_of(&self, column: C) -> Option<&str> {
        let has_it = |kind: &Kind| kind.1.iter().any(|pair| pair.1 == column);
        self.text(KINDS.into_iter().find(has_it)?.0)
    }

    /// The column that has `reduced` in the user's units, if there is one; else that itself.
    pub fn in_units(&self, reduced: C) -> C {
        let mut pairs = KINDS.into_iter().flat_map(|kind| kind.1);
        pairs.find(|pair| pair.0 == reduced && self.has(pair.1)).map_or(reduced, |pair| pair.1)
    }

    fn with_units(self, (unit, pairs): Kind, scale: &UnitScale) -> Self {
        let own: Vec<(C, C)> = pairs.iter().copied().filter(|pair| self.has(pair.0)).collect();
        let record = own.iter().fold(self, |record, &(reduced, column)| {
            let value = record.estimate(reduced).map(|value| scale.express(value));
            match reduced {
                C::Sigma | C::MeanSigmaParent | C::WeightMeanSigmaParent | C::ParentVolumeFraction => {
                    record.with_number(column, value.map(|it| it.value))
                }
                _ => record.with_estimate(column, value),
            }
        });
        if own.is_empty() { record } else { record.with_text(unit, &scale.unit.to_string()) }
    }

    /// A sample's volume fraction as it was typed; and on the lattice, which has none of its own, the cloud point's.
    fn with_volume_fraction(mut self, table: Table, particle_volume: f64) -> Self {
        let cloud = self.estimate(C::NCloud).filter(|_| self.number(C::VolumeFractionCloud).is_none());
        if table == Table::CloudPoints && cloud.is_some() {
            self.set_estimate(C::VolumeFractionCloud, cloud.map(|density| density.scaled(particle_volume)));
        }
        match self.number(C::ParentDensity).filter(|_| table != Table::Distributions) {
            Some(density) => {
                self.with_number(C::ParentVolumeFraction, significant(density * particle_volume, 10))
            }
            None => self,
        }
    }
}

impl Tables {
    pub fn add_units(&mut self, units: &Units) {
        let kinds = [
            (TEMPERATURES, &units.temperature),
            (SIZES, &units.length),
            (MOLAR_MASSES, &units.molar_mass),
            (CONCENTRATIONS, &units.concentration),
            (POLYMERS, &units.polymer),
        ];
        for (&table, records) in self.records.iter_mut().filter(|(table, _)| WITH_UNITS.contains(table)) {
            for record in records {
                let mut row = std::mem::take(record);
                if let Some(particle_volume) = units.particle_volume {
                    row = row.with_volume_fraction(table, particle_volume);
                }
                *record = kinds.iter().fold(row, |row, (kind, scale)| match scale {
                    Some(scale) => row.with_units(*kind, scale),
                    None => row,
                });
            }
        }
    }
}
