//! The replicas of one block, which advance in turn.

use serde::{Deserialize, Serialize};

use super::{
    PairPotential,
    cells::Cells,
    interaction::Interaction,
    microstate::Microstate,
    moves::Moves,
    neighbours::PairLoop,
    pace::{Mix, Pace},
    particle::Particle,
    sizes::Sizes,
};
use crate::{
    math::{add_scaled, ln},
    model::{Generator, Measurement, Replicas, Scheme, Setting, Visit},
    parent::Basis,
};

/// One replica, as it is stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Stored {
    /// Each with its species.
    pub particles: Vec<(Particle, u16)>,
    /// Insertions and deletions that were tried, and those that were made, with old ones fading.
    pub exchanges: [f64; 2],
}

/// Exchange trials that [`Stored::exchanges`] remembers.
pub(super) const MEMORY: f64 = 1e6;

/// All replicas of a block, as they are stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Configurations {
    pub(super) replicas: Vec<Stored>,
}

impl Configurations {
    /// The share of exchanges that the slowest window accepts; `None` before any run.
    pub(super) fn least_acceptance(&self) -> Option<f64> {
        let measured = self.replicas.iter().filter(|replica| replica.exchanges[0] > 0.0);
        measured.map(|replica| replica.exchanges[1] / replica.exchanges[0]).min_by(f64::total_cmp)
    }
}

struct Replica<P> {
    state: Microstate<P>,
    exchanges: [f64; 2],
    ln_insertion_factors: Vec<f64>,
    /// Rounds of the mix in a sweep.
    rounds: u64,
}

pub(super) struct FluidReplicas<P> {
    replicas: Vec<Replica<P>>,
    basis: Basis,
    scheme: Scheme,
    displacements: Vec<f64>,
    pub sizes: Sizes,
    pub mix: Mix,
}

impl<P: PairPotential> FluidReplicas<P> {
    /// `cells` along the side, or else as many as suit the box.
    pub fn new(
        potential: &P,
        side: f64,
        setting: Setting,
        start: Configurations,
        cells: Option<usize>,
    ) -> Self {
        let Setting { basis, activities, bias, scheme, kernel, .. } = setting;
        let interaction =
            Interaction::new(potential, side, activities.temperature(), basis.species().sigma());
        let cells = cells.unwrap_or(Cells::suited_to(side / interaction.longest_range()));
        let (pace, sizes) =
            (Pace::new(side, basis), Sizes::new(basis, activities.ln_activities(), side * side * side));
        let ln_counts: Vec<f64> = (1..=bias.ceiling()).map(|count| ln(count as f64)).collect();
        let stored = start.replicas.into_iter().chain(std::iter::repeat(Stored::default()));
        let replica = |(index, (rounds, stored)): (usize, (u64, Stored))| Replica {
            state: Microstate::new(interaction.clone(), PairLoop::of(kernel), cells, &stored.particles),
            exchanges: stored.exchanges,
            ln_insertion_factors: ln_counts
                .iter()
                .enumerate()
                .map(|(n, ln_next)| bias.step(index, n) - ln_next)
                .collect(),
            rounds,
        };
        Self {
            replicas: pace.rounds(bias).into_iter().zip(stored).enumerate().map(replica).collect(),
            basis: basis.clone(),
            scheme,
            displacements: (0..=bias.ceiling()).map(|count| pace.displacement(count)).collect(),
            mix: if sizes.is_single() { Mix::ONE_SPECIES } else { Mix::USUAL },
            sizes,
        }
    }
}

impl<P: PairPotential> Replicas for FluidReplicas<P> {
    type Configuration = Configurations;

    fn sweep(&mut self, rng: &mut Generator, mut record: impl FnMut(usize, Visit)) {
        for (index, replica) in self.replicas.iter_mut().enumerate() {
            let Replica { state, exchanges, ln_insertion_factors, rounds } = replica;
            let moves =
                Moves { sizes: &self.sizes, ln_insertion_factors, displacements: &self.displacements };
            let mut made = 0.0;
            for _ in 0..*rounds {
                for _ in 0..self.mix.exchanges {
                    let visit = moves.exchange(state, rng);
                    made += visit.flips;
                    record(
                        index,
                        if self.scheme == Scheme::Windows { visit } else { Visit::at(visit.count) },
                    );
                }
                (0..self.mix.displacements).for_each(|_| moves.displace(state, rng));
                (0..self.mix.resizings).for_each(|_| moves.resize(state, rng));
            }
            let tried = (*rounds * self.mix.exchanges) as f64;
            let kept = MEMORY / (MEMORY + tried);
            *exchanges = [kept * (exchanges[0] + tried), kept * (exchanges[1] + made)];
        }
    }

    fn count(&self, replica: usize) -> usize {
        self.replicas[replica].state.count()
    }

    fn measure(&self) -> Vec<Measurement> {
        let measure = |Replica { state, .. }: &Replica<P>| {
            let mut counts = vec![0.0; self.basis.nodes().len()];
            for &species in state.species() {
                add_scaled(&mut counts, 1.0, &self.basis.shares()[usize::from(species)]);
            }
            Measurement::new(counts, state.energy())
        };
        self.replicas.iter().map(measure).collect()
    }

    fn configuration(&self) -> Configurations {
        let stored =
            |replica: &Replica<P>| Stored { particles: replica.state.stored(), exchanges: replica.exchanges };
        Configurations { replicas: self.replicas.iter().map(stored).collect() }
    }
}
