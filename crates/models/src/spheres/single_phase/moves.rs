//! The trial moves of one station's box, and its probes.

use cloudpoint_core::math::{dot, exp, ln};
use cloudpoint_sampling::Generator;

use super::{
    cost::{Effort, LOCAL_MOVES},
    design::{Leg, Station},
    sums::{List, Sum, Sums},
    walls::CompositionWall,
};
use crate::{
    PairPotential,
    spheres::{
        moves::{
            acceptance::{displace, halves},
            arithmetic::{allowance, chance, uniform},
            draws::{Draws, choose},
        },
        pair_loop::{Microstate, Particle, Trial},
    },
};

/// Entries of the table of insertions, and of each species' resizings.
const DRAWS: (usize, usize) = (1 << 12, 1 << 8);
/// A resizing is less likely by a factor of e for each such share of the mean σ that it steps over.
const RESIZING_SHARE: f64 = 0.07;
/// Above this acceptance, so large a share of the exchanges gives way to twice as many insertions that are only tried.
const EASY: f64 = 0.01;
const TESTED_SHARE: f64 = 0.6;
/// Bounds the ln of a probe's weight, so that nothing overflows.
const HEAVIEST: f64 = 300.0;

/// How the moves of a phase choose a species.
pub(super) struct Choices {
    pub sigma: Vec<f32>,
    offers: Draws,
    /// For each species: what it may be resized to, and ln of the chance of the way back over that of the way there.
    resizings: Vec<(Draws, Vec<f64>)>,
    /// Whether a particle that does not fit rules out every later species.
    is_nested: bool,
}

impl Choices {
    pub fn new(sigma: &[f64], composition: &[f64], is_nested: bool) -> Self {
        let width = RESIZING_SHARE * dot(sigma, composition);
        let from = |own: usize| {
            let weight = |other: usize| {
                f64::from(other != own)
                    * composition[other].sqrt()
                    * exp(-(sigma[own] - sigma[other]).abs() / width)
            };
            let total = (0..sigma.len()).map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
            Draws::new((0..sigma.len()).map(|other| weight(other) / total), DRAWS.1)
        };
        let tables: Vec<Draws> = (0..sigma.len()).map(from).collect();
        let ratios = |own: usize| {
            let ratio =
                |other: usize| ln(tables[own].over_chance(1.0, other) / tables[other].over_chance(1.0, own));
            (tables[own].clone(), (0..sigma.len()).map(ratio).collect())
        };
        // With a matrix a rare species may be unlike all others, and then comes and goes only by exchanges of its own.
        let offers: Vec<f64> =
            composition.iter().map(|&share| if is_nested { share } else { share.sqrt() }).collect();
        let total: f64 = offers.iter().sum();
        Self {
            sigma: sigma.iter().map(|&sigma| sigma as f32).collect(),
            offers: Draws::new(offers.iter().map(|offer| offer / total), DRAWS.0),
            resizings: (0..sigma.len()).map(ratios).collect(),
            is_nested,
        }
    }
}

/// A station's box while it is advanced.
pub(super) struct Enclosure<'a, P> {
    pub state: Microstate<P>,
    station: &'a Station,
    choices: &'a Choices,
    walls: &'a [CompositionWall],
    /// Of each species.
    counts: Vec<f64>,
    /// ln(z V e^bias/(N + 1)) of each, and the same over its chance to be offered.
    ln_weights: Vec<f64>,
    ln_exchange_factors: Vec<f64>,
}

impl<'a, P: PairPotential> Enclosure<'a, P> {
    pub fn new(
        state: Microstate<P>,
        station: &'a Station,
        (choices, walls): (&'a Choices, &'a [CompositionWall]),
        volume: f64,
    ) -> Self {
        let mut counts = vec![0.0; choices.sigma.len()];
        state.species().iter().for_each(|&species| counts[usize::from(species)] += 1.0);
        let common = station.bias + ln(volume / (station.count + 1) as f64);
        let ln_weights: Vec<f64> = station.ln_activities.iter().map(|ln_z| ln_z + common).collect();
        let offered = |(species, own): (usize, &f64)| own + ln(choices.offers.over_chance(1.0, species));
        let ln_exchange_factors = ln_weights.iter().enumerate().map(offered).collect();
        let walls = if station.leg == Leg::Filling { &[] } else { walls };
        Self { state, station, choices, walls, counts, ln_weights, ln_exchange_factors }
    }

    pub fn counts(&self) -> &[f64] {
        &self.counts
    }

    /// Whether the box would be beyond a wall, and further than it is, with one species `coming` and one `going`.
    #[inline(always)]
    fn meets_wall(&self, coming: Option<u16>, going: Option<u16>) -> bool {
        self.walls.iter().any(|CompositionWall { leanings, .. }| {
            let leaning =
                |species: Option<u16>| species.map_or(0.0, |species| leanings[usize::from(species)]);
            let step = leaning(coming) - leaning(going);
            step > 0.0 && dot(leanings, &self.counts) + step > 1.0
        })
    }

    /// One sweep of every kind of move, which is recorded in any `sums`.
    pub fn advance(&mut self, effort: Effort, rng: &mut Generator, mut sums: Option<&mut Sums<&mut [f64]>>) {
        let (Effort { rounds, far_moves, probes_per_round }, species) = (effort, self.counts.len());
        let resizings = if species > 1 { LOCAL_MOVES / 2 } else { 0 };
        let snapshot_interval = (self.station.count as u64 / (2 * LOCAL_MOVES)).clamp(1, rounds);
        // Where nearly every insertion finds room, most are only tried, which takes half as long.
        let tests = if self.station.acceptance > EASY { (TESTED_SHARE * far_moves as f64) as u64 } else { 0 };
        let (mut insertions, mut terms, mut probes_due) = ([0.0; 3], vec![0.0; species], [1.0; 2]);
        for round in 1..=rounds {
            if self.station.leg == Leg::Cooling {
                (0..far_moves).for_each(|_| self.relocate(rng));
            } else {
                (tests..far_moves).for_each(|_| self.exchange(&mut insertions, rng));
                for _ in 0..if self.is_full() || sums.is_none() { 0 } else { 2 * tests } {
                    self.try_insertion(&mut insertions, rng);
                }
            }
            (resizings..LOCAL_MOVES).for_each(|_| displace(&mut self.state, self.station.reach, rng));
            (0..resizings).for_each(|_| self.resize(rng));
            let Some(sums) = &mut sums else { continue };
            if round % snapshot_interval == 0 {
                self.snapshot(sums);
            }
            let kind = usize::from(self.is_full());
            probes_due[kind] += probes_per_round[kind];
            while probes_due[kind] > 1.0 {
                probes_due[kind] -= 1.0;
                self.probe(&mut terms, sums, rng);
            }
        }
        if let Some(sums) = sums {
            let kinds = [Sum::Insertions, Sum::Acceptances, Sum::InsertionChances];
            kinds.into_iter().zip(insertions).for_each(|(sum, value)| sums.add(sum, value));
        }
    }

    /// Whether it holds N + 1.
    #[inline(always)]
    fn is_full(&self) -> bool {
        self.state.count() > self.station.count
    }

    /// A deletion at N + 1, or else an insertion.
    #[inline(always)]
    fn exchange(&mut self, insertions: &mut [f64; 3], rng: &mut Generator) {
        if self.is_full() {
            let (pick, draw) = halves(rng);
            let index = choose(pick, self.state.count());
            if uniform(draw) < chance(self.ln_deletion_ratio(index)) {
                self.counts[usize::from(self.state.species()[index])] -= 1.0;
                self.state.delete(index);
            }
        } else if let Some((trial, species, acceptance)) = self.try_insertion(insertions, rng)
            && uniform(halves(rng).0) < acceptance
        {
            self.state.insert(trial, species);
            self.counts[usize::from(species)] += 1.0;
        }
    }

    /// Adds one to the sums of insertions. If there is room, gives it with its species and its chance.
    #[inline(always)]
    fn try_insertion(
        &mut self,
        [tried, accepted, discounted]: &mut [f64; 3],
        rng: &mut Generator,
    ) -> Option<(Trial, u16, f64)> {
        let ((pick, x), (y, z)) = (halves(rng), halves(rng));
        let species = self.choices.offers.draw(pick);
        let particle = Particle { position: [x, y, z], sigma: self.choices.sigma[usize::from(species)] };
        *tried += 1.0;
        let trial = self.state.try_insertion(particle).filter(|_| !self.meets_wall(Some(species), None))?;
        let ln_ratio = self.ln_exchange_factors[usize::from(species)] - trial.change;
        let acceptance = chance(ln_ratio);
        (*accepted, *discounted) =
            (*accepted + acceptance, *discounted + chance(ln_ratio - self.station.ln_discount));
        Some((trial, species, acceptance))
    }

    #[inline(always)]
    fn ln_deletion_ratio(&self, index: usize) -> f64 {
        let species = self.state.species()[index];
        match self.meets_wall(None, Some(species)) {
            true => f64::NEG_INFINITY,
            false => -self.ln_exchange_factors[usize::from(species)] - self.state.deletion_change(index),
        }
    }

    /// Moves a particle to anywhere in the box, which relaxes long waves of the density far sooner than displacements do.
    #[inline(always)]
    fn relocate(&mut self, rng: &mut Generator) {
        let ((pick, x), (y, z)) = (halves(rng), halves(rng));
        let index = choose(pick, self.state.count());
        if let Some(trial) = self.state.try_relocation(index, [x, y, z])
            && trial.change < allowance(halves(rng).0)
        {
            self.state.insert(trial, self.state.species()[index]);
            self.state.delete(index);
        }
    }

    /// Turns a particle into another species.
    #[inline(always)]
    fn resize(&mut self, rng: &mut Generator) {
        let ((pick, draw), (step, _)) = (halves(rng), halves(rng));
        let index = choose(pick, self.state.count());
        let Some(&old) = self.state.species().get(index) else { return };
        let (draws, ln_ratios) = &self.choices.resizings[usize::from(old)];
        let new = draws.draw(step);
        let [from, to] = [old, new].map(usize::from);
        if new == old || self.meets_wall(Some(new), Some(old)) {
            return;
        }
        let allowance = allowance(draw) + self.ln_weights[to] - self.ln_weights[from] + ln_ratios[to];
        if let Some(trial) = self
            .state
            .try_replacement(index, Particle { sigma: self.choices.sigma[to], ..self.state.particle(index) })
            && trial.change < allowance
        {
            self.state.replace(index, trial, new);
            self.counts[from] -= 1.0;
            self.counts[to] += 1.0;
        }
    }

    fn snapshot(&self, sums: &mut Sums<&mut [f64]>) {
        let (energy, count) = (self.state.energy(), self.state.count() as f64);
        let slope = dot(&self.counts, &self.station.slopes);
        sums.add(Sum::Snapshots, 1.0);
        sums.add(Sum::Energy, energy);
        sums.add(Sum::Slope, slope);
        if self.is_full() {
            let chances = (0..self.state.count())
                .map(|index| chance(self.station.ln_discount + self.ln_deletion_ratio(index)));
            sums.add(Sum::FullSnapshots, 1.0);
            sums.add(Sum::FullEnergy, energy);
            sums.add(Sum::FullSlope, slope);
            sums.add(Sum::DeletionChances, chances.sum::<f64>() / count);
        }
        if self.station.leg == Leg::Peak {
            sums.add_counts(&self.counts, energy);
        }
    }

    /// Tries every species at one place: a random one at N, and a particle's at N + 1. Each has the weight w = z V exp(b − u/T)/(N + 1)
    /// there, and w/(1 + Σw) is recorded. Both kinds together give each species' share, however rare it is: small ones are found by the
    /// first, and large ones by the second.
    fn probe(&mut self, weights: &mut [f64], sums: &mut Sums<&mut [f64]>, rng: &mut Generator) {
        let ((pick, x), (y, z)) = (halves(rng), halves(rng));
        let own = self.is_full().then(|| choose(pick, self.state.count()));
        let position = own.map_or([x, y, z], |index| self.state.particle(index).position);
        weights.fill(0.0);
        for (species, weight) in weights.iter_mut().enumerate() {
            let particle = Particle { position, sigma: self.choices.sigma[species] };
            let energy = match own {
                Some(index) => self
                    .state
                    .try_replacement(index, particle)
                    .map(|trial| trial.change - self.state.deletion_change(index)),
                None => self.state.try_insertion(particle).map(|trial| trial.change),
            };
            match energy {
                Some(energy) => *weight = exp((self.ln_weights[species] - energy).min(HEAVIEST)),
                None if self.choices.is_nested => break,
                None => {}
            }
        }
        let total = 1.0 + weights.iter().sum::<f64>();
        let (probes, list, squares) = if own.is_some() {
            (Sum::FullProbes, List::Full, List::SquaredFull)
        } else {
            (Sum::EmptyProbes, List::Empty, List::SquaredEmpty)
        };
        sums.add(probes, 1.0);
        weights.iter_mut().for_each(|weight| *weight /= total);
        sums.list(list).iter_mut().zip(weights.iter()).for_each(|(sum, term)| *sum += term);
        sums.list(squares).iter_mut().zip(weights.iter()).for_each(|(sum, term)| *sum += term * term);
    }
}
