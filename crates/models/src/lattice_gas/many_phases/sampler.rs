//! One phase of any mixture: a lattice for each λ of its `reference`, all within its `walls`.

use std::{f64::consts::GOLDEN_RATIO, sync::Arc};

use cloudpoint_core::{
    Activities, EquationOfState,
    math::{add_scaled, difference, index_of_largest, square},
};
use cloudpoint_sampling::{ConfinedSampler, ExpectedPhase, Generator, PhaseSampler, Review};

use super::{
    reference::{Reference, nodes},
    sums::{Sample, Sums},
    walls::{WALL, Walls, overall, with_layout},
};
use crate::lattice_gas::{
    kernel::{
        groups::Group,
        matrix::{BondTable, Place},
    },
    single_phase::{CHAINS, Expansion, SiteWeights, StarWeights, neighbours},
};

/// A lattice is swept once for each so many sweeps that it takes to relax, up to this softness.
const SWEEPS_TO_RELAX: f64 = 3.0;
const SOFTEST: f64 = 0.99;
/// A measurement cannot show that a phase is firmer than this, since chessboard order may be what is slow.
const UNSEEN_SOFTNESS: f64 = 0.8;

/// Each state that a site is offered counts as one attempt.
pub(crate) fn updates_per_sweep(side: usize, species: usize, softness: f64) -> u64 {
    let sweeps: usize = nodes().skip(1).map(|(coupling, _)| repeats(coupling, softness)).sum();
    (sweeps * side.pow(3) * (species + 1)) as u64
}

fn repeats(coupling: f64, softness: f64) -> usize {
    (1.0 / (1.0 - coupling * softness.min(SOFTEST)) / SWEEPS_TO_RELAX).ceil() as usize
}

/// Sets of sites that do not touch. An even lattice has its two sublattices, and an odd one needs three.
fn colours(side: usize, neighbours: &[[u32; 6]]) -> Vec<Vec<Place>> {
    let count = 2 + side % 2;
    let along = |x: usize| if count == 3 && x == side - 1 { 2 } else { x % 2 };
    let colour =
        |site: usize| (along(site % side) + along(site / side % side) + along(site / (side * side))) % count;
    let places = || (0..).zip(neighbours.iter().copied());
    (0..count).map(|own| places().filter(|place| colour(place.0 as usize) == own).collect()).collect()
}

/// The lattice at one λ.
struct Chain {
    /// For each sublattice.
    tables: [BondTable; 2],
    /// In the integral.
    weight: f64,
    repeats: usize,
}

pub(crate) struct MatrixPhase {
    phase: ExpectedPhase,
    ln_activities: Vec<f64>,
    neighbours: Vec<[u32; 6]>,
    colours: Vec<Vec<Place>>,
    alone: [Vec<Group>; 2],
    chains: Vec<Chain>,
    known_pressure: f64,
    /// At λ = 1, the same on every site.
    model: StarWeights,
    walls: Walls,
}

/// How a lattice fared in one sweep of the sampler.
struct Advance {
    /// ΣD per site.
    deviation: f64,
    /// The furthest that it has tried to go towards another phase.
    furthest: f64,
    layout: Vec<f64>,
    /// The layout's change by the luck of its draws, in each of its own sweeps. Its mean is zero.
    luck: Vec<f64>,
}

impl MatrixPhase {
    /// For phase number `own`. `bonds` has ε/T of each pair of states.
    pub fn new(
        side: usize,
        bonds: &[Vec<f64>],
        activities: &Activities,
        phases: &[ExpectedPhase],
        own: usize,
    ) -> Self {
        let (phase, neighbours) = (phases[own].clone(), neighbours(side));
        let staggered = Reference::new(bonds, activities, &phase.layout);
        let uniform = Reference::new(bonds, activities, &overall(&phase.layout).repeat(2));
        let chain = |(coupling, weight): (f64, f64)| {
            let table = |side: usize| {
                let deviation = |own, other| staggered.deviation(side, own, other);
                BondTable::new(bonds.len(), |own, other| coupling * deviation(own, other), deviation)
            };
            Chain { tables: [0, 1].map(table), weight, repeats: repeats(coupling, phase.softness) }
        };
        Self {
            ln_activities: activities.ln_activities().to_vec(),
            colours: colours(side, &neighbours),
            alone: [0, 1].map(|side| Group::all(staggered.independent(side))),
            chains: nodes().skip(1).map(chain).collect(),
            known_pressure: staggered.pressure(),
            model: StarWeights::new(&SiteWeights::new(&uniform.independent(0), |own, other| {
                uniform.deviation(0, own, other)
            })),
            walls: Walls::new(phases, own),
            neighbours,
            phase,
        }
    }

    /// Each state's share of each sublattice, from its numbers on each colour. An odd lattice gives the whole's twice.
    fn layout(&self, colours: &[Vec<f64>]) -> Vec<f64> {
        let volume = self.neighbours.len() as f64;
        if colours.len() == 2 {
            return colours.iter().flatten().map(|count| 2.0 * count / volume).collect();
        }
        let share = |state: usize| colours.iter().map(|counts| counts[state]).sum::<f64>() / volume;
        (0..colours[0].len()).map(share).collect::<Vec<f64>>().repeat(2)
    }

    /// All sites of a colour are drawn afresh given the others, so refusing a draw beyond a wall keeps the distribution within.
    fn advance(&self, chain: &Chain, sites: &mut [u8], rng: &mut Generator) -> Advance {
        let mut luck = vec![vec![0.0; self.walls.home().len() / 2]; self.colours.len()];
        let count = |places: &Vec<Place>| -> Vec<f64> {
            // A run of one state would wait on each addition of a float.
            let mut counts = [0_u32; 256];
            places.iter().for_each(|place| counts[usize::from(sites[place.0 as usize])] += 1);
            counts[..luck[0].len()].iter().copied().map(f64::from).collect()
        };
        let (mut counts, mut before) = (Vec::from_iter(self.colours.iter().map(count)), sites.to_vec());
        let (mut here, mut terms, mut refused) = (self.walls.furthest(&self.layout(&counts)), 0.0, None);
        for (colour, places) in
            self.colours.iter().enumerate().cycle().take(chain.repeats * self.colours.len())
        {
            before.copy_from_slice(sites);
            let drawn = chain.tables[colour % 2].sweep(&self.alone[colour % 2], places, sites, rng);
            let earlier =
                std::mem::replace(&mut counts[colour], drawn.counts.into_iter().map(f64::from).collect());
            add_scaled(
                &mut luck[colour],
                1.0 / chain.repeats as f64,
                &difference(&counts[colour], &drawn.expected),
            );
            terms += drawn.terms;
            let there = self.walls.furthest(&self.layout(&counts));
            if there > WALL && there > here {
                sites.copy_from_slice(&before);
                (counts[colour], refused) = (earlier, Some(there));
            } else {
                here = there;
            }
        }
        Advance {
            deviation: terms / (2 * chain.repeats * sites.len()) as f64,
            furthest: refused.unwrap_or(here),
            layout: self.layout(&counts),
            luck: self.layout(&luck),
        }
    }

    fn sums<'a>(&self, sums: &'a [f64]) -> Sums<'a> {
        Sums::of(sums, self.walls.home().len() / 2, self.walls.sides.len())
    }

    fn expansion(&self, sums: &Sums, events: f64) -> Expansion {
        let unseen = (events / (sums.sweeps * self.neighbours.len() as f64), self.model.commonest);
        Expansion::measured(
            &self.ln_activities,
            sums.pressure / sums.sweeps,
            (sums.stars, sums.sweeps),
            unseen,
        )
    }
}

impl PhaseSampler for MatrixPhase {
    /// In the phase's own proportions, scattered by the golden ratio.
    fn start(&self) -> Vec<u8> {
        let (mut sites, home) = (vec![0; self.neighbours.len()], self.walls.home());
        for (places, shares) in self.colours.iter().zip(home.chunks(home.len() / 2).cycle()) {
            for (index, place) in places.iter().enumerate() {
                let mut left = ((index as f64 + 0.5) * GOLDEN_RATIO).fract();
                let state = shares.iter().position(|share| {
                    left -= share;
                    left < 0.0
                });
                sites[place.0 as usize] =
                    state.unwrap_or_else(|| index_of_largest(shares.iter().copied())) as u8;
            }
        }
        sites.repeat(CHAINS)
    }

    fn sweep(&self, configuration: &mut Vec<u8>, rng: &mut Generator, sums: Option<&mut Vec<f64>>) -> f64 {
        let lattices = self.chains.iter().zip(configuration.chunks_mut(self.neighbours.len()));
        let found: Vec<Advance> = lattices.map(|(chain, sites)| self.advance(chain, sites, rng)).collect();
        let Advance { furthest, layout, luck, .. } = &found[CHAINS - 1];
        if let Some(sums) = sums {
            let integral: f64 =
                self.chains.iter().zip(&found).map(|(chain, own)| chain.weight * own.deviation).sum();
            let sample = Sample {
                pressure: self.known_pressure + integral,
                has_early_wall: found[0].furthest > WALL,
                progress: &self.walls.progress(layout).collect::<Vec<f64>>(),
                stars: &self.model.sample(
                    &configuration[(CHAINS - 1) * self.neighbours.len()..],
                    &self.neighbours,
                    rng,
                ),
                layout,
                luck,
            };
            sample.add_to(sums);
        }
        *furthest
    }

    /// An event also stands for the doubt about where the walls belong.
    fn measured(&self, sums: &[f64], events: f64) -> Arc<dyn EquationOfState> {
        let sums = self.sums(sums);
        let mut changes = sums.without_luck(self.neighbours.len() as f64);
        add_scaled(&mut changes, events, &sums.without_rim());
        Arc::new(self.expansion(&sums, events).tilted(&changes))
    }
}

impl ConfinedSampler for MatrixPhase {
    fn review(&self, sums: &[f64], _: &Activities) -> Review {
        let sums = self.sums(sums);
        let margin = |(&(phase, _), moments): (&(usize, Vec<f64>), &[f64])| {
            let mean = moments[0] / sums.sweeps;
            (phase, (WALL - mean) / (moments[1] / sums.sweeps - square(mean)).max(f64::MIN_POSITIVE).sqrt())
        };
        let susceptibility = self.expansion(&sums, 0.0).susceptibility();
        // The Bethe approximation has χ = (1 + s/5)/(1 − s).
        let softness =
            ((susceptibility - 1.0) / (susceptibility + 0.2)).max(self.phase.softness.min(UNSEEN_SOFTNESS));
        let layout = sums.layout.iter().map(|sum| sum / sums.sweeps).collect();
        Review {
            phase: with_layout(layout, softness, self.phase.is_chessboard),
            margins: self.walls.sides.iter().zip(sums.progress.chunks(2)).map(margin).collect(),
            susceptibility,
            early_walls: sums.early_walls / sums.sweeps,
            is_sluggish: false,
        }
    }
}
