//! Whether blocks are long enough: the correlation time, from the scatter of block means.

use crate::math::{square, variance};

/// A block must be at least this many correlation times long.
pub const MIN_BLOCK_LENGTH: f64 = 10.0;
/// And it must hold this many round trips of the slowest window.
pub const MIN_TRIPS_PER_BLOCK: u64 = 2;

/// Running sums of one observable over one block.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BlockSums {
    pub count: f64,
    pub sum: f64,
    pub sum_of_squares: f64,
}

impl BlockSums {
    pub fn push(&mut self, value: f64) {
        self.count += 1.0;
        self.sum += value;
        self.sum_of_squares += value * value;
    }
}

/// The integrated correlation time in samples, τ = n Var(block mean) / (2 Var(sample)).
///
/// It levels off at half the block length n, so a block is long enough only when n ≫ τ.
pub fn correlation_time(blocks: &[BlockSums]) -> Option<f64> {
    let blocks: Vec<&BlockSums> = blocks.iter().filter(|block| block.count > 0.0).collect();
    let total = |part: fn(&BlockSums) -> f64| blocks.iter().copied().map(part).sum::<f64>();
    let samples = total(|block| block.count);
    let spread = total(|block| block.sum_of_squares) / samples - square(total(|block| block.sum) / samples);
    let means: Vec<f64> = blocks.iter().map(|block| block.sum / block.count).collect();
    let time = samples / blocks.len() as f64 * variance(&means) / (2.0 * spread);
    (blocks.len() > 1 && spread > 0.0 && time.is_finite()).then_some(time)
}

/// The same for a whole series, cut into `blocks`.
pub fn series_correlation_time(series: &[f64], blocks: usize) -> Option<f64> {
    let mut sums = vec![BlockSums::default(); blocks];
    series.iter().enumerate().for_each(|(index, &value)| sums[index * blocks / series.len()].push(value));
    correlation_time(&sums)
}
