//! What is simulated, and for how long.

use std::{ops::Range, sync::Arc};

use cloudpoint_core::{Activities, Basis, FieldMixing, OrderAxis, Phase, math::dot};
use serde::Serialize;

use super::{bias_target::BiasTarget, pacing::paced};
use crate::{
    Ability, Bias, Geometry, Kernel, LnPi, ManyPhases, Measurement, Model, Schedule, Scheme, Setting, Window,
};

/// Independent blocks behind every state. Their scatter fixes an error to an eighth of itself.
pub const BLOCKS: usize = 32;
/// How much longer each round of production is than the one before, and so the most that a run
/// need overshoot its target by.
pub const ROUND_GROWTH: f64 = 1.25;
/// The fewest snapshots of each replica in the first round.
const FIRST_SNAPSHOTS: u64 = 20;
/// Keeps any number of rounds within a `u64`.
const MAX_SWEEPS: f64 = 1e18;
/// A crossing of a window may stop short of each end by one part in this many, since a replica
/// is seen only once a sweep.
const CROSSING_PARTS: usize = 8;
/// The fall of ln p beyond a slow liquid's peak that round trips must reach: two standard deviations.
const FLANK_FALL: f64 = 2.0;

/// A mixture in a model of one size.
#[derive(Clone, Debug, PartialEq)]
pub struct System<M> {
    pub basis: Basis,
    pub model: M,
}

impl<M: Model> System<M> {
    pub fn many_phases(&self) -> Option<Arc<dyn ManyPhases>> {
        self.model.single_phases()?.many
    }

    /// In the more careful search for a critical point.
    pub fn guided_mixing(&self) -> FieldMixing {
        if self.model.geometry().has(Ability::FieldMixing) {
            FieldMixing::Fitted
        } else {
            FieldMixing::Neglected
        }
    }
}

/// One simulation: everything that a stream needs except its model and its random numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Design {
    pub basis: Basis,
    pub geometry: Geometry,
    pub schedule: Schedule,
    pub scheme: Scheme,
    pub activities: Activities,
    pub bias: Bias,
    /// Of each node's count in the order parameter: 1 or 0, or a chain's length.
    pub coefficients: Vec<f64>,
    /// N at the two peaks, between which the sampling must be unbroken.
    pub peaks: (usize, usize),
    /// The N up to which replicas must be seen to relax.
    pub flank: usize,
    pub has_spare_threads: bool,
}

impl Design {
    /// Flattens `ln_pi` between its peaks, with extra weight on `parent` if there is one. The pace
    /// is that of replicas like `start`.
    pub fn new<M: Model>(
        System { basis, model }: &System<M>,
        (scheme, start): (Scheme, &M::Configuration),
        activities: Activities,
        ln_pi: &LnPi<M>,
        parent: Option<Phase>,
    ) -> Self {
        let (geometry, ln_p) = (model.geometry(), ln_pi.ln_probabilities());
        let peaks = ln_pi.peaks(ln_p.len() - 1);
        let flank = match geometry.has(Ability::SlowLiquid) {
            false => peaks.1,
            true => (peaks.1..ln_p.len())
                .find(|&n| ln_p[n] < ln_p[peaks.1] - FLANK_FALL)
                .unwrap_or(ln_p.len() - 1),
        };
        let target = BiasTarget { ln_p: &ln_p, peaks, flank, parent, geometry };
        let schedule = model.schedule_from(basis, scheme, start);
        let bias = target.bias(scheme, geometry.knot_spacing(), schedule.replicas());
        let (bias, schedule) = match model.mobility(basis, start) {
            Some(mobility) => paced(&target, &mobility, scheme, bias, schedule),
            None => (bias, schedule),
        };
        Self {
            basis: basis.clone(),
            geometry,
            schedule,
            scheme,
            activities,
            bias,
            coefficients: match geometry.holds_chains() {
                true => basis.nodes().sigma().to_vec(),
                false => (0..basis.nodes().len()).map(|node| f64::from(model.counts(node))).collect(),
            },
            peaks,
            flank,
            has_spare_threads: false,
        }
    }

    /// What the random streams are derived from.
    pub fn identity<'a>(&'a self, model: &'a impl Model) -> impl Serialize {
        (
            &self.basis,
            model,
            self.scheme,
            &self.activities,
            &self.bias,
            self.peaks,
            self.schedule.snapshot_interval,
        )
    }

    pub fn setting(&self, kernel: Kernel) -> Setting<'_> {
        let Self { scheme, has_spare_threads, .. } = *self;
        Setting {
            scheme,
            kernel,
            has_spare_threads,
            ..Setting::new(&self.basis, &self.activities, &self.bias)
        }
    }

    /// The model's largest N, or else the wall that the bias sets.
    pub fn highest_count(&self) -> usize {
        self.geometry.largest_count().unwrap_or(usize::MAX).min(self.bias.ceiling())
    }

    /// Whether that is a wall of the sampler's own making.
    pub(super) fn ends_at_wall(&self) -> bool {
        self.geometry.largest_count() != Some(self.highest_count())
    }

    pub(super) fn bins(&self) -> usize {
        self.highest_count() / self.geometry.bin_width() + 1
    }

    pub(super) fn axis(&self) -> OrderAxis {
        OrderAxis {
            coefficients: self.coefficients.clone(),
            start: -0.5 * self.geometry.batch(),
            width: self.geometry.bin_width() as f64 * self.geometry.batch(),
            bins: self.bins(),
        }
    }

    /// All windows together make one block. Free replicas are blocks of their own, as far as
    /// their number divides that of the blocks.
    pub(super) fn blocks_per_stream(&self) -> usize {
        let divides =
            |blocks: &usize| BLOCKS.is_multiple_of(*blocks) && self.bias.replicas().is_multiple_of(*blocks);
        match self.scheme {
            Scheme::Windows => 1,
            Scheme::Multicanonical => (1..=BLOCKS).rfind(divides).unwrap_or(1),
        }
    }

    pub fn streams(&self) -> usize {
        BLOCKS / self.blocks_per_stream()
    }

    /// Per particle or per monomer, of a replica with this N.
    pub(super) fn specific_energy(&self, count: usize, measurement: &Measurement) -> f64 {
        let monomers = self.geometry.holds_chains().then(|| dot(measurement.counts(), &self.coefficients));
        measurement.energy / monomers.unwrap_or(count as f64).max(1.0)
    }

    /// The bins that lie wholly inside a window.
    pub(super) fn bins_of(&self, window: Window) -> Range<usize> {
        let bins_per_segment = self.bias.spacing / self.geometry.bin_width();
        window.first * bins_per_segment..(window.end * bins_per_segment).min(self.bins())
    }

    /// Whether the energy at this N counts towards the correlation time. A slow liquid's far tail holds a
    /// replica for long, but has next to no weight.
    pub(super) fn is_watched(&self, count: usize) -> bool {
        !self.geometry.has(Ability::SlowLiquid) || count <= self.flank
    }

    /// A crossing of a window goes from one of these N to the other: near its ends, but
    /// not beyond the gas's peak or the liquid's flank.
    pub(super) fn marks(&self, window: Window) -> (usize, usize) {
        let (low, high) = (window.first * self.bias.spacing, window.end * self.bias.spacing);
        let margin = if self.scheme == Scheme::Windows { (high - low) / CROSSING_PARTS } else { 0 };
        ((low + margin).clamp(self.peaks.0, self.flank), (high - margin).clamp(self.peaks.0, self.flank))
    }

    /// The length of a stream after `round` rounds. The first records half as much again as it discards.
    pub fn sweeps_in_round(&self, round: usize) -> u64 {
        let Schedule { burn_in, snapshot_interval, .. } = self.schedule;
        let first = (3 * burn_in / 2).max(FIRST_SNAPSHOTS * snapshot_interval);
        burn_in + grown(first, round)
    }

    /// Attempted updates in so many sweeps of one stream.
    pub fn updates(&self, sweeps: f64) -> f64 {
        sweeps * self.schedule.updates_per_sweep as f64
    }
}

/// The recorded sweeps after `round` rounds.
pub(crate) fn grown(first: u64, round: usize) -> u64 {
    (0..round).fold(first, |sweeps, _| (sweeps as f64 * ROUND_GROWTH).min(MAX_SWEEPS) as u64)
}
