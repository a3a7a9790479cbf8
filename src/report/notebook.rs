//! What a Rust notebook displays.

use polars::prelude::DataFrame;

use super::{files::STAMP_COLUMNS, html::table};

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
