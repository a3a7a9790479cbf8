//! Runs of raw samples, combined by multiple-histogram reweighting.

mod agreement;
mod cassandra;
pub(crate) mod his;
mod lammps;
pub(crate) mod samples;
mod screening;
mod time_series;

pub(crate) use his::read_his;
pub(crate) use samples::SamplesReader;

use std::{
    collections::{BTreeMap, HashMap},
    ops::RangeInclusive,
    path::PathBuf,
    sync::Arc,
};

use cloudpoint_core::{
    Activities, Cell, Effort, Ensemble, Error, Jackknife, Layer, MultipleHistogram, OrderAxis, Result,
    Valley,
    math::{dot, exp, interpolate, ln},
};

use self::time_series::TimeSeries;
use super::coordinates::Reduction;
use crate::memory;

/// Biases are printed to a few digits, so those at one N agree only this well.
const BIAS_TOLERANCE: f64 = 1e-3;
/// Of the order parameter: enough to place n*, and few enough that each holds many samples.
const BINS: usize = 400;
/// Consecutive stretches that each run is cut into.
const BLOCKS: usize = 16;
/// Samples times runs; each pair takes eight bytes.
const MAX_WEIGHTS: usize = 1_000_000_000;

/// What may keep, or does keep, a run's energies from leading to another temperature.
pub(crate) enum Caveat {
    Possible(String),
    Certain(String),
}

/// The samples of one simulation, in the order that they were taken.
#[derive(Default)]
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
    /// The total counts that the simulation was confined to.
    pub window: Option<RangeInclusive<f64>>,
    pub caveat: Option<Caveat>,
    /// Where each sample stands in the file.
    pub lines: Vec<u32>,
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
            if (*curve.entry(total).or_insert(bias) - bias).abs() > BIAS_TOLERANCE {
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
}

/// Several runs as one body of data. Samples with equal counts share a cell.
pub(crate) struct SampleSet {
    coordinates: Reduction,
    axis: OrderAxis,
    /// With the ln weight that the origin's activities give to the counts.
    cells: Vec<Cell>,
    means: Arc<Vec<f64>>,
    empty_cell: Option<usize>,
    /// Each sample's cell and energy.
    samples: Vec<(usize, f64)>,
    /// ln of the weight that each run gives each sample, sample by sample.
    ln_weights: Vec<f64>,
    lengths: Vec<usize>,
    traces: Vec<TimeSeries>,
    solved: MultipleHistogram,
}

impl SampleSet {
    pub fn new(runs: &[SampleRun], coordinates: Reduction, warnings: &mut Vec<String>) -> Result<Self> {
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
        memory::require(
            &runs[0].path,
            lengths.iter().sum::<usize>() * (8 * runs.len() + memory::PER_SAMPLE),
        )?;
        let trace =
            |run: &SampleRun| TimeSeries::new(run.temperature, coordinates.order_values(&run.counts), BLOCKS);
        let traces: Vec<TimeSeries> = runs.iter().map(trace).collect();
        for (run, trace) in runs.iter().zip(&traces) {
            warnings.extend(trace.short_block().map(|length| format!("{}: a block spans only {length:.1} correlation times, so the errors may be too small; run for longer", run.path.display())));
        }
        let ln_weights = cross_weights(runs)?;
        agreement::require(runs, &traces, &ln_weights)?;
        let solved = MultipleHistogram::solve(&lengths, |sample, run| ln_weights[sample * runs.len() + run]).map_err(|split| {
            let (first, other) = (&runs[0], &runs[split.unreached[0]]);
            let midway: Vec<f64> = first.ln_activities.iter().zip(&other.ln_activities).map(|(a, b)| (a + b) / 2.0).collect();
            let remedy = format!("add a run between them, at ln z = {midway:.4?}; to join a gas and a liquid, run nearer the critical temperature or with a bias");
            Error::input(&other.path, None, format!("the runs do not connect: no chain of overlapping runs joins this one to {}", first.path.display()), remedy)
        })?;

        let (mut known, mut counts) = (HashMap::new(), Vec::new());
        let place = |(sample, energy): (&[f64], f64)| {
            let next = known.len();
            let cell =
                *known.entry(sample.iter().map(|&count| count as u32).collect::<Vec<u32>>()).or_insert(next);
            if cell == next {
                counts.extend_from_slice(sample);
            }
            (cell, energy)
        };
        let samples = runs.iter().flat_map(SampleRun::samples).map(place).collect();
        let (axis, bins) = coordinates.bin(&counts, BINS, warnings);
        let rows = || counts.chunks(runs[0].ln_activities.len());
        let empty_cell = rows().position(|counts| counts.iter().all(|&count| count == 0.0));
        let starts_at_zero = empty_cell.is_some_and(|cell| bins[cell] == 0);
        let cell = |(counts, &bin): (&[f64], &u32)| Cell {
            bin,
            ln_weight: coordinates.ln_weight(counts),
            samples: 0.0,
            on_rim: (bin == 0 && !starts_at_zero) || bin as usize + 1 == axis.bins,
        };
        let cells = rows().zip(&bins).map(cell).collect();
        let means = Arc::new(rows().flat_map(|counts| coordinates.project(counts)).collect());
        Ok(Self { coordinates, axis, cells, means, empty_cell, samples, ln_weights, lengths, traces, solved })
    }

    /// How well the runs sample the `valley` at `temperature`.
    pub fn effort(&self, temperature: f64, valley: Option<Valley>) -> Effort {
        TimeSeries::effort(&self.traces, temperature, valley, BLOCKS)
    }

    /// The ensemble at `temperature`, then the same with block i of every run left out.
    pub fn ensembles(&self, temperature: f64) -> Jackknife<Ensemble> {
        let replicas = (0..BLOCKS).map(|block| self.ensemble(temperature, Some(block))).collect();
        Jackknife { full: self.ensemble(temperature, None), replicas }
    }

    pub fn ensemble(&self, temperature: f64, omitted: Option<usize>) -> Ensemble {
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
        let denominators = refitted.as_ref().unwrap_or(&self.solved).ln_denominators();
        let weighted = || {
            kept.iter()
                .map(|&sample| self.samples[sample])
                .zip(denominators)
                .map(|((cell, energy), denominator)| (cell, -energy / temperature - denominator))
        };

        // Each cell's largest ln weight, then the sums of its weights and their squares on that scale.
        let mut sums = vec![(f64::NEG_INFINITY, 0.0, 0.0); self.cells.len()];
        weighted().for_each(|(cell, ln_weight)| sums[cell].0 = ln_weight.max(sums[cell].0));
        for (cell, ln_weight) in weighted() {
            let weight = exp(ln_weight - sums[cell].0);
            (sums[cell].1, sums[cell].2) = (sums[cell].1 + weight, sums[cell].2 + weight * weight);
        }
        let fill = |(cell, (scale, sum, squares)): (&Cell, (f64, f64, f64))| Cell {
            ln_weight: cell.ln_weight + scale + ln(sum),
            samples: sum * sum / squares.max(1.0),
            ..*cell
        };
        let cells: Vec<Cell> = self.cells.iter().zip(sums).map(fill).collect();
        let ln_empty = self
            .empty_cell
            .map(|cell| cells[cell])
            .filter(|cell| cell.samples >= BLOCKS as f64)
            .map(|cell| cell.ln_weight);
        let layer = Layer::new(
            Activities::new(self.coordinates.origin.ln_activities(), temperature),
            cells,
            Arc::clone(&self.means),
            Vec::new(),
        );
        Ensemble::new(self.axis.clone(), self.coordinates.volume, vec![layer]).with_empty_box(ln_empty)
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
                _ if run.window.as_ref().is_some_and(|window| !window.contains(&total)) => f64::NEG_INFINITY,
                Some(curve) if total < curve[0].0 || total > curve[curve.len() - 1].0 => f64::NEG_INFINITY,
                Some(curve) => interpolate(curve, total),
                None => run.ln_biases.as_ref().map_or(0.0, |biases| biases[index]),
            };
            dot(counts, &run.ln_activities) - energy / run.temperature + bias
        }));
    }
    Ok(weights)
}
