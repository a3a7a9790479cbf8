//! One block of every phase of a state.

use std::sync::Arc;

use cloudpoint_core::{Activities, BlockSums, Species, math::largest};
use serde::Serialize;

use crate::{
    ConfinedSampler, ExpectedPhase, Generator, ManyPhases, PairGuess, PhaseSampler, Resumable, SinglePhases,
    flat_histogram::grown, generator_for,
};

/// Sweeps of burn-in where nothing fluctuates. A soft phase relaxes in 1/(1 − softness) sweeps, up to a limit.
const LEAST_BURN_IN: f64 = 16.0;
const SOFTEST: f64 = 0.95;
/// That limit for a confined sampler, whose sweeps grow with the softness.
const SOFTEST_CONFINED: f64 = 0.6;
/// The first round records this many times as many sweeps as it discards.
const RECORDED_PER_DISCARDED: u64 = 2;

/// A state at which both phases are simulated.
#[derive(Clone, Debug, PartialEq)]
pub struct TunedPair {
    pub activities: Activities,
    /// The parent's density there, and the liquid's share.
    pub density: f64,
    pub xi: f64,
    /// The order parameter that marks each phase.
    pub orders: [f64; 2],
    pub burn_in: u64,
    /// What marks them for a confined sampler, and else nothing.
    pub phases: Vec<ExpectedPhase>,
}

fn burn_in(softness: f64) -> u64 {
    (LEAST_BURN_IN / (1.0 - softness.min(SOFTEST))) as u64
}

pub(crate) fn confined_burn_in(phases: &[ExpectedPhase]) -> u64 {
    burn_in(largest(phases.iter().map(|phase| phase.softness)).min(SOFTEST_CONFINED))
}

/// The length of a stream after `round` rounds.
pub(super) fn sweeps_in_round(burn_in: u64, round: usize) -> u64 {
    burn_in + grown(RECORDED_PER_DISCARDED * burn_in, round)
}

impl TunedPair {
    pub fn guessed(model: &SinglePhases, species: &Species, guess: &PairGuess) -> Self {
        let many = model.many.as_ref().filter(|_| model.sampling.is_none());
        let phases = many.map(|many| many.pair(species, guess)).unwrap_or_default();
        let usual = burn_in(guess.phases[0].softness.max(guess.phases[1].softness));
        Self {
            activities: guess.activities.clone(),
            density: guess.density,
            xi: guess.xi,
            orders: guess.phases.each_ref().map(|phase| phase.order),
            burn_in: many.map_or(usual, |many| many.burn_in(&phases)),
            phases,
        }
    }

    /// Of both phases.
    pub fn updates_per_sweep(&self, model: &SinglePhases, species: &Species) -> u64 {
        let confined = || model.many.as_ref().map_or(0, |many| many.updates_per_sweep(species, &self.phases));
        model.sampling.as_ref().map_or_else(confined, |own| 2 * own.updates_per_sweep(species))
    }

    pub fn sweeps_in_round(&self, round: usize) -> u64 {
        sweeps_in_round(self.burn_in, round)
    }
}

/// Everything that a stream needs except its random numbers.
pub struct PhaseDesign {
    /// Each with its phase's order parameter.
    pub(super) samplers: Vec<(Arc<dyn PhaseSampler>, f64)>,
    /// The same, if they are confined.
    pub(super) confined: Vec<Arc<dyn ConfinedSampler>>,
    /// In that, from one phase to another.
    gap: f64,
    pub(super) burn_in: u64,
    pub updates_per_sweep: u64,
}

impl PhaseDesign {
    pub fn of_pair(model: &SinglePhases, species: &Species, state: &TunedPair) -> Self {
        let (TunedPair { activities, orders, burn_in, phases, .. }, own) = (state, model.sampling.as_ref());
        if let (None, Some(many)) = (own, &model.many) {
            return Self::of_set(many.as_ref(), species, activities, phases, *burn_in);
        }
        let sampler = |&order: &f64| Some((own?.sampler(species, activities, order).into(), order));
        Self {
            samplers: orders.iter().filter_map(sampler).collect(),
            confined: Vec::new(),
            gap: orders[1] - orders[0],
            burn_in: *burn_in,
            updates_per_sweep: state.updates_per_sweep(model, species),
        }
    }

    pub(super) fn of_set(
        model: &dyn ManyPhases,
        species: &Species,
        activities: &Activities,
        phases: &[ExpectedPhase],
        burn_in: u64,
    ) -> Self {
        let sampler =
            |own: usize| Arc::<dyn ConfinedSampler>::from(model.sampler(species, activities, phases, own));
        let confined: Vec<_> = (0..phases.len()).map(sampler).collect();
        Self {
            samplers: (0..phases.len())
                .map(|own| (Arc::clone(&confined[own]) as Arc<dyn PhaseSampler>, 0.0))
                .collect(),
            confined,
            gap: 1.0,
            burn_in,
            updates_per_sweep: model.updates_per_sweep(species, phases),
        }
    }
}

/// One phase of a stream.
#[derive(Clone, Debug, PartialEq)]
pub struct PhaseRecord {
    pub configuration: Vec<u8>,
    pub sums: Vec<f64>,
    pub order: BlockSums,
    /// Whether the order parameter ever strayed half as far as another phase.
    pub has_escaped: bool,
}

/// The whole state of a stream. Advancing it in any number of pieces gives the same bits.
#[derive(Clone, Debug, PartialEq)]
pub struct PhaseStream {
    pub rng: Generator,
    pub sweeps: u64,
    pub phases: Vec<PhaseRecord>,
}

impl PhaseStream {
    /// A stream whose random numbers follow from `identity` alone. It shares no start with any other.
    pub fn new(design: &PhaseDesign, identity: &impl Serialize) -> Self {
        let phases = design.samplers.iter().map(|(sampler, _)| PhaseRecord {
            configuration: sampler.start(),
            sums: Vec::new(),
            order: BlockSums::default(),
            has_escaped: false,
        });
        Self { rng: generator_for(identity), sweeps: 0, phases: phases.collect() }
    }

    /// Sweeps until there are `total` in all, or until `proceed`, asked after each, says no.
    pub fn advance(&mut self, design: &PhaseDesign, total: u64, mut proceed: impl FnMut() -> bool) {
        while self.sweeps < total {
            self.sweeps += 1;
            let is_recorded = self.sweeps > design.burn_in;
            for (phase, (sampler, own)) in self.phases.iter_mut().zip(&design.samplers) {
                let order = sampler.sweep(
                    &mut phase.configuration,
                    &mut self.rng,
                    is_recorded.then_some(&mut phase.sums),
                );
                if is_recorded {
                    phase.order.push(order - own);
                    phase.has_escaped |= (order - own).abs() > design.gap / 2.0;
                }
            }
            if !proceed() {
                break;
            }
        }
    }
}

impl Resumable for PhaseStream {
    fn sweeps(&self) -> u64 {
        self.sweeps
    }
}
