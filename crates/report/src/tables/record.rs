//! Rows of a table, and their passage to and from Polars.

use std::{borrow::Cow, str::FromStr};

use cloudpoint_core::{Branch, Diagnosis, Estimate, Method, Size, Status, math::Ranked};
use polars::prelude::{self as pl, AnyValue, DataFrame};

use super::schema::{Column, Role};

/// Each variant may be empty, so a column keeps its type when it has no values.
#[derive(Clone, Debug, PartialEq)]
enum Value {
    Number(Option<f64>),
    Count(Option<i64>),
    Text(Option<String>),
}

/// One row. It is written and read by [`Column`]; names are for tables from elsewhere.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    values: Vec<(Cow<'static, str>, Value)>,
    /// For the report; it is not stored.
    diagnosis: Option<Diagnosis>,
}

/// The study, the temperature or the density, and the branch or the transition.
type Question<'a> = (Option<&'a str>, Option<f64>, Option<&'a str>);

fn error_of(name: &str) -> String {
    format!("{name}_error")
}

impl Record {
    fn with(mut self, column: Column, value: Value) -> Self {
        self.values.push((column.name().into(), value));
        self
    }

    /// NaN and infinities are stored as empty.
    pub fn with_number(self, column: Column, value: impl Into<Option<f64>>) -> Self {
        self.with(column, Value::Number(value.into().filter(|value| value.is_finite())))
    }

    pub fn with_count(self, column: Column, value: impl Into<Option<usize>>) -> Self {
        self.with(column, Value::Count(value.into().map(|value| value as i64)))
    }

    pub fn with_text(self, column: Column, text: &str) -> Self {
        self.with(column, Value::Text((!text.is_empty()).then(|| text.to_owned())))
    }

    /// One of a fixed set of words.
    pub fn with_label(self, column: Column, label: Option<impl Into<&'static str>>) -> Self {
        self.with_text(column, label.map_or("", Into::into))
    }

    pub fn with_status(self, status: Status) -> Self {
        self.with_label(Column::Status, Some(status))
    }

    /// The column, and its error beside it.
    pub fn with_estimate(self, column: Column, estimate: impl Into<Option<Estimate>>) -> Self {
        let estimate = estimate.into().and_then(Estimate::finite);
        let error = estimate.and_then(|estimate| estimate.error).filter(|error| error.is_finite());
        let mut record = self.with_number(column, estimate.map(|estimate| estimate.value));
        record.values.push((error_of(column.name()).into(), Value::Number(error)));
        record
    }

    /// The same, but with no such columns where there is no estimate.
    pub fn with_any(self, column: Column, estimate: Option<Estimate>) -> Self {
        if estimate.is_some() { self.with_estimate(column, estimate) } else { self }
    }

    /// A number, but with no such column unless it `applies`.
    pub fn with_number_if(self, applies: bool, column: Column, value: impl Into<Option<f64>>) -> Self {
        if applies { self.with_number(column, value) } else { self }
    }

    /// Puts an estimate beside that of `neighbour`, if the row has such a column.
    pub fn insert_after(&mut self, neighbour: Column, column: Column, estimate: Option<Estimate>) {
        if let Some(place) = self.values.iter().position(|cell| cell.0 == error_of(neighbour.name())) {
            self.values.splice(place + 1..place + 1, Self::default().with_estimate(column, estimate).values);
        }
    }

    /// In columns that the row has already.
    pub fn set_estimate(&mut self, column: Column, estimate: Option<Estimate>) {
        for (name, value) in Self::default().with_estimate(column, estimate).values {
            self.values.iter_mut().filter(|cell| cell.0 == name).for_each(|cell| cell.1 = value.clone());
        }
    }

    /// With a sweep's `label` and these of its `numbers` in front.
    pub fn after_sweep(self, label: &str, numbers: &[(String, f64)]) -> Self {
        let mut values = Self::default().with_text(Column::Sweep, label).values;
        values
            .extend(numbers.iter().map(|(name, number)| (name.clone().into(), Value::Number(Some(*number)))));
        values.extend(self.values);
        Self { values, ..self }
    }

    /// Which study of a sweep it belongs to.
    pub fn sweep(&self) -> Option<&str> {
        self.text(Column::Sweep)
    }

    pub fn with_diagnosis(self, diagnosis: Diagnosis) -> Self {
        Self { diagnosis: Some(diagnosis), ..self }
    }

    /// What is wrong with this row, be it only its status.
    pub fn diagnosis(&self) -> Diagnosis {
        self.diagnosis.clone().or_else(|| Some(Diagnosis::new(self.status()?, []))).unwrap_or_default()
    }

    /// Every table has `lattice_size`, since scripts rely on it; a box fills `box_size` too.
    pub fn with_size(self, size: Option<Size>) -> Self {
        match size {
            Some(Size::Lattice(sites)) => self.with_count(Column::LatticeSize, sites),
            Some(cube) => {
                self.with_count(Column::LatticeSize, None).with_number(Column::BoxSize, cube.side())
            }
            None => self.with_count(Column::LatticeSize, None),
        }
    }

    /// A side L, which is a whole number unless `kind` is a box.
    pub fn with_side(self, column: Column, kind: Option<Size>, side: Option<f64>) -> Self {
        match kind {
            Some(Size::Box(_)) => self.with_number(column, side),
            _ => self.with_count(column, side.map(|side| side as usize)),
        }
    }

    fn get(&self, name: &str) -> Option<&Value> {
        self.values.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    /// Whether there is such a column, be it empty.
    pub fn has(&self, column: Column) -> bool {
        self.has_named(column.name())
    }

    pub fn has_named(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    fn number_named(&self, name: &str) -> Option<f64> {
        match self.get(name)? {
            Value::Number(value) => *value,
            Value::Count(value) => value.map(|value| value as f64),
            Value::Text(_) => None,
        }
    }

    pub fn estimate_named(&self, name: &str) -> Option<Estimate> {
        Some(Estimate { value: self.number_named(name)?, error: self.number_named(&error_of(name)) })
    }

    pub fn number(&self, column: Column) -> Option<f64> {
        self.number_named(column.name())
    }

    pub fn estimate(&self, column: Column) -> Option<Estimate> {
        self.estimate_named(column.name())
    }

    pub fn text(&self, column: Column) -> Option<&str> {
        if let Value::Text(text) = self.get(column.name())? { text.as_deref() } else { None }
    }

    pub fn label<T: FromStr>(&self, column: Column) -> Option<T> {
        self.text(column)?.parse().ok()
    }

    pub fn status(&self) -> Option<Status> {
        self.label(Column::Status)
    }

    pub fn method(&self) -> Option<Method> {
        self.label(Column::Method)
    }

    pub fn branch(&self) -> Option<Branch> {
        self.label(Column::Branch)
    }

    pub fn role(&self) -> Option<Role> {
        self.label(Column::State)
    }

    /// The symbol and the column of what sets the attraction: T, depletion's η, or a χ that has no T; in the user's units, if there are any.
    pub fn coupling(&self) -> (&'static str, Column) {
        match self.in_units(Column::PolymerFraction) {
            _ if self.number(Column::Temperature).is_none() && self.number(Column::Chi).is_some() => {
                ("χ", Column::Chi)
            }
            Column::PolymerFraction if self.has(Column::PolymerFraction) => ("η", Column::PolymerFraction),
            Column::PolymerFraction => ("T", self.in_units(Column::Temperature)),
            reservoir => ("c_res", reservoir),
        }
    }

    /// Whether its particles are chains, so that σ is a length.
    pub fn is_of_chains(&self) -> bool {
        [Column::WeightMeanSigma, Column::WeightMeanSigmaShadow, Column::WeightMeanSigmaParent]
            .into_iter()
            .any(|column| self.has(column))
    }

    /// L; `None` for a limit, or for imported data.
    pub fn size(&self) -> Option<f64> {
        self.number(Column::LatticeSize).or_else(|| self.number(Column::BoxSize))
    }

    pub fn has_cloud_point(&self) -> bool {
        self.number(Column::NCloud).is_some()
    }

    /// Whether it has a cloud density without an error.
    pub fn lacks_error(&self) -> bool {
        !self.is_sample() && self.estimate(Column::NCloud).is_some_and(|density| density.error.is_none())
    }

    /// Whether it is a cloud point whose density was given, and whose temperature was sought.
    pub fn is_sample(&self) -> bool {
        self.has(Column::NCloud) && self.number(Column::ParentDensity).is_some()
    }

    /// What the sizes of one cloud point have in common.
    pub fn series(&self) -> (Question<'_>, Option<Method>) {
        (self.question(), self.method())
    }

    /// What a cloud point answers: in one study of a sweep, a temperature and a branch, or else a density.
    pub fn question(&self) -> Question<'_> {
        match self.is_sample() {
            true => (self.sweep(), self.number(Column::ParentDensity), self.text(Column::Transition)),
            false => (self.sweep(), self.number(Column::Temperature), self.text(Column::Branch)),
        }
    }

    /// Whether this row of `cloud_points` is the limit of sizes that the plan chose.
    pub fn is_grown(&self) -> bool {
        self.number(Column::LargestSize).is_some()
    }

    /// (column, text) for people, with each error folded into its value.
    pub fn cells(&self) -> Vec<(&str, String)> {
        let is_error = |name: &str| name.strip_suffix("_error").is_some_and(|stem| self.get(stem).is_some());
        let show = |name: &str, value: &Value| match value {
            Value::Number(Some(value)) if self.number_named(&error_of(name)).is_none() => {
                format!("{value:.5e}").parse::<f64>().map_or(String::new(), |rounded| {
                    if (1e-4..1e7).contains(&rounded.abs()) || rounded == 0.0 {
                        rounded.to_string()
                    } else {
                        format!("{rounded:.2e}")
                    }
                })
            }
            Value::Number(_) => {
                self.estimate_named(name).map(|estimate| estimate.to_string()).unwrap_or_default()
            }
            Value::Count(count) => count.map(|count| count.to_string()).unwrap_or_default(),
            Value::Text(text) => text.clone().unwrap_or_default(),
        };
        self.values
            .iter()
            .filter(|(name, _)| !is_error(name))
            .map(|(name, value)| (name.as_ref(), show(name, value)))
            .collect()
    }
}

/// A row that lacks one of the others' columns is empty there.
pub(crate) fn to_frame(records: &[Record]) -> DataFrame {
    let mut columns: Vec<&(Cow<str>, Value)> = Vec::new();
    for record in records {
        for (index, cell) in record.values.iter().enumerate() {
            let is_it = |known: &&(Cow<str>, Value)| known.0 == cell.0;
            if !columns.get(index).is_some_and(is_it) && !columns.iter().any(is_it) {
                columns.insert(index.min(columns.len()), cell);
            }
        }
    }
    let column = |(name, first): &(Cow<str>, Value)| {
        let (rows, heading) = (records.iter(), name.as_ref().into());
        match first {
            Value::Number(_) => {
                pl::Column::new(heading, rows.map(|row| row.number_named(name)).collect::<Vec<_>>())
            }
            Value::Count(_) => {
                let count =
                    |row: &Record| if let Value::Count(count) = row.get(name)? { *count } else { None };
                pl::Column::new(heading, rows.map(count).collect::<Vec<_>>())
            }
            Value::Text(_) => {
                let texts = rows
                    .map(|row| if let Value::Text(text) = row.get(name)? { text.as_deref() } else { None });
                pl::Column::new(heading, texts.collect::<Vec<_>>())
            }
        }
    };
    DataFrame::new(records.len(), columns.into_iter().map(column).collect())
        .expect("the columns have distinct names and one length")
}

pub(crate) fn from_frame(frame: &DataFrame) -> Vec<Record> {
    let mut records = vec![Record::default(); frame.height()];
    for column in frame.columns() {
        let values: Vec<Value> = if let Ok(numbers) = column.f64() {
            numbers.iter().map(Value::Number).collect()
        } else if let Ok(counts) = column.i64() {
            counts.iter().map(Value::Count).collect()
        } else {
            let text = |value: AnyValue| (!value.is_null()).then(|| value.str_value().into_owned());
            (0..column.len()).map(|row| Value::Text(column.get(row).ok().and_then(text))).collect()
        };
        records
            .iter_mut()
            .zip(values)
            .for_each(|(record, value)| record.values.push((column.name().to_string().into(), value)));
    }
    records
}

/// The records split by `key`, in order of first appearance.
pub(crate) fn grouped<'a, K: PartialEq>(
    records: impl IntoIterator<Item = &'a Record>,
    key: impl Fn(&'a Record) -> K,
) -> Vec<(K, Vec<&'a Record>)> {
    let mut groups: Vec<(K, Vec<&Record>)> = Vec::new();
    for record in records {
        let key = key(record);
        match groups.iter_mut().rfind(|group| group.0 == key) {
            Some(group) => group.1.push(record),
            None => groups.push((key, vec![record])),
        }
    }
    groups
}

/// One number of each record, without repeats and ascending.
pub(crate) fn distinct<'a>(
    records: impl IntoIterator<Item = &'a Record>,
    number: impl Fn(&Record) -> Option<f64>,
) -> Vec<f64> {
    let mut values: Vec<f64> = records.into_iter().filter_map(number).collect();
    values.sort_by(f64::nan_last);
    values.dedup();
    values
}
