//! A second model, written against the public trait alone: a mean-field fluid.
//!
//! N particles with S = Σσ in a volume V have the weight
//! Π z(σᵢ) · Vᴺ/N! · exp(−B N³/V²) · exp(A S²/(V T)). Like an off-lattice fluid it has a box with a
//! real side, no largest N, sums of basis functions for counts, one replica a window, and a first
//! guess from theory in place of a ladder of sizes.

use cloudpoint::{
    Parent, Phase, Scheme, Size,
    model::{
        Basis, Bias, FirstGuess, Generator, Geometry, Goal, Measurement, Model, Replicas, Schedule, Setting,
        Visit, rand::RngExt,
    },
};
use libm::{exp, log};
use serde::{Deserialize, Serialize};

/// With these, one species of σ = 1 has its critical point at T = 1 and n = 1/3.
pub const ATTRACTION: f64 = 3.0;
pub const REPULSION: f64 = 1.5;
const CRITICAL_DENSITY: f64 = 1.0 / 3.0;

const WINDOWS: usize = 6;
const VISITS_PER_SWEEP: usize = 50;
const ATTEMPTS_PER_VISIT: usize = 4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeanFieldFluid {
    pub side: f64,
}

impl Model for MeanFieldFluid {
    const NAME: &'static str = "mean_field_fluid";
    const VERSION: u32 = 1;
    /// For each replica, each particle's place among the basis's species.
    type Configuration = Vec<Vec<usize>>;

    fn geometry(&self) -> Geometry {
        Geometry::new(Size::Box(self.side))
    }

    fn basis(&self, parent: &Parent, _: f64) -> Basis {
        Basis::with_nodes(parent.measure(), 4)
    }

    fn critical_temperature_guess(&self, parent: &Parent) -> f64 {
        parent.mean() * parent.mean()
    }

    /// The infinite fluid of one species with the mean σ, which ignores fractionation.
    fn first_guess(&self, basis: &Basis, temperature: f64, goal: Goal) -> FirstGuess {
        let mean = basis.nodes().mean();
        let curve = |ln_z: f64| -> Vec<(f64, f64)> {
            let ln_p = |n: f64| {
                n * (ln_z + 1.0 - log(n)) - REPULSION * n * n * n
                    + ATTRACTION * (n * mean) * (n * mean) / temperature
            };
            (1..=200).map(|step| f64::from(step) / 200.0).map(|n| (n, ln_p(n))).collect()
        };
        let peaks = |curve: &[(f64, f64)]| {
            let (gas, liquid) = curve.split_at(curve.partition_point(|point| point.0 < CRITICAL_DENSITY));
            [gas, liquid].map(|side| *side.iter().max_by(|a, b| a.1.partial_cmp(&b.1).unwrap()).unwrap())
        };
        let (mut low, mut high) = (-20.0, 5.0);
        while high - low > 1e-6 {
            let [gas, liquid] = peaks(&curve((low + high) / 2.0));
            *(if gas.1 > liquid.1 { &mut low } else { &mut high }) = (low + high) / 2.0;
        }
        let densities = peaks(&curve(low)).map(|peak| peak.0);
        let parent_density = densities[usize::from(goal.parent() == Some(Phase::Liquid))];
        let field = 2.0 * ATTRACTION * parent_density * mean / temperature;
        let ln_z = basis.nodes().points().map(|(sigma, share)| low + log(share) - field * (sigma - mean));
        FirstGuess::with_ln_pi(ln_z.collect(), densities, curve(low))
    }

    fn schedule(&self, _: &Basis, scheme: Scheme) -> Schedule {
        let burn_in = if scheme == Scheme::Windows { 100 } else { 1000 };
        Schedule::new(WINDOWS, (WINDOWS * VISITS_PER_SWEEP * ATTEMPTS_PER_VISIT) as u64)
            .with_burn_in(burn_in)
            .with_snapshot_interval(4)
    }

    fn replicas(
        &self,
        setting: Setting<'_>,
        mut particles: Self::Configuration,
        _: Generator,
    ) -> impl Replicas<Configuration = Self::Configuration> {
        let (basis, mut below) = (setting.basis, 0.0);
        let kind = |(sigma, share): (f64, f64)| {
            below += share;
            let ln_excess_activity = basis.ln_excess_activity(setting.activities.ln_activities(), sigma);
            Kind { sigma, cumulative_share: below, ln_excess_activity, shares: basis.shares_at(sigma) }
        };
        particles.resize(setting.bias.replicas(), Vec::new());
        Boxes {
            kinds: basis.species().points().map(kind).collect(),
            volume: self.geometry().volume(),
            temperature: setting.activities.temperature(),
            bias: setting.bias,
            particles,
        }
    }
}

struct Kind {
    sigma: f64,
    cumulative_share: f64,
    ln_excess_activity: f64,
    shares: Vec<f64>,
}

struct Boxes<'a> {
    kinds: Vec<Kind>,
    volume: f64,
    temperature: f64,
    bias: &'a Bias,
    particles: Vec<Vec<usize>>,
}

impl Boxes<'_> {
    fn strength(&self, replica: usize) -> f64 {
        self.particles[replica].iter().map(|&kind| self.kinds[kind].sigma).sum()
    }

    /// ln of the Metropolis ratio for adding `kind`, drawn from the parent, to `count` particles.
    fn ln_insertion(&self, replica: usize, kind: &Kind, count: usize, strength: f64) -> f64 {
        let (n, volume) = (count as f64, self.volume);
        kind.ln_excess_activity + log(volume / (n + 1.0))
            - REPULSION * (3.0 * n * (n + 1.0) + 1.0) / (volume * volume)
            + ATTRACTION * kind.sigma * (2.0 * strength + kind.sigma) / (volume * self.temperature)
            + self.bias.step(replica, count)
    }

    /// One insertion or deletion. Returns the change of N, and its expectation.
    fn attempt(&mut self, replica: usize, strength: &mut f64, rng: &mut Generator) -> (f64, f64) {
        let count = self.count(replica);
        if rng.random() {
            let share: f64 = rng.random();
            let index =
                self.kinds.partition_point(|kind| kind.cumulative_share < share).min(self.kinds.len() - 1);
            let chance = exp(self.ln_insertion(replica, &self.kinds[index], count, *strength)).min(1.0);
            if rng.random::<f64>() >= chance {
                return (0.0, chance);
            }
            *strength += self.kinds[index].sigma;
            self.particles[replica].push(index);
            (1.0, chance)
        } else if count > 0 {
            let place = rng.random_range(0..count);
            let kind = &self.kinds[self.particles[replica][place]];
            let chance = exp(-self.ln_insertion(replica, kind, count - 1, *strength - kind.sigma)).min(1.0);
            if rng.random::<f64>() >= chance {
                return (0.0, -chance);
            }
            *strength -= kind.sigma;
            self.particles[replica].swap_remove(place);
            (-1.0, -chance)
        } else {
            (0.0, 0.0)
        }
    }
}

impl Replicas for Boxes<'_> {
    type Configuration = Vec<Vec<usize>>;

    fn sweep(&mut self, rng: &mut Generator, mut record: impl FnMut(usize, Visit)) {
        for replica in 0..self.particles.len() {
            // Summed afresh, so that a resumed run rounds as an unbroken one does.
            let mut strength = self.strength(replica);
            for _ in 0..VISITS_PER_SWEEP {
                let (visit, mut excess, mut flips) = (Visit::at(self.count(replica)), 0.0, 0.0);
                for _ in 0..ATTEMPTS_PER_VISIT {
                    let (change, expected) = self.attempt(replica, &mut strength, rng);
                    (excess, flips) = (excess + change - expected, flips + change.abs());
                }
                record(replica, visit.with_control_variate(excess, flips));
            }
        }
    }

    fn count(&self, replica: usize) -> usize {
        self.particles[replica].len()
    }

    fn measure(&self) -> Vec<Measurement> {
        let measurement = |replica: usize| {
            let sum =
                |node: usize| self.particles[replica].iter().map(|&kind| self.kinds[kind].shares[node]).sum();
            let strength = self.strength(replica);
            Measurement::new(
                (0..self.kinds[0].shares.len()).map(sum).collect(),
                -ATTRACTION * strength * strength / self.volume,
            )
        };
        (0..self.particles.len()).map(measurement).collect()
    }

    fn configuration(&self) -> Self::Configuration {
        self.particles.clone()
    }
}
