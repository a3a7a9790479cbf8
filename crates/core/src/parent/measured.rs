//! Sizes as an instrument gave them.

use crate::Species;

/// A number distribution in its file's units.
#[derive(Clone, Debug)]
pub struct MeasuredSizes {
    pub species: Species,
    /// The size at which σ = 1.
    pub scale: f64,
    pub unit: Option<&'static str>,
    /// Whether each size is one particle's.
    pub is_list: bool,
    pub is_molar_mass: bool,
    /// Whether sizes that are all but equal were merged.
    pub is_merged: bool,
    pub notes: Vec<String>,
}

impl MeasuredSizes {
    pub fn in_sigma(&self) -> Species {
        self.species.with_sigma(|size| size / self.scale)
    }

    /// How σ and the file's sizes are related.
    pub fn describe_scale(&self) -> String {
        let size =
            if self.scale < 0.01 { format!("{:.5e}", self.scale) } else { format!("{:.5}", self.scale) };
        let unit = self.unit.map(|unit| format!(" ({unit})")).unwrap_or_default();
        format!("σ = 1 is a size of {size} in the file's units{unit}")
    }

    /// For advice to change `max`.
    pub fn describe_cutoffs(&self) -> String {
        let (top, delta) = (self.species.range().1, self.species.polydispersity());
        format!(
            "{}, where `max` is given; the largest size is {top:.5}, and δ = {delta:.5}",
            self.describe_scale()
        )
    }
}
