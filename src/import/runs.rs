//! Runs of raw samples, combined by multiple-histogram reweighting.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use crate::{
    Error, Result,
    math::{dot, interpolate, largest, ln_sum_exp, smallest},
    parent::Basis,
    reweighting::{Cell, Ensemble, Field, Layer, MultipleHistogram, OrderAxis, Source},
    statistics::{BlockSums, correlation_time},
};

/// Consecutive stretches that each run is cut into.
const BLOCKS: usize = 16;
/// Samples times runs; each pair takes eight bytes.
const MAX_WEIGHTS: usize = 1_000_000_000;
const MAX_BINS: usize = 100_000;

/// The samples of one simulation, in the order that they were taken.
pub(crate) struct SampleRun {
    pub path: PathBuf,
    pub temperature: f64,
    pub volume: Option<f64>,
    pub ln_activities: Vec<f64>,
    /// Sample by sample.
    pub counts: Vec<f64>,
    pub energies: Option<Vec<f64>>,
    /// ln of the extra weight that the simulation gave to each sample.
    pub ln_biases: Option<Vec<f64>>,
}

impl SampleRun {
    fn len(&self) -> usize {
        self.counts.len() / self.ln_activities.len()
    }

    fn samples(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.counts
            .chunks(self.ln_activities.len())
            .enumerate()
            .map(|(index, counts)| (counts, self.energies.as_ref().map_or(0.0, |energies| energies[index])))
    }

    /// The bias against the total count, which other runs' samples need.
    fn bias_curve(&self, ln_biases: &[f64]) -> Result<Vec<(f64, f64)>> {
        let mut curve = BTreeMap::new();
        for ((counts, _), &bias) in self.samples().zip(ln_biases) {
            let total = counts.iter().sum::<f64>() as u64;
            if (*curve.entry(total).or_insert(bias) - bias).abs() > 1e-3 {
                let cause = format!("the bias takes several values at N = {total}");
                return Err(Error::input(
                    &self.path,
                    None,
                    cause,
                    "to be combined with other runs, a bias must depend on the total count alone",
                ));
            }
        }
        Ok(curve.into_iter().map(|(total, bias)| (total as f64, bias)).collect())
    }

    /// A warning if a block is not much longer than the total count stays correlated.
    fn check_blocks(&self) -> Option<String> {
        let mut blocks = [BlockSums::default(); BLOCKS];
        self.samples()
            .enumerate()
            .for_each(|(index, (counts, _))| blocks[index * BLOCKS / self.len()].push(counts.iter().sum()));
        let length = self.len() as f64 / BLOCKS as f64 / correlation_time(&blocks)?;
        (length < 10.0).then(|| format!("{}: a block spans only {length:.1} correlation times, so the errors may be too small; run for longer", self.path.display()))
    }
}

/// How imported counts become the solvers' coordinates.
#[derive(Clone)]
pub(crate) struct Coordinates {
    /// Present when many species are described by a smooth μ(σ).
    basis: Option<Basis>,
    order: Vec<f64>,
    pub(super) volume: f64,
    pub(super) origin: Field,
    origin_per_species: Vec<f64>,
}

impl Coordinates {
    /// Weights will refer to the nearest state to `ln_activities` that the basis can express.
    pub fn new(
        basis: Option<Basis>,
        order: Vec<f64>,
        volume: f64,
        ln_activities: &[f64],
        temperature: f64,
    ) -> Self {
        let mut coordinates = Self {
            basis,
            order,
            volume,
            origin: Field::new(&[], temperature),
            origin_per_species: ln_activities.to_vec(),
        };
        coordinates.origin = coordinates.field(ln_activities, temperature);
        if let Some(basis) = &coordinates.basis {
            coordinates.origin_per_species = basis.ln_activities(coordinates.origin.ln_activities());
        }
        coordinates
    }

    pub fn field(&self, ln_activities: &[f64], temperature: f64) -> Field {
        Field::new(
            &self
                .basis
                .as_ref()
                .map_or_else(|| ln_activities.to_vec(), |basis| basis.fit_ln_activities(ln_activities)),
            temperature,
        )
    }

    pub(super) fn project(&self, counts: &[f64], energy: f64) -> Vec<f64> {
        let mut projected = self
            .basis
            .as_ref()
            .map_or_else(|| counts.to_vec(), |basis| basis.project(counts.iter().copied()));
        projected.push(energy);
        projected
    }

    pub(super) fn ln_weight(&self, counts: &[f64], energy: f64) -> f64 {
        dot(counts, &self.origin_per_species) - energy / self.origin.temperature()
    }

    /// An axis of about `bins` whole-number bins or fewer, and the bin of each row of `counts`.
    pub(super) fn bin(&self, counts: &[f64], bins: usize) -> (OrderAxis, Vec<u32>) {
        let values: Vec<f64> =
            counts.chunks(self.order.len()).map(|counts| dot(counts, &self.order)).collect();
        let (low, high) = (smallest(values.iter().copied()), largest(values.iter().copied()));
        let is_whole = self.order.iter().all(|coefficient| coefficient.fract() == 0.0);
        let unit =
            if is_whole { 1.0 } else { largest(self.order.iter().map(|coefficient| coefficient.abs())) };
        let width = unit * ((high - low) / unit / bins.min(MAX_BINS) as f64).floor().max(1.0);
        let start = low - unit / 2.0;
        let coefficients =
            self.basis.as_ref().map_or_else(|| self.order.clone(), |basis| basis.fit(&self.order));
        let bin = |value: f64| ((value - start) / width) as u32;
        (
            OrderAxis { coefficients, start, width, bins: bin(high) as usize + 1 },
            values.into_iter().map(bin).collect(),
        )
    }
}

/// Several runs as one source. Block i of every run is left out together.
pub(crate) struct SampleSet {
    coordinates: Coordinates,
    axis: OrderAxis,
    /// With each sample's ln weight at the origin, before division by the runs' mixture.
    cells: Vec<Cell>,
    means: Arc<Vec<f64>>,
    is_empty_box: Vec<bool>,
    /// ln of the weight that each run gives each sample, sample by sample.
    ln_weights: Vec<f64>,
    lengths: Vec<usize>,
    solved: MultipleHistogram,
}

impl SampleSet {
    pub fn new(runs: &[SampleRun], coordinates: Coordinates, warnings: &mut Vec<String>) -> Result<Self> {
        let lengths: Vec<usize> = runs.iter().map(SampleRun::len).collect();
        if let Some(short) = runs.iter().find(|run| run.len() < 2 * BLOCKS) {
            return Err(Error::input(
                &short.path,
                None,
                format!("there are only {} samples", short.len()),
                format!("a run needs at least {}", 2 * BLOCKS),
            ));
        }
        if lengths.iter().sum::<usize>() * runs.len() > MAX_WEIGHTS {
            return Err(Error::input(
                &runs[0].path,
                None,
                format!("samples times runs exceeds the limit of {MAX_WEIGHTS}"),
                "thin the samples",
            ));
        }
        warnings.extend(runs.iter().filter_map(SampleRun::check_blocks));
        let ln_weights = cross_weights(runs)?;
        let solved = MultipleHistogram::solve(&lengths, |sample, run| ln_weights[sample * runs.len() + run]).map_err(|split| {
            let (first, other) = (&runs[0], &runs[split.unreached[0]]);
            let midway: Vec<f64> = first.ln_activities.iter().zip(&other.ln_activities).map(|(a, b)| (a + b) / 2.0).collect();
            let remedy = format!("add a run between them, at ln z = {midway:.4?}; to join a gas and a liquid, run nearer the critical temperature or with a bias");
            Error::input(&other.path, None, format!("the runs do not connect: no chain of overlapping runs joins this one to {}", first.path.display()), remedy)
        })?;

        let counts: Vec<f64> = runs.iter().flat_map(|run| run.counts.iter().copied()).collect();
        let (axis, bins) = coordinates.bin(&counts, 400);
        let samples = || runs.iter().flat_map(SampleRun::samples);
        let is_empty_box: Vec<bool> =
            samples().map(|(counts, _)| counts.iter().all(|&count| count == 0.0)).collect();
        let starts_at_zero = is_empty_box.iter().zip(&bins).any(|(&is_empty, &bin)| is_empty && bin == 0);
        let cell = |((counts, energy), &bin): ((&[f64], f64), &u32)| Cell {
            bin,
            ln_weight: coordinates.ln_weight(counts, energy),
            samples: 1.0,
            on_rim: (bin == 0 && !starts_at_zero) || bin as usize + 1 == axis.bins,
        };
        let cells = samples().zip(&bins).map(cell).collect();
        let means =
            Arc::new(samples().flat_map(|(counts, energy)| coordinates.project(counts, energy)).collect());
        Ok(Self { coordinates, axis, cells, means, is_empty_box, ln_weights, lengths, solved })
    }
}

/// A biased run counts as confined to the range of N that it visited, which suits windows too.
fn cross_weights(runs: &[SampleRun]) -> Result<Vec<f64>> {
    let curve = |run: &SampleRun| {
        run.ln_biases.as_ref().filter(|_| runs.len() > 1).map(|biases| run.bias_curve(biases)).transpose()
    };
    let curves: Vec<Option<Vec<(f64, f64)>>> = runs.iter().map(curve).collect::<Result<_>>()?;
    let mut weights = Vec::with_capacity(runs.iter().map(SampleRun::len).sum::<usize>() * runs.len());
    for (index, (counts, energy)) in runs.iter().flat_map(|run| run.samples().enumerate()) {
        let total: f64 = counts.iter().sum();
        weights.extend(runs.iter().zip(&curves).map(|(run, curve)| {
            let bias = match curve {
                Some(curve) if total < curve[0].0 || total > curve[curve.len() - 1].0 => f64::NEG_INFINITY,
                Some(curve) => interpolate(curve, total),
                None => run.ln_biases.as_ref().map_or(0.0, |biases| biases[index]),
            };
            dot(counts, &run.ln_activities) - energy / run.temperature + bias
        }));
    }
    Ok(weights)
}

impl Source for SampleSet {
    fn blocks(&self) -> usize {
        BLOCKS
    }

    fn ensemble(&self, omitted: Option<usize>) -> Ensemble {
        let (mut kept, mut lengths, mut start) = (Vec::new(), Vec::new(), 0);
        for &length in &self.lengths {
            let before = kept.len();
            kept.extend(
                (0..length)
                    .filter(|index| Some(index * BLOCKS / length) != omitted)
                    .map(|index| start + index),
            );
            lengths.push(kept.len() - before);
            start += length;
        }
        let refitted = omitted.map(|_| {
            self.solved.refit(&lengths, |sample, run| self.ln_weights[kept[sample] * lengths.len() + run])
        });
        let mut cells: Vec<Cell> =
            self.cells.iter().map(|cell| Cell { ln_weight: f64::NEG_INFINITY, ..*cell }).collect();
        for (&sample, denominator) in
            kept.iter().zip(refitted.as_ref().unwrap_or(&self.solved).ln_denominators())
        {
            cells[sample].ln_weight = self.cells[sample].ln_weight - denominator;
        }
        let empty_boxes: Vec<f64> = kept
            .iter()
            .filter(|&&sample| self.is_empty_box[sample])
            .map(|&sample| cells[sample].ln_weight)
            .collect();
        let layer = Layer::new(self.coordinates.origin.clone(), cells, Arc::clone(&self.means), Vec::new());
        let ln_empty = (empty_boxes.len() >= BLOCKS).then(|| ln_sum_exp(&empty_boxes));
        Ensemble::new(self.axis.clone(), self.coordinates.volume, vec![layer]).with_empty_box(ln_empty)
    }
}
