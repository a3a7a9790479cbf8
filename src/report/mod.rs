//! Polars tables, plotly figures and the HTML page. Figures are drawn from the tables alone.

mod chart;
mod figures;
mod page;
mod paper;
mod record;
mod results;
mod summary;
mod svg;
mod tables;

pub use chart::Figure;
pub(crate) use figures::figures;
pub(crate) use page::page;
pub use page::{TableView, show};
pub use results::Results;
pub(crate) use svg::{find_browser, render_svgs};
pub(crate) use tables::{Stamp, Tables};

/// The version of the tables, the figures and the provenance.
pub(crate) const FORMAT_VERSION: u32 = 1;
