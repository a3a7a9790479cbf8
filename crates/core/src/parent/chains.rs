//! A parent of chains: σ is a length in segments, and may span many decades.

use std::{f64::consts::LN_10, ops::RangeInclusive};

use super::{continuous::SIGMA_RANGE, gauss};
use crate::{
    BadArgument, Component, FEW_SPECIES, Parent, Shape, Species,
    math::{exp, largest, linear_grid, ln, pow, significant, smallest, square},
    require, require_within,
};

/// The widest panel near the mean, in ln σ. It resolves the length at which chains go over to another phase.
const PANEL: f64 = 0.05;
/// Towards a cutoff, where a shadow may pile up, panels narrow to this share of their distance, and to this width.
const GRADING: (f64, f64) = (0.35, 2e-4);
/// Chains below this share of the mean length are too few to count.
const SHORTEST: f64 = 1e-7;
/// A smaller share of the chains could underflow on its way through a flash.
const RAREST: f64 = 1e-200;
/// The same for a length that is simulated.
const RAREST_WHOLE: f64 = 1e-30;
/// A longer table is merged until neighbours differ by this share, which moves Mw by under 1e-6.
const LONG_TABLE: (usize, f64) = (2000, 3e-3);
const DISPLAY_POINTS: usize = 201;
/// Below this share of its height, the short end of the distribution by mass is not shown.
const FAINTEST: f64 = 1e-5;
/// The standard deviations of a normal distribution beyond which a millionth of it lies.
const MILLIONTH: f64 = 4.75;
/// A mean length up to this is that of rescaled sizes.
const LEAST_MEAN: f64 = 1.1;
const DISPERSITIES: RangeInclusive<f64> = 1.000_001..=10.0;

fn checked(number_mean: f64, dispersity: f64) -> Result<(), BadArgument> {
    require_within("mn", number_mean, SIGMA_RANGE)?;
    let remedy = "Đ = Mw/Mn lies above 1 and up to 10; chains of one length are `distribution: discrete`";
    require(
        DISPERSITIES.contains(&dispersity),
        "dispersity",
        format!("the dispersity is {dispersity}"),
        remedy,
    )
}

impl Shape {
    /// Chains of this number-mean length and Đ = Mw/Mn. Flory's most probable distribution has Đ = 2.
    pub fn schulz_zimm(number_mean: f64, dispersity: f64) -> Result<Self, BadArgument> {
        checked(number_mean, dispersity)?;
        Ok(Self::Schulz { z: 1.0 / (dispersity - 1.0) - 1.0, mean: number_mean })
    }

    /// The same for a log-normal distribution, which is also called Wesslau's.
    pub fn lognormal_chains(number_mean: f64, dispersity: f64) -> Result<Self, BadArgument> {
        checked(number_mean, dispersity)?;
        Ok(Self::LogNormal { mean: number_mean, delta: (dispersity - 1.0).sqrt() })
    }

    /// The length beyond which chains hold about a millionth of the mass.
    #[doc(hidden)]
    pub fn longest_chain(self) -> f64 {
        let length = match self {
            // Wilson and Hilferty's quantile of a gamma distribution.
            Self::Schulz { z, mean } => {
                let spread = 1.0 / (9.0 * (z + 2.0));
                mean * (z + 2.0) / (z + 1.0) * pow(1.0 - spread + MILLIONTH * spread.sqrt(), 3.0)
            }
            Self::LogNormal { mean, delta } => {
                let variance = ln(1.0 + square(delta));
                mean * exp(variance / 2.0 + MILLIONTH * variance.sqrt())
            }
            _ => f64::INFINITY,
        };
        significant(length.min(*SIGMA_RANGE.end()), 4)
    }
}

impl Component {
    /// Its unnormalised density, by Gauss panels in ln σ.
    fn in_decades(&self) -> Vec<(f64, f64)> {
        let (from, to) = self.support();
        let (mean, delta) = self.shape.mean_and_width().unwrap_or((to, 1.0));
        let (from, to, centre) = (ln(from.max(SHORTEST * mean.min(to))), ln(to), ln(mean.min(to)));
        let (mut points, mut edge) = (Vec::new(), from);
        while edge < to {
            let near_cutoff = (GRADING.0 * (edge - from).min(to - edge)).max(GRADING.1);
            let width = (PANEL * (1.0 + (centre - edge).max(0.0))).min(delta / 3.0).min(near_cutoff);
            let next = to.min(edge + width);
            points.extend(gauss::legendre().map(|(x, weight)| {
                let sigma = exp(edge + x * (next - edge));
                (sigma, weight * (next - edge) * sigma * self.shape.density(sigma))
            }));
            edge = next;
        }
        points
    }

    fn chain_normaliser(&self) -> f64 {
        self.weight / self.in_decades().iter().map(|point| point.1).sum::<f64>()
    }

    /// The same shape with another share of the particles.
    pub fn with_weight(mut self, weight: f64) -> Self {
        self.weight = weight;
        self
    }
}

impl Parent {
    /// Chains with a Schulz–Zimm distribution of this number-mean length and Đ = Mw/Mn, from one segment to where a
    /// millionth of the mass is left. [`Shape::schulz_zimm`] allows other cutoffs.
    pub fn schulz_zimm(number_mean: f64, dispersity: f64) -> Result<Self, BadArgument> {
        let shape = Shape::schulz_zimm(number_mean, dispersity)?;
        Self::continuous(shape, 1.0..=shape.longest_chain())
    }

    /// Refuses sizes that were scaled to a mean of 1, as those of particles are.
    #[doc(hidden)]
    pub fn check_chains(&self) -> Result<(), BadArgument> {
        let lengths = self.lengths();
        require(
            lengths.mean() > LEAST_MEAN || lengths.range() == (1.0, 1.0),
            "parent",
            format!("σ counts a chain's segments, and this parent's mean is only {:.3}", lengths.mean()),
            "give molar masses a `segment_mass`, a shape its `mn`, or a table of lengths `rescale: false`",
        )
    }

    /// The parent as weighted lengths of chains, fine enough for any phase that they can form. Its
    /// [`mean`](Species::mean) and [`weight_mean`](Species::weight_mean) are Mn and Mw in segments.
    pub fn lengths(&self) -> Species {
        let Some(parent) = self.as_continuous() else {
            let measure = self.measure();
            return if measure.len() > LONG_TABLE.0 { measure.condensed(LONG_TABLE.1) } else { measure };
        };
        let all = Species::new(parent.components.iter().flat_map(|part| {
            let normaliser = part.chain_normaliser();
            part.in_decades()
                .into_iter()
                .map(move |(sigma, weight)| (sigma + parent.shift, weight * normaliser))
        }));
        Species::new(all.points().filter(|point| point.1 > RAREST))
    }

    /// f(σ) at each of these `lengths`, for a continuous parent.
    fn chain_densities(&self, lengths: Vec<f64>) -> Option<Vec<(f64, f64)>> {
        let parent = self.as_continuous()?;
        let total: f64 = parent.components.iter().map(|part| part.weight).sum();
        let parts: Vec<_> =
            parent.components.iter().map(|part| (part, part.chain_normaliser() / total)).collect();
        let density = |sigma: f64| -> f64 {
            let holding = parts.iter().filter(|part| part.0.holds(sigma));
            holding.map(|(part, normaliser)| normaliser * part.shape.density(sigma)).sum()
        };
        Some(lengths.into_iter().map(|sigma| (sigma, density(sigma - parent.shift))).collect())
    }

    /// As [`points`](Self::points), but evenly spaced in ln σ, and up to the cutoff.
    #[doc(hidden)]
    pub fn length_points(&self) -> Vec<(f64, f64)> {
        let lengths = self.lengths();
        let masses = || lengths.points().map(|(sigma, fraction)| (sigma, sigma * fraction));
        let top = largest(masses().map(|point| point.1));
        let from = smallest(masses().filter(|point| point.1 > FAINTEST * top).map(|point| point.0));
        let grid =
            linear_grid(ln(from), ln(lengths.range().1), DISPLAY_POINTS).into_iter().map(exp).collect();
        let points = self.chain_densities(grid).unwrap_or_else(|| lengths.points().collect());
        points.into_iter().filter(|point| point.1 > 0.0).collect()
    }

    /// The parent at whole lengths. A continuous one is taken at each, and any other length is shared between its two
    /// neighbours so that the mean stays. `None` if that leaves no chain.
    #[doc(hidden)]
    pub fn whole_lengths(&self) -> Option<Species> {
        let (from, to) = self.range();
        let whole = (from.ceil().max(1.0) as usize..=to as usize).map(|length| length as f64).collect();
        let points = self.chain_densities(whole).unwrap_or_else(|| {
            let measure = self.measure();
            let shared = measure.points().flat_map(|(sigma, fraction)| {
                let sigma = significant(sigma, 10).max(1.0);
                [(sigma.floor(), (1.0 - sigma.fract()) * fraction), (sigma.ceil(), sigma.fract() * fraction)]
            });
            shared.collect()
        });
        let top = largest(points.iter().map(|point| point.1));
        (top > 0.0).then(|| Species::new(points.into_iter().filter(|point| point.1 > RAREST_WHOLE * top)))
    }
}

impl Species {
    /// ⟨σ²⟩/⟨σ⟩: the mean length of chains by their mass.
    pub fn weight_mean(&self) -> f64 {
        self.average(square) / self.mean()
    }
}

/// For each of these ascending `lengths`, what turns ρ(σ) there into a volume fraction per decade of σ.
/// `None` for a few species, which have no such curve.
pub fn volume_per_decade(lengths: &[f64], is_continuous: bool) -> Option<Vec<f64>> {
    let last = lengths.len().checked_sub(1).filter(|&last| last >= FEW_SPECIES)?;
    let spacing = |index: usize| {
        let (below, above) = (index.saturating_sub(1), (index + 1).min(last));
        (lengths[above] - lengths[below]) / (above - below) as f64
    };
    let factor =
        |index: usize| LN_10 * square(lengths[index]) / if is_continuous { 1.0 } else { spacing(index) };
    Some((0..=last).map(factor).collect())
}
