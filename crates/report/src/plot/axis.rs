//! The axes of a chart, linear or logarithmic.

use cloudpoint_core::math::{largest, significant, smallest};
use plotly::{
    common::{ExponentFormat, Font, Title},
    layout::{Axis as PlotAxis, AxisType, TicksDirection},
};

/// A smaller share of the largest value is lost on a linear axis.
pub(crate) const LEAST_VISIBLE: f64 = 0.01;

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub label: String,
    is_logarithmic: bool,
    range: Option<(f64, f64)>,
    /// (value, text); plotly chooses where there are none.
    pub(super) ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_logarithmic: false, range: None, ticks: Vec::new() }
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

    /// Logarithmic, with every tick written out. Over few decades plotly would print bare digits.
    pub fn logarithmic_over(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let powers: Vec<f64> =
            values.into_iter().map(libm::log10).filter(|power| power.is_finite()).collect();
        let (low, high) = (smallest(powers.iter().copied()), largest(powers));
        let digits: &[u8] = if high - low > 2.0 { &[1] } else { &[1, 2, 5] };
        let tick = |digit: u8, power: i32| {
            let factor = if digit > 1 { format!("{digit}×") } else { String::new() };
            let value = significant(f64::from(digit) * libm::exp10(f64::from(power)), 1);
            (value, format!("{factor}10<sup>{power}</sup>").replace('-', "−"))
        };
        let decades = (low - 1.0).floor() as i32..=high.ceil() as i32;
        let ticks = decades.flat_map(|power| digits.iter().map(move |&digit| tick(digit, power)));
        Self { ticks: ticks.collect(), ..Self::logarithmic(label) }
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
        let (values, texts): (Vec<f64>, Vec<String>) = self.ticks.iter().cloned().unzip();
        let axis = if values.is_empty() { axis } else { axis.tick_values(values).tick_text(texts) };
        if let Some((from, to)) = self.range {
            axis.range(vec![self.scaled(from), self.scaled(to)])
        } else {
            axis
        }
    }
}
