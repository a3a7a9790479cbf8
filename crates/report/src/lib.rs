//! Polars tables, plotly figures and the HTML page, for the `cloudpoint` crate. Figures are drawn from
//! the tables alone.
#![cfg(not(doctest))]
#![deny(unsafe_code)]

mod answers;
mod chain_answers;
mod figures;
mod html;
mod notebook;
mod page;
mod plot;
mod present;
mod present_chains;
mod results;
pub mod sketch;
mod summary;
mod tables;
mod words;

pub use figures::catalogue::figures;
pub use notebook::{TableView, TextView, say, show};
pub use page::{
    document::page,
    setup::{SampleSource, Setup, Simulated, Theory},
};
pub use plot::{
    figure::Figure,
    graph::{Graph, Label},
    svg::{find_browser, render_svgs},
};
pub use present::Present;
pub use results::Results;
pub use tables::{
    collection::Tables, files::Stamp, layout::tabulate, solution::tabulate_solution, sweep::SweptValue,
};
