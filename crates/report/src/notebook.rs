//! What a Rust notebook displays.

use std::{fmt::Display, path::Path};

use polars::prelude::DataFrame;

use crate::{Figure, html::table, plot::draw, tables::STAMP_COLUMNS};

/// Unlike printed text, this reaches the notebook before the cell ends.
fn display(kind: &str, content: &str) {
    println!("EVCXR_BEGIN_CONTENT {kind}\n{}\nEVCXR_END_CONTENT", content.trim_end());
}

impl Figure {
    /// A static picture, drawn by Chromium, Chrome or Edge. It fails if none is installed.
    pub fn to_svg(&self) -> std::io::Result<String> {
        // A confined browser cannot see the temporary folder.
        let drawn = draw(&[self], &std::env::temp_dir()).or_else(|_| draw(&[self], Path::new(".")))?;
        Ok(drawn.concat())
    }

    /// Called by the notebook kernel. JupyterLab shows the interactive figure, and other viewers the picture.
    pub fn evcxr_display(&self) {
        let figure = self.captioned();
        display("application/vnd.plotly.v1+json", &figure.plot().to_json());
        display("text/plain", self.caption());
        match figure.to_svg() {
            Ok(svg) => display("image/svg+xml", &svg),
            Err(error) => eprintln!("this figure has no static picture: {error}"),
        }
    }
}

/// Text that a Rust notebook displays as it is.
///
/// ```
/// let view: cloudpoint::TextView = cloudpoint::say(cloudpoint::Estimate::new(0.5, 0.02));
/// assert!(format!("{view:?}").contains("0.50(2)"));
/// ```
#[derive(Clone, Debug)]
pub struct TextView(String);

impl TextView {
    /// Called by the notebook kernel.
    pub fn evcxr_display(&self) {
        display("text/plain", &self.0);
    }
}

/// Makes anything that prints the displayed value of a notebook cell.
pub fn say(text: impl Display) -> TextView {
    TextView(text.to_string())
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
        display("text/html", &self.0);
    }
}

/// Makes a DataFrame the displayed value of a notebook cell.
pub fn show(frame: &DataFrame) -> TableView {
    TableView(table(frame, &STAMP_COLUMNS))
}
