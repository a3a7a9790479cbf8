//! Every table, folded away, with its CSV file packed into the page.

use std::{collections::BTreeMap, io::Write};

use base64::{Engine, engine::general_purpose::STANDARD};
use flate2::{Compression, write::GzEncoder};

use crate::{Tables, html::table, tables::to_frame, words::counted};

/// The page shows this many rows of a table; the file has all.
const SHOWN_ROWS: usize = 40;

fn packed(csv: &[u8]) -> std::io::Result<String> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(csv)?;
    Ok(STANDARD.encode(encoder.finish()?))
}

/// `files` are those of the results folder.
pub(super) fn downloads(tables: &Tables, files: &BTreeMap<String, Vec<u8>>) -> String {
    let mut html = String::new();
    for (name, rows) in &tables.records {
        let csv = files.get(&format!("tables/{name}.csv")).and_then(|csv| packed(csv).ok());
        let button = csv.map(|csv| {
            format!("<button data-name=\"{name}.csv\" data-gzip=\"{csv}\">Download {name}.csv</button>")
        });
        let shown = &rows[..rows.len().min(SHOWN_ROWS)];
        html += &format!(
            "<details><summary><code>{name}</code>, {}</summary>\n<p>{} {}</p>\n{}</details>\n",
            counted(rows.len(), "row"),
            button.unwrap_or_default(),
            if shown.len() < rows.len() { format!("The first {SHOWN_ROWS} rows:") } else { String::new() },
            table(&to_frame(shown), &[])
        );
    }
    html
}
