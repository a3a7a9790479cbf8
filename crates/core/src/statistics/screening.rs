//! What does not belong to a stationary series: its warm-up, a drift, and lone wild values.

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::{
    math::{Ranked, largest, mean, smallest, square, variance},
    series_correlation_time,
};

/// The end of a warm-up is found to within one of so many batches.
const BATCHES: usize = 400;
/// The rest of the series is cut into these for its correlation time.
const BLOCKS: usize = 16;
/// The chance that a stationary start differs this much. It is small because the start is picked for differing.
const FALSE_ALARM: f64 = 1e-4;
/// The same for a drift, which is cause for a refusal.
const FALSE_DRIFT: f64 = 1e-6;
/// A first value this share of the later range outside of it is not yet in equilibrium.
const FAR_OUTSIDE: f64 = 0.25;
/// More wild values than this, or than one in a thousand, are a population of their own.
const MOST_WILD: usize = 3;

/// The t that is exceeded, either way, with this `chance`.
fn student_limit(chance: f64, samples: usize) -> f64 {
    StudentsT::new(0.0, 1.0, samples as f64 - 1.0)
        .map_or(f64::INFINITY, |t| t.inverse_cdf(1.0 - chance / 2.0))
}

/// The start whose removal most lowers the standard error of the mean: White's rule, Simulation 69, 323 (1997).
fn marginal_error_cut(series: &[f64]) -> usize {
    let batch = series.len().div_ceil(BATCHES);
    let means: Vec<f64> = series.chunks_exact(batch).map(mean).collect();
    let error = |cut: usize| variance(&means[cut..]) / (means.len() - cut) as f64;
    batch * (0..=means.len() / 2).min_by(|&a, &b| error(a).nan_last(&error(b))).unwrap_or(0)
}

/// Whether `start` differs from `rest` by more than chance, and by more than any stretch of `rest` does.
fn stands_out(start: &[f64], rest: &[f64]) -> bool {
    let inefficiency = (2.0 * series_correlation_time(rest, BLOCKS).unwrap_or(0.0)).max(1.0);
    let share = |part: &[f64]| (inefficiency / part.len() as f64).min(1.0);
    let centre = mean(rest);
    let distance = |part: &[f64]| (mean(part) - centre).abs();
    let limit = student_limit(FALSE_ALARM, BLOCKS);
    square(distance(start)) > square(limit) * variance(rest) * (share(start) + share(rest))
        // A run that begins like the rest, and then strays once, has visited another phase.
        && distance(&start[..start.len().div_ceil(4)]) > distance(start) / 2.0
        && rest.chunks_exact(start.len()).all(|stretch| distance(stretch) < distance(start))
}

/// How many values at the start are not yet in equilibrium; at most half. A stationary series has none.
pub fn warm_up(series: &[f64]) -> usize {
    let (half, later) = (series.len() / 2, &series[series.len() / 2..]);
    if half < BLOCKS {
        return 0;
    }
    // A short approach from far away is lost in the mean of a batch.
    let (low, high) = (smallest(later.iter().copied()), largest(later.iter().copied()));
    let is_outside = |value: f64, margin: f64| value < low - margin || value > high + margin;
    let approach = series[..half].iter().take_while(|&&value| is_outside(value, 0.0)).count();
    let is_far = is_outside(series[0], FAR_OUTSIDE * (high - low))
        && series[approach..].iter().all(|&value| (value - series[0]) * (series[approach] - series[0]) > 0.0);
    let cut = marginal_error_cut(series);
    let cut = if cut > 0 && stands_out(&series[..cut], &series[cut..]) { cut } else { 0 };
    cut.max(if is_far { approach } else { 0 })
}

/// The mean of a random walk's `steps`, if it is beyond chance.
pub fn drift(steps: &[f64]) -> Option<f64> {
    let (drift, count) = (mean(steps), steps.len());
    (count > 2 && square(drift) > square(student_limit(FALSE_DRIFT, count)) * variance(steps) / count as f64)
        .then_some(drift)
}

/// The places of a few values that lie further from all the others than `spans` times their whole range,
/// plus `margin`.
pub fn wild_values(series: &[f64], spans: f64, margin: f64) -> Vec<usize> {
    let most = MOST_WILD.max(series.len() / 1000);
    if series.len() <= 10 * most {
        return Vec::new();
    }
    let mut sorted = series.to_vec();
    sorted.sort_unstable_by(f64::nan_last);
    // The bulk grows outwards for as long as no gap is too wide.
    let (mut low, mut high) = (most, sorted.len() - 1 - most);
    loop {
        let reach = spans * (sorted[high] - sorted[low]) + margin;
        if low > 0 && sorted[low] - sorted[low - 1] <= reach {
            low -= 1;
        } else if high + 1 < sorted.len() && sorted[high + 1] - sorted[high] <= reach {
            high += 1;
        } else if reach > 0.0 {
            break;
        } else {
            return Vec::new();
        }
    }
    (0..series.len()).filter(|&index| !(sorted[low]..=sorted[high]).contains(&series[index])).collect()
}
