//! An ensemble at one state, resolved along the order parameter.

use serde::{Deserialize, Serialize};

use crate::{
    Cell, OrderAxis,
    math::{add_scaled, exp, largest, ln, square},
};

/// A cell this far below the heaviest in its bin, in ln weight, is lost in rounding.
const NEGLIGIBLE_CELL: f64 = 45.0;
/// The same for a bin within a phase; there is more room, since a bin holds many cells.
const NEGLIGIBLE_BIN: f64 = 60.0;

/// The two sides of the threshold in the order parameter, which is usually the density.
///
/// ```
/// use cloudpoint::Phase;
///
/// assert_eq!(Phase::Gas.other(), Phase::Liquid);
/// ```
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::EnumString, strum::IntoStaticStr,
)]
#[strum(serialize_all = "snake_case")]
pub enum Phase {
    /// Below the threshold.
    Gas,
    /// Above it.
    Liquid,
}

impl Phase {
    /// The phase that this one coexists with.
    #[must_use]
    pub fn other(self) -> Self {
        match self {
            Self::Gas => Self::Liquid,
            Self::Liquid => Self::Gas,
        }
    }

    /// Its place in a pair that holds the gas first.
    #[doc(hidden)]
    pub fn index(self) -> usize {
        usize::from(self == Self::Liquid)
    }
}

/// Weighted sums over one bin, relative to the bin's own scale.
#[derive(Clone, Copy, Default)]
struct Sums {
    weight: f64,
    squared_weight: f64,
    rim: f64,
}

#[derive(Clone)]
pub struct Profile {
    pub axis: OrderAxis,
    dimension: usize,
    /// ln of the largest weight in each bin; valleys may be too deep for a common scale.
    scales: Vec<f64>,
    sums: Vec<Sums>,
    first: Vec<f64>,
    second: Vec<f64>,
}

/// Statistics of the counts and the energy over part of a profile.
#[derive(Clone, Debug)]
pub struct Moments {
    pub ln_weight: f64,
    /// Of the observables: each count, then the energy.
    pub mean: Vec<f64>,
    /// Row by row.
    pub covariance: Vec<f64>,
    /// Kish's effective sample size, which ignores correlation in time.
    pub effective_samples: f64,
    /// Share of the weight on the rim of the data.
    pub rim_share: f64,
}

impl Moments {
    /// Mean count of each species.
    pub fn counts(&self) -> &[f64] {
        &self.mean[..self.mean.len() - 1]
    }

    pub fn total_count(&self) -> f64 {
        self.counts().iter().sum()
    }

    pub fn covariance_of(&self, i: usize, j: usize) -> f64 {
        self.covariance[i * self.mean.len() + j]
    }
}

impl Profile {
    pub(super) fn new(axis: OrderAxis, dimension: usize, scales: Vec<f64>) -> Self {
        let bins = axis.bins;
        Self {
            axis,
            dimension,
            scales,
            sums: vec![Sums::default(); bins],
            first: vec![0.0; bins * dimension],
            second: vec![0.0; bins * dimension * dimension],
        }
    }

    #[inline]
    pub(super) fn add(&mut self, cell: &Cell, ln_weight: f64, mean: &[f64], covariance: Option<&[f64]>) {
        let (bin, dimension) = (cell.bin as usize, self.dimension);
        let relative = ln_weight - self.scales[bin];
        // Omitted cells are NaN or −∞ here.
        if relative.is_nan() || relative < -NEGLIGIBLE_CELL {
            return;
        }
        let weight = exp(relative);
        let sums = &mut self.sums[bin];
        sums.weight += weight;
        sums.squared_weight += weight * weight / cell.samples;
        if cell.on_rim {
            sums.rim += weight;
        }
        add_scaled(&mut self.first[bin * dimension..][..dimension], weight, mean);
        let second = &mut self.second[bin * dimension * dimension..][..dimension * dimension];
        for (row, value) in second.chunks_mut(dimension).zip(mean) {
            add_scaled(row, weight * value, mean);
        }
        if let Some(covariance) = covariance {
            add_scaled(second, weight, covariance);
        }
    }

    /// Unnormalised ln p of each bin; −∞ where nothing was sampled.
    pub fn ln_probabilities(&self) -> Vec<f64> {
        self.scales.iter().zip(&self.sums).map(|(scale, sums)| scale + ln(sums.weight)).collect()
    }

    /// (order parameter, ln p) of the bins with at least `samples` effective samples.
    pub fn supported_points(&self, samples: f64) -> Vec<(f64, f64)> {
        let bins = self.ln_probabilities().into_iter().zip(&self.sums).enumerate();
        bins.filter(|(_, (ln_p, sums))| {
            ln_p.is_finite() && square(sums.weight) >= samples * sums.squared_weight
        })
        .map(|(bin, (ln_p, _))| (self.axis.centre(bin), ln_p))
        .collect()
    }

    /// The moments of one phase. The bin that holds the threshold is shared in proportion.
    pub fn phase(&self, phase: Phase, threshold: f64) -> Option<Moments> {
        let edge = (threshold - self.axis.start) / self.axis.width;
        self.moments(0..self.axis.bins, |bin| {
            let below = (edge - bin as f64).clamp(0.0, 1.0);
            if phase == Phase::Gas { below } else { 1.0 - below }
        })
    }

    pub fn overall(&self) -> Option<Moments> {
        self.moments(0..self.axis.bins, |_| 1.0)
    }

    /// The moments of each sampled bin.
    pub fn bins(&self) -> impl Iterator<Item = Moments> {
        (0..self.axis.bins).filter_map(|bin| self.moments(bin..bin + 1, |_| 1.0))
    }

    fn moments(&self, bins: std::ops::Range<usize>, share: impl Fn(usize) -> f64) -> Option<Moments> {
        let included = || bins.clone().filter(|&bin| share(bin) > 0.0 && self.sums[bin].weight > 0.0);
        let scale = largest(included().map(|bin| self.scales[bin]));
        if !scale.is_finite() {
            return None;
        }
        let (dimension, area) = (self.dimension, self.dimension * self.dimension);
        let (mut total, mut mean, mut covariance) = (Sums::default(), vec![0.0; dimension], vec![0.0; area]);
        for bin in included().filter(|&bin| self.scales[bin] > scale - NEGLIGIBLE_BIN) {
            let factor = share(bin) * exp(self.scales[bin] - scale);
            total.weight += factor * self.sums[bin].weight;
            total.squared_weight += factor * factor * self.sums[bin].squared_weight;
            total.rim += factor * self.sums[bin].rim;
            add_scaled(&mut mean, factor, &self.first[bin * dimension..][..dimension]);
            add_scaled(&mut covariance, factor, &self.second[bin * area..][..area]);
        }
        mean.iter_mut().for_each(|value| *value /= total.weight);
        for (index, value) in covariance.iter_mut().enumerate() {
            *value = *value / total.weight - mean[index / dimension] * mean[index % dimension];
        }
        Some(Moments {
            ln_weight: scale + ln(total.weight),
            mean,
            covariance,
            effective_samples: square(total.weight) / total.squared_weight,
            rim_share: total.rim / total.weight,
        })
    }
}
