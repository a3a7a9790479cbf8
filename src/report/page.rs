//! HTML: the offline report, and tables in notebooks.

use polars::prelude::DataFrame;

use super::{
    FORMAT_VERSION, Figure, Stamp, Tables,
    files::STAMP_COLUMNS,
    record::{Record, from_frame, to_frame},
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

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Columns that are empty throughout, or that `hidden` names, are left out.
fn table(frame: &DataFrame, hidden: &[Column]) -> String {
    let records = from_frame(frame);
    let rows: Vec<Vec<(&str, String)>> = records.iter().map(Record::cells).collect();
    let Some(first) = rows.first() else { return "<p>No rows.</p>".to_owned() };
    let columns: Vec<usize> = (0..first.len())
        .filter(|&column| {
            hidden.iter().all(|hidden| hidden.name() != first[column].0)
                && rows.iter().any(|row| !row[column].1.is_empty())
        })
        .collect();
    let head: String =
        columns.iter().map(|&column| format!("<th>{}</th>", escaped(first[column].0))).collect();
    let cell = |(name, text): &(&str, String)| {
        format!(
            "<td>{}</td>",
            if [Column::LatticeSize, Column::BoxSize].map(Column::name).contains(name) && text.is_empty() {
                "∞".to_owned()
            } else {
                escaped(text)
            }
        )
    };
    let body: String = rows
        .iter()
        .map(|row| {
            format!("<tr>{}</tr>\n", columns.iter().map(|&column| cell(&row[column])).collect::<String>())
        })
        .collect();
    format!(
        "<div class=\"table\"><table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>\n"
    )
}

/// JSON that cannot close the script element around it.
pub(super) fn script_json(figure: &Figure) -> String {
    figure.plot().to_json().replace('<', "\\u003c")
}

/// plotly.js as a script element, without the MathJax that comes beside it.
pub(super) fn plotly_script() -> String {
    let scripts = plotly::Plot::offline_js_sources();
    scripts.split_inclusive("</script>").next().unwrap_or(&scripts).to_owned()
}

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

/// A table that a Rust notebook displays inline, with errors in brackets.
///
/// ```
/// use cloudpoint::{Parent, Present, TableView, show};
///
/// let view: TableView = show(&Parent::discrete(&[0.9, 1.1], &[3.0, 1.0])?.to_frame());
/// assert!(format!("{view:?}").contains("<td>0.75</td>"));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TableView(String);

impl TableView {
    /// Called by the notebook kernel.
    pub fn evcxr_display(&self) {
        println!("EVCXR_BEGIN_CONTENT text/html\n{}\nEVCXR_END_CONTENT", self.0);
    }
}

/// Makes a DataFrame the displayed value of a notebook cell.
pub fn show(frame: &DataFrame) -> TableView {
    TableView(table(frame, &STAMP_COLUMNS))
}
