//! All boxes of one phase: filling them, advancing them, and what their run says of the next.

use std::{f64::consts::FRAC_PI_6, sync::Arc};

use cloudpoint_core::{
    Activities, Basis, EquationOfState, Species, Sphere, Unsolved,
    math::{dot, exp, largest, ln, square},
};
use cloudpoint_sampling::{ConfinedSampler, ExpectedPhase, Generator, Kernel, PhaseSampler, Review};
use rand::RngExt;

use super::{
    cost::{Effort, efforts, to_relax, to_settle},
    design::{Design, Leg, Lessons, Station},
    equation_of_state::MeasuredFluid,
    filling::{Filler, Particles, SEED, pack, unpack},
    measurement::{acceptance, ln_ratio},
    moves::{Choices, Enclosure},
    path::{BEST_ACCEPTANCE, Designer, LN_FULLNESS},
    sums::{List, Sum, Sums, split, split_mut},
    walls::{CompositionWall, Walls},
};
use crate::{
    PairPotential,
    spheres::{
        crystal::is_frozen,
        pace::Pace,
        pair_loop::{Interaction, Microstate, PairLoop, Particle},
        potentials::longest_range,
    },
};

/// The sweeps in which the order parameter should forget itself, the most that one pilot run changes the pace by, and its bounds.
const WANTED_MEMORY: f64 = 1.6;
/// If more is forgotten in one sweep, noise hides how much.
const ALL_FORGOTTEN: f64 = 0.7;
const PACE_CHANGES: (f64, f64) = (0.8, 2.5);
const PACES: (f64, f64) = (10.0, 400.0);
/// Insertions must be this much rarer than in an empty box, in ln, to say how they compare with hard spheres'.
const TELLING: f64 = 1.0;
const HINDRANCES: (f64, f64) = (0.2, 2.0);
/// With a lower acceptance, in so many trials, N has stopped changing.
const ARREST: (f64, f64) = (1e-7, 3e7);
/// Below this one, it is to blame if tuning fails.
const SLUGGISH: f64 = 1e-5;

pub(super) struct FluidPhase<P> {
    designer: Designer<P>,
    phase: ExpectedPhase,
    design: Design,
    walls: Walls,
    choices: Choices,
    /// Of each station.
    interactions: Vec<Interaction<P>>,
    efforts: Vec<Effort>,
    pair_loop: (PairLoop, usize),
}

impl<P: PairPotential> FluidPhase<P> {
    pub fn new(designer: Designer<P>, phases: &[ExpectedPhase], own: usize) -> Self {
        let (potential, side, sigma) =
            (&designer.fluid.potential, designer.fluid.side, designer.species.sigma());
        let mut designs: Vec<Design> = phases.iter().map(|phase| Design::of(phase, sigma.len())).collect();
        let (efforts, design) = (efforts(&designs, own), designs.swap_remove(own));
        let mut interactions: Vec<Interaction<P>> = Vec::new();
        for station in &design.stations {
            let same = interactions.last().filter(|last| last.beta == 1.0 / station.temperature).cloned();
            interactions
                .push(same.unwrap_or_else(|| Interaction::new(potential, side, station.temperature, sigma)));
        }
        let shares = design.composition.iter().map(|share| share.max(f64::MIN_POSITIVE));
        let sizes = Species::listed(sigma.iter().copied().zip(shares));
        let (mean_sigma, pace) = (sizes.mean(), Pace::new(side, &Basis::of_each(sizes)));
        let radius = longest_range(potential, designer.species.range().1) + pace.extra_reach();
        Self {
            walls: Walls::around(own, phases, designer.volume()),
            choices: Choices::new(sigma, &design.composition, potential.labels().is_empty()),
            pair_loop: PairLoop::for_box(Kernel::Simd, potential, (side, radius, mean_sigma), None),
            phase: phases[own].clone(),
            designer,
            design,
            interactions,
            efforts,
        }
    }

    fn microstate(&self, station: usize, particles: &[(Particle, u16)]) -> Microstate<P> {
        Microstate::new(self.interactions[station].clone(), self.pair_loop.0, self.pair_loop.1, particles)
    }

    /// Every box, as a stage of one that is filled at the first station's temperature. Taking particles out of a fuller box would
    /// not do: its order outlasts the burn-in, and overstates the pressure.
    fn filled(&self, rng: &mut Generator) -> Vec<Particles> {
        let Design { stations, composition, .. } = &self.design;
        let filler = Filler::new(&self.choices.sigma, composition, stations[self.design.centre()].reach);
        let (fluid, sigma) = (&self.designer.fluid, self.designer.species.sigma());
        // With a matrix a particle's σ is its label, and cannot change.
        let has_seeds = fluid.potential.labels().is_empty();
        let sigma = [&[sigma[0] * if has_seeds { SEED } else { 1.0 }], sigma].concat();
        let hot = Interaction::new(&fluid.potential, fluid.side, stations[0].temperature, &sigma);
        let empty = Microstate::new(hot, self.pair_loop.0, self.pair_loop.1, &[]);
        let fill = if has_seeds { Filler::grow } else { Filler::insert };
        let fullness = 1.0 / (1.0 + exp(-LN_FULLNESS));
        let count =
            |own: &Station| own.count + usize::from(own.leg != Leg::Cooling && rng.random_bool(fullness));
        let mut stages: Vec<(usize, usize)> = stations.iter().map(count).zip(0..).collect();
        stages.sort_unstable();
        let (mut growing, mut boxes) = (empty.clone(), vec![Vec::new(); stations.len()]);
        for (count, number) in stages {
            if !fill(&filler, &mut growing, count, rng) {
                // From the empty box, all large particles enter first.
                growing = empty.clone();
                if !fill(&filler, &mut growing, count, rng) {
                    break;
                }
            }
            // A pair that was allowed in the heat may be forbidden here, and is then replaced.
            let mut state = self.microstate(number, &growing.stored());
            filler.top_up(&mut state, stations[number].count, rng);
            boxes[number] = state.stored();
        }
        boxes
    }

    fn unpack(&self, bytes: &[u8]) -> Vec<Particles> {
        unpack(bytes, &self.choices.sigma)
    }

    /// Follows what is slow in a box: its energy, its volume fraction and its leaning to a wall. It stays far below ½.
    fn order(&self, station: usize, enclosure: &Enclosure<P>) -> f64 {
        let (counts, own) = (enclosure.counts(), &self.design.stations[station]);
        let volumes: Vec<f64> =
            self.designer.species.sigma().iter().map(|sigma| FRAC_PI_6 * sigma * sigma * sigma).collect();
        let leaning: f64 = self.walls.compositions.iter().map(|wall| dot(&wall.leanings, counts)).sum();
        let binding = -enclosure.state.energy() / own.temperature / (own.count + 1) as f64;
        1e-3 * (binding + 10.0 * dot(&volumes, counts) / self.designer.volume() + leaning)
    }

    fn measured_fluid(&self, sums: &[f64], events: f64) -> MeasuredFluid {
        MeasuredFluid::new(
            &self.design,
            &split(&self.design, sums),
            self.walls.bounds,
            self.designer.volume(),
            events,
        )
    }

    fn lessons(&self, sums: &[Sums<&[f64]>]) -> Lessons {
        let (mut lessons, centre) = (self.design.lessons, self.design.centre());
        let last_of_filling = self.design.on(Leg::Filling).last().map(|own| own.0);
        for (hindrance, station) in lessons.hindrances.iter_mut().zip([Some(centre), last_of_filling]) {
            let Some(station) = station else { continue };
            let expected = ln(BEST_ACCEPTANCE / self.design.stations[station].acceptance);
            if expected > TELLING {
                let found = ln(BEST_ACCEPTANCE / acceptance(&sums[station]));
                *hindrance = (*hindrance * found / expected).clamp(HINDRANCES.0, HINDRANCES.1);
            }
        }
        lessons.filling_error +=
            last_of_filling.map_or(0.0, |own| ln_ratio(&self.design.stations[own], &sums[own]) - LN_FULLNESS);
        let own = &sums[centre];
        let mean = |sum: Sum| own.get(sum) / own.get(Sum::Sweeps);
        let forgotten = mean(Sum::SquaredStep) / (2.0 * (mean(Sum::SquaredOrder) - square(mean(Sum::Order))));
        if forgotten < ALL_FORGOTTEN {
            // The centre makes more moves in production than it must to relax.
            let surplus = self.efforts[centre].rounds as f64
                / to_relax(&self.design, &self.design.stations[centre]).rounds as f64;
            let memory = -surplus / ln((1.0 - forgotten).clamp(1e-9, 0.99));
            let change = (memory / WANTED_MEMORY).clamp(PACE_CHANGES.0, PACE_CHANGES.1);
            lessons.pace = (lessons.pace * change).clamp(PACES.0, PACES.1);
        }
        lessons
    }

    /// In standard deviations: a Gaussian peak falls by half their square.
    fn margins(
        &self,
        measured: &MeasuredFluid,
        activities: &Activities,
        sums: &Sums<&[f64]>,
    ) -> Vec<(usize, f64)> {
        let of_count = |&(phase, wall): &(usize, usize)| {
            let [mean, width] = self.design.peak;
            let distance = if self.design.is_dense() { (wall as f64 - mean).abs() / width } else { 0.0 };
            (phase, (2.0 * measured.fall_towards(activities.ln_activities(), wall)).sqrt().max(distance))
        };
        let species = 0..self.design.composition.len();
        let of_composition = |wall: &CompositionWall| {
            let row = |a: usize| {
                species.clone().map(|b| sums.covariance(a, b) * wall.leanings[b]).sum::<f64>()
                    * wall.leanings[a]
            };
            let mean = dot(&wall.leanings, sums.list(List::Counts)) / sums.get(Sum::Snapshots);
            (wall.phase, (1.0 - mean) / species.clone().map(row).sum::<f64>().max(f64::MIN_POSITIVE).sqrt())
        };
        let margins =
            self.walls.counts.iter().map(of_count).chain(self.walls.compositions.iter().map(of_composition));
        margins.chain(self.walls.alike.iter().map(|&phase| (phase, 0.0))).collect()
    }
}

impl<P: PairPotential> PhaseSampler for FluidPhase<P> {
    fn start(&self) -> Vec<u8> {
        Vec::new()
    }

    fn sweep(&self, configuration: &mut Vec<u8>, rng: &mut Generator, sums: Option<&mut Vec<f64>>) -> f64 {
        let mut boxes = if configuration.is_empty() { self.filled(rng) } else { self.unpack(configuration) };
        let (mut sums, centre, mut order) =
            (sums.map(|all| split_mut(&self.design, all)), self.design.centre(), 0.0);
        for (number, (station, particles)) in self.design.stations.iter().zip(&mut boxes).enumerate() {
            let state = self.microstate(number, particles);
            let mut enclosure = Enclosure::new(
                state,
                station,
                (&self.choices, &self.walls.compositions),
                self.designer.volume(),
            );
            // A box that could not be filled records nothing, and its phase is arrested.
            if enclosure.state.count() < station.count {
                continue;
            }
            let mut own = sums.as_mut().map(|all| &mut all[number]);
            let effort = if own.is_some() { self.efforts[number] } else { to_settle(&self.design, station) };
            let before = self.order(number, &enclosure);
            enclosure.advance(effort, rng, own.as_deref_mut());
            let after = self.order(number, &enclosure);
            if let Some(own) = own {
                let terms = [
                    (Sum::Sweeps, 1.0),
                    (Sum::Order, after),
                    (Sum::SquaredOrder, square(after)),
                    (Sum::SquaredStep, square(after - before)),
                ];
                terms.into_iter().for_each(|(sum, term)| own.add(sum, term));
            }
            order = if number == centre { after } else { order };
            *particles = enclosure.state.stored();
        }
        *configuration = pack(&boxes);
        order
    }

    fn measured(&self, sums: &[f64], events: f64) -> Arc<dyn EquationOfState> {
        Arc::new(self.measured_fluid(sums, events))
    }
}

impl<P: PairPotential> ConfinedSampler for FluidPhase<P> {
    fn review(&self, sums: &[f64], activities: &Activities) -> Review {
        if split(&self.design, sums).iter().any(|own| own.get(Sum::Sweeps) == 0.0) {
            // Its path is broken off, so it has no pressure.
            return Review {
                phase: self.phase.clone(),
                margins: Vec::new(),
                susceptibility: 0.0,
                early_walls: 1.0,
                is_sluggish: true,
            };
        }
        let (measured, sums) = (self.measured_fluid(sums, 0.0), split(&self.design, sums));
        let target = measured.target(activities.ln_activities(), self.lessons(&sums));
        let [mean, width] = target.peak.mean();
        Review {
            margins: self.margins(&measured, activities, &sums[self.design.centre()]),
            susceptibility: square(width) / mean
                * square(dot(&self.design.composition, self.designer.species.sigma())),
            early_walls: 0.0,
            is_sluggish: sums.iter().any(|own| acceptance(own) < SLUGGISH),
            phase: self.designer.design(target),
        }
    }

    fn diagnose(&self, configurations: &[&[u8]], sums: &[f64]) -> Option<Unsolved> {
        // The fullest cold box is the first to freeze.
        if configurations.iter().any(|own| self.unpack(own).last().is_some_and(|fullest| is_frozen(fullest)))
        {
            return Some(Unsolved::Frozen);
        }
        let sums = split(&self.design, sums);
        let is_unfilled = |own: &Sums<&[f64]>| {
            own.get(Sum::Sweeps) < largest(sums.iter().map(|other| other.get(Sum::Sweeps))).max(1.0)
        };
        let has_stopped =
            |own: &Sums<&[f64]>| own.get(Sum::Insertions) > ARREST.1 && acceptance(own) < ARREST.0;
        sums.iter().any(|own| is_unfilled(own) || has_stopped(own)).then_some(Unsolved::Arrested)
    }

    fn spheres(&self, configuration: &[u8]) -> Vec<Vec<Sphere>> {
        let boxes = self
            .unpack(configuration)
            .into_iter()
            .zip(&self.design.stations)
            .filter(|own| own.1.leg == Leg::Peak);
        boxes
            .map(|(particles, _)| {
                particles.iter().map(|own| own.0.sphere(self.designer.fluid.side)).collect()
            })
            .collect()
    }
}
