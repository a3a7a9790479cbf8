//! Polars tables, plotly figures and the HTML page. Figures are drawn from the tables alone.

mod axis;
mod chart;
mod colour;
mod figure;
mod figures;
mod files;
mod graph;
mod html;
mod notebook;
mod page;
mod paper;
mod present;
mod record;
mod results;
mod schema;
mod summary;
mod svg;
mod tables;

pub use figure::Figure;
pub(crate) use figures::figures;
pub(crate) use files::Stamp;
pub use graph::{Graph, Label};
pub use notebook::{TableView, TextView, say, show};
pub(crate) use page::{SampleSource, Setup, Simulated, page};
pub use present::Present;
pub use results::Results;
use schema::FORMAT_VERSION;
pub(crate) use svg::{find_browser, render_svgs};
pub(crate) use tables::{Tables, tabulate};
