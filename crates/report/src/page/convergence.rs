//! The diagnostics of each cloud point, side by side.

use crate::{
    Tables,
    html::{Heading, columns},
    tables::{Column, Record, Table},
    words::{sample, strength, value},
};

const GUIDE: &str = "<p>A sound point has at least two round trips and ten correlation times in each block, a valley at least 2 deep in \
    ln p(n), and a drift within four errors. The effect of n* is the change of the cloud point when the threshold between the \
    phases moves by a tenth of the distance between the peaks. Phases that were simulated alone have no p(n), and so no trips or n*.</p>\n";

fn rounded(row: &Record, column: Column, decimals: usize) -> String {
    row.number(column).map(|number| format!("{number:.decimals$}")).unwrap_or_default()
}

fn threshold_effect(row: &Record) -> Option<String> {
    let (change, found) = (
        row.number(Column::ThresholdSensitivity)?,
        row.estimate(if row.is_sample() { Column::Temperature } else { Column::NCloud })?,
    );
    Some(match found.error {
        Some(error) => format!("{:.1} errors", change / error),
        None => format!("{:.2} %", 100.0 * change / found.value),
    })
}

/// The columns that say which point a row is.
pub(super) fn place_columns(tables: &Tables, is_simulated: bool) -> Vec<Heading> {
    let symbol = tables.rows(Table::CloudPoints).first().map_or("T", |row| row.coupling().0);
    let limit = if is_simulated { "∞" } else { "" };
    vec![
        Heading::new("sweep", |row| row.sweep().unwrap_or_default().to_owned()),
        Heading::new("sample", |row| {
            if row.is_sample() || row.has(Column::Phase) { sample(row) } else { String::new() }
        }),
        Heading::new(symbol, strength),
        Heading::new("L", move |row| row.size().map_or(limit.to_owned(), |side| side.to_string())),
        Heading::new("branch", |row| row.text(Column::Branch).unwrap_or_default().to_owned()),
    ]
}

/// Empty if nothing was sampled.
pub(super) fn diagnostics(tables: &Tables, is_simulated: bool) -> String {
    let clouds = tables.rows(Table::CloudPoints);
    // Both methods use the same samples.
    let method = clouds.iter().filter_map(Record::method).max();
    let is_sampled = |row: &&Record| {
        [Column::BlockLength, Column::ValleyDepth].iter().any(|&column| row.number(column).is_some())
    };
    let rows: Vec<&Record> = clouds.iter().filter(|row| row.method() == method).filter(is_sampled).collect();
    if rows.is_empty() {
        return String::new();
    }
    let mut headings = place_columns(tables, is_simulated);
    headings.extend([
        Heading::new("updates", |row| {
            row.number(Column::Updates).map(|count| format!("{count:.1e}")).unwrap_or_default()
        }),
        Heading::new("round trips", |row| rounded(row, Column::RoundTrips, 0)),
        Heading::new("correlation times in a block", |row| rounded(row, Column::BlockLength, 0)),
        Heading::new("drift, in errors", |row| rounded(row, Column::Drift, 1)),
        Heading::new("valley", |row| value(row, Column::ValleyDepth)),
        Heading::new("effect of n*", |row| threshold_effect(row).unwrap_or_default()),
    ]);
    format!("{GUIDE}{}", columns("Diagnostics of each point", &headings, &rows))
}
