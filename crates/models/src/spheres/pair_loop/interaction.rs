//! A potential at one temperature in one box: the Hamiltonian that is sampled.

use cloudpoint_core::math::{ROUNDER, largest, linear_grid, smallest, square};

use super::particle::{Coarse, Particle, Probe, STEPS};
use crate::{
    Pair, PairPotential,
    spheres::potentials::{examined_sigma, pair_energy, pair_range},
};

/// An energy in units of 2⁻²⁰ T. Sums of these are exact, in any order.
pub(super) type Fixed = i32;

const UNITS_PER_KT: f32 = 1_048_576.0;
/// A pair with u/T at least this is forbidden: its weight is about 1e-13.
pub(crate) const FORBIDDEN_KT: f32 = 30.0;
pub(super) const FORBIDDEN: Fixed = (FORBIDDEN_KT * UNITS_PER_KT) as Fixed;
/// The core lies inside that by more than any rounding.
const CORE_ENERGY: f64 = 31.0;
/// The unit of [`TailSums`].
const TAIL_UNITS: f64 = 4_294_967_296.0;
/// Steps of an [`Coarse`] across the box.
const COARSE_STEPS: f64 = 65_536.0;
/// For each particle of a pair. Together they cover the rounding of both radii and positions, 1 + √3 steps.
const COARSE_MARGIN: u16 = 2;
/// The search for the core's edge: a scan, and then halvings.
const CORE_SCAN: usize = 200;
const CORE_HALVINGS: usize = 40;
/// What single precision may change u/T by, and at how many distances it may put a step on the wrong side.
const TOLERANCE: f64 = 1e-4;
const STEPS_ALLOWED: usize = 2;

/// u/T.
#[inline(always)]
pub(super) fn in_kt(energy: impl Into<f64>) -> f64 {
    energy.into() / f64::from(UNITS_PER_KT)
}

/// The r/σᵢⱼ below which all pairs within this range of σ repel too strongly ever to be found.
pub(crate) fn core(potential: &impl PairPotential, (least, most): (f64, f64), temperature: f64) -> f64 {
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
    smallest(examined_sigma(potential, &linear_grid(least, most, 3)).into_iter().map(of_pair))
}

/// Σ strength × σᵏ over the particles, for k = 0 to 3, as whole numbers, which add exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TailSums([f64; 4]);

#[derive(Clone, Debug)]
pub(crate) struct Interaction<P> {
    potential: P,
    pub side: f64,
    pub beta: f64,
    core: f64,
    /// The length of a step, squared.
    squared_step: f32,
    /// From u to [`Fixed`].
    units_per_energy: f32,
    /// From a diameter to a radius in the steps of an [`Coarse`].
    coarse_steps_per_diameter: f64,
    /// The tail correction's c/VT, in the units of [`TailSums`].
    tail: f64,
    /// A σ of the largest kind, and its strength, which set those units.
    largest: (f64, f64),
    /// Whether any particle's strength differs from 1.
    pub has_strengths: bool,
    /// Whether there is more than one σ.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    pub has_sizes: bool,
}

impl<P: PairPotential> Interaction<P> {
    /// For particles of these σ, and those between them.
    pub fn new(potential: &P, side: f64, temperature: f64, sigma: &[f64]) -> Self {
        let (least, most) = (smallest(sigma.iter().copied()), largest(sigma.iter().copied()));
        let (core, strength) = (core(potential, (least, most), temperature), potential.strength(most));
        let tail_unit = square(strength / TAIL_UNITS) * most * most * most;
        Self {
            potential: potential.clone(),
            side,
            beta: 1.0 / temperature,
            core,
            squared_step: square(side / STEPS) as f32,
            units_per_energy: (f64::from(UNITS_PER_KT) / temperature) as f32,
            coarse_steps_per_diameter: 0.5 * COARSE_STEPS / side,
            tail: potential.tail() * tail_unit / (side * side * side * temperature),
            largest: (most, strength),
            has_sizes: least < most,
            has_strengths: sigma.iter().any(|&sigma| potential.strength(sigma) != 1.0),
        }
    }

    #[inline(always)]
    pub fn probe(&self, particle: Particle) -> Probe {
        let strength = if self.has_strengths { self.potential.strength(particle.sigma.into()) } else { 1.0 };
        Probe { particle, strength: strength as f32 }
    }

    #[inline(always)]
    pub fn coarse(&self, particle: &Particle) -> Coarse {
        let sigma = f64::from(particle.sigma);
        let nearest = |length: f64| (length * self.coarse_steps_per_diameter + ROUNDER).to_bits() as u16;
        Coarse {
            position: particle.coarse_position(),
            reach: nearest(self.potential.range(sigma)) + COARSE_MARGIN,
            core: nearest(self.core * sigma).saturating_sub(COARSE_MARGIN),
        }
    }

    /// u/T of a pair in the units of [`Fixed`], but not yet rounded.
    /// It has no branch but the potential's, so it vectorises.
    #[inline(always)]
    pub fn energy(&self, squared_steps: f32, sigma: [f32; 2], strength: f32) -> f32 {
        let pair = Pair { distance_squared: squared_steps * self.squared_step, sigma, strength };
        match self.potential.single_precision_energy(pair) {
            Some(energy) => self.units_per_energy * energy,
            None => (self.beta * f64::from(UNITS_PER_KT) * self.double_precision_energy(pair)) as f32,
        }
    }

    /// Whether the kernels' u/T is that of the potential, to within single precision or a step.
    pub fn is_faithful(&self, sigma: [f64; 2]) -> bool {
        let strength =
            (self.potential.strength(sigma[0]) as f32) * (self.potential.strength(sigma[1]) as f32);
        let differs = |&distance: &f64| {
            let steps = square(distance / self.side * STEPS) as f32;
            let found =
                in_kt(self.energy(steps, sigma.map(|sigma| sigma as f32), strength).min(FORBIDDEN as f32));
            let wanted = (self.beta * pair_energy(&self.potential, distance, sigma)).min(FORBIDDEN_KT.into());
            (found - wanted).abs() > TOLERANCE * (1.0 + wanted.abs())
        };
        let distances = linear_grid(0.0, 2.0 * pair_range(&self.potential, sigma), CORE_SCAN);
        distances.into_iter().skip(1).filter(differs).count() <= STEPS_ALLOWED
    }

    #[inline(always)]
    fn double_precision_energy(&self, Pair { distance_squared, sigma, strength }: Pair<f32>) -> f64 {
        let pair = Pair::<f64> {
            distance_squared: distance_squared.into(),
            sigma: [sigma[0].into(), sigma[1].into()],
            strength: strength.into(),
        };
        let energy = self.potential.energy(pair);
        // The core was found for a few pairs of σ, and must hold for all.
        let energy =
            if pair.distance_squared < square(self.core * pair.contact()) { f64::INFINITY } else { energy };
        if pair.distance_squared < square(pair_range(&self.potential, pair.sigma)) { energy } else { 0.0 }
    }

    #[inline(always)]
    pub fn has_tail(&self) -> bool {
        self.tail != 0.0
    }

    /// `sums` with `count` more particles like `probe`.
    #[inline(always)]
    pub fn with_added(&self, sums: TailSums, count: f64, probe: &Probe) -> TailSums {
        let x = f64::from(probe.particle.sigma) * (1.0 / self.largest.0);
        let weight = f64::from(probe.strength) * (TAIL_UNITS / self.largest.1);
        let terms = [weight, weight * x, weight * x * x, weight * x * x * x];
        TailSums(std::array::from_fn(|k| sums.0[k] + count * ((terms[k] + ROUNDER) - ROUNDER)))
    }

    /// The tail correction over T. Σᵢ Σⱼ (σᵢ + σⱼ)³/8 needs only the four sums.
    #[inline(always)]
    pub fn tail_energy(&self, TailSums([zeroth, first, second, third]): TailSums) -> f64 {
        self.tail * (third * zeroth + 3.0 * second * first) / 4.0
    }
}
