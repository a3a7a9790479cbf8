//! A size table as it was read.

use cloudpoint_core::{MeasuredSizes, UnitScale};

use super::{
    record::Record,
    schema::{Column, Table},
};
use crate::Tables;

/// The most of a histogram of single particles.
const BINS: usize = 30;

impl Tables {
    pub fn add_measured_parent(&mut self, sizes: &MeasuredSizes, length: Option<&UnitScale>) {
        let unit = sizes
            .unit
            .map(str::to_owned)
            .or(length.map(|length| length.unit.to_string()))
            .unwrap_or_default();
        let is_long_list = sizes.is_list && sizes.species.len() > BINS;
        let bins = (2 * sizes.species.len().isqrt()).min(BINS);
        let species = if is_long_list { sizes.species.merged(bins) } else { sizes.species.clone() };
        for (size, fraction) in species.points() {
            let row = Record::default()
                .with_number(Column::Size, size)
                .with_text(Column::SizeUnit, &unit)
                .with_text(Column::Measure, if sizes.is_molar_mass { "molar_mass" } else { "length" })
                .with_number(Column::Sigma, size / sizes.scale)
                .with_number(Column::ParentFraction, fraction);
            self.push(Table::MeasuredParent, row);
        }
    }
}
