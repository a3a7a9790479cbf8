//! A finished figure.

use cloudpoint_core::hash;
use plotly::{Configuration, Layout, Plot};

use crate::tables::FORMAT_VERSION;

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
