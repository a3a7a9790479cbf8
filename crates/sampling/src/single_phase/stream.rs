//! One block of both phases, and the state that it is sampled at.

use cloudpoint_core::{Activities, BlockSums, Species};
use serde::Serialize;

use crate::{
    Generator, PairGuess, PhaseSampler, Resumable, SinglePhases, flat_histogram::grown, generator_for,
};

/// Sweeps of burn-in where nothing fluctuates. A soft phase relaxes in 1/(1 − softness) sweeps, up to a limit.
const LEAST_BURN_IN: f64 = 16.0;
const SOFTEST: f64 = 0.95;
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
}

impl TunedPair {
    pub fn guessed(guess: &PairGuess) -> Self {
        let softness = guess.phases[0].softness.max(guess.phases[1].softness).min(SOFTEST);
        Self {
            activities: guess.activities.clone(),
            density: guess.density,
            xi: guess.xi,
            orders: guess.phases.each_ref().map(|phase| phase.order),
            burn_in: (LEAST_BURN_IN / (1.0 - softness)) as u64,
        }
    }

    /// The length of a stream after `round` rounds.
    pub fn sweeps_in_round(&self, round: usize) -> u64 {
        self.burn_in + grown(RECORDED_PER_DISCARDED * self.burn_in, round)
    }
}

/// Everything that a stream needs except its random numbers.
pub struct PhaseDesign {
    pub(super) state: TunedPair,
    pub(super) samplers: [Box<dyn PhaseSampler>; 2],
    pub updates_per_sweep: u64,
}

impl PhaseDesign {
    pub fn new(model: &SinglePhases, species: &Species, state: &TunedPair) -> Self {
        Self {
            samplers: state.orders.map(|order| model.sampling.sampler(species, &state.activities, order)),
            updates_per_sweep: Self::updates_per_sweep(model, species),
            state: state.clone(),
        }
    }

    pub fn updates_per_sweep(model: &SinglePhases, species: &Species) -> u64 {
        2 * model.sampling.updates_per_sweep(species)
    }
}

/// One phase of a stream.
#[derive(Clone, Debug, PartialEq)]
pub struct PhaseRecord {
    pub configuration: Vec<u8>,
    pub sums: Vec<f64>,
    pub order: BlockSums,
    /// Whether the order parameter ever strayed half as far as the other phase.
    pub has_escaped: bool,
}

/// The whole state of a stream. Advancing it in any number of pieces gives the same bits.
#[derive(Clone, Debug, PartialEq)]
pub struct PhaseStream {
    pub rng: Generator,
    pub sweeps: u64,
    pub phases: [PhaseRecord; 2],
}

impl PhaseStream {
    /// A stream whose random numbers follow from `identity` alone. It shares no start with any other.
    pub fn new(design: &PhaseDesign, identity: &impl Serialize) -> Self {
        let phases = design.samplers.each_ref().map(|sampler| PhaseRecord {
            configuration: sampler.start(),
            sums: Vec::new(),
            order: BlockSums::default(),
            has_escaped: false,
        });
        Self { rng: generator_for(identity), sweeps: 0, phases }
    }

    /// Sweeps until there are `total` in all, or until `proceed`, asked after each, says no.
    pub fn advance(&mut self, design: &PhaseDesign, total: u64, mut proceed: impl FnMut() -> bool) {
        let TunedPair { orders, burn_in, .. } = design.state;
        while self.sweeps < total {
            self.sweeps += 1;
            let is_recorded = self.sweeps > burn_in;
            for ((phase, sampler), own) in self.phases.iter_mut().zip(&design.samplers).zip(orders) {
                let order = sampler.sweep(
                    &mut phase.configuration,
                    &mut self.rng,
                    is_recorded.then_some(&mut phase.sums),
                );
                if is_recorded {
                    phase.order.push(order - own);
                    phase.has_escaped |= (order - own).abs() > (orders[1] - orders[0]) / 2.0;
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
