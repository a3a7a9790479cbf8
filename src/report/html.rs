//! Pieces of HTML that the report, the notebooks and the SVG export share.

use polars::prelude::DataFrame;

use super::{
    Figure,
    record::{Record, from_frame},
    schema::Column,
};

pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Columns that are empty throughout, or that `hidden` names, are left out.
pub(super) fn table(frame: &DataFrame, hidden: &[Column]) -> String {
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
