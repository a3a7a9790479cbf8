//! A rough ln p(N) over all N, from which the next bias is built.

use cloudpoint_core::{Activities, Ensemble, Valley, math::interpolate};

use crate::{Ability, FirstGuess, Model};

/// The slope beyond the data is taken over one part in this many of them.
const SLOPE_PARTS: usize = 40;
/// Where a model has no largest N, the range ends once ln p is this far below the liquid's peak.
/// Reweighting by the 1.5 standard deviations allowed then leaves no weight near the wall.
const TAIL_DEPTH: f64 = 25.0;
/// A slow tail would jam before that, so it keeps just what the solver asks of the rim.
const SLOW_TAIL_DEPTH: f64 = 16.0;
/// And it ends at most this share beyond the data, plus a few knots, lest a fluid be jammed.
const RANGE_GROWTH: f64 = 0.1;
const EXTRA_KNOTS: usize = 2;
/// The fall of ln p beyond a peak that shows it to be one; noise in a pilot run stays below it.
const LEAST_FALL: f64 = 3.0;

/// ln p per volume against the order parameter's density, with the peaks level.
#[derive(Clone, Debug, PartialEq)]
pub struct LnPi<M> {
    /// The box that it holds for.
    pub model: M,
    pub points: Vec<(f64, f64)>,
    pub peaks: (f64, f64),
}

impl<M: Model> LnPi<M> {
    pub fn guessed(model: &M, guess: &FirstGuess) -> Self {
        Self { model: model.clone(), points: guess.ln_pi.clone(), peaks: guess.peaks }
    }

    /// The measured ln p at `activities`, and those with the peaks levelled. Without a valley
    /// the single peak is moved to the middle of the data.
    pub fn measure(model: &M, ensemble: &Ensemble, activities: &Activities) -> Option<(Self, Activities)> {
        let profile = ensemble.at(activities);
        let points = profile.supported_points(0.0);
        let (first, last) = (*points.first()?, *points.last().filter(|_| points.len() > 1)?);
        let (gas, liquid, tilt) =
            match Valley::find(&profile).filter(|valley| model.geometry().admits(valley)) {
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
            Self { model: model.clone(), points, peaks: (gas / volume, liquid / volume) },
            activities.along(-tilt, &ensemble.axis.coefficients),
        ))
    }

    /// The guess for another size. The tails scale with the volume; the valley, which
    /// holds interfaces, scales with the area.
    pub fn resized(&self, model: &M) -> Self {
        let top = interpolate(&self.points, self.peaks.0);
        let shrink = self.model.geometry().size().side() / model.geometry().size().side();
        let scale = |&(n, ln_p): &(f64, f64)| {
            (n, (ln_p - top) * if self.peaks.0 < n && n < self.peaks.1 { shrink } else { 1.0 })
        };
        Self { model: model.clone(), points: self.points.iter().map(scale).collect(), peaks: self.peaks }
    }

    /// N at the peaks, given the `highest` that will be sampled.
    ///
    /// If ln p has not fallen by the end of the data, the liquid may be denser still. With
    /// no largest N to bound it, the whole range then counts as lying between the peaks; else a
    /// replica that is pressed against the far wall would be cut off as a stray tail.
    pub fn peaks(&self, highest: usize) -> (usize, usize) {
        let geometry = self.model.geometry();
        let count =
            |density: f64| ((density * geometry.volume() / geometry.batch()).round() as usize).min(highest);
        let fall = geometry.volume() * (self.at(self.peaks.1) - self.at(self.highest_known()));
        let is_open = geometry.has_open_range() && fall < LEAST_FALL;
        (count(self.peaks.0), if is_open { highest } else { count(self.peaks.1) })
    }

    /// With everything up to the end of the data between the peaks, so that the range grows.
    pub fn open(&mut self) {
        self.peaks.1 = self.highest_known();
    }

    pub fn highest_known(&self) -> f64 {
        self.points[self.points.len() - 1].0
    }

    /// ln p from N = 0 to the model's largest, or else to the end of the liquid's tail.
    pub fn ln_probabilities(&self) -> Vec<f64> {
        let geometry = self.model.geometry();
        let volume = geometry.volume();
        let ln_p = |count: usize| volume * self.at(count as f64 * geometry.batch() / volume);
        let end_of_tail = || {
            let per_density = volume / geometry.batch();
            let (liquid, known) = ((self.peaks.1 * per_density) as usize, self.highest_known() * per_density);
            let limit = ((1.0 + RANGE_GROWTH) * known) as usize + EXTRA_KNOTS * geometry.knot_spacing();
            let depth = if geometry.has(Ability::SlowLiquid) { SLOW_TAIL_DEPTH } else { TAIL_DEPTH };
            (liquid..limit).find(|&count| ln_p(count) < ln_p(liquid) - depth).unwrap_or(limit)
        };
        let highest = if geometry.has_open_range() { end_of_tail() } else { usize::MAX };
        (0..=highest.min(geometry.largest_count().unwrap_or(highest)).max(1)).map(ln_p).collect()
    }

    /// Beyond the data it goes on straight, and never upwards. The truth is concave there, so
    /// the bias cannot overshoot and lose a replica in a far tail.
    fn at(&self, density: f64) -> f64 {
        let last = self.points.len() - 1;
        let span = (last / SLOPE_PARTS).max(2).min(last);
        let continued = |edge: (f64, f64), inner: (f64, f64)| {
            edge.1 + ((edge.1 - inner.1) / (edge.0 - inner.0) * (density - edge.0)).min(0.0)
        };
        if density < self.points[0].0 {
            continued(self.points[0], self.points[span])
        } else if density > self.points[last].0 {
            continued(self.points[last], self.points[last - span])
        } else {
            interpolate(&self.points, density)
        }
    }
}
