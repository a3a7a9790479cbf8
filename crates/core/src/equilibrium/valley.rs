//! The two peaks of p(n) and the valley between them.

use crate::{
    Activities, Ensemble,
    math::{Ranked, exp, largest},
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

    /// The middle of a wide stretch between the peaks without any sample, if that is why the valley seems shallow.
    pub fn unsampled_middle(&self, profile: &Profile) -> Option<f64> {
        let (points, peaks) = (profile.supported_points(0.0), self.gas_peak..=self.liquid_peak);
        let inner: Vec<f64> =
            points.iter().map(|point| point.0).filter(|order| peaks.contains(order)).collect();
        let widest = inner.windows(2).max_by(|a, b| (a[1] - a[0]).nan_first(&(b[1] - b[0])))?;
        let least = (WIDE_GAP * (self.liquid_peak - self.gas_peak)).max(3.0 * profile.axis.width);
        (self.depth < TRUSTED_DEPTH && widest[1] - widest[0] > least)
            .then(|| f64::midpoint(widest[0], widest[1]))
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
