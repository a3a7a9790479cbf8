//! The unit of weighted data, and the axis that it is sorted along.

/// The order parameter Σ cᵢNᵢ that tells the phases apart, and its bins.
#[derive(Clone, Debug, PartialEq)]
pub struct OrderAxis {
    pub coefficients: Vec<f64>,
    /// Lower edge of the first bin.
    pub start: f64,
    pub width: f64,
    pub bins: usize,
}

impl OrderAxis {
    /// Whether every coefficient is 1, but for the rounding of a projection onto nodes.
    pub fn is_total_count(&self) -> bool {
        const ROUNDING: f64 = 1e-6;
        self.coefficients.iter().all(|coefficient| (coefficient - 1.0).abs() <= ROUNDING)
    }

    pub fn centre(&self, bin: usize) -> f64 {
        self.start + (bin as f64 + 0.5) * self.width
    }
}

/// One sample, one entry of a table, or a whole bin of samples.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub bin: u32,
    /// At the layer's own state, with any bias removed.
    pub ln_weight: f64,
    /// Samples behind the cell; infinite for the entries of a table.
    pub samples: f64,
    /// Whether the data end here although the physics does not.
    pub on_rim: bool,
}
