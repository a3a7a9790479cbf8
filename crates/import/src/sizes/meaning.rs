//! What a table's numbers mean: as the manifest says, or as the file makes certain.

use std::f64::consts::PI;

use cloudpoint_core::{
    Error, Result, Species,
    math::{exp, pow},
};

use super::{
    bins::{Bin, extents, is_running_total, log_width},
    grid::{Grid, is_mastersizer},
    heading::{self, mentions},
    reader::{Selection, SizeReader, setting, stated_weighting},
};
use crate::{Labels, Measure, Quantity, Weighting, text::excerpt};

/// No logarithm of a molar mass is larger.
const LARGEST_LOGARITHM: f64 = 25.0;

pub(super) struct Meaning {
    /// `None` if nothing says; the sizes are then lengths.
    measure: Option<Measure>,
    /// ln of the base, where the file holds logarithms of molar masses.
    ln_base: Option<f64>,
    weighting: Weighting,
    quantity: Quantity,
    /// Whether a density is a curve through the sizes, and not a height of bins that reach past them.
    is_curve: bool,
    labels: Labels,
    grid: Grid,
}

/// The questions that one table raises.
struct Inquiry<'a> {
    reader: &'a SizeReader<'a>,
    selection: &'a Selection<'a>,
    bins: &'a [Bin],
    sizes: Vec<f64>,
    weights: Vec<f64>,
}

impl Inquiry<'_> {
    fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.reader.file.error(self.selection.line(), cause, remedy)
    }

    fn measure(&self) -> Result<Option<Measure>> {
        let (heading, declared) = (&self.selection.size_heading, self.reader.options.measure);
        if declared.is_none() && mentions(heading, &["retention", "elution"]) {
            let remedy = "export the calibrated distribution, or name its molar masses with `size_column`";
            return Err(self.error(format!("`{}` is not a size", excerpt(heading)), remedy));
        }
        let is_quoted = |average: &str| {
            self.selection.preamble.iter().any(|row| mentions(&row.cells.join(" "), &[average]))
        };
        let of_polymer = || (is_quoted("mn") && is_quoted("mw")).then_some(Measure::MolarMass);
        let measure = declared.or(heading::measure_of(heading)).or_else(of_polymer);
        if measure.is_none() && self.reader.options.weighting == Some(Weighting::Mass) {
            return Err(self.error(
                "weights by mass are divided by the cube of a length but by a molar mass itself, and no heading says which the sizes are",
                "set `measure: length` or `measure: molar_mass` in `parent`",
            ));
        }
        Ok(measure)
    }

    fn ln_base(&self, measure: Option<Measure>) -> Result<Option<f64>> {
        let heading = &self.selection.size_heading;
        if !heading::is_logarithm(heading) || self.sizes.iter().any(|&size| size > LARGEST_LOGARITHM) {
            return Ok(None);
        }
        if measure != Some(Measure::MolarMass) {
            return Err(
                self.error(format!("`{}` holds logarithms", excerpt(heading)), "give the sizes themselves")
            );
        }
        Ok(Some(if mentions(heading, &["ln"]) { 1.0 } else { std::f64::consts::LN_10 }))
    }

    fn weighting(&self, heading: &str, measure: Option<Measure>) -> Result<Weighting> {
        if mentions(heading, &["intensity", "intensities"]) {
            let remedy = "export the distribution by number or by volume, which takes the optical model";
            return Err(self.error(format!("`{}` is weighted by intensity", excerpt(heading)), remedy));
        }
        if let Some(other) =
            setting(self.selection.preamble, &["weight"]).filter(|kind| mentions(kind, &["diameter"]))
        {
            return Err(
                self.error(format!("the scans are weighted by {}", excerpt(other)), "export them by number")
            );
        }
        let is_polymer = measure == Some(Measure::MolarMass);
        let of_polymer = (is_polymer && heading::is_polymer_weight(heading)).then_some(Weighting::Mass);
        let named = heading::weighting_of(heading).filter(|&kind| !is_polymer || kind != Weighting::Area);
        let found = named.or(stated_weighting(self.selection.preamble)).or(of_polymer);
        match (self.reader.options.weighting, found) {
            (Some(declared), Some(found)) if !declared.is_like(found) => Err(self.error(
                format!("`weighting: {declared}` contradicts the file, whose weights are by {found}"),
                "remove `weighting`, or name another column with `weight_column`",
            )),
            (Some(Weighting::Area), _) | (_, Some(Weighting::Area)) if is_polymer => {
                Err(self.error("a molar mass gives no area", "set `weighting: number` or `weighting: mass` in `parent`"))
            }
            (declared, found) => declared.or(found).ok_or_else(|| {
                self.error(
                    "no heading says whether the weights count particles or their volume",
                    "set `weighting` in `parent` to `number`, `volume`, `mass` or `area`, or `weight_column: none` if each row is one particle",
                )
            }),
        }
    }

    /// With whether it rests on the word "density" alone.
    fn quantity(&self, heading: &str, grid: Grid) -> Result<(Quantity, bool)> {
        let declared = self.reader.options.quantity;
        let units = setting(self.selection.preamble, &["units"]).unwrap_or("");
        let is_called_cumulative = heading::is_cumulative(heading) || heading::is_cumulative(units);
        let seems_cumulative = self.selection.summand.is_some() || is_running_total(&self.weights);
        if (declared.is_none() && seems_cumulative)
            || (declared != Some(Quantity::Cumulative) && is_called_cumulative && self.is_monotonic())
        {
            let remedy = match self.selection.summand {
                Some(column) => format!("set `weight_column: {}` in `parent`; that column holds the same bin by bin", column + 1),
                None if is_called_cumulative => "set `quantity: cumulative` in `parent` to take its differences".to_owned(),
                None => "set `quantity: cumulative` in `parent` to take its differences, or `quantity: share` if it is not".to_owned(),
            };
            let (first, last) = (self.weights[0], self.weights[self.weights.len() - 1]);
            let place = &self.selection.places[1];
            return Err(self.error(
                format!("the weights in {place} are cumulative: they go steadily from {first} to {last}"),
                remedy,
            ));
        }
        if let Some(certain) = declared.or(heading::quantity_of(heading)).or(heading::quantity_of(units)) {
            return Ok((certain, declared.is_some() || mentions(heading, &["density", "pdf"])));
        }
        // A laser sizer's "volume density" is per logarithmic class. A density per unit size is no percentage.
        let integral: f64 = self
            .bins
            .windows(2)
            .map(|pair| pair[0].weight.unwrap_or(0.0) * (pair[1].size - pair[0].size))
            .sum();
        let is_of_laser =
            heading.contains('%') || (mentions(heading, &["volume"]) && !(0.8..1.25).contains(&integral));
        Ok(match mentions(heading, &["density", "pdf"]) {
            true if grid == Grid::Logarithmic && is_of_laser => (Quantity::LogDensity, false),
            true => (Quantity::Density, true),
            false => (Quantity::Share, false),
        })
    }

    fn is_monotonic(&self) -> bool {
        self.weights.is_sorted() || self.weights.iter().rev().is_sorted()
    }

    fn labels(&self, quantity: Quantity) -> Result<Labels> {
        let (heading, declared) = (&self.selection.size_heading, self.reader.options.labels);
        let named = heading::labels_of(heading);
        if quantity == Quantity::Cumulative && self.selection.summand.is_none() {
            // By its definition it is the share below or above a size.
            let edges = if self.weights.is_sorted() { Labels::UpperEdges } else { Labels::LowerEdges };
            return Ok(declared.or(named.filter(|&labels| labels == Labels::Centres)).unwrap_or(edges));
        }
        let has_spare_size = self.weights.len() + 1 == self.bins.len()
            && (self.selection.may_be_edges || heading::names_edges(heading));
        let by_spare = if self.bins[0].weight.is_none() { Labels::UpperEdges } else { Labels::LowerEdges };
        let found = declared
            .or(self.bins[0].upper_edge.map(|_| Labels::LowerEdges))
            .or(named)
            .or(self
                .selection
                .weight_heading
                .as_ref()
                .filter(|weights| mentions(weights, &["retained"]))
                .map(|_| Labels::LowerEdges))
            .or(has_spare_size.then_some(by_spare))
            .or(is_mastersizer(&self.sizes).then_some(Labels::LowerEdges));
        if found.is_none() && heading::names_edges(heading) {
            let remedy = "set `labels: lower_edges` or `labels: upper_edges` in `parent`";
            return Err(self
                .error(format!("`{}` does not say which edge of each bin it is", excerpt(heading)), remedy));
        }
        Ok(found.unwrap_or(Labels::Centres))
    }
}

impl Meaning {
    /// `bins` are those of the first record.
    pub fn of(reader: &SizeReader, selection: &Selection, bins: &[Bin]) -> Result<Self> {
        let (sizes, weights) =
            (bins.iter().map(|bin| bin.size).collect(), bins.iter().filter_map(|bin| bin.weight).collect());
        let inquiry = Inquiry { reader, selection, bins, sizes, weights };
        if inquiry.weights.is_empty() {
            return Err(inquiry.error(
                "the weights hold no numbers",
                "check the columns; `size_column` and `weight_column` choose them",
            ));
        }
        let measure = inquiry.measure()?;
        let list = Self {
            measure,
            ln_base: inquiry.ln_base(measure)?,
            weighting: reader.options.weighting.unwrap_or(Weighting::Number),
            quantity: Quantity::Share,
            is_curve: false,
            labels: Labels::Centres,
            grid: Grid::of(&inquiry.sizes),
        };
        let Some(heading) = &selection.weight_heading else { return Ok(list) };
        let (quantity, is_curve) = inquiry.quantity(heading, list.grid)?;
        let (weighting, labels) = (inquiry.weighting(heading, measure)?, inquiry.labels(quantity)?);
        // Per unit of a logarithm that the file holds itself.
        let quantity = if list.ln_base.is_some() && quantity == Quantity::LogDensity {
            Quantity::Density
        } else {
            quantity
        };
        Ok(Self { weighting, quantity, is_curve: is_curve && labels == Labels::Centres, labels, ..list })
    }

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
        let (extents, last) = (extents(bins, self.labels, self.grid), bins.len() - 1);
        let weights: Vec<f64> = bins.iter().filter_map(|bin| bin.weight).collect();
        let rises = weights.first() <= weights.last();
        let mut points = Vec::new();
        for (i, (bin, &extent)) in bins.iter().zip(&extents).enumerate() {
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

    pub fn is_molar_mass(&self) -> bool {
        self.measure == Some(Measure::MolarMass)
    }

    /// What was done with the sizes, as the end of a sentence.
    pub fn describe_sizes(&self, is_list: bool) -> String {
        let measure = match self.measure {
            None if self.power() > 0.0 => "taken as lengths (see `measure`)",
            None | Some(Measure::Length) => "as lengths",
            Some(Measure::Area) => "as areas, turned into the diameters of equal circles",
            Some(Measure::Volume) => "as volumes, turned into the diameters of equal spheres",
            Some(Measure::MolarMass) if self.ln_base.is_some() => "as logarithms of molar masses",
            Some(Measure::MolarMass) => "as molar masses",
        };
        let middle = if self.grid == Grid::Logarithmic { "geometric middle" } else { "middle" };
        match self.labels {
            _ if is_list => measure.to_owned(),
            Labels::Centres => format!("{measure}, each taken for the centre of its bin (see `labels`)"),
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
