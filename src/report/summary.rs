//! The closing summary, and whether a run counts as a success.

use super::{
    Tables,
    record::{Record, grouped},
    schema::{Column, Table},
};
use crate::{
    analysis::{Method, Status},
    coexistence::Route,
};

/// Lines with their cells padded into columns.
fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        row.iter()
            .enumerate()
            .map(|(column, cell)| format!("{cell:<0$}", width(column)))
            .collect::<Vec<_>>()
            .join("  ")
    };
    rows.iter().map(|row| format!("{}\n", line(row).trim_end())).collect()
}

fn size(row: &Record, has_sizes: bool) -> String {
    row.size().map_or(if has_sizes { "∞" } else { "-" }.to_owned(), |size| size.to_string())
}

fn value(row: &Record, column: Column) -> String {
    row.estimate(column).map_or("-".to_owned(), |estimate| estimate.to_string())
}

fn word(row: &Record, column: Column) -> String {
    row.text(column).unwrap_or_default().to_owned()
}

/// Whether one method's rows, at one temperature and branch, have the sizes for a limit but none.
fn lacks_limit(rows: &[&Record]) -> bool {
    let needed =
        if rows[0].method() == Some(Method::A) || rows[0].number(Column::BoxSize).is_some() { 3 } else { 4 };
    rows.len() >= needed
        && rows.iter().all(|row| row.size().is_some() && row.status() != Some(Status::Unfinished))
        && rows.iter().any(|row| row.number(Column::NCloud).is_some())
}

impl Tables {
    pub(crate) fn is_success(&self) -> bool {
        let (clouds, critical) = (self.rows(Table::CloudPoints), self.rows(Table::CriticalPoint));
        clouds.iter().chain(critical).all(|row| row.status().is_some_and(Status::is_finding))
            && clouds.iter().any(|row| row.number(Column::NCloud).is_some())
    }

    pub(crate) fn summary(&self) -> String {
        let (clouds, mut text) = (self.rows(Table::CloudPoints), String::new());
        let (symbol, coupling) = clouds.first().map_or(("T", Column::Temperature), Record::coupling);
        let heading =
            |names: &[&str]| std::iter::once(names.iter().map(|name| (*name).to_owned()).collect::<Vec<_>>());
        if !self.rows(Table::CriticalPoint).is_empty() {
            let line = |row: &Record| {
                vec![
                    size(row, true),
                    value(row, coupling),
                    value(row, Column::Density),
                    word(row, Column::Status),
                ]
            };
            text += &aligned(
                &heading(&["L", &format!("{symbol}_c"), "n_c", "status"])
                    .chain(self.rows(Table::CriticalPoint).iter().map(line))
                    .collect::<Vec<_>>(),
            );
            text += "\n";
        }
        let has_sizes = clouds.iter().any(|row| row.size().is_some());
        let place = |row: &Record| {
            vec![
                row.estimate(coupling).map(|t| t.short()).unwrap_or_default(),
                size(row, has_sizes),
                word(row, Column::Branch),
                word(row, Column::Method),
            ]
        };
        let shows_route = clouds.iter().any(|row| row.label(Column::Route) == Some(Route::Separate));
        let verdict: &[Column] =
            if shows_route { &[Column::Route, Column::Status] } else { &[Column::Status] };
        let line = |row: &Record| {
            [
                place(row),
                [Column::NCloud, Column::NShadow, Column::MeanSigmaShadow]
                    .map(|column| value(row, column))
                    .to_vec(),
                verdict.iter().map(|&column| word(row, column)).collect(),
            ]
            .concat()
        };
        let mut names = vec![symbol, "L", "branch", "method", "n_cloud", "n_shadow", "shadow's mean σ"];
        names.extend(verdict.iter().map(|column| column.name()));
        text += &aligned(&heading(&names).chain(clouds.iter().map(line)).collect::<Vec<_>>());
        for (warnings, rows) in grouped(clouds, |row| row.text(Column::Warnings)) {
            let Some(warnings) = warnings else { continue };
            let places: Vec<String> = rows
                .iter()
                .map(|row| place(row))
                .map(|at| format!("{symbol} = {}, L = {}, {}, {}", at[0], at[1], at[2], at[3]))
                .collect();
            text += &format!("warning ({}): {warnings}\n", places.join("; ").replace(", L = -", ""));
        }
        for (_, rows) in grouped(clouds, |row| (row.number(Column::Temperature), row.branch(), row.method()))
        {
            if lacks_limit(&rows) {
                let at = place(rows[0]);
                text += &format!(
                    "warning ({symbol} = {}, {}, {}): no limit for L = ∞, since too few sizes have a trusted result; add larger sizes\n",
                    at[0], at[2], at[3]
                );
            }
        }
        for row in self.rows(Table::Coexistence).iter().filter(|row| row.number(Column::Ratio).is_none()) {
            let density = row.number(Column::ParentDensity).unwrap_or(f64::NAN);
            text += &format!(
                "warning ({symbol} = {}, L = {}, {}): no result at parent density {density}: {}\n",
                place(row)[0],
                place(row)[1],
                word(row, Column::Method),
                word(row, Column::Status)
            );
        }
        text
    }
}
