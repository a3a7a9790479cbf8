//! One style for all figures, on top of plotly.

mod axis;
mod chart;
mod colour;
pub(crate) mod figure;
pub(crate) mod graph;
pub(crate) mod svg;

pub(crate) use axis::{Axis, LEAST_VISIBLE};
pub(crate) use chart::{Chart, Point, Style, bare, exact, house_layout};
pub(crate) use colour::{BLACK, BLUE, Colour, GREEN, GREY, ORANGE, VERMILION};
pub(crate) use svg::draw;
