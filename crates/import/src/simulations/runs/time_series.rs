//! Whether imported runs are long enough, by the tests that our own must pass.

use cloudpoint_core::{
    Effort, MIN_BLOCK_LENGTH, MIN_TRIPS_PER_BLOCK, Status, Valley,
    math::{mean, smallest},
    series_correlation_time,
};

/// A run has reached a phase within this share of the distance between the peaks.
const REACH: f64 = 0.25;

/// The order parameter of one run, sample by sample.
pub(super) struct TimeSeries {
    temperature: f64,
    pub values: Vec<f64>,
    /// In correlation times; `None` if the order parameter never changes.
    block_length: Option<f64>,
}

impl TimeSeries {
    pub fn new(temperature: f64, values: Vec<f64>, blocks: usize) -> Self {
        let block_length =
            series_correlation_time(&values, blocks).map(|time| values.len() as f64 / blocks as f64 / time);
        Self { temperature, values, block_length }
    }

    /// The length of a block, if it is too short.
    pub fn short_block(&self) -> Option<f64> {
        self.block_length.filter(|&length| length < MIN_BLOCK_LENGTH)
    }

    fn crossings(&self, Valley { gas_peak, liquid_peak, .. }: Valley) -> u64 {
        let reach = REACH * (liquid_peak - gas_peak);
        let is_in_a_phase = |value: &&f64| !(gas_peak + reach..liquid_peak - reach).contains(*value);
        let mut is_gas: Vec<bool> =
            self.values.iter().filter(is_in_a_phase).map(|&value| value < gas_peak + reach).collect();
        is_gas.dedup();
        is_gas.len().saturating_sub(1) as u64
    }

    /// Round trips are counted in the runs nearest in temperature. Runs that never cross, such as
    /// windows, are joined by their overlap instead.
    pub fn effort(traces: &[Self], temperature: f64, valley: Option<Valley>, blocks: usize) -> Effort {
        let distance = |trace: &Self| (trace.temperature - temperature).abs();
        let nearest = smallest(traces.iter().map(distance));
        let near = traces.iter().filter(|trace| distance(trace) == nearest);
        let crossings = valley.map(|valley| near.map(|trace| trace.crossings(valley)).sum::<u64>());
        let round_trips = crossings.filter(|&crossings| crossings > 0).map(|crossings| crossings / 2);
        // A block of the errors pools all runs, and each run's own length is too noisy to judge by.
        let shares: Vec<f64> = traces.iter().filter_map(|trace| Some(1.0 / trace.block_length?)).collect();
        let block_length = (!shares.is_empty()).then(|| 1.0 / mean(&shares));
        let has_short_blocks = block_length.is_some_and(|length| length < MIN_BLOCK_LENGTH)
            || shares.iter().any(|share| 1.0 / share < MIN_BLOCK_LENGTH / 2.0)
            || round_trips.is_some_and(|trips| trips < MIN_TRIPS_PER_BLOCK * blocks as u64);
        Effort {
            round_trips,
            block_length,
            has_short_blocks,
            shortfall: has_short_blocks.then_some(Status::ShortBlocks),
            ..Effort::default()
        }
    }
}
