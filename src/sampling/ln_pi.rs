//! A rough ln p(N) over all N, from which the next bias is built.

use serde::{Deserialize, Serialize};

use crate::{
    coexistence::Valley,
    math::interpolate,
    reweighting::{Activities, Ensemble},
};

/// ln p per site against the density, with the peaks level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct LnPi {
    size: usize,
    points: Vec<(f64, f64)>,
    peaks: (f64, f64),
}

impl LnPi {
    /// Knows nothing: no bias, and equal effort everywhere.
    pub fn flat(size: usize) -> Self {
        Self { size, points: vec![(0.0, 0.0), (1.0, 0.0)], peaks: (0.0, 1.0) }
    }

    /// The measured ln p at `activities`, and `activities` with the peaks levelled. Without a valley
    /// the single peak is moved to the middle of the data.
    pub fn measure(size: usize, ensemble: &Ensemble, activities: &Activities) -> Option<(Self, Activities)> {
        let profile = ensemble.at(activities);
        let points = profile.supported_points(0.0);
        let (first, last) = (*points.first()?, *points.last().filter(|_| points.len() > 1)?);
        let (gas, liquid, tilt) = match Valley::find(&profile) {
            Some(valley) => (valley.gas_peak, valley.liquid_peak, valley.tilt),
            None => (
                (3.0 * first.0 + last.0) / 4.0,
                (first.0 + 3.0 * last.0) / 4.0,
                (last.1 - first.1) / (last.0 - first.0),
            ),
        };
        let volume = ensemble.volume;
        let points = points.iter().map(|(n, ln_p)| (n / volume, (ln_p - tilt * n) / volume)).collect();
        Some((
            Self { size, points, peaks: (gas / volume, liquid / volume) },
            activities.along(-tilt, &ensemble.axis.coefficients),
        ))
    }

    /// The guess for another size. The tails scale with the volume; the valley, which
    /// holds interfaces, scales with the area.
    pub fn resized(&self, size: usize) -> Self {
        let top = interpolate(&self.points, self.peaks.0);
        let shrink = self.size as f64 / size as f64;
        let scale = |&(n, ln_p): &(f64, f64)| {
            (n, (ln_p - top) * if self.peaks.0 < n && n < self.peaks.1 { shrink } else { 1.0 })
        };
        Self { size, points: self.points.iter().map(scale).collect(), peaks: self.peaks }
    }

    pub fn peaks(&self, volume: usize) -> (usize, usize) {
        let count = |density: f64| ((density * volume as f64).round() as usize).min(volume);
        (count(self.peaks.0), count(self.peaks.1))
    }

    /// ln p for N = 0 ..= `volume`.
    ///
    /// Beyond the data it goes on straight, and never upwards. The truth is concave there, so
    /// the bias cannot overshoot and lose a replica in a far tail.
    pub fn ln_probabilities(&self, volume: usize) -> Vec<f64> {
        let (sites, last) = (volume as f64, self.points.len() - 1);
        let span = (last / 40).max(2).min(last);
        let continued = |n: f64, edge: (f64, f64), inner: (f64, f64)| {
            edge.1 + ((edge.1 - inner.1) / (edge.0 - inner.0) * (n - edge.0)).min(0.0)
        };
        let per_site = |n: f64| match n {
            _ if n < self.points[0].0 => continued(n, self.points[0], self.points[span]),
            _ if n > self.points[last].0 => continued(n, self.points[last], self.points[last - span]),
            _ => interpolate(&self.points, n),
        };
        (0..=volume).map(|count| sites * per_site(count as f64 / sites)).collect()
    }
}
