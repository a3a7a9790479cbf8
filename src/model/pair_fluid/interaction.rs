//! A potential at one temperature in one box: the Hamiltonian that is sampled.

use super::{
    Pair, PairPotential,
    particle::{Outline, Particle, Probe, STEPS},
    potential::{pair_energy, pair_range},
};
use crate::math::{linear_grid, smallest, square};

/// An energy in units of 2⁻³² T. Sums of these are exact, in any order.
pub(super) type Fixed = i64;

const UNITS_PER_KT: f64 = 4_294_967_296.0;
/// Stands for an infinite u/T. No move to it is ever accepted, and no sum of them overflows.
const FORBIDDEN: f64 = 1e4;
/// Distances at which u/T is above this are a hard core: their weight is below 1e-13.
const CORE_ENERGY: f64 = 30.0;
/// Adding 1.5 × 2⁵² rounds to a whole number, and leaves it in the low bits, in any SIMD lane.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// Steps of an [`Outline`] across the box.
const COARSE_STEPS: f64 = 65_536.0;
/// Covers the rounding of two coarse positions, √3 steps, with one such margin for each particle.
const COARSE_MARGIN: u16 = 2;
/// The search for the core's edge: a scan, and then halvings.
const CORE_SCAN: usize = 200;
const CORE_HALVINGS: usize = 40;

#[inline(always)]
fn fixed(value: f64) -> Fixed {
    (value * UNITS_PER_KT + ROUNDER).to_bits().cast_signed() - ROUNDER.to_bits().cast_signed()
}

/// u/T.
#[inline(always)]
pub(super) fn in_kt(energy: Fixed) -> f64 {
    energy as f64 / UNITS_PER_KT
}

/// The r/σᵢⱼ below which all pairs within this range of σ repel too strongly ever to be found.
pub(super) fn core(potential: &impl PairPotential, (least, most): (f64, f64), temperature: f64) -> f64 {
    let of_pair = |sigma: [f64; 2]| {
        let contact = (sigma[0] + sigma[1]) / 2.0;
        let is_inside = |r: f64| pair_energy(potential, r * contact, sigma) > CORE_ENERGY * temperature;
        let step = pair_range(potential, sigma) / contact / CORE_SCAN as f64;
        let inside = step * (1..CORE_SCAN).take_while(|&i| is_inside(step * i as f64)).count() as f64;
        let halve = |(inside, step): (f64, f64), _| {
            (if is_inside(inside + step / 2.0) { inside + step / 2.0 } else { inside }, step / 2.0)
        };
        (0..CORE_HALVINGS).fold((inside, step), halve).0
    };
    let sigma = linear_grid(least, most, 3);
    smallest((0..3).flat_map(|i| (0..=i).map(move |j| (i, j))).map(|(i, j)| of_pair([sigma[i], sigma[j]])))
}

/// Σ strength × σᵏ over the particles, for k = 0 to 3, in fixed point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct TailSums([i64; 4]);

#[derive(Clone, Debug)]
pub(super) struct Interaction<P> {
    potential: P,
    pub side: f64,
    pub beta: f64,
    core: f64,
    /// The length of a step, squared.
    squared_step: f64,
    /// The tail correction's c/VT.
    tail: f64,
    /// A σ of the largest kind, which sets the units of [`TailSums`], and its strength.
    largest: (f64, f64),
    /// Whether any particle's strength differs from 1.
    pub has_strengths: bool,
}

impl<P: PairPotential> Interaction<P> {
    /// For particles of these σ, ascending, and those between them.
    pub fn new(potential: &P, side: f64, temperature: f64, sigma: &[f64]) -> Self {
        let (least, most) = (sigma[0], sigma[sigma.len() - 1]);
        Self {
            potential: potential.clone(),
            side,
            beta: 1.0 / temperature,
            core: core(potential, (least, most), temperature),
            squared_step: square(side / STEPS),
            tail: potential.tail() / (side * side * side * temperature),
            largest: (most, potential.strength(most)),
            has_strengths: sigma.iter().any(|&sigma| potential.strength(sigma) != 1.0),
        }
    }

    pub fn longest_range(&self) -> f64 {
        self.potential.range(self.largest.0)
    }

    #[inline(always)]
    pub fn probe(&self, particle: Particle) -> Probe {
        let (sigma, per_radius) = (f64::from(particle.sigma), 0.5 * COARSE_STEPS / self.side);
        let outline = Outline {
            position: particle.position.map(|x| (x >> 16) as u16),
            reach: (self.potential.range(sigma) * per_radius) as u16 + 1 + COARSE_MARGIN,
            core: ((self.core * sigma * per_radius) as u16).saturating_sub(COARSE_MARGIN),
        };
        let strength = if self.has_strengths { self.potential.strength(sigma) as f32 } else { 1.0 };
        Probe { particle, strength, outline }
    }

    /// Of `probe` and another particle. It has no branch but the potential's, so it vectorises.
    #[inline(always)]
    pub fn energy(&self, probe: &Probe, squared_steps: f32, sigma: f32, strength: f32) -> Fixed {
        let pair = Pair {
            distance_squared: f64::from(squared_steps) * self.squared_step,
            sigma: [f64::from(probe.particle.sigma), f64::from(sigma)],
            strength: f64::from(probe.strength * strength),
        };
        let energy = self.beta * self.potential.energy(pair);
        // NaN counts as forbidden too.
        let energy = if energy < FORBIDDEN { energy } else { FORBIDDEN };
        let energy =
            if pair.distance_squared < square(self.core * pair.contact()) { FORBIDDEN } else { energy };
        fixed(if pair.distance_squared < square(pair_range(&self.potential, pair.sigma)) {
            energy
        } else {
            0.0
        })
    }

    #[inline(always)]
    pub fn has_tail(&self) -> bool {
        self.tail != 0.0
    }

    /// `sums` with `count` more particles like `probe`.
    #[inline(always)]
    pub fn with_added(&self, sums: TailSums, count: i64, probe: &Probe) -> TailSums {
        let (x, weight) =
            (f64::from(probe.particle.sigma) / self.largest.0, f64::from(probe.strength) / self.largest.1);
        let terms = [weight, weight * x, weight * x * x, weight * x * x * x];
        TailSums(std::array::from_fn(|k| sums.0[k] + count * fixed(terms[k])))
    }

    /// The tail correction over T. Σᵢ Σⱼ (σᵢ + σⱼ)³/8 needs only the four sums.
    #[inline(always)]
    pub fn tail_energy(&self, sums: TailSums) -> f64 {
        let ([zeroth, first, second, third], (sigma, strength)) = (sums.0.map(in_kt), self.largest);
        self.tail * square(strength) * sigma * sigma * sigma * (third * zeroth + 3.0 * second * first) / 4.0
    }
}
