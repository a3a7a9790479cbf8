//! Multiple-histogram reweighting without bins (Ferrenberg–Swendsen, MBAR).

use rayon::prelude::*;

use crate::math::{add_scaled, exp, largest, ln, solve_linear};

/// Samples per parallel piece. Fixed, so that sums do not depend on the number of threads.
const PIECE: usize = 8192;
/// Shared samples below which two groups of runs count as unconnected.
const MIN_SHARED_SAMPLES: f64 = 3.0;
/// Far more than Newton's method takes once the runs overlap.
const MAX_ITERATIONS: usize = 500;
/// The change of a free energy at which the iteration ends; far below any sampling error.
const TOLERANCE: f64 = 1e-9;
/// Keeps Newton's step finite while some runs do not yet overlap.
const RIDGE: f64 = 1e-6;
/// The longest Newton step in a free energy. Weights are exponential in it.
const MAX_STEP: f64 = 1.5;
/// A run whose chance is this far below the likeliest one's, in ln, is lost in rounding.
const NEGLIGIBLE: f64 = 40.0;
/// Samples of each run that the first guess looks at.
const GUESS_SAMPLES: usize = 500;
/// Stands for the gain between windows that do not meet.
const NO_OVERLAP: f64 = -1e9;

/// The runs fall into groups that share no samples, so their weights cannot be related.
///
/// ```
/// use cloudpoint::MultipleHistogram;
///
/// // Each of two runs gives no weight to the other's samples.
/// let ln_weight = |sample: usize, run: usize| if sample / 10 == run { 0.0 } else { -500.0 };
/// assert_eq!(MultipleHistogram::solve(&[10, 10], ln_weight).unwrap_err().unreached, [1]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("runs {unreached:?} share no samples with the first run")]
#[non_exhaustive]
pub struct Disconnected {
    /// Indices of the runs that cannot be reached from the first.
    pub unreached: Vec<usize>,
}

/// The free energies of several runs, and the weight of every sample.
///
/// Solves Zₖ = Σₙ wₖ(n) / Σⱼ Nⱼ wⱼ(n)/Zⱼ by Newton's method, in time and memory linear in
/// the number of samples.
///
/// ```
/// use cloudpoint::MultipleHistogram;
///
/// // Two runs of a two-level system; the second favours level 1 by a factor of 3.
/// let levels: Vec<f64> = [vec![0.0; 20], vec![1.0; 20], vec![0.0; 10], vec![1.0; 30]].concat();
/// let ln_weight = |sample: usize, run: usize| run as f64 * levels[sample] * 3_f64.ln();
/// let solved = MultipleHistogram::solve(&[40, 40], ln_weight)?;
/// assert!((solved.free_energies()[1] + 2_f64.ln()).abs() < 1e-9);
/// # Ok::<(), cloudpoint::Disconnected>(())
/// ```
#[derive(Clone, Debug)]
pub struct MultipleHistogram {
    free_energies: Vec<f64>,
    ln_denominators: Vec<f64>,
}

/// Sums over samples of p and p pᵀ, where pₖ is the chance that a sample came from run k.
struct Assignment {
    totals: Vec<f64>,
    shared: Vec<f64>,
    ln_denominators: Vec<f64>,
}

impl MultipleHistogram {
    /// `counts[k]` samples come from run k, and `ln_weight(n, k)` is the ln of the weight
    /// that run k gives to sample n, numbered through all runs in order.
    pub fn solve(
        counts: &[usize],
        ln_weight: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Result<Self, Disconnected> {
        let (solved, shared) = Self::iterate(counts, first_guess(counts, &ln_weight), &ln_weight);
        let mut reached = vec![false; counts.len()];
        let mut frontier = vec![0];
        while let Some(run) = frontier.pop() {
            if run < counts.len() && !std::mem::replace(&mut reached[run], true) {
                frontier.extend(
                    (0..counts.len())
                        .filter(|other| shared[run * counts.len() + other] >= MIN_SHARED_SAMPLES),
                );
            }
        }
        let unreached: Vec<usize> = (0..counts.len()).filter(|&run| !reached[run]).collect();
        if unreached.is_empty() { Ok(solved) } else { Err(Disconnected { unreached }) }
    }

    /// The solution for a subset of the samples, starting from this one.
    #[doc(hidden)]
    pub fn refit(&self, counts: &[usize], ln_weight: impl Fn(usize, usize) -> f64 + Sync) -> Self {
        Self::iterate(counts, self.free_energies.clone(), &ln_weight).0
    }

    /// −ln Zₖ of each run, relative to the first.
    pub fn free_energies(&self) -> &[f64] {
        &self.free_energies
    }

    /// ln Σⱼ Nⱼ wⱼ(n)/Zⱼ for each sample: its weight in any state is w(n) over this sum.
    pub fn ln_denominators(&self) -> &[f64] {
        &self.ln_denominators
    }

    fn iterate(
        counts: &[usize],
        mut free_energies: Vec<f64>,
        ln_weight: &(impl Fn(usize, usize) -> f64 + Sync),
    ) -> (Self, Vec<f64>) {
        let runs = counts.len();
        let mut assignment = assign(counts, &free_energies, ln_weight);
        for _ in 0..MAX_ITERATIONS {
            let Assignment { totals, shared, .. } = &assignment;
            let residual: Vec<f64> = (1..runs).map(|k| counts[k] as f64 - totals[k]).collect();
            let hessian = |i: usize, j: usize| if i == j { totals[i + 1] + RIDGE } else { 0.0 } - shared[(i + 1) * runs + j + 1];
            let Some(step) = solve_linear(hessian, &residual) else { break };
            let length = largest(step.iter().map(|x| x.abs()));
            if length < TOLERANCE {
                break;
            }
            // Far from the solution the plain fixed-point step is long and safe; Newton's is not.
            let rescaling: Vec<f64> =
                (0..runs).map(|k| ln(counts[k] as f64 / totals[k].max(1e-300))).collect();
            if largest(rescaling.iter().map(|x| x.abs())) > 1.0 {
                free_energies.iter_mut().zip(&rescaling).for_each(|(f, change)| *f += change - rescaling[0]);
            } else {
                add_scaled(&mut free_energies[1..], (MAX_STEP / length).min(1.0), &step);
            }
            assignment = assign(counts, &free_energies, ln_weight);
        }
        (Self { free_energies, ln_denominators: assignment.ln_denominators }, assignment.shared)
    }
}

/// Chains the runs by the trapezoid rule, each to the earlier run that is most like it.
fn first_guess(counts: &[usize], ln_weight: &impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mean_gain = |from: usize, to: usize| {
        let start: usize = counts[..from].iter().sum();
        let picks = (start..start + counts[from]).step_by(counts[from] / GUESS_SAMPLES + 1);
        let gains: Vec<f64> =
            picks.map(|n| ln_weight(n, to) - ln_weight(n, from)).filter(|gain| gain.is_finite()).collect();
        // Windows that do not meet give no estimate; the iteration then finds its own way.
        if gains.is_empty() { NO_OVERLAP } else { crate::math::mean(&gains) }
    };
    let mut guess = vec![0.0; counts.len()];
    for run in 1..counts.len() {
        let nearest = crate::math::index_of_largest(
            (0..run).map(|other| mean_gain(other, run) + mean_gain(run, other)),
        );
        let (forth, back) = (mean_gain(nearest, run), mean_gain(run, nearest));
        guess[run] = guess[nearest] - if forth.min(back) > NO_OVERLAP { (forth - back) / 2.0 } else { 0.0 };
    }
    guess
}

fn assign(
    counts: &[usize],
    free_energies: &[f64],
    ln_weight: &(impl Fn(usize, usize) -> f64 + Sync),
) -> Assignment {
    let runs = counts.len();
    let priors: Vec<f64> = counts.iter().zip(free_energies).map(|(&count, f)| ln(count as f64) + f).collect();
    let mut ln_denominators = vec![0.0; counts.iter().sum()];
    let pieces: Vec<Vec<f64>> = ln_denominators
        .par_chunks_mut(PIECE)
        .enumerate()
        .map(|(piece, denominators)| {
            let (mut shared, mut chances) = (vec![0.0; runs * runs], vec![0.0; runs]);
            for (offset, denominator) in denominators.iter_mut().enumerate() {
                for (run, chance) in chances.iter_mut().enumerate() {
                    *chance = priors[run] + ln_weight(piece * PIECE + offset, run);
                }
                let top = largest(chances.iter().copied());
                chances.iter_mut().for_each(|chance| {
                    *chance = if *chance > top - NEGLIGIBLE { exp(*chance - top) } else { 0.0 }
                });
                let total: f64 = chances.iter().sum();
                *denominator = top + ln(total);
                for (row, &chance) in
                    shared.chunks_mut(runs).zip(&chances).filter(|(_, chance)| **chance > 0.0)
                {
                    add_scaled(row, chance / (total * total), &chances);
                }
            }
            shared
        })
        .collect();
    let mut shared = vec![0.0; runs * runs];
    pieces.iter().for_each(|piece| add_scaled(&mut shared, 1.0, piece));
    Assignment {
        totals: shared.chunks(runs.max(1)).map(|row| row.iter().sum()).collect(),
        shared,
        ln_denominators,
    }
}
