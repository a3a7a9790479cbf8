//! The replicas of one block, which advance in turn or on several threads.

use cloudpoint_core::{
    Basis,
    math::{add_scaled, ln},
};
use cloudpoint_sampling::{
    Attempts, Exchanges, Generator, Measurement, Observation, Replicas, Setting, Visit,
};
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{acceptance::Moves, sizes::Sizes, test_particles::TestParticles};
use crate::{
    PairPotential,
    spheres::{
        pace::{Mix, Pace},
        pair_loop::{Interaction, Microstate, PairLoop, Particle},
        potentials::longest_range,
    },
};

/// One replica, as it is stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredBox {
    /// Each with its species.
    pub particles: Vec<(Particle, u16)>,
    /// Insertions and deletions that were tried, and those that were made, with old ones fading.
    pub exchanges: [f64; 2],
}

/// [`StoredBox::exchanges`] remembers so many that were tried, or so many that were made, whichever is the shorter time.
pub(crate) const MEMORY: [f64; 2] = [4e6, 2e3];

/// All replicas of a block, as they are stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StoredBoxes {
    pub(crate) replicas: Vec<StoredBox>,
}

impl StoredBoxes {
    /// Whether a replica accepts less than this `share` of more than the `least` exchanges.
    pub fn has_arrested(&self, (share, least): (f64, f64)) -> bool {
        self.replicas
            .iter()
            .any(|&StoredBox { exchanges: [tried, made], .. }| tried > least && made < share * tried)
    }

    /// Each replica's N, and the share of exchanges that it accepts; empty before any run.
    pub fn acceptances(&self) -> Vec<(usize, f64)> {
        let measured = self.replicas.iter().filter(|replica| replica.exchanges[0] > 0.0);
        measured
            .map(|StoredBox { particles, exchanges: [tried, made] }| (particles.len(), made / tried))
            .collect()
    }
}

struct Replica<P> {
    state: Microstate<P>,
    exchanges: [f64; 2],
    ln_insertion_factors: Vec<f64>,
    /// In a sweep.
    trials: u32,
    /// Drawn afresh for each sweep, so that the replicas can advance in any order.
    rng: Generator,
    /// The insertions and deletions of this sweep from each N, and the N that have any.
    attempts: Vec<[Attempts; 2]>,
    visited: (usize, usize),
    /// Of each trace's test particles, at the end of this sweep.
    test_weights: Vec<f64>,
}

impl<P: PairPotential> Replica<P> {
    fn sweep(&mut self, sizes: &Sizes, displacements: &[f64], mix: Mix, tests: &TestParticles) {
        let Self { state, exchanges, ln_insertion_factors, attempts, .. } = self;
        let moves = Moves { sizes, ln_insertion_factors, displacements };
        let (mut rng, mut visited, mut made) = (self.rng.clone(), (state.count(), state.count()), 0);
        let rounds = ((self.trials + mix.trials() / 2) / mix.trials()).max(1);
        for _ in 0..rounds {
            made += moves.exchange(state, mix.exchanges, &mut rng, |count, insertions, deletions| {
                let [up, down] = attempts[count];
                attempts[count] = [up.plus(insertions), down.plus(deletions)];
                visited = (visited.0.min(count), visited.1.max(count));
            });
            (0..mix.displacements).for_each(|_| moves.displace(state, &mut rng));
            (0..mix.resizings).for_each(|_| moves.resize(state, &mut rng));
        }
        let (tried, made) = (f64::from(rounds * mix.exchanges), f64::from(made));
        let kept = 1.0 / (1.0 + tried / MEMORY[0] + made / MEMORY[1]);
        (*exchanges, self.visited) = ([kept * (exchanges[0] + tried), kept * (exchanges[1] + made)], visited);
        self.test_weights = tests.weights(&mut self.state, sizes, self.trials, &mut rng);
    }
}

pub(crate) struct FluidReplicas<P> {
    replicas: Vec<Replica<P>>,
    basis: Basis,
    has_spare_threads: bool,
    displacements: Vec<f64>,
    tests: TestParticles,
    pub sizes: Sizes,
    pub mix: Mix,
}

impl<P: PairPotential> FluidReplicas<P> {
    /// `cells` along the side, or else as many as suit the box.
    pub fn new(potential: &P, side: f64, setting: Setting, start: StoredBoxes, cells: Option<usize>) -> Self {
        let Setting { basis, activities, bias, scheme, kernel, has_spare_threads, .. } = setting;
        let interaction =
            Interaction::new(potential, side, activities.temperature(), basis.species().sigma());
        let (pace, sizes) =
            (Pace::new(side, basis), Sizes::new(basis, activities.ln_activities(), side * side * side));
        let largest = basis.species().range().1 + basis.slice_width() / 2.0;
        let radius = longest_range(potential, largest) + pace.extra_reach();
        let (pair_loop, cells) =
            PairLoop::for_box(kernel, potential, (side, radius, basis.species().mean()), cells);
        let trials = (bias.replicas() as u64 * pace.trials_per_replica()) as f64;
        let ln_counts: Vec<f64> = (1..=bias.ceiling()).map(|count| ln(count as f64)).collect();
        let stored = start.replicas.into_iter().chain(std::iter::repeat(StoredBox::default()));
        let replica = |(index, stored): (usize, StoredBox)| Replica {
            state: Microstate::new(interaction.clone(), pair_loop, cells, &stored.particles),
            exchanges: stored.exchanges,
            ln_insertion_factors: ln_counts
                .iter()
                .enumerate()
                .map(|(n, ln_next)| bias.step(index, n) - ln_next)
                .collect(),
            trials: (bias.share(index) * trials) as u32,
            rng: Generator::seed_from_u64(0),
            attempts: vec![Default::default(); bias.ceiling().max(stored.particles.len()) + 1],
            visited: (0, 0),
            test_weights: Vec::new(),
        };
        Self {
            replicas: stored.take(bias.replicas()).enumerate().map(replica).collect(),
            basis: basis.clone(),
            has_spare_threads,
            displacements: (0..=bias.ceiling()).map(|count| pace.displacement(count)).collect(),
            tests: TestParticles { traces: basis.traces(), volume: side * side * side },
            mix: Mix::suited_to(basis.species(), scheme),
            sizes,
        }
    }
}

/// The N of one of a fluid's visits, and the exchanges that were tried from it.
pub(crate) fn trials_of(visit: Visit) -> (usize, f64) {
    match visit.0 {
        Observation::Exchanges(tried) => {
            (tried.count, f64::from(tried.insertions.count + tried.deletions.count))
        }
        Observation::Stretch(stretch) => (stretch.count, 1.0),
    }
}

impl<P: PairPotential> Replicas for FluidReplicas<P> {
    type Configuration = StoredBoxes;

    fn sweep(&mut self, rng: &mut Generator, mut record: impl FnMut(usize, Visit)) {
        self.replicas.iter_mut().for_each(|replica| replica.rng = Generator::seed_from_u64(rng.next_u64()));
        let sweep =
            |replica: &mut Replica<P>| replica.sweep(&self.sizes, &self.displacements, self.mix, &self.tests);
        if self.has_spare_threads {
            self.replicas.par_iter_mut().for_each(sweep);
        } else {
            self.replicas.iter_mut().for_each(sweep);
        }
        for (index, Replica { attempts, visited: (least, most), .. }) in self.replicas.iter_mut().enumerate()
        {
            for (count, attempts) in (*least..).zip(&mut attempts[*least..=*most]) {
                let [insertions, deletions] = std::mem::take(attempts);
                record(index, Visit(Observation::Exchanges(Exchanges { count, insertions, deletions })));
            }
        }
    }

    fn count(&self, replica: usize) -> usize {
        self.replicas[replica].state.count()
    }

    fn measure(&self) -> Vec<Measurement> {
        let measure = |Replica { state, test_weights, .. }: &Replica<P>| {
            let mut counts = vec![0.0; self.basis.nodes().len()];
            for &species in state.species() {
                add_scaled(&mut counts, 1.0, &self.basis.shares()[usize::from(species)]);
            }
            let mut tested = counts.clone();
            for (trace, &weight) in self.tests.traces.iter().zip(test_weights) {
                tested[trace.species] = weight;
            }
            Measurement::new(counts, state.energy()).with_expected_counts(tested)
        };
        self.replicas.iter().map(measure).collect()
    }

    fn configuration(&self) -> StoredBoxes {
        let stored = |replica: &Replica<P>| StoredBox {
            particles: replica.state.stored(),
            exchanges: replica.exchanges,
        };
        StoredBoxes { replicas: self.replicas.iter().map(stored).collect() }
    }
}
