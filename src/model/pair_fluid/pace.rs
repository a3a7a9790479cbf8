//! The mix and size of the moves, and how long replicas take to relax. None affects what is sampled.

use std::f64::consts::PI;

use super::{PairPotential, potential::pair_energy};
use crate::{
    math::{exp, mean, pow, square},
    model::{Bias, Schedule, Scheme, Window},
    parent::Basis,
};

/// The trials in one round.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mix {
    pub exchanges: u64,
    pub displacements: u64,
    pub resizings: u64,
}

impl Mix {
    /// Most are exchanges, which cost a fifth of the others and set the pace in a liquid.
    pub const USUAL: Self = Self { exchanges: 13, displacements: 2, resizings: 1 };
    pub const ONE_SPECIES: Self = Self { exchanges: 13, displacements: 3, resizings: 0 };
    const TRIALS: u64 = 16;
}

/// Spheres jam at about this volume fraction.
const CLOSE_PACKING: f64 = 0.64;
/// Bounds on a displacement, in mean σ. The upper one suits a droplet in a box that is nearly empty.
const DISPLACEMENTS: (f64, f64) = (0.04, 0.35);
/// Windows per √N of a box at unit density.
const WINDOWS_PER_ROOT: f64 = 0.7;
const WINDOWS: (usize, usize) = (8, 64);
/// No liquid that is denser than this can be sampled, so none gets more trials.
const DENSEST: f64 = 0.43;
/// Sweeps of the burn-in, times the liquid's acceptance of exchanges: about four correlation times.
const BURN_IN: f64 = 4.0;
/// The same among hard cores, where more exchanges only undo the one before.
const HARD_BURN_IN: f64 = 11.0;
/// Bounds on those sweeps. Near a critical point exchanges are easy, but the density is slow.
const BURN_INS: (f64, f64) = (100.0, 4000.0);
/// A window gets trials in proportion to this power of the time to cross it.
const FAIRNESS: f64 = 0.7;
/// But at least this share of the mean, since the parent's composition may be measured in a gas.
const LEAST_SHARE: f64 = 0.25;
/// The lengths of pilot runs in tuning and along the line, in burn-ins: about a round trip, and a little more.
const PILOT_EFFORTS: (u64, u64) = (2, 3);

/// About how many trials one insertion takes at this volume fraction. Attraction gathers the voids,
/// so that they cost about half as much as among hard spheres.
fn trials_per_insertion(packing: f64) -> f64 {
    let packing = packing.min(DENSEST);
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

    fn rounds_per_replica(&self) -> u64 {
        (self.capacity as u64 / Mix::TRIALS).max(4)
    }

    /// With a liquid that accepts this share of the exchanges, if that has been measured.
    pub fn schedule(
        &self,
        potential: &impl PairPotential,
        scheme: Scheme,
        acceptance: Option<f64>,
    ) -> Schedule {
        let is_hard = pair_energy(potential, 0.99 * self.sigma, [self.sigma; 2]).is_infinite();
        let scale = if is_hard { HARD_BURN_IN } else { BURN_IN };
        let windows = ((WINDOWS_PER_ROOT * self.capacity.sqrt()) as usize).clamp(WINDOWS.0, WINDOWS.1);
        let burn_in = acceptance.map_or(0.0, |acceptance| scale / acceptance).clamp(BURN_INS.0, BURN_INS.1);
        // A free replica crosses the whole range, and the time for that grows as its square.
        let (replicas, burn_in) = match scheme {
            Scheme::Windows => (windows, burn_in as u64),
            _ => (1, (burn_in * square(windows as f64 / 2.0)) as u64),
        };
        Schedule::new(replicas, replicas as u64 * self.rounds_per_replica() * Mix::TRIALS)
            .with_burn_in(burn_in)
            .with_pilot_efforts(PILOT_EFFORTS.0, PILOT_EFFORTS.1)
    }

    /// Each replica's rounds in a sweep: more for windows that are wide or dense.
    pub fn rounds(&self, bias: &Bias) -> Vec<u64> {
        let need = |window: &Window| {
            // The far tail of the last window is hardly visited.
            let (low, high) = (window.first * bias.spacing, window.end * bias.spacing);
            let width = ((high - low) as f64).min(2.0 * self.capacity.sqrt());
            pow(square(width) * trials_per_insertion(self.packing(low + width as usize / 2)), FAIRNESS)
        };
        let needs: Vec<f64> = bias.windows.iter().map(need).collect();
        let usual = mean(&needs);
        let share = |need: &f64| LEAST_SHARE + (1.0 - LEAST_SHARE) * need / usual;
        needs
            .iter()
            .map(|need| (share(need) * self.rounds_per_replica() as f64).round().max(1.0) as u64)
            .collect()
    }

    /// About the gap between neighbours among `count` particles, as a share of half the box.
    pub fn displacement(&self, count: usize) -> f64 {
        let gap = pow(CLOSE_PACKING / self.packing(count.max(1)), 1.0 / 3.0) - 1.0;
        2.0 * self.sigma / self.side * gap.clamp(DISPLACEMENTS.0, DISPLACEMENTS.1)
    }
}
