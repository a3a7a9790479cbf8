//! How a sweep's trials are shared among the stations, and what a result is likely to take. None affects what is sampled.
//!
//! Times are counted in displacements. Each station gets time in proportion to the error that it would leave in a unit of it.

use cloudpoint_core::{
    Species,
    math::{exp, largest, ln, pow, square},
};
use cloudpoint_sampling::{ExpectedRun, ManyPhases, Medium, PairGuess};

use super::{
    BURN_IN,
    design::{Design, Leg, Lessons, Station},
    path::BEST_ACCEPTANCE,
};
use crate::{PairFluid, PairPotential};

/// The displacements and resizings in one round.
pub(super) const LOCAL_MOVES: u64 = 4;
/// Its exchanges: the fewest, and the best number below each acceptance. Most fail at the first overlap, and cost little.
const FEWEST_EXCHANGES: u64 = 10;
const EXCHANGES: [(f64, u64); 3] = [(1e-4, 160), (3e-3, 64), (f64::INFINITY, 28)];
/// The time of one that fails, and what is added where all succeed.
const EXCHANGE_TIME: (f64, f64) = (0.35, 0.4);
/// While cooling, so many particles are moved to anywhere in the box, above this acceptance.
const RELOCATIONS: (f64, u64) = (2e-3, 6);
/// Below this acceptance, each factor of e adds so many burn-ins for a cold box, up to the third number.
const SETTLING: (f64, f64, f64) = (0.03, 1.3, 5.0);
/// In a sweep of production a box changes its N about so often, unless that takes more than so many trials.
const LEAST_EXCHANGES: (f64, f64) = (0.7, 3e6);
/// The time that goes where it lessens the error most, over that in which every box relaxes.
const DIRECTED_SHARE: f64 = 1.3;
/// Once it has relaxed, a box that hardly counts makes this share of those rounds, and of those changes.
const LEAST_SHARE: f64 = 0.2;
/// The errors of an exchange and of cooling in a unit of time, fitted to six fluids.
const NOISES: (f64, f64) = (3.6, 6.0);
/// The peak of a phase without volume counts this much, and that of a gas the more, the more its composition differs from a liquid's.
const SHADOW_WEIGHT: f64 = 0.2;
const CONTRAST_WEIGHT: f64 = 4.0;
/// Rounds between two probes for each species, in a gas of the liquid's own composition: at N, and at N + 1, which is rarer.
const ROUNDS_PER_PROBE: [f64; 2] = [0.5, 0.2];
/// They grow by this factor times the contrast.
const PROBING: f64 = 50.0;
/// Boxes of a usual phase, and the trials that go with one local move.
const USUAL_PHASE: (f64, f64) = (12.0, 10.0);
/// Corrects the cost of an error that follows from them.
const OVERSTATEMENT: f64 = 0.5;
/// Tuning, over the shortest run.
const TUNING_SHARE: f64 = 0.5;
/// Above this volume fraction pilot runs slow a liquid's pace, and blocks are lengthened: by a factor of e for each step of the
/// second number, up to the third.
const CROWDING: (f64, f64, f64) = (0.38, 0.1, 4.0);

/// One station's part of a sweep.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub rounds: u64,
    /// In each round: exchanges, or relocations while cooling.
    pub far_moves: u64,
    /// At N, and at N + 1.
    pub probes_per_round: [f64; 2],
}

impl Effort {
    fn trials(&self) -> u64 {
        self.rounds * (LOCAL_MOVES + self.far_moves)
    }
}

/// The share of insertions that find room, from 1 down.
fn room(station: &Station) -> f64 {
    (station.acceptance / BEST_ACCEPTANCE).min(1.0)
}

fn far_time(station: &Station) -> f64 {
    EXCHANGE_TIME.0 + EXCHANGE_TIME.1 * room(station).sqrt()
}

fn round_time(station: &Station, far_moves: u64) -> f64 {
    LOCAL_MOVES as f64 + far_moves as f64 * far_time(station)
}

/// From 0 while filling, to 1 at the peak.
fn coldness(design: &Design, station: &Station) -> f64 {
    let peak = &design.stations[design.centre()];
    if station.leg == Leg::Filling { 0.0 } else { square(peak.temperature / station.temperature) }
}

/// A sweep of the burn-in. Every box starts hot, and a dense liquid's energy settles far more slowly than it then fluctuates.
pub(super) fn to_settle(design: &Design, station: &Station) -> Effort {
    let (relaxed, acceptance) = (to_relax(design, station), design.stations[design.centre()].acceptance);
    let crowding = (SETTLING.1 * ln(SETTLING.0 / acceptance)).clamp(0.0, SETTLING.2);
    let rounds = relaxed.rounds as f64 * (1.0 + crowding * coldness(design, station));
    Effort { rounds: rounds as u64, ..relaxed }
}

/// A sweep in which `station` relaxes. A hot box does so sooner than the peak's, and so does one whose exchanges are easy.
pub(super) fn to_relax(design: &Design, station: &Station) -> Effort {
    let usual = Lessons::default().pace;
    let far_moves = match station.leg {
        Leg::Cooling => RELOCATIONS.1 * u64::from(station.acceptance > RELOCATIONS.0),
        Leg::Filling | Leg::Peak => FEWEST_EXCHANGES,
    };
    let moves =
        usual * pow(design.lessons.pace / usual, coldness(design, station)) * (station.count + 1) as f64;
    let rounds = moves / (LOCAL_MOVES as f64 + 4.0 * far_moves as f64 * station.acceptance);
    Effort { rounds: rounds.ceil() as u64, far_moves, probes_per_round: [0.0; 2] }
}

/// The phases of one state.
struct Phases<'a> {
    designs: &'a [Design],
    /// The largest mean N.
    fullest: f64,
}

impl<'a> Phases<'a> {
    fn new(designs: &'a [Design]) -> Self {
        Self { designs, fullest: largest(designs.iter().map(|design| design.peak[0])).max(1.0) }
    }

    /// The share of particles in which the composition of `design` differs from another phase's, at most.
    fn contrast(&self, design: &Design) -> f64 {
        let apart = |other: &Design| {
            other.composition.iter().zip(&design.composition).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
        };
        largest(self.designs.iter().map(apart))
    }

    /// The error that `station` leaves in ln z in a unit of time.
    fn noise(&self, design: &Design, station: &Station) -> f64 {
        let of_exchanges = NOISES.0 * (1.0 / room(station) - 0.9).sqrt() * (1.0 - ln(room(station)) / 4.0);
        let ([mean, width], cold) = (design.peak, design.stations[design.centre()].temperature);
        match station.leg {
            Leg::Filling => of_exchanges * station.weight.abs() / self.fullest,
            Leg::Cooling => {
                NOISES.1 * station.weight * (station.temperature * cold).sqrt() * mean / self.fullest
            }
            Leg::Peak if design.lessons.has_volume => {
                (station.weight + 0.01)
                    * libm::hypot(of_exchanges, CONTRAST_WEIGHT * NOISES.0 * self.contrast(design))
            }
            Leg::Peak => (station.weight + 0.01) * of_exchanges * SHADOW_WEIGHT * square(width) / mean,
        }
    }

    fn total(&self, term: impl Fn(&Design, &Station) -> f64) -> f64 {
        self.designs.iter().flat_map(|design| design.stations.iter().map(|own| term(design, own))).sum()
    }

    fn efforts(&self, design: &Design) -> Vec<Effort> {
        let relaxing = self.total(|design, own| {
            let effort = to_relax(design, own);
            effort.rounds as f64 * round_time(own, effort.far_moves)
        });
        let scale = DIRECTED_SHARE * relaxing / self.total(|design, own| self.noise(design, own));
        let (species, centre) = (design.composition.len() as f64, design.centre());
        let eagerness = if design.lessons.has_volume { 1.0 + PROBING * self.contrast(design) } else { 1.0 };
        let of_station = |(number, own): (usize, &Station)| {
            let (time, relaxed) = (scale * self.noise(design, own), to_relax(design, own));
            let fewest = relaxed.rounds as f64 * if number == centre { 1.0 } else { LEAST_SHARE };
            if own.leg == Leg::Cooling {
                return Effort {
                    rounds: fewest.max(time / round_time(own, relaxed.far_moves)).ceil() as u64,
                    ..relaxed
                };
            }
            let probes = if own.leg == Leg::Peak && species > 1.0 {
                eagerness * room(own).sqrt().max(1.0 / eagerness)
            } else {
                0.0
            };
            let probes_per_round = ROUNDS_PER_PROBE.map(|rounds| probes / rounds / species);
            let importance = if own.leg == Leg::Peak { own.weight.max(LEAST_SHARE) } else { 1.0 };
            let best = EXCHANGES.iter().find(|most| own.acceptance < most.0).map_or(1, |most| most.1);
            let probing = probes_per_round[0] * species * far_time(own) / 2.0;
            let exchanges = (LEAST_EXCHANGES.0 * importance / own.acceptance)
                .min(LEAST_EXCHANGES.1)
                .max(best as f64 * time / (round_time(own, best) + probing));
            let rounds = fewest.max(exchanges / best as f64).ceil();
            Effort {
                rounds: rounds as u64,
                far_moves: ((exchanges / rounds).ceil() as u64).max(FEWEST_EXCHANGES),
                probes_per_round,
            }
        };
        design.stations.iter().enumerate().map(of_station).collect()
    }
}

/// Of each station of phase number `own`, in a sweep of production.
pub(super) fn efforts(designs: &[Design], own: usize) -> Vec<Effort> {
    Phases::new(designs).efforts(&designs[own])
}

pub(super) fn trials_per_sweep(designs: &[Design]) -> u64 {
    (0..designs.len()).flat_map(|own| efforts(designs, own)).map(|effort| effort.trials()).sum()
}

/// Of a liquid that is not yet known.
pub(super) fn usual_trials_per_sweep(side: f64, species: &Species) -> u64 {
    let count = 0.6 * side * side * side / species.average(|sigma| sigma * sigma * sigma);
    (USUAL_PHASE.0 * USUAL_PHASE.1 * Lessons::default().pace * count) as u64
}

/// For the theory's `pair` of phases.
pub(super) fn expected_run<P: PairPotential>(
    fluid: &PairFluid<P>,
    species: &Species,
    pair: &PairGuess,
) -> ExpectedRun {
    let designs: Vec<Design> =
        fluid.pair(species, pair).iter().map(|phase| Design::of(phase, species.len())).collect();
    let (phases, trials) = (Phases::new(&designs), trials_per_sweep(&designs) as f64);
    let of_phase = |design: &Design| -> f64 {
        let of_station = |(own, effort): (&Station, Effort)| {
            square(phases.noise(design, own)) / (effort.rounds as f64 * round_time(own, effort.far_moves))
        };
        design.stations.iter().zip(phases.efforts(design)).map(of_station).sum()
    };
    // How much the parent's density changes with its ln z.
    let [mean, width] = designs[usize::from(pair.xi > 0.5)].peak;
    let packing = largest(pair.phases.iter().map(|phase| phase.volume_fraction(species)));
    let crowding = exp((packing - CROWDING.0) / CROWDING.1).clamp(1.0, CROWDING.2);
    ExpectedRun {
        shortest_run: crowding
            * trials
            * (3 * BURN_IN) as f64
            * Medium::Continuum.blocks() as f64
            * (1.0 + TUNING_SHARE),
        cost_of_error: OVERSTATEMENT
            * trials
            * designs.iter().map(of_phase).sum::<f64>()
            * square(square(width) / mean),
    }
}
