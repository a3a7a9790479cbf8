//! The axes of a chart, linear or logarithmic.

use plotly::{
    common::{ExponentFormat, Font, Title},
    layout::{Axis as PlotAxis, AxisType, TicksDirection},
};

use crate::math::{largest, smallest};

/// A smaller share of the largest value is lost on a linear axis.
pub(super) const LEAST_VISIBLE: f64 = 0.01;

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub label: String,
    is_logarithmic: bool,
    range: Option<(f64, f64)>,
    has_full_ticks: bool,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_logarithmic: false, range: None, has_full_ticks: false }
    }

    pub fn logarithmic(label: impl Into<String>) -> Self {
        Self { is_logarithmic: true, ..Self::linear(label) }
    }

    /// Logarithmic if a linear axis would lose the smallest of `values`.
    pub fn spanning(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let (low, high) = (smallest(values.iter().copied()), largest(values));
        Self { is_logarithmic: low > 0.0 && low < LEAST_VISIBLE * high, ..Self::linear(label) }
    }

    pub fn is_logarithmic(&self) -> bool {
        self.is_logarithmic
    }

    /// As plotly takes ranges and the places of labels.
    pub fn scaled(&self, value: f64) -> f64 {
        if self.is_logarithmic { libm::log10(value) } else { value }
    }

    pub fn between(self, from: f64, to: f64) -> Self {
        Self { range: Some((from, to)), ..self }
    }

    /// For a logarithmic axis that may hold no power of ten, where plotly would print bare digits.
    pub fn with_full_ticks(self) -> Self {
        Self { has_full_ticks: true, ..self }
    }

    pub fn build(&self, font_size: usize) -> PlotAxis {
        let axis = PlotAxis::new()
            .title(Title::with_text(&self.label).font(Font::new().size(font_size + 2)))
            .tick_font(Font::new().size(font_size));
        let axis = axis
            .show_line(true)
            .mirror(true)
            .line_color("black")
            .ticks(TicksDirection::Inside)
            .show_grid(false)
            .zero_line(false)
            .exponent_format(ExponentFormat::Power);
        let axis = if self.is_logarithmic { axis.type_(AxisType::Log).n_ticks(8) } else { axis };
        let axis = if self.has_full_ticks { axis.tick_format(".2~e").n_ticks(6) } else { axis };
        if let Some((from, to)) = self.range {
            axis.range(vec![self.scaled(from), self.scaled(to)])
        } else {
            axis
        }
    }
}
