//! Whether a table's weights are shares of their bins, densities or running totals.

use std::f64::consts::LN_10;

use cloudpoint_core::{
    Result,
    math::{dot, largest, ln},
};

use super::{
    bins::{extents, is_running_total, is_whole, log_width},
    doubt::{Answer, Doubt, Response},
    grid::Grid,
    heading::{self, mentions},
    inquiry::Inquiry,
    meaning::Meaning,
    reader::{Selection, setting},
};
use crate::{Labels, Quantity, TableOptions, Weighting};

/// Fewer weights may fall or rise steadily by chance.
const LEAST_STEADY: usize = 5;
/// Fewer sizes on an uneven grid are a list of species, and no curve.
const LEAST_CURVE: usize = 10;
/// The sum of the squared bends of ln width, below which a grid is too smooth to mark its weights.
const LEAST_JUMPS: f64 = 0.05;

impl Inquiry<'_> {
    fn units(&self) -> &str {
        setting(self.selection.preamble, &["units"]).unwrap_or("")
    }

    pub(super) fn find_cumulative(&self, keys: &TableOptions, doubts: &mut Vec<Doubt>) -> Result<()> {
        let Selection { weight_heading: heading, places: [_, place], header, preamble, summand, .. } =
            self.selection;
        let (weights, first, last) = (self.weights, self.weights[0], self.weights[self.weights.len() - 1]);
        let is_steady = first != last && (weights.is_sorted() || weights.iter().rev().is_sorted());
        let is_called_so =
            is_steady && (heading::is_cumulative(heading) || heading::is_cumulative(self.units()));
        let cause = |verb: &str| {
            format!("the weights in {place} {verb} cumulative: they go steadily from {first} to {last}")
        };
        match (keys.quantity, summand) {
            (Some(Quantity::Cumulative), _) => return Ok(()),
            (None, Some(column)) => {
                let remedy = format!(
                    "set `weight_column: {}` in `parent`; that column holds the same bin by bin",
                    column + 1
                );
                return Err(self.error(cause("are"), remedy));
            }
            (Some(_), _) if is_called_so => {
                return Err(self.error(cause("are"), "set `quantity: cumulative` in `parent`"));
            }
            (Some(_), _) => return Ok(()),
            (None, None) => {}
        }
        let is_long = is_steady && weights.len() >= LEAST_STEADY && !is_whole(weights.iter().sum());
        let mut titles =
            preamble.iter().rev().take(3).filter(|row| header.iter().all(|own| own.line() != row.line()));
        // Counts above a size start level, where a histogram's tail is steepest at its start.
        let steepest = largest(weights.windows(2).map(|pair| pair[0] - pair[1]));
        let is_likely = is_long
            && (titles.any(|row| mentions(&row.text(), &["cumulative"]))
                || (!heading::is_share(heading) && first > last && first - weights[1] < steepest / 2.0));
        let response = if is_called_so || is_likely || is_running_total(weights) {
            Response::Refuse
        } else {
            Response::Warn
        };
        if response == Response::Refuse
            || (is_long && heading::quantity_of(heading).is_none() && !mentions(heading, &["density", "pdf"]))
        {
            let verb = if is_called_so { "are" } else { "may be" };
            doubts.push(Doubt::new(
                cause(verb),
                response,
                Answer::Quantity,
                &[Quantity::Share, Quantity::Cumulative],
            ));
        }
        Ok(())
    }

    /// Whether the weights add up to 1 or 100, if they are this `quantity`.
    fn is_normalised(&self, quantity: Quantity, meaning: &Meaning) -> bool {
        let width = |extent: (f64, f64, f64)| match quantity {
            Quantity::Share => 1.0,
            Quantity::LogDensity if meaning.ln_base.is_none() => log_width(extent, Grid::Irregular),
            _ => extent.2 - extent.0,
        };
        let bins = self.bins.iter().zip(extents(self.bins, meaning.labels, meaning.grid));
        let total: f64 = bins.map(|(bin, extent)| bin.weight.unwrap_or(0.0) * width(extent)).sum();
        is_whole(total) || (quantity == Quantity::LogDensity && is_whole(total / LN_10))
    }

    /// How much the weights jump where the bins' width does: 1 for shares, and 0 for densities. `None` if it never does.
    fn response_to_widths(&self, grid: Grid) -> Option<f64> {
        let bins = self.bins.iter().zip(extents(self.bins, Labels::Centres, grid));
        let logs: Vec<[f64; 2]> =
            bins.map(|(bin, (from, _, to))| [ln(bin.weight.unwrap_or(0.0)), ln(to - from)]).collect();
        let bends = logs
            .windows(3)
            .map(|three| [0, 1].map(|part| three[0][part] - 2.0 * three[1][part] + three[2][part]));
        let (of_weights, of_widths): (Vec<f64>, Vec<f64>) =
            bends.filter(|bend| (bend[0] + bend[1]).is_finite()).map(<(f64, f64)>::from).unzip();
        let jumps = dot(&of_widths, &of_widths);
        (jumps > LEAST_JUMPS).then(|| dot(&of_weights, &of_widths) / jumps)
    }

    /// With whether a density is a curve through the sizes.
    pub(super) fn quantity(
        &self,
        keys: &TableOptions,
        meaning: &Meaning,
        doubts: &mut Vec<Doubt>,
    ) -> (Quantity, bool) {
        let heading = self.selection.weight_heading.as_str();
        let is_called_density = mentions(heading, &["density", "pdf"]);
        let (quantity, is_curve) =
            match keys.quantity.or(heading::quantity_of(heading)).or(heading::quantity_of(self.units())) {
                // It is the same, but for the last bits, which stored samples are known by.
                Some(_)
                    if keys.quantity.is_none()
                        && !is_called_density
                        && meaning.grid == Grid::Linear
                        && heading::has_inverse_length(heading) =>
                {
                    (Quantity::Share, false)
                }
                Some(certain) => (certain, keys.quantity.is_some() || is_called_density),
                None => {
                    let usual = self.usual_quantity(meaning, is_called_density);
                    doubts.extend(self.doubt_about(usual, meaning));
                    (usual, is_called_density && usual == Quantity::Density)
                }
            };
        // The file may hold the logarithms itself.
        let is_per_unit = meaning.ln_base.is_some() && quantity == Quantity::LogDensity;
        (if is_per_unit { Quantity::Density } else { quantity }, is_curve)
    }

    /// Where no unit tells.
    fn usual_quantity(&self, meaning: &Meaning, is_called_density: bool) -> Quantity {
        let heading = &self.selection.weight_heading;
        // A laser sizer's "volume density" is per logarithmic class. A density per unit size is no percentage.
        let areas =
            self.bins.windows(2).map(|pair| pair[0].weight.unwrap_or(0.0) * (pair[1].size - pair[0].size));
        let is_of_laser = heading.contains('%')
            || (mentions(heading, &["volume"]) && !(0.8..1.25).contains(&areas.sum::<f64>()));
        let is_q = mentions(heading, &["q0", "q2", "q3"]) && !heading.contains('%');
        match meaning.grid {
            Grid::Logarithmic if is_called_density && is_of_laser => Quantity::LogDensity,
            _ if is_called_density => Quantity::Density,
            Grid::Logarithmic | Grid::Irregular if is_q && !self.is_normalised(Quantity::Share, meaning) => {
                Quantity::Density
            }
            _ => Quantity::Share,
        }
    }

    fn doubt_about(&self, usual: Quantity, meaning: &Meaning) -> Option<Doubt> {
        let like_shares = match meaning.grid {
            Grid::Linear if meaning.ln_base.is_some() => return None,
            Grid::Linear => Quantity::Density,
            Grid::Logarithmic => Quantity::LogDensity,
            Grid::Irregular => Quantity::Share,
        };
        let kind = |quantity: Quantity| if quantity == like_shares { Quantity::Share } else { quantity };
        let all = [Quantity::Share, Quantity::Density, Quantity::LogDensity];
        let (alike, others): (Vec<Quantity>, Vec<_>) =
            all.into_iter().partition(|&other| kind(other) == kind(usual));
        let add_up = |quantities: &[Quantity]| {
            quantities.iter().any(|&quantity| self.is_normalised(quantity, meaning))
        };
        let is_named = heading::is_share(&self.selection.weight_heading) && usual != Quantity::Density;
        let are_counts =
            meaning.weighting == Weighting::Number && self.weights.iter().all(|weight| weight.fract() == 0.0);
        let is_curve =
            meaning.grid == Grid::Irregular && self.weights.len() >= LEAST_CURVE && usual == Quantity::Share;
        let responds_by = |ideal: f64| {
            self.response_to_widths(meaning.grid).is_some_and(|found| (found - ideal).abs() < 0.4)
        };
        let response = if are_counts && usual == Quantity::Share {
            None
        } else if add_up(&alike) {
            // A sum may be 1 or 100 by chance, so it only confirms a heading.
            (!is_named && usual == Quantity::Share).then_some(Response::Warn)
        } else if is_named {
            (add_up(&others) || (is_curve && responds_by(0.0))).then_some(Response::Warn)
        } else {
            Some(if add_up(&others) || (is_curve && !responds_by(1.0)) {
                Response::Refuse
            } else {
                Response::Warn
            })
        };
        let cause = "it is not certain whether the weights are shares of their bins, or densities per size or per log size";
        Some(Doubt::new(cause, response?, Answer::Quantity, &[&[usual], &others[..]].concat()))
    }
}
