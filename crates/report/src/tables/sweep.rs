//! The tables of a sweep's studies as one, and `cutoff_dependence`.

use cloudpoint_core::{Amount, LandmarkKind, Method, math::Ranked};

use super::{
    record::{Record, grouped},
    schema::{Column, Table},
};
use crate::Tables;

/// `kind` of a compared row that is no landmark.
const CLOUD: &str = "cloud";

/// What one key holds in one study of a sweep.
#[derive(Clone, Debug)]
pub struct SweptValue {
    /// The name of its column.
    pub key: String,
    /// `parent` or `model`.
    pub section: String,
    pub amount: Amount,
}

impl SweptValue {
    /// Such as "z = 50, max = 340 nm". The column `sweep` holds it.
    pub fn label(values: &[Self]) -> String {
        values.iter().map(|value| format!("{} = {}", value.key, value.amount)).collect::<Vec<_>>().join(", ")
    }
}

/// A label's first key, that key's unit, and the rest of the label.
pub(crate) fn first_key(label: &str) -> (&str, Option<&str>, &str) {
    let (first, rest) = label.split_once(", ").unwrap_or((label, ""));
    let (key, amount) = first.split_once(" = ").unwrap_or((first, ""));
    (key, amount.split_once(' ').map(|(_, unit)| unit), rest)
}

impl Tables {
    /// Each study's rows in turn. One study with no values is no sweep, and stays as it is.
    pub fn of_sweep(studies: Vec<(Vec<SweptValue>, Self)>) -> Self {
        let mut all = Self::default();
        for (values, tables) in studies {
            let label = SweptValue::label(&values);
            all.audience = tables.audience;
            for (table, rows) in tables.records {
                // A configuration has a `z` of its own.
                let name = |SweptValue { key, section, .. }: &SweptValue| match rows[0].has_named(key) {
                    true => (table != Table::CutoffDependence).then(|| format!("{section}_{key}")),
                    false => Some(key.clone()),
                };
                let numbers: Vec<_> =
                    values.iter().filter_map(|value| Some((name(value)?, value.amount.value))).collect();
                let labelled =
                    |row: Record| if values.is_empty() { row } else { row.after_sweep(&label, &numbers) };
                all.records.entry(table).or_default().extend(rows.into_iter().map(labelled));
            }
        }
        let max = |row: &Record| row.number(Column::Max).unwrap_or(f64::NAN);
        all.records
            .entry(Table::CutoffDependence)
            .and_modify(|rows| rows.sort_by(|a, b| max(a).nan_last(&max(b))));
        all
    }

    /// The labels of a sweep's studies, in order; empty without a sweep.
    pub(crate) fn studies(&self) -> Vec<&str> {
        grouped(self.rows(Table::CloudPoints).iter().chain(self.rows(Table::PhaseDiagram)), Record::sweep)
            .into_iter()
            .filter_map(|study| study.0)
            .collect()
    }

    /// Those of one study of a sweep.
    pub(crate) fn of_study(&self, label: &str) -> Self {
        let own = |rows: &[Record]| rows.iter().filter(|row| row.sweep() == Some(label)).cloned().collect();
        Self {
            records: self.records.iter().map(|(&table, rows)| (table, own(rows))).collect(),
            audience: self.audience,
        }
    }

    /// The rows that a sweep compares, each with its `kind`.
    pub(crate) fn compared(&self) -> Vec<Record> {
        let is_mark = |row: &&Record| {
            matches!(row.label(Column::Kind), Some(LandmarkKind::CriticalPoint | LandmarkKind::Top))
        };
        let mut rows: Vec<Record> = self.rows(Table::Landmarks).iter().filter(is_mark).cloned().collect();
        let cloud = |row: &Record| row.clone().with_text(Column::Kind, CLOUD);
        if self.is_diagram() {
            let sampled =
                self.rows(Table::PhaseDiagram).iter().filter(|row| row.status().and(row.branch()).is_some());
            rows.extend(sampled.map(|row| cloud(row).with_label(Column::Method, Some(Method::B))));
            return rows;
        }
        // The last of each is the infinite system, or else the largest size.
        let states = grouped(self.rows(Table::CloudPoints), Record::series);
        rows.extend(states.iter().filter_map(|(_, rows)| rows.last()).map(|row| cloud(row)));
        for limit in self.rows(Table::CriticalPoint).iter().filter(|row| row.size().is_none()) {
            let (point, density) = (limit.clone(), limit.estimate(Column::Density));
            let point = point.with_estimate(Column::NCloud, density).with_estimate(Column::NShadow, density);
            rows.push(point.with_label(Column::Kind, Some(LandmarkKind::CriticalPoint)));
        }
        rows
    }

    /// Adds this study's rows of `cutoff_dependence`, if the parent's `max` is all that is swept.
    pub fn add_cutoff(&mut self, values: &[SweptValue]) {
        let [SweptValue { key, amount, .. }] = values else { return };
        for row in self.compared().into_iter().filter(|_| key == Column::Max.name()) {
            let record = Record::default()
                .with_number(Column::Max, amount.value)
                .with_text(Column::Kind, row.text(Column::Kind).unwrap_or_default())
                .with_label(Column::Method, row.method())
                .with_label(Column::Branch, row.branch())
                .with_number(Column::LargestSize, row.size().or(row.number(Column::LargestSize)));
            let record = [Column::Temperature, Column::NCloud, Column::NShadow, Column::MeanSigmaShadow]
                .into_iter()
                .fold(record, |record, column| record.with_estimate(column, row.estimate(column)))
                .with_label(Column::Status, row.status())
                .with_text(Column::Warnings, row.text(Column::Warnings).unwrap_or_default());
            let sample = row.number(Column::ParentDensity);
            self.push(
                Table::CutoffDependence,
                if sample.is_some() { record.with_number(Column::ParentDensity, sample) } else { record },
            );
        }
    }
}
