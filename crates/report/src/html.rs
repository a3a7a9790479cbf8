//! Pieces of HTML that the report, the notebooks and the SVG export share.

use polars::prelude::DataFrame;

use crate::{
    Figure,
    tables::{Column, Record, from_frame},
};

const MOST_OPEN_ROWS: usize = 12;

pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Escaped, with what stands between backticks as code.
pub(crate) fn prose(text: &str) -> String {
    let parts: Vec<String> = text.split('`').map(escaped).collect();
    let is_code = |index: usize| index % 2 == 1 && index + 1 < parts.len();
    let part = |(index, part): (usize, &String)| match index {
        _ if is_code(index) => format!("<code>{part}</code>"),
        _ if index % 2 == 1 => format!("`{part}"),
        _ => part.clone(),
    };
    parts.iter().enumerate().map(part).collect()
}

/// A table of (heading, text) cells, without the columns that are empty throughout.
fn grid(rows: &[Vec<(&str, String)>]) -> String {
    let Some(first) = rows.first() else { return "<p>No rows.</p>".to_owned() };
    let filled: Vec<usize> =
        (0..first.len()).filter(|&column| rows.iter().any(|row| !row[column].1.is_empty())).collect();
    // The report keeps this column in view.
    let class = |name: &str| if name == Column::Status.name() { " class=\"status\"" } else { "" };
    let names = filled.iter().map(|&column| first[column].0);
    let head: String = names.map(|name| format!("<th{}>{}</th>", class(name), escaped(name))).collect();
    let cell = |(name, text): &(&str, String)| {
        let is_limit =
            text.is_empty() && [Column::LatticeSize, Column::BoxSize].map(Column::name).contains(name);
        format!("<td{}>{}</td>", class(name), if is_limit { "∞".to_owned() } else { escaped(text) })
    };
    let line = |row: &Vec<(&str, String)>| {
        format!("<tr>{}</tr>\n", filled.iter().map(|&column| cell(&row[column])).collect::<String>())
    };
    format!(
        "<div class=\"table\"><table><thead><tr>{head}</tr></thead><tbody>\n{}</tbody></table></div>\n",
        rows.iter().map(line).collect::<String>()
    )
}

/// With each error folded into its value, and without the `hidden` columns.
pub(crate) fn table(frame: &DataFrame, hidden: &[Column]) -> String {
    let records = from_frame(&frame.drop_many(hidden.iter().map(|column| column.name())));
    grid(&records.iter().map(Record::cells).collect::<Vec<_>>())
}

/// A column for people: its name, and how a row fills it.
pub(crate) struct Heading {
    name: &'static str,
    cell: Box<dyn Fn(&Record) -> String>,
}

impl Heading {
    pub fn new(name: &'static str, cell: impl Fn(&Record) -> String + 'static) -> Self {
        Self { name, cell: Box::new(cell) }
    }
}

/// A table under `title`, folded away if it is long.
pub(crate) fn columns(title: &str, headings: &[Heading], rows: &[&Record]) -> String {
    let cells = |row: &&Record| headings.iter().map(|heading| (heading.name, (heading.cell)(row))).collect();
    format!(
        "<details class=\"long\"{}><summary>{title} ({})</summary>\n{}</details>\n",
        if rows.len() > MOST_OPEN_ROWS { "" } else { " open" },
        rows.len(),
        grid(&rows.iter().map(cells).collect::<Vec<_>>())
    )
}

/// JSON that cannot close the script element around it.
pub(crate) fn script_json(figure: &Figure) -> String {
    figure.plot().to_json().replace('<', "\\u003c")
}

/// plotly.js as a script element, without the MathJax that comes beside it.
pub(crate) fn plotly_script() -> String {
    let scripts = plotly::Plot::offline_js_sources();
    scripts.split_inclusive("</script>").next().unwrap_or(&scripts).to_owned()
}
