//! The replicas of one block, which advance in turn or on several threads.

use cloudpoint_core::{Basis, math::add_scaled};
use cloudpoint_sampling::{Generator, Measurement, Replicas, Setting, Visit};
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    acceptance::{Move, State},
    pace::{Mix, Pace, ROUND, partial_odds},
    weights::Weights,
};
use crate::lattice_polymer::state::{Site, Sites};

/// [`Hops`] remembers so many updates, or so many hops, whichever is the shorter time.
const MEMORY: [f64; 2] = [1e8, 300.0];

/// How often the number of monomers moves on by a whole batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Hops {
    /// Where the last one ended.
    from: usize,
    /// With old ones fading.
    updates: f64,
    hops: f64,
}

/// One replica, as it is stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredLattice {
    /// Each from its tail to its head.
    pub chains: Vec<Vec<Site>>,
    pub partial: Option<usize>,
    hops: Hops,
}

/// All replicas of a block, as they are stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StoredChains {
    pub(crate) replicas: Vec<StoredLattice>,
}

impl StoredChains {
    /// Each replica's N, and its hops per update; empty before any run.
    pub(crate) fn hop_rates(&self, batch: usize) -> Vec<(usize, f64)> {
        let measured = self.replicas.iter().map(|replica| replica.hops).filter(|hops| hops.updates > 0.0);
        measured.map(|Hops { from, updates, hops }| (from.div_ceil(batch), (hops + 0.5) / updates)).collect()
    }
}

/// The moves of one round, in their order.
#[inline(always)]
pub(crate) fn round(mix: Mix, rng: &mut Generator, mut attempt: impl FnMut(Move, &mut Generator)) {
    let bits = rng.next_u64();
    let [run, exchange] = [bits as u32, (bits >> 32) as u32].map(|half| f64::from(half) / 4_294_967_296.0);
    attempt(Move::Rebond, rng);
    if run < mix.resizing {
        attempt(Move::Resize, rng)
    } else if run < mix.resizing + mix.sliding {
        attempt(Move::Reptate, rng)
    }
    (0..(mix.exchanges + exchange) as usize).for_each(|_| attempt(Move::Exchange, rng));
    for _ in 0..mix.growths {
        attempt(Move::Seed, rng);
        attempt(Move::Convert, rng);
        attempt(Move::Grow, rng);
    }
}

struct Replica {
    state: State,
    weights: Weights,
    mix: Mix,
    /// In a sweep.
    rounds: u64,
    hops: Hops,
    /// Drawn afresh for each sweep, so that the replicas can advance in any order.
    rng: Generator,
    /// The rounds of this sweep that ended at each N with whole chains only.
    visits: Vec<u32>,
}

impl Replica {
    fn sweep(&mut self, batch: usize) {
        let Self { state, weights, hops, .. } = self;
        let (mut rng, mut made) = (self.rng.clone(), 0.0);
        for _ in 0..self.rounds {
            round(
                self.mix,
                &mut rng,
                #[inline(always)]
                |kind, rng| state.attempt(kind, weights, rng),
            );
            let monomers = state.sites.monomers();
            self.visits[(monomers as u32).div_ceil(batch as u32) as usize] +=
                u32::from(state.partial.is_none());
            if monomers.abs_diff(hops.from) >= batch {
                (hops.from, made) = (monomers, made + 1.0);
            }
        }
        let updates = (self.rounds * ROUND) as f64;
        let kept = 1.0 / (1.0 + updates / MEMORY[0] + made / MEMORY[1]);
        (hops.updates, hops.hops) = (kept * (hops.updates + updates), kept * (hops.hops + made));
    }
}

pub(crate) struct ChainReplicas {
    replicas: Vec<Replica>,
    basis: Basis,
    /// The species of each length.
    species: Vec<usize>,
    batch: usize,
    has_spare_threads: bool,
}

impl ChainReplicas {
    pub fn new(side: usize, batch: usize, setting: Setting, start: StoredChains) -> Self {
        let Setting { basis, activities, bias, has_spare_threads, .. } = setting;
        let (lengths, sites) = (basis.species(), Sites::new(side, activities.temperature()));
        let (volume, longest) = (sites.volume(), lengths.range().1 as usize);
        let rounds = (bias.replicas() as u64 * Pace { volume, batch }.rounds_per_replica()) as f64;
        let replica = |(index, stored): (usize, StoredLattice)| {
            let weights =
                Weights::new(&setting, index, (volume, batch), |crowding| partial_odds(lengths, crowding));
            let mut state = State::new(sites.clone(), longest);
            stored.chains.iter().for_each(|chain| state.add(chain));
            state.partial = stored.partial;
            Replica {
                state,
                mix: Mix::new(lengths, &weights),
                weights,
                rounds: ((bias.share(index) * rounds) as u64).max(1),
                hops: stored.hops,
                rng: Generator::seed_from_u64(0),
                visits: vec![0; volume.div_ceil(batch) + 1],
            }
        };
        let stored = start.replicas.into_iter().chain(std::iter::repeat(StoredLattice::default()));
        let nearest = |length: usize| lengths.sigma().partition_point(|&sigma| sigma < length as f64);
        Self {
            replicas: stored.take(bias.replicas()).enumerate().map(replica).collect(),
            basis: basis.clone(),
            species: (0..=longest).map(nearest).collect(),
            batch,
            has_spare_threads,
        }
    }
}

impl Replicas for ChainReplicas {
    type Configuration = StoredChains;

    fn sweep(&mut self, rng: &mut Generator, mut record: impl FnMut(usize, Visit)) {
        self.replicas.iter_mut().for_each(|replica| replica.rng = Generator::seed_from_u64(rng.next_u64()));
        if self.has_spare_threads {
            self.replicas.par_iter_mut().for_each(|replica| replica.sweep(self.batch));
        } else {
            self.replicas.iter_mut().for_each(|replica| replica.sweep(self.batch));
        }
        for (index, replica) in self.replicas.iter_mut().enumerate() {
            for (count, visits) in replica.visits.iter_mut().enumerate().filter(|(_, visits)| **visits > 0) {
                record(index, Visit::repeated(count, std::mem::take(visits)));
            }
        }
    }

    fn count(&self, replica: usize) -> usize {
        self.replicas[replica].state.sites.monomers().div_ceil(self.batch)
    }

    fn measure(&self) -> Vec<Measurement> {
        let measure = |Replica { state, .. }: &Replica| {
            let mut counts = vec![0.0; self.basis.nodes().len()];
            for length in (0..state.chains.count()).map(|chain| state.chains.length(chain)) {
                // A partial chain counts as its share of the next whole one.
                let species = self.species[length];
                add_scaled(
                    &mut counts,
                    length as f64 / self.basis.species().sigma()[species],
                    &self.basis.shares()[species],
                );
            }
            let measurement = Measurement::new(counts, state.sites.energy());
            if state.partial.is_some() { measurement.in_passing() } else { measurement }
        };
        self.replicas.iter().map(measure).collect()
    }

    fn configuration(&self) -> StoredChains {
        let stored = |Replica { state, hops, .. }: &Replica| StoredLattice {
            chains: (0..state.chains.count()).map(|chain| state.chains.sites(chain).collect()).collect(),
            partial: state.partial,
            hops: *hops,
        };
        StoredChains { replicas: self.replicas.iter().map(stored).collect() }
    }
}
