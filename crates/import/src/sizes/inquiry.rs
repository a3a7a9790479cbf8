//! What a table's numbers mean: as the keys say, or as the file makes certain. The rest are doubts.

use std::f64::consts::LN_10;

use cloudpoint_core::{Error, Result};

use super::{
    bins::Bin,
    doubt::{Answer, Doubt, Response},
    grid::{Grid, is_mastersizer},
    heading::{self, mentions},
    meaning::Meaning,
    reader::{Selection, SizeReader, setting, stated_weighting},
};
use crate::{Labels, Measure, Quantity, TableOptions, Weighting, text::excerpt};

/// No logarithm of a molar mass is larger.
const LARGEST_LOGARITHM: f64 = 25.0;

/// The questions that one record raises. A list of particles has no `bins`.
pub(super) struct Inquiry<'a> {
    pub reader: &'a SizeReader<'a>,
    pub selection: &'a Selection<'a>,
    pub bins: &'a [Bin],
    pub sizes: &'a [f64],
    pub weights: &'a [f64],
}

impl Inquiry<'_> {
    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.reader.file.error(self.selection.line(), cause, remedy)
    }

    /// With the first answer to each of the `doubts`.
    pub fn meaning(&self, keys: &TableOptions, doubts: &mut Vec<Doubt>) -> Result<Meaning> {
        let measure = self.measure(keys, doubts)?;
        let mut meaning = Meaning {
            measure,
            ln_base: self.ln_base(measure)?,
            weighting: keys.weighting.unwrap_or(Weighting::Number),
            quantity: Quantity::Share,
            is_curve: false,
            labels: Labels::Centres,
            grid: Grid::Linear,
        };
        if !self.bins.is_empty() {
            meaning.grid = Grid::of(self.sizes);
            self.find_cumulative(keys, doubts)?;
            meaning.weighting = self.weighting(keys, measure, doubts)?;
            meaning.labels = self.labels(keys, &meaning, doubts);
            (meaning.quantity, meaning.is_curve) = self.quantity(keys, &meaning, doubts);
            meaning.is_curve &= meaning.labels == Labels::Centres;
        }
        Ok(meaning)
    }

    fn measure(&self, keys: &TableOptions, doubts: &mut Vec<Doubt>) -> Result<Option<Measure>> {
        let Selection { size_heading: heading, weight_heading, preamble, .. } = self.selection;
        if keys.measure.is_some() {
            return Ok(keys.measure);
        } else if mentions(heading, &["retention", "elution"]) {
            let remedy = "export the calibrated distribution, or name its molar masses with `size_column`";
            return Err(self.error(format!("`{}` is not a size", excerpt(heading)), remedy));
        }
        let is_quoted = |average: &str| preamble.iter().any(|row| mentions(&row.text(), &[average]));
        let of_polymer = || (is_quoted("mn") && is_quoted("mw")).then_some(Measure::MolarMass);
        let (measure, is_by_mass) =
            (heading::measure_of(heading).or_else(of_polymer), keys.weighting == Some(Weighting::Mass));
        if measure.is_none() && (is_by_mass || mentions(weight_heading, &["mass", "wt"])) {
            let cause = "weights by mass are divided by the cube of a length but by a molar mass itself, and no heading says which the sizes are";
            if self.bins.is_empty() {
                return Err(self.error(cause, "set `measure: length` or `measure: molar_mass` in `parent`"));
            }
            let response = if is_by_mass { Response::Refuse } else { Response::Warn };
            doubts.push(Doubt::new(cause, response, Answer::Measure, &[Measure::Length, Measure::MolarMass]));
        } else if measure == Some(Measure::Volume)
            && heading::unit_of(heading).is_none()
            && !self.bins.is_empty()
        {
            let cause = format!("`{}` may name the sizes or their weighting", excerpt(heading));
            doubts.push(Doubt::new(
                cause,
                Response::Warn,
                Answer::Measure,
                &[Measure::Volume, Measure::Length],
            ));
        }
        Ok(measure)
    }

    fn ln_base(&self, measure: Option<Measure>) -> Result<Option<f64>> {
        let heading = &self.selection.size_heading;
        if !heading::is_logarithm(heading) || self.sizes.iter().any(|&size| size > LARGEST_LOGARITHM) {
            return Ok(None);
        }
        let is_per_size = heading::quantity_of(&self.selection.weight_heading) == Some(Quantity::Density);
        if measure != Some(Measure::MolarMass) || is_per_size {
            return Err(
                self.error(format!("`{}` holds logarithms", excerpt(heading)), "give the sizes themselves")
            );
        }
        Ok(Some(if mentions(heading, &["ln"]) { 1.0 } else { LN_10 }))
    }

    fn weighting(
        &self,
        keys: &TableOptions,
        measure: Option<Measure>,
        doubts: &mut Vec<Doubt>,
    ) -> Result<Weighting> {
        let Selection { size_heading, weight_heading: heading, preamble, .. } = self.selection;
        // A "volume-based diameter" may also be that of an equal sphere, so the key overrules it.
        let is_heeded = keys.weighting.is_none() || mentions(size_heading, &["x"]);
        let axis = Some(size_heading).filter(|axis| is_heeded && heading::is_axis(axis));
        if let Some(named) =
            axis.into_iter().chain([heading]).find(|text| mentions(text, &["intensity", "intensities"]))
        {
            let remedy = "export the distribution by number or by volume, which takes the optical model";
            return Err(self.error(format!("`{}` is weighted by intensity", excerpt(named)), remedy));
        }
        if let Some(other) = setting(preamble, &["weight"]).filter(|kind| mentions(kind, &["diameter"])) {
            return Err(
                self.error(format!("the scans are weighted by {}", excerpt(other)), "export them by number")
            );
        }
        let is_polymer = measure == Some(Measure::MolarMass);
        let of_polymer = (is_polymer && heading::is_polymer_weight(heading)).then_some(Weighting::Mass);
        let named = heading::weighting_of(heading).filter(|&kind| !is_polymer || kind != Weighting::Area);
        let found = named
            .or(axis.and_then(|axis| heading::named_weighting(axis)))
            .or(stated_weighting(preamble))
            .or(of_polymer);
        match (keys.weighting, found) {
            (Some(declared), Some(found)) if !declared.is_like(found) => Err(self.error(
                format!("`weighting: {declared}` contradicts the file, whose weights are by {found}"),
                "remove `weighting`, or name another column with `weight_column`",
            )),
            (Some(Weighting::Area), _) | (_, Some(Weighting::Area)) if is_polymer => Err(self.error(
                "a molar mass gives no area",
                "set `weighting: number` or `weighting: mass` in `parent`",
            )),
            (Some(known), _) | (_, Some(known)) => Ok(known),
            (None, None) => {
                let cause = "no heading says what the weights count";
                let aside = ", or `weight_column: none` if each row is one particle";
                let kinds: &[_] = if is_polymer {
                    &[Weighting::Number, Weighting::Mass]
                } else {
                    &[Weighting::Number, Weighting::Area, Weighting::Volume]
                };
                doubts.push(Doubt::new(cause, Response::Refuse, Answer::Weighting, kinds).aside(aside));
                Ok(Weighting::Number)
            }
        }
    }

    fn labels(&self, keys: &TableOptions, meaning: &Meaning, doubts: &mut Vec<Doubt>) -> Labels {
        let Selection { size_heading: heading, weight_heading, .. } = self.selection;
        let named = heading::labels_of(heading);
        if keys.quantity == Some(Quantity::Cumulative) && self.selection.summand.is_none() {
            // By its definition it is the share below or above a size.
            let edges = if self.weights.is_sorted() { Labels::UpperEdges } else { Labels::LowerEdges };
            return keys.labels.or(named.filter(|&labels| labels == Labels::Centres)).unwrap_or(edges);
        }
        let has_spare_size = self.weights.len() + 1 == self.bins.len() && self.selection.may_be_edges;
        let by_spare = if self.bins[0].weight.is_none() { Labels::UpperEdges } else { Labels::LowerEdges };
        let found = (keys.labels.or(self.bins[0].upper_edge.map(|_| Labels::LowerEdges)).or(named))
            .or(mentions(weight_heading, &["retained"]).then_some(Labels::LowerEdges))
            .or(has_spare_size.then_some(by_spare))
            .or((keys.size_cells.is_none() && is_mastersizer(self.sizes)).then_some(Labels::LowerEdges));
        let all = [Labels::Centres, Labels::LowerEdges, Labels::UpperEdges];
        // A curve and a Zetasizer have points, and no bins.
        let is_point = keys.quantity == Some(Quantity::Density)
            || meaning.is_molar_mass()
            || mentions(weight_heading, &["pdf", "numbers", "volumes"]);
        if found.is_none() && heading::names_edges(heading) {
            let cause = format!("`{}` does not say which edge of each bin it is", excerpt(heading));
            doubts.push(Doubt::new(cause, Response::Refuse, Answer::Labels, &all[1..]));
            return Labels::LowerEdges;
        } else if found.is_none() && !is_point {
            let is_of_bins =
                mentions(heading, &["bin", "bins", "class", "classes", "channel", "interval", "sieve"]);
            let response = if is_of_bins { Response::Warn } else { Response::Note };
            doubts.push(Doubt::new(
                "nothing says which point of its bin a size is",
                response,
                Answer::Labels,
                &all,
            ));
        }
        found.unwrap_or(Labels::Centres)
    }
}
