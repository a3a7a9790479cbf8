//! One style for all figures, on top of plotly.

pub(crate) mod axis;
pub(crate) mod chart;
pub(crate) mod colour;
pub(crate) mod figure;
pub(crate) mod graph;
pub(crate) mod svg;
