//! The mix and size of the moves, and how long replicas take to relax. None affects what is sampled.

use std::f64::consts::PI;

use cloudpoint_core::{
    Basis, Species,
    math::{exp, pow, square},
};
use cloudpoint_sampling::{Mobility, Schedule, Scheme};

use super::potentials::has_hard_core;
use crate::PairPotential;

/// The trials in one round.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mix {
    pub exchanges: u32,
    pub displacements: u32,
    pub resizings: u32,
}

impl Mix {
    /// Nearly all are exchanges, which in a liquid cost a sixth of the others and relax it as well.
    const USUAL: Self = Self { exchanges: 29, displacements: 2, resizings: 1 };
    pub const ONE_SPECIES: Self = Self { exchanges: 29, displacements: 3, resizings: 0 };
    /// Beyond this δ the largest particles enter a liquid only by growing.
    const BROAD: (f64, Self) = (0.2, Self { exchanges: 26, displacements: 3, resizings: 3 });
    /// The baseline's, for one species and for more. As a cross-check it is better off with a mix of its own.
    const PLAIN: [Self; 2] = [
        Self { exchanges: 13, displacements: 3, resizings: 0 },
        Self { exchanges: 13, displacements: 2, resizings: 1 },
    ];

    pub fn suited_to(species: &Species, scheme: Scheme) -> Self {
        match species.len() {
            1 if scheme == Scheme::Multicanonical => Self::PLAIN[0],
            _ if scheme == Scheme::Multicanonical => Self::PLAIN[1],
            1 => Self::ONE_SPECIES,
            _ if species.polydispersity() > Self::BROAD.0 => Self::BROAD.1,
            _ => Self::USUAL,
        }
    }

    pub fn trials(self) -> u32 {
        self.exchanges + self.displacements + self.resizings
    }
}

/// Spheres jam at about this volume fraction.
const CLOSE_PACKING: f64 = 0.64;
/// Bounds on a displacement, in mean σ. The upper one suits a droplet in a box that is nearly empty.
const DISPLACEMENTS: (f64, f64) = (0.04, 0.35);
/// Windows per √N of a box at unit density.
const WINDOWS_PER_ROOT: f64 = 0.7;
const WINDOWS: (usize, usize) = (8, 64);
/// A sweep has about N trials for each window, at unit density, in steps of so many.
const SWEEP_STEP: u64 = 16;
/// The shortest burn-in, in sweeps. Near a critical point exchanges are easy, but the density is slow.
const LEAST_BURN_IN: f64 = 100.0;
/// Accepted exchanges in a round trip, over its span squared. Most only undo the one before, and
/// more so among hard cores.
const FRICTION: f64 = 12.0;
const HARD_FRICTION: f64 = 20.0;
/// Until acceptances are measured, they are guessed at these volume fractions.
const GUESSED_PACKINGS: [f64; 4] = [0.0, 0.1, 0.2, 0.3];
/// The lengths of pilot runs in tuning and along the line, in burn-ins: about a round trip, and a little more.
const PILOT_EFFORTS: (u64, u64) = (2, 3);

/// About how many trials one insertion takes at this volume fraction. Attraction gathers the voids,
/// so that they cost about half as much as among hard spheres.
fn trials_per_insertion(packing: f64) -> f64 {
    let carnahan_starling = packing * (8.0 - 9.0 * packing + 3.0 * square(packing)) / pow(1.0 - packing, 3.0);
    exp(0.5 * carnahan_starling)
}

pub(super) struct Pace {
    /// The volume in units of the parent's ⟨σ³⟩: N at unit density.
    capacity: f64,
    side: f64,
    /// The parent's mean.
    sigma: f64,
}

impl Pace {
    pub fn new(side: f64, basis: &Basis) -> Self {
        let cube = basis.species().average(|sigma| sigma * sigma * sigma);
        Self { capacity: side * side * side / cube, side, sigma: basis.species().mean() }
    }

    fn packing(&self, count: usize) -> f64 {
        PI / 6.0 * count as f64 / self.capacity
    }

    /// With the shortest burn-in, which the mobility lengthens.
    pub fn schedule(&self, scheme: Scheme) -> Schedule {
        let windows = ((WINDOWS_PER_ROOT * self.capacity.sqrt()) as usize).clamp(WINDOWS.0, WINDOWS.1);
        // A free replica crosses the whole range, and the time for that grows as its square.
        let (replicas, burn_in) = match scheme {
            Scheme::Windows => (windows, LEAST_BURN_IN as u64),
            _ => (1, (LEAST_BURN_IN * square(windows as f64 / 2.0)) as u64),
        };
        let mut schedule = Schedule::new(replicas, replicas as u64 * self.trials_per_replica());
        schedule.has_test_particles = true;
        schedule.with_burn_in(burn_in).with_pilot_efforts(PILOT_EFFORTS.0, PILOT_EFFORTS.1)
    }

    /// In a sweep, on average.
    pub fn trials_per_replica(&self) -> u64 {
        (self.capacity as u64 / SWEEP_STEP).max(4) * SWEEP_STEP
    }

    /// From the `measured` (N, acceptance), or else from a guess.
    pub fn mobility(&self, potential: &impl PairPotential, mut measured: Vec<(usize, f64)>) -> Mobility {
        if measured.is_empty() {
            let guess =
                |packing: f64| ((packing / self.packing(1)) as usize, 1.0 / trials_per_insertion(packing));
            measured.extend(GUESSED_PACKINGS.map(guess));
        }
        Mobility::new(measured, if has_hard_core(potential, self.sigma) { HARD_FRICTION } else { FRICTION })
    }

    /// The most that a displacement adds to the radius of a search for partners.
    pub fn extra_reach(&self) -> f64 {
        DISPLACEMENTS.1 * self.sigma
    }

    /// About the gap between neighbours among `count` particles, as a share of half the box.
    pub fn displacement(&self, count: usize) -> f64 {
        2.0 * self.sigma / self.side * gap(CLOSE_PACKING / self.packing(count.max(1)))
    }
}

/// In mean σ, among particles that have this multiple of the volume that they would jam in.
pub(super) fn gap(expansion: f64) -> f64 {
    (pow(expansion, 1.0 / 3.0) - 1.0).clamp(DISPLACEMENTS.0, DISPLACEMENTS.1)
}
