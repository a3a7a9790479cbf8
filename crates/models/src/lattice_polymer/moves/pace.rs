//! The mix of the moves, and how long replicas take to relax. None affects what is sampled.

use cloudpoint_core::{Species, math::square};
use cloudpoint_sampling::{Mobility, Schedule, Scheme};

use super::{acceptance::RUN, weights::Weights};

/// The updates that one round counts as. It has about so many single steps, and up to twice that if the lengths have gaps.
pub(crate) const ROUND: u64 = 3 * RUN as u64;
/// Sites for each update of a sweep. A gas forgets its few chains quickly, so it is worth measuring that often.
const SITES_PER_UPDATE: u64 = 4;
/// φ√σ at which half of the effort has gone from insertions to the partial chain.
const CROWDED: f64 = 1.5;
/// The partial chain's odds in a crowd, if the lengths have no gaps and if they have.
const PARTIAL_ODDS: (f64, f64) = (2.0, 4.0);
/// With no gaps, the share of rounds that resize a chain; and the share of the others that slide one.
const RESIZING: f64 = 0.8;
const SLIDING: f64 = 0.4;
/// With gaps, the partial chain's further runs in a round.
const EXTRA_GROWTHS: f64 = 3.0;
/// The runs' worth of steps that a gas's round spends on insertions and deletions.
const EXCHANGE_RUNS: f64 = 2.0;
/// A window spans about so many batches of a liquid, which fills this share of the sites.
const WINDOW_BATCHES: f64 = 5.0;
const LIQUID: f64 = 0.55;
const WINDOWS: (usize, usize) = (4, 16);
/// The shortest burn-in, in sweeps.
const LEAST_BURN_IN: f64 = 100.0;
/// Hops of one batch in a round trip, over its span squared. A free walk takes two, and many hops are undone.
const FRICTION: f64 = 8.0;
/// Until it is measured, a hop is taken to need so many updates, over the square of a batch.
const UPDATES_PER_HOP: f64 = 2.0;
const PILOT_EFFORTS: (u64, u64) = (2, 3);

/// The batch in which monomers are counted. It is so wide that each holds states of whole chains, and that p(N) is no comb.
pub(crate) fn batch(lengths: &Species, volume: usize) -> usize {
    let sigma = lengths.sigma();
    let after_gap =
        [&[0.0], sigma].concat().windows(2).rfind(|pair| pair[1] - pair[0] > 1.0).map_or(1.0, |pair| pair[1]);
    // Rounding must not lengthen a single length.
    let least = (lengths.weight_mean() - 1e-9).max(lengths.range().1 / 4.0).max(after_gap).ceil() as usize;
    (volume.isqrt() / 5).max(1).next_multiple_of(least)
}

/// How often each move comes in one replica's round.
#[derive(Clone, Copy)]
pub(crate) struct Mix {
    /// The chances of a run that resizes any chain, and of one that slides it.
    pub resizing: f64,
    pub sliding: f64,
    /// Insertions or deletions.
    pub exchanges: f64,
    /// Runs of the partial chain.
    pub growths: usize,
}

/// The share of the chains' mass at lengths that have a neighbour to grow or shrink into.
fn contiguity(lengths: &Species) -> f64 {
    let has = |length: f64| lengths.sigma().contains(&length);
    lengths.average(|sigma| sigma * f64::from(has(sigma - 1.0) || has(sigma + 1.0))) / lengths.mean()
}

/// From 0, where whole chains of this `length` are easily inserted, to 1, where they meet too many others.
pub(crate) fn crowding(volume_fraction: f64, length: f64) -> f64 {
    let meetings = square(volume_fraction / CROWDED) * length;
    meetings / (1.0 + meetings)
}

/// How many times as often the partial chain should be there as not. With gaps it alone changes a liquid's N.
pub(crate) fn partial_odds(lengths: &Species, crowding: f64) -> f64 {
    let contiguity = contiguity(lengths);
    let odds = PARTIAL_ODDS.0 * contiguity + PARTIAL_ODDS.1 * (1.0 - contiguity);
    if lengths.range().1 == 1.0 { 0.0 } else { odds * crowding }
}

impl Mix {
    pub fn new(lengths: &Species, weights: &Weights) -> Self {
        let contiguity = contiguity(lengths);
        let resizing = RESIZING * contiguity;
        Self {
            resizing,
            sliding: (1.0 - resizing) * SLIDING,
            exchanges: EXCHANGE_RUNS * RUN as f64 * (1.0 - weights.crowding)
                / (weights.proposed_length + 2.0),
            growths: 1 + (EXTRA_GROWTHS * (1.0 - contiguity)).round() as usize,
        }
    }
}

pub(crate) struct Pace {
    pub volume: usize,
    pub batch: usize,
}

impl Pace {
    /// In a sweep, on average.
    pub fn rounds_per_replica(&self) -> u64 {
        (self.volume as u64 / ROUND / SITES_PER_UPDATE).max(8)
    }

    /// With the shortest burn-in, which the mobility lengthens.
    pub fn schedule(&self, scheme: Scheme) -> Schedule {
        let batches = LIQUID * self.volume as f64 / self.batch as f64;
        let windows = ((batches / WINDOW_BATCHES) as usize).clamp(WINDOWS.0, WINDOWS.1);
        // A free replica crosses the whole range, and the time for that grows as its square.
        let (replicas, burn_in) = match scheme {
            Scheme::Windows => (windows, LEAST_BURN_IN),
            _ => (1, LEAST_BURN_IN * square(windows as f64 / 2.0)),
        };
        Schedule::new(replicas, replicas as u64 * self.rounds_per_replica() * ROUND)
            .with_burn_in(burn_in as u64)
            .with_pilot_efforts(PILOT_EFFORTS.0, PILOT_EFFORTS.1)
    }

    /// From the `measured` N and hops per update, or else from a guess.
    pub fn mobility(&self, mut measured: Vec<(usize, f64)>) -> Mobility {
        if measured.is_empty() {
            measured.push((0, 1.0 / (UPDATES_PER_HOP * square(self.batch as f64))));
        }
        Mobility::new(measured, FRICTION)
    }
}
