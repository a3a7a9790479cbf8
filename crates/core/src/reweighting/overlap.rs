//! Whether two runs agree where both have samples: an ensemble check, as in Merz and Shirts, PLoS ONE 13, e0202764.
//!
//! The odds that a sample came from the second run are exp(gain + constant), where the gain is the difference of the
//! runs' ln weights. If their states are as declared, nothing else about the sample changes those odds.

use crate::math::{largest, logistic, smallest, square, variance};

/// In errors. Those come from some thirty blocks, so chance gives this once in a million tests.
const SIGNIFICANT: f64 = 6.0;
/// A change of the ln odds by less than this, over the spread of the samples, harms no result.
const NEGLIGIBLE: f64 = 0.05;
/// Of the samples' worth that both runs could have given.
const LEAST_SHARED: f64 = 50.0;
const BISECTIONS: usize = 50;

#[derive(Clone, Copy)]
struct Shared {
    run: usize,
    index: usize,
    block: usize,
    /// That it came from the second run.
    chance: f64,
}

/// The samples that either of two runs could have given.
pub struct Overlap {
    samples: Vec<Shared>,
    blocks: usize,
}

impl Overlap {
    /// From each run's `gains` and `order` parameter, sample by sample. `None` if they share too little.
    pub fn new(gains: [Vec<f64>; 2], order: [&[f64]; 2], blocks: usize) -> Option<Self> {
        // A run may be trapped in one phase, and says nothing about the other.
        let low = largest(order.map(|values| smallest(values.iter().copied())));
        let common = low..=smallest(order.map(|values| largest(values.iter().copied())));
        let all = (0..2).flat_map(|run| (0..gains[run].len()).map(move |index| (run, index)));
        let shared: Vec<(usize, usize)> = all
            .filter(|&(run, index)| gains[run][index].is_finite() && common.contains(&order[run][index]))
            .collect();
        let gain = || shared.iter().map(|&(run, index)| gains[run][index]);
        let of_second = shared.iter().filter(|sample| sample.0 == 1).count() as f64;
        let (mut below, mut above) = (-largest(gain()) - 30.0, 30.0 - smallest(gain()));
        for _ in 0..BISECTIONS {
            let constant = below.midpoint(above);
            let expected: f64 = gain().map(|gain| logistic(gain + constant)).sum();
            *if expected < of_second { &mut below } else { &mut above } = constant;
        }
        let sample = |&(run, index): &(usize, usize)| Shared {
            run,
            index,
            block: index * blocks / gains[run].len(),
            chance: logistic(gains[run][index] + below),
        };
        let overlap = Self { samples: shared.iter().map(sample).collect(), blocks };
        (overlap.sum(|_| 1.0) >= LEAST_SHARED).then_some(overlap)
    }

    /// Weighted by what each sample can tell about the odds.
    fn sum(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.samples
            .iter()
            .enumerate()
            .map(|(i, sample)| sample.chance * (1.0 - sample.chance) * value(i))
            .sum()
    }

    fn centred(&self, values: [&[f64]; 2]) -> Vec<f64> {
        let own: Vec<f64> = self.samples.iter().map(|sample| values[sample.run][sample.index]).collect();
        let mean = self.sum(|i| own[i]) / self.sum(|_| 1.0);
        own.iter().map(|value| value - mean).collect()
    }

    /// How the ln odds rise with `values`, at equal values of `fixed`, if that is beyond chance.
    pub fn excess_slope(&self, values: [&[f64]; 2], fixed: Option<[&[f64]; 2]>) -> Option<f64> {
        let mut x = self.centred(values);
        if let Some(fixed) = fixed.map(|fixed| self.centred(fixed)) {
            let slope = self.sum(|i| x[i] * fixed[i]) / self.sum(|i| square(fixed[i]));
            x.iter_mut().zip(&fixed).for_each(|(x, fixed)| *x -= slope * fixed);
        }
        let mut scores = [vec![0.0; self.blocks], vec![0.0; self.blocks]];
        for (sample, x) in self.samples.iter().zip(&x) {
            scores[sample.run][sample.block] += (sample.run as f64 - sample.chance) * x;
        }
        let (score, information): (f64, _) = (scores.iter().flatten().sum(), self.sum(|i| square(x[i])));
        let noise = (self.blocks as f64 * (variance(&scores[0]) + variance(&scores[1]))).max(information);
        let (slope, spread) = (score / information, (information / self.sum(|_| 1.0)).sqrt());
        (square(score) > square(SIGNIFICANT) * noise && slope.abs() * spread > NEGLIGIBLE).then_some(slope)
    }
}
