//! One phase of any mixture: a lattice for each λ of its `reference`, all within its `walls`.

use std::{f64::consts::GOLDEN_RATIO, sync::Arc};

use cloudpoint_core::{
    Activities, EquationOfState,
    math::{add_scaled, index_of_largest, square},
};
use cloudpoint_sampling::{ConfinedSampler, ExpectedPhase, Generator, PhaseSampler, Review};

use super::{
    reference::{Reference, nodes},
    walls::{WALL, Walls, overall, with_layout},
};
use crate::lattice_gas::{
    kernel::matrix::{BondTable, Group, Place},
    single_phase::{CHAINS, Expansion, SiteWeights, neighbours, star},
};

/// A lattice is swept once for each so many sweeps that it takes to relax, up to this softness.
const SWEEPS_TO_RELAX: f64 = 3.0;
const SOFTEST: f64 = 0.99;
/// A measurement cannot show that a phase is firmer than this, since chessboard order may be what is slow.
const UNSEEN_SOFTNESS: f64 = 0.8;
/// The part of a cell that moving its wall by a tenth of the way to the next phase would cut off.
const RIM: f64 = WALL - 0.1;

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
    model: SiteWeights,
    walls: Walls,
}

/// What a sweep adds to the sums, in this order.
struct Sums<'a> {
    sweeps: f64,
    /// P/T.
    pressure: f64,
    /// Sweeps in which the lattice of the lowest λ met a wall.
    early_walls: f64,
    /// Sweeps that ended on the rim, and their layouts.
    on_rim: f64,
    rim_layout: &'a [f64],
    layout: &'a [f64],
    /// Towards each wall: the progress, and its square.
    progress: &'a [f64],
    stars: &'a [f64],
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
            model: SiteWeights::new(&uniform.independent(0), |own, other| uniform.deviation(0, own, other)),
            walls: Walls::new(phases, own),
            neighbours,
            phase,
        }
    }

    /// Each state's share of each sublattice. An odd lattice has none, and gives the whole's twice.
    fn layout(&self, sites: &[u8]) -> Vec<f64> {
        let mut layout = vec![0.0; self.walls.home().len()];
        (0..2).for_each(|colour| self.recount(sites, colour, &mut layout));
        layout
    }

    /// After the sites of one colour have changed.
    fn recount(&self, sites: &[u8], colour: usize, layout: &mut [f64]) {
        let (states, mut counts) = (layout.len() / 2, [0_u32; 256]);
        let (shares, total) = if self.colours.len() == 2 {
            self.colours[colour].iter().for_each(|place| counts[usize::from(sites[place.0 as usize])] += 1);
            (&mut layout[colour * states..][..states], sites.len() / 2)
        } else {
            sites.iter().for_each(|&state| counts[usize::from(state)] += 1);
            (layout, sites.len())
        };
        let share = 1.0 / total as f64;
        shares
            .iter_mut()
            .zip(counts[..states].iter().cycle())
            .for_each(|(own, &count)| *own = share * f64::from(count));
    }

    /// Gives ΣD per site, and the furthest that it has tried to go.
    ///
    /// All sites of a colour are drawn afresh given the others, so refusing a draw beyond a wall keeps the distribution within.
    fn advance(&self, chain: &Chain, sites: &mut [u8], rng: &mut Generator) -> (f64, f64) {
        let (mut layout, mut before) = (self.layout(sites), sites.to_vec());
        let (mut here, mut total, mut refused) = (self.walls.furthest(&layout), 0.0, None);
        for (colour, places) in
            self.colours.iter().enumerate().cycle().take(chain.repeats * self.colours.len())
        {
            before.copy_from_slice(sites);
            total += chain.tables[colour % 2].sweep(&self.alone[colour % 2], places, sites, rng);
            self.recount(sites, colour, &mut layout);
            let there = self.walls.furthest(&layout);
            if there > WALL && there > here {
                sites.copy_from_slice(&before);
                self.recount(sites, colour, &mut layout);
                refused = Some(there);
            } else {
                here = there;
            }
        }
        (total / (2 * chain.repeats * sites.len()) as f64, refused.unwrap_or(here))
    }

    fn parts<'a>(&self, sums: &'a [f64]) -> Sums<'a> {
        let (rim_layout, rest) = sums[4..].split_at(self.walls.home().len());
        let (layout, rest) = rest.split_at(rim_layout.len());
        let (progress, stars) = rest.split_at(2 * self.walls.sides.len());
        Sums {
            sweeps: sums[0],
            pressure: sums[1],
            early_walls: sums[2],
            on_rim: sums[3],
            rim_layout,
            layout,
            progress,
            stars,
        }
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
        let found: Vec<(f64, f64)> = lattices.map(|(chain, sites)| self.advance(chain, sites, rng)).collect();
        if let Some(sums) = sums {
            let sites = &configuration[(CHAINS - 1) * self.neighbours.len()..];
            let integral: f64 =
                self.chains.iter().zip(&found).map(|(chain, found)| chain.weight * found.0).sum();
            let layout = self.layout(sites);
            let on_rim = f64::from(self.walls.progress(&layout).any(|progress| progress > RIM));
            let mut values = vec![1.0, self.known_pressure + integral, f64::from(found[0].1 > WALL), on_rim];
            values.extend(layout.iter().map(|share| on_rim * share).chain(layout.iter().copied()));
            values.extend(self.walls.progress(&layout).flat_map(|progress| [progress, square(progress)]));
            values.extend(star::sample(&self.model, sites, &self.neighbours, rng));
            sums.resize(values.len(), 0.0);
            add_scaled(sums, 1.0, &values);
        }
        found[CHAINS - 1].1
    }

    /// An event also stands for the doubt about where the walls belong: it cuts the rim off.
    fn measured(&self, sums: &[f64], events: f64) -> Arc<dyn EquationOfState> {
        let sums = self.parts(sums);
        let inner = (sums.sweeps - sums.on_rim).max(1.0);
        let change = |(all, rim): (f64, f64)| {
            if all > 0.0 { events * ((all - rim) / all * sums.sweeps / inner - 1.0) } else { 0.0 }
        };
        let changes: Vec<f64> =
            overall(sums.layout).into_iter().zip(overall(sums.rim_layout)).map(change).collect();
        Arc::new(self.expansion(&sums, events).tilted(&changes))
    }
}

impl ConfinedSampler for MatrixPhase {
    fn review(&self, sums: &[f64]) -> Review {
        let sums = self.parts(sums);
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
        }
    }
}
