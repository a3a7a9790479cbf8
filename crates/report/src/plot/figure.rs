//! A finished figure.

use cloudpoint_core::hash;
use plotly::{
    Configuration, Layout, Plot,
    common::{Anchor, Font},
    layout::{Annotation, HAlign, Margin},
};

use super::chart::wrapped;
use crate::tables::FORMAT_VERSION;

/// Of a caption within its figure, in pixels.
const LINE_HEIGHT: usize = 18;
const LETTER_WIDTH: f64 = 6.6;

/// A plotly figure with its name and caption. A Rust notebook displays it inline.
///
/// ```
/// use cloudpoint::{Parent, Present};
///
/// let figure = Parent::schulz(50.0, 0.5..=1.4)?.to_figure();
/// assert!(figure.caption().contains("δ = 0.1370"));
/// assert!(figure.plot().to_inline_html(None).contains("Plotly.newPlot"));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone)]
pub struct Figure {
    name: String,
    caption: String,
    plot: Plot,
}

impl Figure {
    pub(crate) fn new(name: &str, caption: impl Into<String>, mut plot: Plot, layout: Layout) -> Self {
        plot.set_layout(layout);
        plot.set_configuration(Configuration::new().display_logo(false));
        Self { name: name.to_owned(), caption: caption.into(), plot }
    }

    /// The stem of its SVG file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it shows, in a sentence or two.
    pub fn caption(&self) -> &str {
        &self.caption
    }

    /// The plot itself, to restyle or export.
    pub fn plot(&self) -> &Plot {
        &self.plot
    }

    /// With the caption written into the plot, below the axes, for a viewer that shows only that.
    #[must_use]
    pub fn captioned(&self) -> Self {
        let mut layout = self.plot.layout().clone();
        let written = serde_json::to_value(&layout).unwrap_or_default();
        let pixels =
            |pointer: &str| written.pointer(pointer).and_then(|pixels| pixels.as_u64()).unwrap_or(0) as usize;
        let [left, right, top, bottom] = ["/margin/l", "/margin/r", "/margin/t", "/margin/b"].map(pixels);
        let lines =
            wrapped(&self.caption, (pixels("/width").saturating_sub(left) as f64 / LETTER_WIDTH) as usize);
        let as_text: Vec<String> =
            lines.iter().map(|line| line.replace('&', "&amp;").replace('<', "&lt;")).collect();
        let text = Annotation::new().text(as_text.join("<br>")).font(Font::new().size(13).color("#555555"));
        let across = text.show_arrow(false).align(HAlign::Left).x_ref("paper").x(0.0).x_anchor(Anchor::Left);
        layout.add_annotation(across.y_ref("paper").y(0.0).y_anchor(Anchor::Top).y_shift(-(bottom as f64)));
        let room = LINE_HEIGHT * lines.len() + LINE_HEIGHT / 2;
        let margin = Margin::new().left(left).right(right).top(top).bottom(bottom + room);
        Self::new(
            &self.name,
            &self.caption,
            self.plot.clone(),
            layout.height(pixels("/height") + room).margin(margin),
        )
    }

    #[doc(hidden)]
    pub fn file_name(&self) -> String {
        format!("figures/{}.svg", self.name)
    }

    /// The comment that opens its SVG file, and ties the file to the plotted data.
    pub(super) fn signature(&self) -> String {
        format!(
            "<!-- cloudpoint figure, format {FORMAT_VERSION}, content {} -->",
            hash::sha256(self.plot.to_json())
        )
    }

    #[doc(hidden)]
    pub fn is_source_of(&self, svg: &[u8]) -> bool {
        svg.starts_with(self.signature().as_bytes())
    }
}
