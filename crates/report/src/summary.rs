//! The closing summary, and whether a run counts as a success.

use cloudpoint_core::{Diagnosis, Method, Problem, Route, Status};

use crate::{
    Tables,
    tables::{Column, Record, Table, grouped},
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
        && rows.iter().any(|row| row.has_cloud_point())
}

impl Tables {
    /// The rows of `cloud_points` that answer the manifest: not the sizes on the way to a limit.
    pub(super) fn answers(&self) -> Vec<&Record> {
        let clouds = self.rows(Table::CloudPoints);
        let is_grown = clouds.iter().any(Record::is_grown);
        clouds.iter().filter(|row| !is_grown || row.size().is_none()).collect()
    }

    /// A row for each temperature, branch and method that has the sizes for a limit but none.
    pub(super) fn lacking_limits(&self) -> Vec<&Record> {
        let series = grouped(self.rows(Table::CloudPoints), Record::series);
        series.iter().filter(|(_, rows)| lacks_limit(rows)).map(|(_, rows)| rows[0]).collect()
    }

    pub fn is_success(&self) -> bool {
        let (clouds, cutoffs) = (self.answers(), self.rows(Table::CutoffDependence));
        let mut all = clouds.iter().copied().chain(self.rows(Table::CriticalPoint));
        if self.is_diagram() {
            // A diagram tries points until they fail, and its band says what they are worth.
            let is_critical = |row: &Record| row.size().is_none();
            let critical = self.rows(Table::CriticalPoint);
            return all.all(|row| row.status() != Some(Status::Unfinished))
                && (critical.is_empty() || critical.iter().any(is_critical))
                && self.rows(Table::PhaseDiagram).len() > 1;
        }
        all.chain(cutoffs).all(|row| row.status().is_some_and(Status::is_finding))
            && clouds.iter().any(|row| row.has_cloud_point())
    }

    /// The diagram's landmarks, a line each.
    fn landmarks(&self, symbol: &str, coupling: Column) -> String {
        let line = |row: &Record| {
            let place = row
                .estimate(coupling)
                .map(|at| format!(" at {symbol} = {}, n = {}", at.short(), value(row, Column::NCloud)));
            let kind = word(row, Column::Kind).replace('_', " ");
            format!("{kind}{}: {}\n", place.unwrap_or_default(), word(row, Column::Remark))
        };
        self.rows(Table::Landmarks).iter().map(line).collect()
    }

    /// The table of several cutoffs; of a diagram, its landmarks alone.
    fn cutoffs(&self, symbol: &str, coupling: Column) -> String {
        let line = |row: &Record| {
            let [kind, branch, status] =
                [Column::Kind, Column::Branch, Column::Status].map(|column| word(row, column));
            let [max, at] = [Column::Max, coupling]
                .map(|column| row.estimate(column).map(|at| at.short()).unwrap_or_default());
            let values =
                [Column::NCloud, Column::NShadow, Column::MeanSigmaShadow].map(|column| value(row, column));
            [vec![max, kind, at, branch], values.to_vec(), vec![status]].concat()
        };
        let rows = self
            .rows(Table::CutoffDependence)
            .iter()
            .filter(|row| !self.is_diagram() || row.branch().is_none());
        let names = ["max", "kind", symbol, "branch", "n_cloud", "n_shadow", "shadow's mean σ", "status"];
        let lines: Vec<Vec<String>> =
            [names.map(str::to_owned).to_vec()].into_iter().chain(rows.map(line)).collect();
        if lines.len() > 1 { format!("\n{}", aligned(&lines)) } else { String::new() }
    }

    pub fn summary(&self) -> String {
        let (clouds, answers, mut text) = (self.rows(Table::CloudPoints), self.answers(), String::new());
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
        let shown = if self.is_diagram() { answers.clone() } else { clouds.iter().collect() };
        let shows_route = shown.iter().any(|row| row.label(Column::Route) == Some(Route::Separate));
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
        text += &aligned(&heading(&names).chain(shown.into_iter().map(line)).collect::<Vec<_>>());
        text += &self.cutoffs(symbol, coupling);
        for (warnings, rows) in grouped(answers, |row| row.text(Column::Warnings)) {
            let Some(warnings) = warnings else { continue };
            let places: Vec<String> = rows
                .iter()
                .map(|row| place(row))
                .map(|at| format!("{symbol} = {}, L = {}, {}, {}", at[0], at[1], at[2], at[3]))
                .collect();
            text += &format!("warning ({}): {warnings}\n", places.join("; ").replace(", L = -", ""));
        }
        for at in self.lacking_limits().into_iter().map(place) {
            text += &format!(
                "warning ({symbol} = {}, {}, {}): {}\n",
                at[0],
                at[2],
                at[3],
                Diagnosis::of(Problem::NoLimit).worded(&self.audience)
            );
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
        text + &self.landmarks(symbol, coupling)
    }
}
