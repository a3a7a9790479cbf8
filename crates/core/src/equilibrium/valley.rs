//! The two peaks of p(n) and the valley between them.

use crate::{
    Activities, Ensemble,
    math::{Ranked, exp, largest, square},
    reweighting::Profile,
};

/// At the Ising critical point the valley of p(n) is this deep, in ln p. A shallower one
/// belongs to a single phase.
pub const CRITICAL_DEPTH: f64 = 0.8;
/// Below this depth the peaks overlap so much that results depend on n* and on L.
pub const TRUSTED_DEPTH: f64 = 2.0;

/// Bins with fewer effective samples are too noisy to shape the curve.
const MIN_SAMPLES: f64 = 3.0;
/// The soft minimum averages over the deepest thirtieth or so of the valley: a few bins.
const SHARPNESS: f64 = 30.0;
/// A peak must rise this far in ln p, which is eight errors of a bin of [`MIN_PEAK_SAMPLES`].
const PROMINENCE: f64 = 1.5;
const MIN_PEAK_SAMPLES: f64 = 30.0;
/// Of the distance between the peaks.
const WIDE_GAP: f64 = 0.25;
/// The distance between the halves of a single peak, over their width, is at most √12, and at a critical point it is above 4.
const LEAST_SEPARATION: f64 = 3.5;
/// Noise alone makes valleys of up to three times the median bend of ln p from bin to bin.
const LEAST_DEPTH_IN_BENDS: f64 = 4.0;
/// Fewer bends show the shape of the peaks, and not their noise.
const LEAST_BENDS: usize = 20;
/// A gas's density over its liquid's, at most; at the critical point of any box that can be run it is less.
const MOST_GAS: f64 = 0.7;

/// The stretch where ln p falls furthest below its concave hull.
///
/// Changing all activities together only tilts ln p, so the valley is found even when one
/// peak is a mere shoulder. Positions are values of the order parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Valley {
    pub gas_peak: f64,
    pub liquid_peak: f64,
    /// The minimum of p once the peaks are equally high.
    pub bottom: f64,
    /// ln p(peak) − ln p(bottom), again at equal heights.
    pub depth: f64,
    /// Slope of ln p from peak to peak.
    pub tilt: f64,
}

impl Valley {
    pub fn find(profile: &Profile) -> Option<Self> {
        Self::among(&profile.supported_points(MIN_SAMPLES))
    }

    /// One that the noise in the tail of a single peak could not make.
    pub fn beyond_noise(profile: &Profile) -> Option<Self> {
        let deeper = |samples: f64, depth: f64| {
            Self::among(&profile.supported_points(samples)).filter(|valley| valley.depth >= depth)
        };
        deeper(MIN_SAMPLES, TRUSTED_DEPTH).or_else(|| deeper(MIN_PEAK_SAMPLES, CRITICAL_DEPTH))
    }

    fn among(points: &[(f64, f64)]) -> Option<Self> {
        let slope =
            |from: usize, to: usize| (points[to].1 - points[from].1) / (points[to].0 - points[from].0);
        let mut hull: Vec<usize> = Vec::new();
        for next in 0..points.len() {
            while matches!(hull[..], [.., before, last] if slope(before, last) <= slope(last, next)) {
                hull.pop();
            }
            hull.push(next);
        }
        let gaps = |from: usize, to: usize| -> Vec<f64> {
            points[from..=to]
                .iter()
                .map(|point| points[from].1 + slope(from, to) * (point.0 - points[from].0) - point.1)
                .collect()
        };
        // Area, not depth, so that a noisy bin in a tail cannot win.
        let chords = hull
            .windows(2)
            .filter(|ends| ends[1] > ends[0] + 2)
            .map(|ends| (ends[0], ends[1], gaps(ends[0], ends[1]).iter().sum::<f64>()));
        let (from, to, _) = chords.max_by(|a, b| a.2.nan_first(&b.2)).filter(|chord| chord.2 > 0.0)?;
        let gaps = gaps(from, to);
        let deepest = largest(gaps.iter().copied());
        // A soft minimum moves smoothly with the data, which the jackknife needs.
        let weights: Vec<f64> = gaps.iter().map(|gap| exp(SHARPNESS * (gap / deepest - 1.0))).collect();
        let average = |value: &dyn Fn(usize) -> f64| {
            weights.iter().enumerate().map(|(i, w)| w * value(i)).sum::<f64>() / weights.iter().sum::<f64>()
        };
        Some(Self {
            gas_peak: points[from].0,
            liquid_peak: points[to].0,
            bottom: average(&|i| points[from + i].0),
            depth: average(&|i| gaps[i]),
            tilt: slope(from, to),
        })
    }

    /// The middle of a wide stretch between the peaks that has no samples to place the bottom by.
    pub fn unsampled_middle(&self, profile: &Profile) -> Option<f64> {
        let samples = if self.depth < TRUSTED_DEPTH { 0.0 } else { MIN_SAMPLES };
        let (points, peaks) = (profile.supported_points(samples), self.gas_peak..=self.liquid_peak);
        let inner: Vec<f64> =
            points.iter().map(|point| point.0).filter(|order| peaks.contains(order)).collect();
        let widest = inner.windows(2).max_by(|a, b| (a[1] - a[0]).nan_first(&(b[1] - b[0])))?;
        let least = (WIDE_GAP * (self.liquid_peak - self.gas_peak)).max(3.0 * profile.axis.width);
        (widest[1] - widest[0] > least).then(|| f64::midpoint(widest[0], widest[1]))
    }

    /// Whether this valley, between phases of equal weight, is more than noise within a single peak.
    pub fn parts_two_peaks(&self, profile: &Profile) -> bool {
        let points = profile.supported_points(0.0);
        let top = largest(points.iter().map(|point| point.1));
        let moments = |side: &[(f64, f64)]| {
            let sum = |value: &dyn Fn(f64) -> f64| {
                side.iter().map(|point| exp(point.1 - top) * value(point.0)).sum::<f64>()
            };
            let mean = sum(&|order| order) / sum(&|_| 1.0);
            (mean, sum(&|order| square(order - mean)) / sum(&|_| 1.0))
        };
        let (gas, liquid) = points.split_at(points.partition_point(|point| point.0 < self.bottom));
        let (gas, liquid) = (moments(gas), moments(liquid));
        let mut bends: Vec<f64> = (profile.supported_points(MIN_PEAK_SAMPLES).windows(3))
            .map(|three| (three[0].1 - 2.0 * three[1].1 + three[2].1).abs())
            .collect();
        bends.sort_by(f64::nan_last);
        liquid.0 - gas.0 > LEAST_SEPARATION * gas.1.midpoint(liquid.1).sqrt()
            && (bends.len() < LEAST_BENDS || self.depth > LEAST_DEPTH_IN_BENDS * bends[bends.len() / 2])
    }

    /// Whether one peak is much denser than the other, as a liquid is than its gas. Above the critical
    /// point, noise in a dense fluid's tail makes valleys that are not.
    pub fn parts_gas_from_liquid(&self) -> bool {
        self.gas_peak < MOST_GAS * self.liquid_peak
    }

    /// `activities`, with the order parameter's own field changed so that the peaks are level.
    pub fn level(&self, ensemble: &Ensemble, activities: &Activities) -> Activities {
        activities.along(-self.tilt, &ensemble.axis.coefficients)
    }
}

/// Peaks of ln p that stand out by more than noise could.
pub(crate) fn count_peaks(profile: &Profile) -> usize {
    let (mut peaks, mut rising, mut extreme) = (0, true, f64::NEG_INFINITY);
    for (_, ln_p) in profile.supported_points(MIN_PEAK_SAMPLES) {
        if rising == (ln_p > extreme) {
            extreme = ln_p;
        } else if (ln_p - extreme).abs() > PROMINENCE {
            peaks += usize::from(rising);
            (rising, extreme) = (!rising, ln_p);
        }
    }
    peaks + usize::from(rising)
}
