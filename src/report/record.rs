//! Rows of a table, and their passage to and from Polars.

use std::borrow::Cow;

use polars::prelude::{AnyValue, Column, DataFrame, PolarsResult};

use crate::statistics::Estimate;

/// Each variant may be empty, so a column keeps its type when it has no values.
#[derive(Clone, Debug, PartialEq)]
enum Value {
    Number(Option<f64>),
    Count(Option<i64>),
    Text(Option<String>),
}

/// One row. All rows of a table set the same columns in the same order.
#[derive(Clone, Debug, Default)]
pub(super) struct Record(Vec<(Cow<'static, str>, Value)>);

impl Record {
    fn with(mut self, name: impl Into<Cow<'static, str>>, value: Value) -> Self {
        self.0.push((name.into(), value));
        self
    }

    /// NaN and infinities are stored as empty.
    pub fn with_number(self, name: impl Into<Cow<'static, str>>, value: impl Into<Option<f64>>) -> Self {
        self.with(name, Value::Number(value.into().filter(|value| value.is_finite())))
    }

    pub fn with_count(self, name: &'static str, value: impl Into<Option<usize>>) -> Self {
        self.with(name, Value::Count(value.into().map(|value| value as i64)))
    }

    pub fn with_text<'a>(self, name: &'static str, value: impl Into<Option<&'a str>>) -> Self {
        self.with(name, Value::Text(value.into().filter(|text| !text.is_empty()).map(str::to_owned)))
    }

    /// The columns `name` and `name_error`.
    pub fn with_estimate(self, name: &'static str, estimate: impl Into<Option<Estimate>>) -> Self {
        let estimate = estimate.into().filter(|estimate| estimate.value.is_finite());
        self.with_number(name, estimate.map(|estimate| estimate.value))
            .with_number(format!("{name}_error"), estimate.and_then(|estimate| estimate.error))
    }

    fn get(&self, name: &str) -> Option<&Value> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        match self.get(name)? {
            Value::Number(value) => *value,
            Value::Count(value) => value.map(|value| value as f64),
            Value::Text(_) => None,
        }
    }

    /// Empty where there is no text.
    pub fn text(&self, name: &str) -> &str {
        if let Some(Value::Text(Some(text))) = self.get(name) { text } else { "" }
    }

    pub fn estimate(&self, name: &str) -> Option<Estimate> {
        Some(Estimate { value: self.number(name)?, error: self.number(&format!("{name}_error")) })
    }

    pub fn size(&self) -> Option<usize> {
        self.number("lattice_size").map(|size| size as usize)
    }

    /// (column, text) for people, with each error folded into its value.
    pub fn cells(&self) -> Vec<(&str, String)> {
        let is_error = |name: &str| name.strip_suffix("_error").is_some_and(|stem| self.get(stem).is_some());
        let show = |name: &str, value: &Value| match value {
            Value::Number(Some(value)) if self.number(&format!("{name}_error")).is_none() => {
                format!("{value:.5e}").parse::<f64>().map_or(String::new(), |rounded| {
                    if (1e-4..1e7).contains(&rounded.abs()) || rounded == 0.0 {
                        rounded.to_string()
                    } else {
                        format!("{rounded:.2e}")
                    }
                })
            }
            Value::Number(_) => self.estimate(name).map(|estimate| estimate.to_string()).unwrap_or_default(),
            Value::Count(count) => count.map(|count| count.to_string()).unwrap_or_default(),
            Value::Text(text) => text.clone().unwrap_or_default(),
        };
        self.0
            .iter()
            .filter(|(name, _)| !is_error(name))
            .map(|(name, value)| (name.as_ref(), show(name, value)))
            .collect()
    }
}

pub(super) fn to_frame(records: &[Record]) -> PolarsResult<DataFrame> {
    let column = |(index, (name, first)): (usize, &(Cow<str>, Value))| {
        let (name, values) = (name.as_ref().into(), records.iter().map(|record| &record.0[index].1));
        match first {
            Value::Number(_) => Column::new(
                name,
                values.map(|value| if let Value::Number(x) = value { *x } else { None }).collect::<Vec<_>>(),
            ),
            Value::Count(_) => Column::new(
                name,
                values.map(|value| if let Value::Count(x) = value { *x } else { None }).collect::<Vec<_>>(),
            ),
            Value::Text(_) => Column::new(
                name,
                values
                    .map(|value| if let Value::Text(x) = value { x.as_deref() } else { None })
                    .collect::<Vec<_>>(),
            ),
        }
    };
    DataFrame::new(
        records.len(),
        records.first().into_iter().flat_map(|first| first.0.iter().enumerate().map(column)).collect(),
    )
}

pub(super) fn from_frame(frame: &DataFrame) -> Vec<Record> {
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
            .for_each(|(record, value)| record.0.push((column.name().to_string().into(), value)));
    }
    records
}

/// The records split by `key`, in order of first appearance.
pub(super) fn grouped<'a, K: PartialEq>(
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
