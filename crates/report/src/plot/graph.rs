//! A figure of the user's own numbers, in the style of the others.

use cloudpoint_core::{Estimate, Size};

use super::{
    axis::Axis,
    chart::{Chart, Point, Style},
    colour::{BLACK, Colour},
};
use crate::{Figure, figures::size_label};

/// What a series of a [`Graph`] is called. Series with one label share a colour and a line of the legend.
///
/// ```
/// use cloudpoint::{Label, Size};
///
/// assert_eq!(Label::from(Size::Lattice(8)), Label::Size(Size::Lattice(8)));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Label {
    /// It gets the next colour of the palette.
    Name(String),
    /// It gets the colour that this size has in every figure.
    Size(Size),
}

impl From<&str> for Label {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl From<String> for Label {
    fn from(name: String) -> Self {
        Self::Name(name)
    }
}

impl From<Size> for Label {
    fn from(size: Size) -> Self {
        Self::Size(size)
    }
}

/// Builds a [`Figure`] from points whose coordinates are numbers or [`Estimate`]s. Texts may use
/// plotly's `<i>`, `<sub>` and `<sup>`.
///
/// ```
/// use cloudpoint::{Estimate, Graph, Size};
///
/// let figure = Graph::new("<i>T</i>", "<i>n</i>")
///     .points(Size::Lattice(10), [(1.0, Estimate::new(0.12, 0.01)), (1.1, Estimate::new(0.21, 0.01))])
///     .guide("a guess", [(1.0, 0.1), (1.1, 0.2)])
///     .figure("The cloud density rises with T.");
/// assert_eq!(figure.plot().data().len(), 2);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Graph {
    axes: [Axis; 2],
    series: Vec<(Label, Style, Vec<Point>)>,
}

impl Graph {
    /// With the titles of two linear axes.
    pub fn new(x: &str, y: &str) -> Self {
        Self { axes: [x, y].map(Axis::linear), series: Vec::new() }
    }

    /// Makes the horizontal axis logarithmic.
    pub fn logarithmic_x(mut self) -> Self {
        self.axes[0] = Axis::logarithmic(&self.axes[0].label);
        self
    }

    /// Makes the vertical axis logarithmic.
    pub fn logarithmic_y(mut self) -> Self {
        self.axes[1] = Axis::logarithmic(&self.axes[1].label);
        self
    }

    /// Markers, with error bars.
    pub fn points(
        self,
        label: impl Into<Label>,
        points: impl IntoIterator<Item = (impl Into<Estimate>, impl Into<Estimate>)>,
    ) -> Self {
        self.with(label.into(), Style::Filled, points)
    }

    /// A line, with the vertical errors as a band.
    pub fn line(
        self,
        label: impl Into<Label>,
        points: impl IntoIterator<Item = (impl Into<Estimate>, impl Into<Estimate>)>,
    ) -> Self {
        self.with(label.into(), Style::Thick, points)
    }

    /// A dashed black line, for a theory or a reference.
    pub fn guide(
        self,
        name: &str,
        points: impl IntoIterator<Item = (impl Into<Estimate>, impl Into<Estimate>)>,
    ) -> Self {
        self.with(name.into(), Style::Dashed, points)
    }

    fn with(
        mut self,
        label: Label,
        style: Style,
        points: impl IntoIterator<Item = (impl Into<Estimate>, impl Into<Estimate>)>,
    ) -> Self {
        self.series.push((label, style, points.into_iter().map(|(x, y)| (x.into(), y.into())).collect()));
        self
    }

    /// The finished figure.
    pub fn figure(&self, caption: &str) -> Figure {
        let (mut sides, mut names) = (Vec::new(), Vec::new());
        for (label, style, _) in &self.series {
            match label {
                Label::Size(size) if !sides.contains(&size.side()) => sides.push(size.side()),
                Label::Name(name) if *style != Style::Dashed && !names.contains(&name) => names.push(name),
                _ => {}
            }
        }
        let [x, y] = self.axes.clone();
        let mut chart = Chart::new(x, y);
        for (index, (label, style, points)) in self.series.iter().enumerate() {
            let (name, colour) = match label {
                Label::Size(size) => (size_label(Some(size.side())), Colour::of_size(size.side(), &sides)),
                Label::Name(name) => {
                    let place =
                        names.iter().position(|known| *known == name).filter(|_| *style != Style::Dashed);
                    (name.clone(), place.map_or(BLACK, Colour::nth))
                }
            };
            let is_named = self.series[..index].iter().any(|earlier| earlier.0 == *label);
            chart.add(if is_named { "" } else { &name }, colour, *style, points.iter().copied());
        }
        chart.into_figure("graph", caption)
    }
}
