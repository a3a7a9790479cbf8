//! A finite set of species with their number fractions.

use serde::{Deserialize, Serialize};

use crate::math::{Ranked, dot, smallest, square};

/// Two σ that differ by less than this share are one species.
const SAME_SIGMA: f64 = 1e-9;

/// Species with positive fractions that sum to 1. Their σ are distinct and ascend, unless a matrix tells them apart.
///
/// ```
/// use cloudpoint::Parent;
///
/// let parent = Parent::schulz(50.0, 0.5..=1.4)?;
/// let few = parent.species(7.0);
/// assert!(few.sigma().len() < 8 && (few.mean() - parent.mean()).abs() < 1e-12);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Species {
    sigma: Vec<f64>,
    fractions: Vec<f64>,
}

impl Species {
    /// Sorts (σ, weight) pairs, drops empty ones, and merges equal σ.
    /// At least one weight must be positive.
    #[doc(hidden)]
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut points: Vec<(f64, f64)> = points.into_iter().filter(|point| point.1 > 0.0).collect();
        points.sort_by(|a, b| a.0.nan_last(&b.0));
        points.dedup_by(|next, kept| {
            let same = next.0 - kept.0 <= SAME_SIGMA * kept.0.abs();
            if same {
                kept.1 += next.1;
            }
            same
        });
        let total: f64 = points.iter().map(|point| point.1).sum();
        let (sigma, fractions) = points.into_iter().map(|(sigma, weight)| (sigma, weight / total)).unzip();
        Self { sigma, fractions }
    }

    /// In this order, and none merged. Every weight must be positive.
    #[doc(hidden)]
    pub fn listed(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (sigma, weights): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
        let total: f64 = weights.iter().sum();
        Self { sigma, fractions: weights.iter().map(|weight| weight / total).collect() }
    }

    /// Whether σ alone tells them apart, so that a quantity can be interpolated in it.
    pub(crate) fn ascend(&self) -> bool {
        self.sigma.is_sorted_by(|a, b| a < b)
    }

    #[doc(hidden)]
    #[allow(clippy::len_without_is_empty, reason = "there is always one")]
    pub fn len(&self) -> usize {
        self.sigma.len()
    }

    /// Each species' σ.
    pub fn sigma(&self) -> &[f64] {
        &self.sigma
    }

    /// Each species' share of the particles.
    pub fn fractions(&self) -> &[f64] {
        &self.fractions
    }

    /// (σ, fraction) of each.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.sigma.iter().copied().zip(self.fractions.iter().copied())
    }

    /// The smallest and the largest σ.
    pub fn range(&self) -> (f64, f64) {
        // A NaN must show, so that it is refused.
        let highest = self.sigma.iter().copied().max_by(|a, b| a.nan_last(b));
        (smallest(self.sigma.iter().copied()), highest.unwrap_or(f64::NAN))
    }

    /// The mean of any function of σ.
    pub fn average(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.points().map(|(sigma, fraction)| fraction * function(sigma)).sum()
    }

    /// The mean σ.
    pub fn mean(&self) -> f64 {
        dot(&self.sigma, &self.fractions)
    }

    /// The paper's Eq. (23): δ = √⟨(σ − σ̄)²⟩ / σ̄.
    pub fn polydispersity(&self) -> f64 {
        let mean = self.mean();
        self.average(|sigma| square(sigma - mean)).sqrt() / mean
    }

    pub(crate) fn with_sigma(&self, transform: impl Fn(f64) -> f64) -> Self {
        Self::new(self.points().map(|(sigma, fraction)| (transform(sigma), fraction)))
    }

    /// Neighbours merged at their mean σ, within each of `bins` equal bins.
    #[doc(hidden)]
    pub fn merged(&self, bins: usize) -> Self {
        let ((from, to), mut sums) = (self.range(), vec![(0.0, 0.0); bins]);
        for (sigma, fraction) in self.points() {
            let sum = &mut sums[(((sigma - from) / (to - from) * bins as f64) as usize).min(bins - 1)];
            *sum = (sum.0 + fraction * sigma, sum.1 + fraction);
        }
        Self::new(sums.into_iter().map(|(moment, fraction)| (moment / fraction, fraction)))
    }

    /// Neighbours merged at their mean σ, as long as they differ by less than this `share`.
    #[doc(hidden)]
    pub fn condensed(&self, share: f64) -> Self {
        // The first σ of each group, its moment and its fraction.
        let mut groups: Vec<(f64, f64, f64)> = Vec::new();
        for (sigma, fraction) in self.points() {
            match groups.last_mut().filter(|group| sigma < group.0 * (1.0 + share)) {
                Some(group) => *group = (group.0, group.1 + fraction * sigma, group.2 + fraction),
                None => groups.push((sigma, fraction * sigma, fraction)),
            }
        }
        Self::new(groups.into_iter().map(|(_, moment, fraction)| (moment / fraction, fraction)))
    }

    /// Each species moved to the centre of one of `bins` equal bins.
    pub(super) fn binned(&self, bins: usize) -> Self {
        let (from, to) = self.range();
        let width = (to - from) / bins as f64;
        self.with_sigma(|sigma| {
            from + (((sigma - from) / width).floor().min(bins as f64 - 1.0) + 0.5) * width
        })
    }
}
