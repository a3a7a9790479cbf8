//! A set of tables, and the columns that they share.

use std::collections::BTreeMap;

use cloudpoint_core::{Audience, Branch, Estimate, Jackknife, Method, Size};

use super::{
    record::Record,
    schema::{Column, Table},
};

/// What the column `method` holds for a theory.
pub(super) const MEAN_FIELD: &str = "mean_field";

/// A table without rows does not exist.
#[derive(Debug, Default)]
pub struct Tables {
    pub(crate) records: BTreeMap<Table, Vec<Record>>,
    /// Who the remedies are worded for.
    pub(crate) audience: Audience,
}

impl Tables {
    pub(crate) fn push(&mut self, table: Table, record: Record) {
        self.records.entry(table).or_default().push(record);
    }

    pub(crate) fn rows(&self, table: Table) -> &[Record] {
        self.records.get(&table).map_or(&[], Vec::as_slice)
    }

    /// Whether the temperatures were the plan's own choice. Such a run always says how its branches end.
    pub(crate) fn is_diagram(&self) -> bool {
        !self.rows(Table::Landmarks).is_empty() && !self.is_theory()
    }

    /// Whether a theory gave them, and nothing was sampled.
    pub(crate) fn is_theory(&self) -> bool {
        let tables = [Table::CloudPoints, Table::Phases, Table::Landmarks, Table::PhaseDiagram];
        tables
            .into_iter()
            .filter_map(|table| self.rows(table).first())
            .any(|row| row.text(Column::Method) == Some(MEAN_FIELD))
    }

    pub(crate) fn are_of_chains(&self) -> bool {
        self.records.values().filter_map(|rows| rows.first()).any(Record::is_of_chains)
    }

    /// Rewrites each row of a table, if there is one.
    pub(super) fn amend(&mut self, table: Table, mut amended: impl FnMut(Record) -> Record) {
        for row in self.records.get_mut(&table).into_iter().flatten() {
            *row = amended(std::mem::take(row));
        }
    }

    /// For a model that stands at T = 1/η: η itself, and the pressure in units of kT.
    pub fn add_polymer_fractions(&mut self) {
        for record in self.records.values_mut().flatten() {
            let fraction = record.estimate(Column::Temperature).map(Estimate::inverse);
            let reduced = record
                .estimate(Column::Pressure)
                .zip(fraction)
                .map(|(pressure, eta)| pressure.scaled(eta.value));
            record.insert_after(Column::Pressure, Column::PressureOverTemperature, reduced);
            record.insert_after(Column::Temperature, Column::PolymerFraction, fraction);
        }
    }

    /// Adds one row for the full sample and one for each jackknife replica, so that fits can be redone.
    pub(super) fn push_replicas<T>(
        &mut self,
        table: Table,
        base: &Record,
        values: &Jackknife<T>,
        columns: impl Fn(Record, &T) -> Record,
    ) {
        let replicas = values.replicas.iter().enumerate().map(|(block, value)| (Some(block), value));
        for (block, value) in std::iter::once((None, &values.full)).chain(replicas) {
            self.push(table, columns(base.clone().with_count(Column::OmittedBlock, block), value));
        }
    }
}

/// The columns that say which result a row belongs to.
pub(super) fn key(
    method: impl Into<Option<Method>>,
    branch: impl Into<Option<Branch>>,
    temperature: impl Into<Option<Estimate>>,
    size: Option<Size>,
) -> Record {
    Record::default()
        .with_label(Column::Method, method.into())
        .with_label(Column::Branch, branch.into())
        .with_estimate(Column::Temperature, temperature)
        .with_size(size)
}
