//! The closing summary, and whether a run counts as a success.

use super::{
    Tables,
    record::{Record, grouped},
};
use crate::analysis::Method;

/// Statuses that are findings about the fluid, and not failures of the run.
const FINDINGS: [&str; 5] = ["ok", "shallow_valley", "no_coexistence", "near_critical", "no_peak"];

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

fn value(row: &Record, column: &str) -> String {
    row.estimate(column).map_or("-".to_owned(), |estimate| estimate.to_string())
}

/// Whether one method's rows, at one temperature and branch, have the sizes for a limit but none.
fn lacks_limit(rows: &[&Record]) -> bool {
    let needed = if rows[0].text("method") == Method::A.name() { 3 } else { 4 };
    rows.len() >= needed
        && rows.iter().all(|row| row.size().is_some() && row.text("status") != "unfinished")
        && rows.iter().any(|row| row.number("n_cloud").is_some())
}

impl Tables {
    pub(crate) fn is_success(&self) -> bool {
        let (clouds, critical) = (self.rows("cloud_points"), self.rows("critical_point"));
        clouds.iter().chain(critical).all(|row| FINDINGS.contains(&row.text("status")))
            && clouds.iter().any(|row| row.number("n_cloud").is_some())
    }

    pub(crate) fn summary(&self) -> String {
        let (clouds, mut text) = (self.rows("cloud_points"), String::new());
        let heading =
            |names: &[&str]| std::iter::once(names.iter().map(|name| (*name).to_owned()).collect::<Vec<_>>());
        if !self.rows("critical_point").is_empty() {
            let line = |row: &Record| {
                vec![
                    size(row, true),
                    value(row, "temperature"),
                    value(row, "density"),
                    row.text("status").to_owned(),
                ]
            };
            text += &aligned(
                &heading(&["L", "T_c", "n_c", "status"])
                    .chain(self.rows("critical_point").iter().map(line))
                    .collect::<Vec<_>>(),
            );
            text += "\n";
        }
        let has_sizes = clouds.iter().any(|row| row.size().is_some());
        let place = |row: &Record| {
            vec![
                row.estimate("temperature").map(|t| t.short()).unwrap_or_default(),
                size(row, has_sizes),
                row.text("branch").to_owned(),
                row.text("method").to_owned(),
            ]
        };
        let line = |row: &Record| {
            [
                place(row),
                ["n_cloud", "n_shadow", "mean_sigma_shadow"].map(|column| value(row, column)).to_vec(),
                vec![row.text("status").to_owned()],
            ]
            .concat()
        };
        text += &aligned(
            &heading(&["T", "L", "branch", "method", "n_cloud", "n_shadow", "shadow's mean σ", "status"])
                .chain(clouds.iter().map(line))
                .collect::<Vec<_>>(),
        );
        for (warnings, rows) in
            grouped(clouds, |row| row.text("warnings")).into_iter().filter(|group| !group.0.is_empty())
        {
            let places: Vec<String> = rows
                .iter()
                .map(|row| place(row))
                .map(|at| format!("T = {}, L = {}, {}, {}", at[0], at[1], at[2], at[3]))
                .collect();
            text += &format!("warning ({}): {warnings}\n", places.join("; ").replace(", L = -", ""));
        }
        for (_, rows) in
            grouped(clouds, |row| (row.number("temperature"), row.text("branch"), row.text("method")))
        {
            if lacks_limit(&rows) {
                let at = place(rows[0]);
                text += &format!(
                    "warning (T = {}, {}, {}): no limit for L = ∞, since too few sizes have a trusted result; add larger sizes\n",
                    at[0], at[2], at[3]
                );
            }
        }
        for row in self.rows("coexistence").iter().filter(|row| row.number("ratio").is_none()) {
            let density = row.number("parent_density").unwrap_or(f64::NAN);
            text += &format!(
                "warning (T = {}, L = {}, {}): no result at parent density {density}: {}\n",
                place(row)[0],
                place(row)[1],
                row.text("method"),
                row.text("status")
            );
        }
        text
    }
}
