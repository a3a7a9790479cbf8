//! One phase's peak of p(N), and polynomials in N.

use cloudpoint_core::{
    Basis, Species,
    math::{dot, exp, index_of_largest, largest, ln, ln_normalised, square},
};

/// A sum over N ends where ln p has fallen by so much.
const NEGLIGIBLE: f64 = 36.0;
/// Stations lie where it has fallen by less, and are spread as for p to this power.
const COVERED: f64 = 9.5;
const BROADENING: f64 = 0.6;
/// Stations for a peak whose width, over its N, is up to each of these.
const STATIONS: [(f64, usize); 3] = [(0.022, 3), (0.1, 5), (f64::INFINITY, 6)];
/// Three stations span at least this share of N on either side, so that they show the slope above their noise.
const LEAST_SPAN: f64 = 0.04;
const FEWEST_STATIONS: usize = 3;
/// So near the empty box, the first station is that.
const NEARLY_EMPTY: usize = 3;

/// The polynomial through a value at each of a few N.
pub(super) struct Interpolation(Basis);

impl Interpolation {
    pub fn through(counts: impl IntoIterator<Item = usize>) -> Self {
        Self(Basis::of_each(Species::listed(counts.into_iter().map(|count| (count as f64, 1.0)))))
    }

    /// Of each value in the polynomial's at `count`.
    pub fn weights(&self, count: f64) -> Vec<f64> {
        self.0.shares_at(count)
    }
}

/// The Gauss rule of these (point, weight), with at most so many `nodes`.
pub(super) fn gauss_rule(measure: impl IntoIterator<Item = (f64, f64)>, nodes: usize) -> Species {
    Basis::with_nodes(Species::new(measure), nodes).nodes().clone()
}

/// Its nodes as whole numbers, each once.
pub(super) fn rounded(rule: &Species) -> Vec<usize> {
    let mut counts: Vec<usize> = rule.sigma().iter().map(|node| node.round() as usize).collect();
    counts.dedup();
    counts
}

/// ln Q(N) over a stretch of N.
#[derive(Clone, Debug)]
pub(super) struct Peak {
    pub first: usize,
    pub ln_weights: Vec<f64>,
}

impl Peak {
    /// Outwards from N = `from`, whose ln Q counts as zero, by each `step`'s ln Q(N + 1)/Q(N). It keeps within `bounds`, and goes on
    /// at least as far as the ends of `least`.
    pub fn by_steps(from: usize, least: [usize; 2], bounds: [usize; 2], step: impl Fn(usize) -> f64) -> Self {
        let (mut below, mut above, mut top) = (Vec::new(), vec![0.0], 0.0_f64);
        for count in from..bounds[1] {
            above.push(above[above.len() - 1] + step(count));
            top = top.max(above[above.len() - 1]);
            if count > least[1] && above[above.len() - 1] < top - NEGLIGIBLE {
                break;
            }
        }
        for count in (bounds[0]..from).rev() {
            below.push(below.last().unwrap_or(&0.0) - step(count));
            top = top.max(below[below.len() - 1]);
            if count < least[0] && below[below.len() - 1] < top - NEGLIGIBLE {
                break;
            }
        }
        Self { first: from - below.len(), ln_weights: below.into_iter().rev().chain(above).collect() }
    }

    pub fn counts(&self) -> std::ops::Range<usize> {
        self.first..self.first + self.ln_weights.len()
    }

    /// p(N) of each.
    pub fn chances(&self) -> Vec<f64> {
        ln_normalised(&self.ln_weights).into_iter().map(exp).collect()
    }

    /// Of N, with its standard deviation.
    pub fn mean(&self) -> [f64; 2] {
        let (chances, counts) = (self.chances(), Vec::from_iter(self.counts().map(|count| count as f64)));
        let mean = dot(&chances, &counts);
        [mean, dot(&chances, &Vec::from_iter(counts.iter().map(|count| square(count - mean)))).sqrt()]
    }

    /// ln Q(N + 1)/Q(N), which stays as it is beyond the ends.
    pub fn step(&self, count: usize) -> f64 {
        let place = count.saturating_sub(self.first).min(self.ln_weights.len().saturating_sub(2));
        self.ln_weights.get(place + 1).map_or(0.0, |next| next - self.ln_weights[place])
    }

    /// How far ln p falls from its top on the way to N = `end`.
    pub fn fall_towards(&self, end: usize) -> f64 {
        let top = index_of_largest(self.ln_weights.iter().copied());
        let end = end.saturating_sub(self.first).min(self.ln_weights.len() - 1);
        largest(self.ln_weights[top.min(end)..=top.max(end)].iter().map(|own| self.ln_weights[top] - own))
    }

    /// The N at which to measure it.
    pub fn stations(&self) -> Vec<usize> {
        let ([mean, width], top) = (self.mean(), largest(self.ln_weights.iter().copied()));
        let wanted =
            STATIONS.iter().find(|most| width <= most.0 * mean).map_or(FEWEST_STATIONS, |most| most.1);
        let steps = self
            .counts()
            .zip(self.ln_weights.windows(2))
            .map(|(count, ends)| (count as f64, ends[0].midpoint(ends[1]) - top));
        let covered: Vec<(f64, f64)> = steps
            .filter(|step| step.1 > -COVERED)
            .map(|(count, own)| (count, exp(BROADENING * own)))
            .collect();
        if covered.len() <= FEWEST_STATIONS && mean < NEARLY_EMPTY as f64 {
            return (0..FEWEST_STATIONS).collect();
        }
        let mut counts = if covered.is_empty() { Vec::new() } else { rounded(&gauss_rule(covered, wanted)) };
        if counts.len() <= FEWEST_STATIONS {
            let span = (LEAST_SPAN * mean).max(3.5 * width).max(1.0);
            counts = rounded(&Species::new([-span, 0.0, span].map(|off| (mean.max(span) + off, 1.0))));
        }
        counts[0] *= usize::from(counts[0] > NEARLY_EMPTY);
        counts
    }

    /// How much each of `stations` counts in the mean of what particles do. They sum to 1.
    pub fn weights(&self, stations: &[usize]) -> Vec<f64> {
        let (through, mut sums) =
            (Interpolation::through(stations.iter().copied()), vec![0.0; stations.len()]);
        let (least, most) = (stations[0], stations[stations.len() - 1]);
        for (count, chance) in self.counts().zip(self.chances()).filter(|own| own.0 > 0) {
            let weights = through.weights((count - 1).clamp(least, most) as f64);
            cloudpoint_core::math::add_scaled(&mut sums, chance * count as f64, &weights);
        }
        ln_normalised(&Vec::from_iter(sums.iter().map(|sum| ln(sum.abs().max(f64::MIN_POSITIVE)))))
            .into_iter()
            .map(exp)
            .collect()
    }
}
