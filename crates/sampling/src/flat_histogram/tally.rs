//! What one block records, and how blocks become a layer of an ensemble.
//!
//! The biased weight of each bin of N comes from a chain of ratios between neighbouring
//! bins, counted only in windows that hold both. Counts and energy within a bin come from
//! snapshots, with the bias removed from each.

use std::sync::Arc;

use cloudpoint_core::{
    Cell, Layer,
    math::{add_scaled, dot, exp, ln, mean, square, triangle},
};

use super::traces;
use crate::{Ability, Design, Scheme};

/// Stands for no visits, so that an unvisited bin pushes the next bias towards itself by a finite step.
const HALF_A_VISIT: f64 = 0.5;
/// A link with fewer visits on either side is too noisy to rely on.
const MIN_VISITS: f64 = 10.0;
/// The links on each side that stand in for such a one.
const BRIDGE_LINKS: usize = 4;

/// Snapshots behind each covariance.
const MIN_SNAPSHOTS: f64 = 50.0;

/// The boundary between a bin and the next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Link {
    pub visits_below: f64,
    pub visits_above: f64,
    /// Of stretches, the change of N less its expectation: a martingale, with mean exactly zero.
    /// Of exchanges, the chances of crossing downwards less those of crossing upwards.
    pub imbalance: f64,
    /// Insertions and deletions that were accepted, or the sum of their chances.
    pub acceptances: f64,
}

impl Link {
    /// On the less visited side.
    fn visits(&self) -> f64 {
        self.visits_below.min(self.visits_above)
    }

    /// ln of the ratio of the bins' weights.
    ///
    /// Chance in the acceptances acts like a force on N, and tilts the histogram by its
    /// ratio to the diffusion, acceptances/2. Subtracting that keeps the mean and removes
    /// most of the noise.
    fn ln_ratio(&self, design: &Design) -> f64 {
        if self.visits() < MIN_VISITS {
            return ln(self.visits_above.max(HALF_A_VISIT) / self.visits_below.max(HALF_A_VISIT));
        }
        let force = if design.scheme == Scheme::Windows && self.acceptances > 0.0 {
            2.0 * self.imbalance / self.acceptances
        } else {
            0.0
        };
        ln(self.visits_above / self.visits_below) - force * design.geometry.bin_width() as f64
    }
}

/// Weighted sums over the snapshots in one bin. Vectors hold the counts, then the energy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshots {
    pub count: f64,
    pub weight: f64,
    pub squared_weight: f64,
    pub raw: Vec<f64>,
    /// With the counts replaced by their conditional expectations, or a trace's by its test particles' weight.
    pub smoothed: Vec<f64>,
    /// The lower triangle of raw rawᵀ.
    pub products: Vec<f64>,
}

impl Snapshots {
    fn prepare(&mut self, dimension: usize) {
        self.raw.resize(dimension, 0.0);
        self.smoothed.resize(dimension, 0.0);
        self.products.resize(triangle(dimension, 0), 0.0);
    }

    pub fn push(&mut self, weight: f64, raw: &[f64], smoothed: &[f64]) {
        self.prepare(raw.len());
        self.count += 1.0;
        self.weight += weight;
        self.squared_weight += weight * weight;
        add_scaled(&mut self.raw, weight, raw);
        add_scaled(&mut self.smoothed, weight, smoothed);
        for (i, value) in raw.iter().enumerate() {
            add_scaled(&mut self.products[triangle(i, 0)..=triangle(i, i)], weight * value, raw);
        }
    }

    fn merge(&mut self, sign: f64, other: &Self) {
        self.prepare(self.raw.len().max(other.raw.len()));
        self.count += sign * other.count;
        self.weight += sign * other.weight;
        self.squared_weight += sign * other.squared_weight;
        add_scaled(&mut self.raw, sign, &other.raw);
        add_scaled(&mut self.smoothed, sign, &other.smoothed);
        add_scaled(&mut self.products, sign, &other.products);
    }

    /// The mean N.
    fn total_count(&self, design: &Design) -> f64 {
        dot(&self.raw, &design.coefficients) / self.weight / design.geometry.batch()
    }

    fn effective_count(&self) -> f64 {
        (square(self.weight) / self.squared_weight).clamp(1.0, self.count)
    }

    /// The covariance, row by row.
    ///
    /// A rare species may never be counted, yet its variance is close to its mean, which is
    /// `expected`. The second term, of mean zero and with N unchanged, supplies that.
    fn covariance(&self, expected: &[f64], fractions: &[f64]) -> impl Iterator<Item = f64> {
        let dimension = self.raw.len();
        let bessel = 1.0 + 1.0 / (self.effective_count() - 1.0).max(1.0);
        let missed = move |i: usize| (expected[i] - self.raw[i]) / self.weight;
        let fraction = |i: usize| fractions.get(i).copied().unwrap_or(0.0);
        (0..dimension * dimension).map(move |index| {
            let (i, j) = (index / dimension, index % dimension);
            let counted =
                self.products[triangle(i, j)] / self.weight - self.raw[i] * self.raw[j] / square(self.weight);
            bessel * counted + if i == j { missed(i) } else { 0.0 }
                - missed(i) * fraction(j)
                - missed(j) * fraction(i)
        })
    }
}

/// The record of one block, or the sum of several.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    pub links: Vec<Link>,
    pub bins: Vec<Snapshots>,
}

impl Tally {
    pub fn new(design: &Design) -> Self {
        let bins = design.bins();
        Self { links: vec![Link::default(); bins - 1], bins: vec![Snapshots::default(); bins] }
    }

    pub fn merge(&mut self, sign: f64, other: &Self) {
        for (link, other) in self.links.iter_mut().zip(&other.links) {
            link.visits_below += sign * other.visits_below;
            link.visits_above += sign * other.visits_above;
            link.imbalance += sign * other.imbalance;
            link.acceptances += sign * other.acceptances;
        }
        for (bin, other) in self.bins.iter_mut().zip(&other.bins) {
            bin.merge(sign, other);
        }
    }

    fn peak_bins(design: &Design) -> (usize, usize) {
        (design.peaks.0 / design.geometry.bin_width(), design.peaks.1 / design.geometry.bin_width())
    }

    /// Whether every step from one peak to the other was sampled.
    pub fn is_unbroken(&self, design: &Design) -> bool {
        let (gas, liquid) = Self::peak_bins(design);
        self.links[gas..liquid].iter().all(|link| link.visits() >= MIN_VISITS)
    }

    /// Whether replicas came to the last N of the range.
    pub fn reaches_wall(&self) -> bool {
        self.links.last().is_some_and(|link| link.visits() > 0.0)
    }

    /// Gives each link that was hardly visited the mean ratio of the nearest that were.
    ///
    /// Under a poor bias a fluid's replica stays at one wall of its window, but it measures the
    /// slope there, which corrects the whole window in one pilot run.
    fn bridge(&self, ln_ratios: &mut [f64]) {
        let (known, unknown): (Vec<usize>, Vec<usize>) =
            (0..ln_ratios.len()).partition(|&link| self.links[link].visits() >= MIN_VISITS);
        for link in unknown.into_iter().filter(|_| !known.is_empty()) {
            let above = known.partition_point(|&other| other < link);
            let nearest = &known[above.saturating_sub(BRIDGE_LINKS)..(above + BRIDGE_LINKS).min(known.len())];
            ln_ratios[link] = mean(&nearest.iter().map(|&other| ln_ratios[other]).collect::<Vec<_>>());
        }
    }

    /// The bins between the peaks, and beyond them as far as they were visited.
    pub fn layer(&self, design: &Design) -> Layer {
        let (gas, mut liquid) = Self::peak_bins(design);
        let mut ln_ratios: Vec<f64> = self.links.iter().map(|link| link.ln_ratio(design)).collect();
        if design.geometry.has(Ability::Jamming) {
            // The guessed liquid may be denser than any replica can be packed.
            liquid =
                liquid.min(self.links.iter().rposition(|link| link.visits() > 0.0).unwrap_or(gas)).max(gas);
            self.bridge(&mut ln_ratios[..liquid]);
        }
        let first = (0..gas).rfind(|&link| self.links[link].visits() == 0.0).map_or(0, |link| link + 1);
        let last = (liquid..self.links.len())
            .find(|&link| self.links[link].visits() == 0.0)
            .unwrap_or(self.links.len());
        let (width, ln_bias) = (design.geometry.bin_width(), design.bias.ln_weights(design.highest_count()));
        let is_seen = |bin: usize| self.bins[bin].count > 0.5 && self.bins[bin].weight > 0.0;
        let donors: Vec<usize> = (0..self.bins.len())
            .filter(|&bin| is_seen(bin) && self.bins[bin].total_count(design) > 0.5)
            .collect();
        let is_open_above = last < self.links.len() || design.ends_at_wall();
        let traces = design.schedule.traces(&design.basis);
        let (mut cells, mut means, mut tested, mut covariances, mut ln_biased) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new(), 0.0);
        for bin in first..=last {
            let counts = bin * width..((bin + 1) * width).min(ln_bias.len());
            // N is recorded far more often than snapshots are taken. Dropping a bin that has
            // none would clip the tails, so it borrows the composition of the nearest that has.
            let nearest = || donors.iter().copied().min_by_key(|donor| donor.abs_diff(bin));
            let Some(snapshots) =
                is_seen(bin).then_some(bin).or_else(nearest).map(|source| &self.bins[source])
            else {
                continue;
            };
            let (mean_weight, samples, scale) = if is_seen(bin) {
                (snapshots.weight / snapshots.count, snapshots.effective_count(), 1.0)
            } else {
                let weights: Vec<f64> =
                    counts.clone().map(|n| exp(ln_bias[counts.start] - ln_bias[n])).collect();
                let count = counts.clone().zip(&weights).map(|(n, weight)| n as f64 * weight).sum::<f64>()
                    / weights.iter().sum::<f64>();
                (mean(&weights), 1.0, count / snapshots.total_count(design))
            };
            cells.push(Cell {
                bin: bin as u32,
                ln_weight: ln_biased - ln_bias[counts.start] + ln(mean_weight),
                samples,
                on_rim: (bin == first && first > 0) || (bin == last && is_open_above),
            });
            let scale_of =
                |index: usize| if design.coefficients.get(index) == Some(&0.0) { 1.0 } else { scale };
            let mean_of = |sums: &[f64]| {
                (0..).zip(sums).map(|(index, sum)| scale_of(index) * sum / snapshots.weight).collect()
            };
            let expected = if traces.is_empty() { &snapshots.smoothed } else { &snapshots.raw };
            means.push(mean_of(expected));
            tested.push(mean_of(&snapshots.smoothed));
            covariances.push(snapshots.covariance(expected, design.basis.nodes().fractions()).collect());
            ln_biased += ln_ratios.get(bin).unwrap_or(&0.0);
        }
        let mut covariances: Vec<_> =
            (0..cells.len()).map(|cell| steadied(&cells, &covariances, cell)).collect();
        let rare = traces::blend(&traces, &cells, &tested, &mut means, &mut covariances);
        let layer =
            Layer::new(design.activities.clone(), cells, Arc::new(means.concat()), covariances.concat())
                .with_rare_counts(rare);
        if design.geometry.reaches_empty_box() { layer.starting_empty() } else { layer }
    }
}

/// A cell's covariance, averaged with its neighbours' if it has few snapshots. Reweighting
/// puts it in an exponent, where a chance excess would raise a false peak.
fn steadied(cells: &[Cell], covariances: &[Vec<f64>], cell: usize) -> Vec<f64> {
    let around = |reach: usize| cell.saturating_sub(reach)..(cell + reach + 1).min(cells.len());
    let samples = |reach: usize| cells[around(reach)].iter().map(|cell| cell.samples).sum::<f64>();
    let reach = (0..cells.len()).find(|&reach| samples(reach) >= MIN_SNAPSHOTS).unwrap_or(cells.len());
    let (total, mut average) = (samples(reach), vec![0.0; covariances[cell].len()]);
    around(reach)
        .for_each(|other| add_scaled(&mut average, cells[other].samples / total, &covariances[other]));
    average
}
