//! The offline report.

use super::{
    FORMAT_VERSION, Figure, Stamp, Tables,
    html::{escaped, plotly_script, script_json, table},
    record::to_frame,
    schema::{Column, Table},
};

/// The tables that are short enough to read, with their headings.
const SHOWN: [(Table, &str); 7] = [
    (Table::Landmarks, "Landmarks of the phase diagram"),
    (Table::CloudPoints, "Cloud and shadow points"),
    (Table::CutoffDependence, "Dependence on the upper cutoff"),
    (Table::CriticalPoint, "Critical point"),
    (Table::MasterFits, "Master-curve fits"),
    (Table::Extrapolations, "Finite-size fits"),
    (Table::PaperComparison, "Comparison with the paper"),
];

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;max-width:76rem;margin:2rem auto;padding:0 1rem;color:#222}\
    .table{overflow-x:auto}table{border-collapse:collapse;font-size:14px;font-variant-numeric:tabular-nums}\
    th,td{padding:.2rem .55rem;border-bottom:1px solid #ddd;text-align:left;white-space:nowrap}th{border-color:#222}\
    figure{margin:2rem 0;overflow-x:auto}figcaption{max-width:46rem;color:#444}pre{background:#f5f5f5;padding:1rem;overflow-x:auto}";

pub(crate) fn page(
    name: &str,
    tables: &Tables,
    figures: &[Figure],
    notes: &[String],
    stamp: &Stamp,
    manifest: &serde_json::Value,
) -> String {
    let section = |&(name, heading): &(Table, &str)| {
        (!tables.rows(name).is_empty()).then(|| {
            format!("<h2>{heading}</h2>\n{}", table(&to_frame(tables.rows(name)), &[Column::Warnings]))
        })
    };
    let mut sections = SHOWN.iter().filter_map(section);
    let summary = tables.summary();
    let warnings =
        summary.lines().filter(|line| line.starts_with("warning")).chain(notes.iter().map(String::as_str));
    let warnings: String = warnings.map(|line| format!("<li>{}</li>\n", escaped(line))).collect();
    let figure = |(index, figure): (usize, &Figure)| {
        let script = format!("<script>Plotly.newPlot(\"figure{index}\", {});</script>", script_json(figure));
        format!(
            "<figure><div id=\"figure{index}\"></div><figcaption>{}</figcaption></figure>\n{script}\n",
            escaped(figure.caption())
        )
    };
    let hashes: String = stamp.hashes().iter().map(|(name, hash)| format!("{name}: {hash}\n")).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
         <meta name=\"generator\" content=\"cloudpoint, format {FORMAT_VERSION}\"><title>{name}</title><style>{STYLE}</style>\n{script}</head>\n\
         <body><h1>{name}</h1>\n<p>Digits in brackets are one standard error. The full tables are in the folder <code>tables</code>.</p>\n\
         {first}<ul>\n{warnings}</ul>\n{figures}{rest}<h2>Provenance</h2>\n<pre>{hashes}\n{manifest}</pre></body></html>\n",
        name = escaped(name),
        script = plotly_script(),
        first = sections.next().unwrap_or_default(),
        figures = figures.iter().enumerate().map(figure).collect::<String>(),
        rest = sections.collect::<String>(),
        manifest = escaped(&format!("{manifest:#}")),
    )
}
