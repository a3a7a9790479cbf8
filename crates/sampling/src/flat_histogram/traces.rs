//! A trace species' count in each bin of N, from its test particles.

use cloudpoint_core::{
    Cell, RareCount, Trace,
    math::{add_scaled, exp, square},
};

/// Where a bin holds so many of a trace on average, counting them and testing for them weigh the same.
const CROSSOVER: f64 = 0.3;

/// Puts the tests' estimate into `means` and `covariances`, which hold plain counts, and gives the
/// parts that were put in. `tested` has the mean weights in the places of the traces' counts.
/// All three have an entry for each of `cells`, which are consecutive N.
pub(super) fn blend(
    traces: &[Trace],
    cells: &[Cell],
    tested: &[Vec<f64>],
    means: &mut [Vec<f64>],
    covariances: &mut [Vec<f64>],
) -> Vec<RareCount> {
    let mut rare = Vec::new();
    for (cell, (mean, covariance)) in means.iter_mut().zip(covariances).enumerate() {
        let (dimension, others) = (mean.len(), common_shares(traces, mean));
        for &Trace { species, grown_from } in traces {
            let estimate = match (grown_from, cell.checked_sub(1)) {
                (Some(_), _) => tested[cell][species],
                (None, Some(below)) => {
                    tested[below][species] * exp(cells[below].ln_weight - cells[cell].ln_weight)
                }
                (None, None) => continue,
            };
            let trust = 1.0 / (1.0 + square(mean[species].max(estimate) / CROSSOVER));
            // At fixed N, a trace takes the place of a common particle.
            let mut change: Vec<f64> = others.iter().map(|share| -share).collect();
            change[species] = 1.0;
            let (more, wider) = (estimate - mean[species], estimate - covariance[species * (dimension + 1)]);
            add_scaled(mean, trust * more, &change);
            for (row, factor) in covariance.chunks_mut(dimension).zip(&change) {
                add_scaled(row, trust * wider * factor, &change);
            }
            rare.push(RareCount { cell, species, mean: trust * estimate, change });
        }
    }
    rare
}

/// Each common species' share of them all, and zero for the traces and the energy.
fn common_shares(traces: &[Trace], mean: &[f64]) -> Vec<f64> {
    let mut counts = mean.to_vec();
    traces.iter().map(|trace| trace.species).chain([mean.len() - 1]).for_each(|other| counts[other] = 0.0);
    let total = counts.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    counts.iter().map(|count| count / total).collect()
}
