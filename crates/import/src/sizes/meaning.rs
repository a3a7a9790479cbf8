//! What a table's numbers mean, and the distribution that they then give.

use std::f64::consts::PI;

use cloudpoint_core::{
    Result, Species,
    math::{exp, pow},
};

use super::{
    bins::{Bin, extents, log_width},
    grid::Grid,
    reader::SizeReader,
};
use crate::{Labels, Measure, Quantity, Weighting};

pub(super) struct Meaning {
    /// `None` if nothing says; the sizes are then lengths.
    pub measure: Option<Measure>,
    /// ln of the base, where the file holds logarithms of molar masses.
    pub ln_base: Option<f64>,
    pub weighting: Weighting,
    pub quantity: Quantity,
    /// Whether a density is a curve through the sizes, and not a height of bins that reach past them.
    pub is_curve: bool,
    pub labels: Labels,
    pub grid: Grid,
}

impl Meaning {
    /// The power of the size that a particle's weight goes with.
    fn power(&self) -> f64 {
        match self.weighting {
            Weighting::Number => 0.0,
            _ if self.measure == Some(Measure::MolarMass) => 1.0,
            Weighting::Area => 2.0,
            Weighting::Volume | Weighting::Mass => 3.0,
        }
    }

    fn size(&self, written: f64) -> f64 {
        match (self.measure, self.ln_base) {
            (_, Some(ln_base)) => exp(ln_base * written),
            (Some(Measure::Area), _) => (4.0 * written / PI).sqrt(),
            (Some(Measure::Volume), _) => libm::cbrt(6.0 * written / PI),
            _ => written,
        }
    }

    /// The number distribution of one record.
    pub fn species(&self, reader: &SizeReader, bins: &[Bin]) -> Result<Species> {
        let (mut weights, last) = (bins.iter().filter_map(|bin| bin.weight), bins.len() - 1);
        let rises = weights.next().zip(weights.next_back()).is_none_or(|(first, last)| first <= last);
        let mut points = Vec::new();
        for (i, (bin, extent)) in bins.iter().zip(extents(bins, self.labels, self.grid)).enumerate() {
            let Some(weight) = bin.weight else { continue };
            let share = match self.quantity {
                Quantity::Share => weight,
                Quantity::Density if self.is_curve => {
                    weight * ((bins[(i + 1).min(last)].size - bins[i.saturating_sub(1)].size) / 2.0)
                }
                Quantity::Density => weight * (extent.2 - extent.0),
                Quantity::LogDensity => weight * log_width(extent, self.grid),
                Quantity::Cumulative => {
                    let neighbour = if rises { i.checked_sub(1) } else { Some(i + 1) };
                    weight - neighbour.and_then(|other| bins.get(other)?.weight).unwrap_or(0.0)
                }
            };
            let (size, fault) =
                (self.size(extent.1), |cause, remedy| Err(reader.file.error(bin.line, cause, remedy)));
            if share < 0.0 {
                return fault(
                    "the cumulative weights turn back here",
                    "correct the cell, or set `quantity: share`",
                );
            } else if weight > 0.0 && share != 0.0 && !(1e-30..=1e30).contains(&size) {
                return fault(
                    "a size of zero has weight",
                    "remove the row, or set `labels: lower_edges` in `parent` if the sizes are edges",
                );
            } else if share > 0.0 {
                points
                    .push((size, if self.power() == 0.0 { share } else { share / pow(size, self.power()) }));
            }
        }
        if !points.iter().any(|point| point.1 > 0.0) || points.iter().any(|point| !point.1.is_finite()) {
            let remedy = "check the columns; `size_column` and `weight_column` choose them";
            return Err(reader.file.error(bins[0].line, "no size has a positive weight", remedy));
        }
        Ok(Species::new(points))
    }

    /// That of a list of particles, from their sizes in rising order.
    pub fn listed(&self, sizes: &[f64]) -> Species {
        Species::new(sizes.chunk_by(|a, b| a == b).map(|equal| {
            let size = self.size(equal[0]);
            (size, equal.iter().map(|_| 1.0 / pow(size, self.power())).sum())
        }))
    }

    pub fn is_molar_mass(&self) -> bool {
        self.measure == Some(Measure::MolarMass)
    }

    /// What was done with the sizes, as the end of a sentence.
    pub fn describe_sizes(&self, is_list: bool) -> String {
        let measure = match self.measure {
            None if self.power() > 0.0 => "taken as lengths (see `measure`)",
            None | Some(Measure::Length) => "as lengths",
            Some(Measure::Radius) => "as radii",
            Some(Measure::Area) => "as areas, turned into the diameters of equal circles",
            Some(Measure::Volume) => "as volumes, turned into the diameters of equal spheres",
            Some(Measure::MolarMass) if self.ln_base.is_some() => "as logarithms of molar masses",
            Some(Measure::MolarMass) => "as molar masses",
        };
        let middle = if self.grid == Grid::Logarithmic { "geometric middle" } else { "middle" };
        match self.labels {
            _ if is_list => measure.to_owned(),
            Labels::Centres => format!("{measure}, each taken for the centre of its bin"),
            Labels::LowerEdges => format!("{measure}, moved from each bin's lower edge to its {middle}"),
            Labels::UpperEdges => format!("{measure}, moved from each bin's upper edge to its {middle}"),
        }
    }

    /// The same for the weights.
    pub fn describe_weights(&self) -> String {
        let quantity = match self.quantity {
            Quantity::Share => "shares",
            Quantity::Density => "densities per unit size",
            Quantity::LogDensity => "densities per log size",
            Quantity::Cumulative => "cumulative shares",
        };
        let divisor = ["", ", divided by the molar mass", ", divided by size²", ", divided by size³"]
            [self.power() as usize];
        format!("as {quantity} by {}{divisor}", self.weighting)
    }
}
