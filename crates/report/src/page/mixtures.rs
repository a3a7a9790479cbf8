//! The tables of a mixture's page: where each species goes, and where phases come and go.

use super::convergence::place_columns;
use crate::{
    Tables,
    answers::boundary_name,
    html::{Heading, columns},
    tables::{Column, Record, Table},
    words::{mean_sigma, rough, value},
};

/// More rows than this are left to the table `compositions`.
const MOST_ROWS: usize = 60;

/// For named species in samples that separate.
pub(super) fn partition(tables: &Tables, is_simulated: bool) -> Option<String> {
    let phases = tables.flashes().into_iter().filter(|phases| phases.len() > 1).flatten();
    let rows: Vec<&Record> = phases.flat_map(|phase| tables.composition_of(phase)).collect();
    let word = |name, column| Heading::new(name, move |row| row.text(column).unwrap_or_default().to_owned());
    let mut headings = place_columns(tables, is_simulated);
    headings.extend([
        Heading::new("phase", |row| rough(row, Column::Phase)),
        word("species", Column::Name),
        Heading::new("density", |row| value(row, Column::Density)),
        Heading::new("in mean field", |row| rough(row, Column::DensityMeanField)),
        Heading::new("partition coefficient", |row| match row.number(Column::Phase) {
            Some(1.0) => String::new(),
            _ => value(row, Column::PartitionCoefficient),
        }),
        Heading::new("yield", |row| value(row, Column::Yield)),
    ]);
    let caption = "What each phase holds. A partition coefficient is a density over that in phase 1.";
    (rows.first()?.text(Column::Name).is_some() && rows.len() <= MOST_ROWS)
        .then(|| columns(caption, &headings, &rows))
}

pub(super) fn boundaries(tables: &Tables, is_simulated: bool) -> Option<String> {
    let rows: Vec<&Record> = tables.rows(Table::PhaseBoundaries).iter().collect();
    let mut headings = place_columns(tables, is_simulated);
    headings.extend([
        Heading::new("parent density", |row| value(row, Column::ParentDensity)),
        Heading::new("in mean field", |row| rough(row, Column::ParentDensityMeanField)),
        Heading::new("what happens", boundary_name),
        Heading::new("its mean σ", mean_sigma),
        Heading::new("status", |row| row.text(Column::Status).unwrap_or_default().replace('_', " ")),
    ]);
    (!rows.is_empty()).then(|| columns("Phase boundaries along the dilution line", &headings, &rows))
}
