//! One house style for all figures, on top of plotly.

use cloudpoint_core::{
    Estimate,
    math::{largest, significant, smallest},
};
use plotly::{
    Layout, Plot, Scatter,
    common::{
        Anchor, DashType, ErrorData, ErrorType, Fill, Font, HoverInfo, Line, Marker, MarkerSymbol, Mode,
    },
    layout::{Annotation, HAlign, Legend, Margin},
};

use super::{axis::Axis, colour::Colour};
use crate::Figure;

/// Letters in a line of the margin.
const NOTE_WIDTH: usize = 27;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// Lines carry their errors as a band.
    Thick,
    Thin,
    Dashed,
    Dotted,
    /// Markers carry theirs as bars.
    Filled,
    Open,
    Star,
    Triangle,
    Cross,
}

impl Style {
    fn marker(self, colour: Colour) -> (MarkerSymbol, usize) {
        match (self, colour.repeat % 3) {
            (Self::Star, _) => (MarkerSymbol::Star, 14),
            (Self::Triangle, _) => (MarkerSymbol::TriangleUp, 10),
            (Self::Cross, _) => (MarkerSymbol::X, 12),
            (Self::Open, 0) => (MarkerSymbol::SquareOpen, 8),
            (Self::Open, 1) => (MarkerSymbol::DiamondOpen, 8),
            (Self::Open, _) => (MarkerSymbol::TriangleDownOpen, 9),
            (_, 0) => (MarkerSymbol::Circle, 7),
            (_, 1) => (MarkerSymbol::Diamond, 8),
            (_, _) => (MarkerSymbol::TriangleDown, 9),
        }
    }

    fn stroke(self, colour: Colour) -> (DashType, f64) {
        let plain = [DashType::Solid, DashType::DashDot, DashType::LongDash][colour.repeat % 3].clone();
        match self {
            Self::Dashed => (DashType::Dash, 1.5),
            Self::Dotted => (DashType::Dot, 1.5),
            Self::Thick => (plain, 2.5),
            _ => (plain, 1.2),
        }
    }
}

pub(crate) type Point = (Estimate, Estimate);

pub(crate) fn exact(value: f64) -> Estimate {
    Estimate::exact(value)
}

/// Without its errors.
pub(crate) fn bare(point: Point) -> Point {
    (exact(point.0.value), exact(point.1.value))
}

/// Seven digits keep the files small. They are more than a figure can show, unless the whole
/// series lies within the last few of them.
fn decimals(series: &[Estimate]) -> usize {
    let ends = |by: f64| series.iter().map(move |point| point.value + by * point.error.unwrap_or(0.0));
    let (low, high) = (smallest(ends(-1.0)), largest(ends(1.0)));
    if high > low && high - low < 2e-5 * high.abs() { 12 } else { 6 }
}

/// An outline as a band.
fn shaded(outline: Box<Scatter<f64, f64>>, colour: Colour) -> Box<Scatter<f64, f64>> {
    outline.mode(Mode::None).fill(Fill::ToSelf).fill_color(colour.faint()).hover_info(HoverInfo::Skip)
}

/// In lines of under `width` letters, since plotly breaks none itself.
pub(super) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.chars().count() + word.len() < width) {
            Some(line) => *line += &format!("{word} "),
            None => lines.push(format!("{word} ")),
        }
    }
    lines
}

/// The font and the background of every figure.
pub(crate) fn house_layout() -> Layout {
    Layout::new()
        .font(Font::new().family("Arial, Helvetica, sans-serif").size(14).color("black"))
        .paper_background_color("white")
        .plot_background_color("white")
}

/// A figure under construction. Series go to the panel that was opened last.
pub(crate) struct Chart {
    plot: Plot,
    layout: Layout,
    panel: usize,
    main_axes: [Axis; 2],
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        let layout = house_layout()
            .width(800)
            .height(520)
            .margin(Margin::new().left(100).right(190).top(20).bottom(65))
            .show_legend(true)
            .legend(Legend::new().x(1.02).y(1.0).y_anchor(Anchor::Top))
            .x_axis(x.build(14))
            // The space keeps the title clear of long tick labels.
            .y_axis(y.build(14).tick_prefix("\u{2002}"));
        Self { plot: Plot::new(), layout, panel: 1, main_axes: [x, y] }
    }

    /// The places 1, 2, … along x get these `names`, which are markup.
    pub fn name_places(&mut self, names: impl IntoIterator<Item = String>) {
        self.main_axes[0].ticks = (1..).map(f64::from).zip(names).collect();
        self.layout = std::mem::take(&mut self.layout).x_axis(self.main_axes[0].build(14));
    }

    /// Opens an inset at the given fractions of the width and height. There can be two.
    pub fn inset(&mut self, mut x: Axis, y: Axis, horizontal: [f64; 2], vertical: [f64; 2]) {
        self.panel += 1;
        // plotly would hang an axis title so far below that it seems to label the main panel.
        self.layout.add_annotation(
            Annotation::new()
                .text(&x.label)
                .font(Font::new().size(13))
                .show_arrow(false)
                .x_ref("paper")
                .x((horizontal[0] + horizontal[1]) / 2.0)
                .x_anchor(Anchor::Center)
                .y_ref("paper")
                .y(vertical[0])
                .y_anchor(Anchor::Top)
                .y_shift(-16.0),
        );
        x.label.clear();
        let x = x.build(11).domain(&horizontal).anchor(format!("y{}", self.panel)).n_ticks(5);
        let y = y.build(11).domain(&vertical).anchor(format!("x{}", self.panel)).n_ticks(5);
        let layout = std::mem::take(&mut self.layout);
        self.layout =
            if self.panel == 2 { layout.x_axis2(x).y_axis2(y) } else { layout.x_axis3(x).y_axis3(y) };
    }

    /// Text beside a point of the main panel.
    pub fn label(&mut self, text: &str, x: f64, y: f64) {
        self.layout.add_annotation(
            Annotation::new()
                .text(text)
                .x(self.main_axes[0].scaled(x))
                .y(self.main_axes[1].scaled(y))
                .show_arrow(false)
                .x_shift(17.0)
                .y_shift(-6.0)
                .background_color("rgba(255,255,255,0.85)"),
        );
    }

    /// Sentences in the margin, at the foot of the legend's column.
    pub fn note(&mut self, sentences: &[&str]) {
        if sentences.is_empty() {
            return;
        }
        let lines: Vec<String> =
            sentences.iter().flat_map(|sentence| wrapped(sentence, NOTE_WIDTH)).collect();
        let text = Annotation::new().text(lines.join("<br>")).font(Font::new().size(13)).show_arrow(false);
        let across = text.align(HAlign::Left).x_ref("paper").x(1.03).x_anchor(Anchor::Left);
        self.layout.add_annotation(across.y_ref("paper").y(0.0).y_anchor(Anchor::Bottom));
    }

    /// The band around a line of any direction, from its points' errors in both coordinates.
    pub fn add_ribbon(&mut self, colour: Colour, line: &[Point]) {
        let edge = |side: f64| {
            let moved = move |index: usize| {
                let ((x, y), [before, after]) =
                    (line[index], [line[index.saturating_sub(1)], line[(index + 1).min(line.len() - 1)]]);
                let (run, rise) = (after.0.value - before.0.value, after.1.value - before.1.value);
                let (width, height) = (x.error.unwrap_or(0.0), y.error.unwrap_or(0.0));
                // Where the ellipse of the errors is parallel to the line.
                let scale = side / libm::hypot(rise * width, run * height).max(f64::MIN_POSITIVE);
                (x.value - scale * rise * width * width, y.value + scale * run * height * height)
            };
            (0..line.len()).map(moved)
        };
        let outline = edge(1.0).chain(edge(-1.0).rev()).map(|(x, y)| (significant(x, 7), significant(y, 7)));
        let (x, y): (Vec<f64>, Vec<f64>) = outline.unzip();
        self.plot.add_trace(shaded(Scatter::new(x, y).show_legend(false), colour));
    }

    /// A shaded polygon.
    pub fn add_area(&mut self, name: &str, colour: Colour, corners: &[Point]) {
        let closed = corners.iter().chain(corners.first());
        let (x, y) = closed.map(|(x, y)| (significant(x.value, 7), significant(y.value, 7))).unzip();
        let outline = shaded(Scatter::new(x, y).name(name).show_legend(!name.is_empty()), colour);
        self.plot.add_trace(outline.mode(Mode::Lines).line(Line::new().color(colour.solid()).width(1.5)));
    }

    /// Filled rectangles, each by its left, right, bottom and top.
    pub fn add_blocks(&mut self, name: &str, colour: Colour, blocks: &[[f64; 4]]) {
        let corners = |&[left, right, bottom, top]: &[f64; 4]| {
            let corners = [(left, bottom), (right, bottom), (right, top), (left, top)];
            corners
                .map(|(x, y)| (Some(significant(x, 7)), Some(significant(y, 7))))
                .into_iter()
                .chain([(None, None)])
        };
        let (x, y) = blocks.iter().flat_map(corners).unzip();
        let trace = Scatter::new(x, y).name(name).show_legend(!name.is_empty()).mode(Mode::None);
        self.plot.add_trace(trace.fill(Fill::ToSelf).fill_color(colour.tinted()));
    }

    /// A series without a name stays out of the legend.
    pub fn add(&mut self, name: &str, colour: Colour, style: Style, points: impl IntoIterator<Item = Point>) {
        let (x, y): (Vec<Estimate>, Vec<Estimate>) = points.into_iter().unzip();
        if x.is_empty() {
            return;
        }
        let decimals = decimals(&x).max(decimals(&y));
        let rounded = |value: f64| significant(value, decimals + 1);
        // A band must stay above zero on a logarithmic axis.
        let most = if self.main_axes[1].is_logarithmic() { 0.9 } else { f64::INFINITY };
        let shifted = |values: &[Estimate], by: f64| -> Vec<f64> {
            values
                .iter()
                .map(|v| rounded(v.value + by * v.error.unwrap_or(0.0).min(most * v.value.abs())))
                .collect()
        };
        let (solid, suffix) =
            (colour.solid(), if self.panel == 1 { String::new() } else { self.panel.to_string() });
        let scatter = |x: Vec<f64>, y: Vec<f64>| {
            Scatter::new(x, y).x_axis(format!("x{suffix}")).y_axis(format!("y{suffix}")).show_legend(false)
        };
        let has_errors = |values: &[Estimate]| values.iter().any(|value| value.error.is_some());
        let mut trace = scatter(shifted(&x, 0.0), shifted(&y, 0.0)).name(name).show_legend(!name.is_empty());
        if let Style::Filled | Style::Open | Style::Star | Style::Triangle | Style::Cross = style {
            let bars = |values: &[Estimate]| {
                ErrorData::new(ErrorType::Data)
                    .array(values.iter().map(|v| rounded(v.error.unwrap_or(0.0))).collect())
                    .color(solid.clone())
                    .thickness(1.0)
                    .width(3)
                    .visible(has_errors(values))
            };
            let (symbol, size) = style.marker(colour);
            trace = trace
                .mode(Mode::Markers)
                .marker(Marker::new().color(solid.clone()).symbol(symbol).size(size))
                .error_x(bars(&x))
                .error_y(bars(&y));
        } else {
            if has_errors(&y) {
                let there_and_back = |upper: Vec<f64>, lower: Vec<f64>| {
                    upper.into_iter().chain(lower.into_iter().rev()).collect()
                };
                let band = scatter(
                    there_and_back(shifted(&x, 0.0), shifted(&x, 0.0)),
                    there_and_back(shifted(&y, 1.0), shifted(&y, -1.0)),
                );
                self.plot.add_trace(shaded(band, colour));
            }
            let (dash, width) = style.stroke(colour);
            trace = trace.mode(Mode::Lines).line(Line::new().color(solid).dash(dash).width(width));
        }
        self.plot.add_trace(trace);
    }

    /// `None` if nothing was drawn.
    pub fn finish(self, name: &str, caption: impl Into<String>) -> Option<Figure> {
        (!self.plot.data().is_empty()).then(|| self.into_figure(name, caption))
    }

    pub fn into_figure(self, name: &str, caption: impl Into<String>) -> Figure {
        Figure::new(name, caption, self.plot, self.layout)
    }

    pub fn height(&mut self, pixels: usize) {
        self.layout = std::mem::take(&mut self.layout).height(pixels);
    }
}
