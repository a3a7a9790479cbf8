//! One set of replicas with its own random numbers, and all that it has recorded.

use rand::SeedableRng;
use serde::Serialize;

use super::{
    recorder::{Recorder, Relaxation},
    tally::Tally,
};
use crate::{Design, Generator, Kernel, Model, Replicas, generator_for};

/// Raise this whenever the same task would give other bits in every model; a model's own changes
/// raise its `VERSION`. Stored samples are keyed by both.
pub const SAMPLER_VERSION: u32 = 1;

/// The whole state of a stream. Advancing it in any number of pieces gives the same bits.
#[derive(Clone, Debug, PartialEq)]
pub struct Stream<M: Model> {
    /// For the model's tables, which are rebuilt and not stored.
    pub setup_rng: Generator,
    pub rng: Generator,
    pub configuration: M::Configuration,
    pub burn_in: u64,
    pub sweeps: u64,
    pub tallies: Vec<Tally>,
    /// One for each replica.
    pub relaxation: Vec<Relaxation>,
}

impl<M: Model> Stream<M> {
    /// A stream whose random numbers follow from `identity` alone.
    pub fn new(design: &Design, start: M::Configuration, burn_in: u64, identity: &impl Serialize) -> Self {
        let mut rng = generator_for(identity);
        Self {
            setup_rng: Generator::from_rng(&mut rng),
            rng,
            configuration: start,
            burn_in,
            sweeps: 0,
            tallies: vec![Tally::new(design); design.blocks_per_stream()],
            relaxation: vec![Relaxation::default(); design.bias.replicas()],
        }
    }

    /// Sweeps until there are `total` in all, or until `proceed`, asked after each, says no.
    pub fn advance(
        &mut self,
        model: &M,
        design: &Design,
        kernel: Kernel,
        total: u64,
        mut proceed: impl FnMut() -> bool,
    ) {
        let start = std::mem::take(&mut self.configuration);
        let mut replicas = model.replicas(design.setting(kernel), start, self.setup_rng.clone());
        let recorder = Recorder::new(design);
        while self.sweeps < total {
            self.sweeps += 1;
            if self.sweeps <= self.burn_in {
                replicas.sweep(&mut self.rng, |_, _| {});
            } else {
                replicas.sweep(&mut self.rng, |replica, visit| {
                    recorder.record_visit(&mut self.tallies, replica, visit)
                });
                self.record_sweep(&recorder, &replicas, design);
            }
            if !proceed() {
                break;
            }
        }
        self.configuration = replicas.configuration();
    }

    fn record_sweep(&mut self, recorder: &Recorder, replicas: &impl Replicas, design: &Design) {
        for (replica, relaxation) in self.relaxation.iter_mut().enumerate() {
            recorder.record_crossing(&mut relaxation.trips, replica, replicas.count(replica));
        }
        if !self.sweeps.is_multiple_of(design.schedule.snapshot_interval) {
            return;
        }
        for (replica, (measurement, relaxation)) in
            replicas.measure().iter().zip(&mut self.relaxation).enumerate()
        {
            let count = replicas.count(replica);
            if design.is_watched(count) {
                relaxation.energy.push(design.specific_energy(count, measurement));
            }
            recorder.record_snapshot(&mut self.tallies, replica, count, measurement);
        }
    }
}

/// A stream of either route.
pub trait Resumable {
    /// How far it has come.
    fn sweeps(&self) -> u64;
}

impl<M: Model> Resumable for Stream<M> {
    fn sweeps(&self) -> u64 {
        self.sweeps
    }
}
