//! What is simulated, and how the effort is spread along N.

use serde::{Deserialize, Serialize};

use super::{BLOCKS, ROUND_GROWTH, ln_pi::LnPi};
use crate::{
    math::{exp, interpolate, largest, ln},
    model::lattice_gas::{Bias, LANES, Rules, Window},
    parent::Basis,
    reweighting::{Activities, OrderAxis, Phase},
};

/// Extra effort on the parent's peak, whose mean sets half of the error, relative to the rest.
const PARENT_EFFORT: f64 = 0.7;
/// The same for the shadow's peak, which can be too narrow to get its share otherwise.
const SHADOW_EFFORT: f64 = 0.04;

/// Segments added to both ends of a window. The control variate works less well near a wall.
const OVERLAP: usize = 2;

/// How replicas cover the range of N.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Scheme {
    /// Each replica keeps to a window of N; variance-reduced estimators.
    #[default]
    Windows,
    /// The paper's scheme: each replica crosses a flat histogram; plain counts.
    Multicanonical,
}

impl Scheme {
    /// Batches per state. A block is a whole batch of windows, or one free replica.
    pub fn streams(self) -> usize {
        match self {
            Self::Windows => BLOCKS,
            Self::Multicanonical => BLOCKS / LANES,
        }
    }
}

/// A mixture on a lattice of one size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct System {
    pub basis: Basis,
    pub size: usize,
}

impl System {
    pub fn volume(&self) -> usize {
        self.size * self.size * self.size
    }

    /// Particles per bin: well below the width of a peak, which grows as √V.
    pub fn bin_width(&self) -> usize {
        (self.volume().isqrt() / 5).max(1)
    }

    pub fn axis(&self) -> OrderAxis {
        let width = self.bin_width();
        OrderAxis {
            coefficients: vec![1.0; self.basis.nodes().len()],
            start: -0.5,
            width: width as f64,
            bins: self.volume() / width + 1,
        }
    }

    /// Particles between the knots of the bias: a whole number of bins, and at least 2L.
    pub fn knot_spacing(&self) -> usize {
        (2 * self.size).next_multiple_of(self.bin_width())
    }
}

/// One simulation: everything that a stream needs except its random numbers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Design {
    pub system: System,
    pub scheme: Scheme,
    pub activities: Activities,
    pub bias: Bias,
    /// N at the two peaks, between which the sampling must be unbroken.
    pub peaks: (usize, usize),
    /// Sweeps between snapshots.
    pub snapshot_interval: u64,
}

impl Design {
    /// Flattens `ln_pi` between its peaks, with extra weight on `parent` if there is one.
    pub(super) fn new(
        system: System,
        scheme: Scheme,
        activities: Activities,
        ln_pi: &LnPi,
        parent: Option<Phase>,
    ) -> Self {
        let (volume, spacing) = (system.volume(), system.knot_spacing());
        let ln_p = ln_pi.ln_probabilities(volume);
        let peaks = ln_pi.peaks(volume);
        let effort = effort(&ln_p, peaks, parent.filter(|_| scheme == Scheme::Windows));
        let wanted: Vec<(f64, f64)> = effort
            .iter()
            .zip(&ln_p)
            .enumerate()
            .map(|(n, (effort, ln_p))| (n as f64, effort - ln_p))
            .collect();
        let segments = volume / spacing + 1;
        let slope = |segment: usize| {
            let from = (segment * spacing).min(volume - 1) as f64;
            let to = (from + spacing as f64).min(volume as f64);
            ((interpolate(&wanted, to) - interpolate(&wanted, from)) / (to - from)).clamp(-20.0, 20.0)
        };
        let windows = match scheme {
            Scheme::Windows => windows(&effort, spacing, segments),
            Scheme::Multicanonical => [Window { first: 0, end: segments }; LANES],
        };
        // A snapshot costs about ten sweeps with conditional expectations, and half of one without.
        let snapshot_interval = if scheme == Scheme::Windows { 40 } else { 2 }
            * (system.basis.species().len() as u64).div_ceil(32);
        Self {
            snapshot_interval,
            system,
            scheme,
            activities,
            bias: Bias { spacing, slopes: (0..segments).map(slope).collect(), windows },
            peaks,
        }
    }

    pub(super) fn rules(&self, rng: &mut rand_xoshiro::Xoshiro256PlusPlus) -> Rules {
        let basis = &self.system.basis;
        Rules::new(
            self.system.size,
            basis.species().sigma(),
            &basis.ln_activities(self.activities.ln_activities()),
            self.activities.temperature(),
            &self.bias,
            rng,
        )
    }

    /// The bins that lie wholly inside a window.
    pub(super) fn bins_of(&self, window: Window) -> std::ops::Range<usize> {
        let bins_per_segment = self.bias.spacing / self.system.bin_width();
        window.first * bins_per_segment..(window.end * bins_per_segment).min(self.system.axis().bins)
    }

    /// A crossing of a window goes from one of these N to the other: near its ends, but
    /// not beyond the peaks.
    pub(super) fn marks(&self, window: Window) -> (usize, usize) {
        let (low, high) = (window.first * self.bias.spacing, window.end * self.bias.spacing);
        let margin = if self.scheme == Scheme::Windows { (high - low) / 8 } else { 0 };
        ((low + margin).clamp(self.peaks.0, self.peaks.1), (high - margin).clamp(self.peaks.0, self.peaks.1))
    }

    /// Sweeps discarded at the start of a stream. Interfaces relax in a time ∝ L².
    pub fn burn_in(&self) -> u64 {
        let size = self.system.size as u64;
        match self.scheme {
            Scheme::Windows => 100 + 3 * size * size / 2,
            Scheme::Multicanonical => 2 * size * size * size,
        }
    }

    /// The length of a stream after `round` rounds.
    pub fn sweeps_in_round(&self, round: usize) -> u64 {
        let first = (3 * self.burn_in() / 2).max(20 * self.snapshot_interval);
        self.burn_in() + (0..round).fold(first, |sweeps, _| (sweeps as f64 * ROUND_GROWTH).min(1e18) as u64)
    }

    pub fn updates_per_sweep(&self) -> u64 {
        (self.system.volume() * LANES) as u64
    }
}

/// ln of the time to spend at each N: flat between the peaks and √p outside them, so that
/// the tails are known well enough to reweight.
fn effort(ln_p: &[f64], (gas, liquid): (usize, usize), parent: Option<Phase>) -> Vec<f64> {
    let below_peak = |n: usize, peak: usize| (ln_p[n] - ln_p[peak]).min(0.0);
    let mut effort: Vec<f64> = (0..ln_p.len())
        .map(|n| if (gas..=liquid).contains(&n) { 0.0 } else { 0.5 * below_peak(n, n.clamp(gas, liquid)) })
        .collect();
    let Some(parent) = parent else { return effort };
    let (middle, flat_total) = ((gas + liquid) / 2, effort.iter().map(|&x| exp(x)).sum::<f64>());
    for (phase, peak) in [(Phase::Gas, gas), (Phase::Liquid, liquid)] {
        // Tapering to zero at the middle keeps the bias continuous when the valley is shallow.
        let shape = |n: usize| exp(0.8 * below_peak(n, peak));
        let side = if phase == Phase::Gas { 0..middle } else { middle..ln_p.len() };
        let extras: Vec<f64> = side.clone().map(|n| (shape(n) - shape(middle)).max(0.0)).collect();
        let weight = if phase == parent { PARENT_EFFORT } else { SHADOW_EFFORT };
        let scale = weight * flat_total / extras.iter().sum::<f64>().max(1.0);
        for (n, extra) in side.zip(extras).filter(|pair| pair.1 > 0.0) {
            effort[n] = ln(exp(effort[n]) + scale * extra);
        }
    }
    effort
}

/// Windows of equal effort, each reaching into its neighbours.
fn windows(effort: &[f64], spacing: usize, segments: usize) -> [Window; LANES] {
    let top = largest(effort.iter().copied());
    let mut total = 0.0;
    let cumulative: Vec<f64> = effort
        .iter()
        .map(|x| {
            total += exp(x - top);
            total
        })
        .collect();
    let segment_at =
        |lane: usize| cumulative.partition_point(|&sum| sum < total * lane as f64 / LANES as f64) / spacing;
    std::array::from_fn(|lane| Window {
        first: if lane == 0 { 0 } else { segment_at(lane).saturating_sub(OVERLAP) },
        end: if lane + 1 == LANES { segments } else { (segment_at(lane + 1) + 1 + OVERLAP).min(segments) },
    })
}
