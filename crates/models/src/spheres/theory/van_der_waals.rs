//! A van der Waals theory of the fluid. It steers the tuning across the interface, and never gives a result.
//!
//! The repulsion is that of hard spheres. The attraction is of mean-field form, with the strength that makes every
//! second virial coefficient exact.

use std::f64::consts::PI;

use cloudpoint_core::math::{Ranked, dot, exp, ln, pow, square};

use super::hard_cores::{CoreMoments, cubic};
use crate::{
    PairPotential,
    spheres::potentials::{pair_energy, pair_range, pair_tail, well_depth},
};

/// Points of the midpoint rule on each side of contact.
const POINTS: usize = 200;
/// A flat well of less than this share of the range gets points of its own.
const NARROW: f64 = 0.01;
/// A deeper well than this, over T, is counted as this deep, so that nothing overflows.
const DEEPEST: f64 = 12.0;
/// Bounds on the hard-sphere diameter over σ.
const DIAMETERS: (f64, f64) = (0.3, 3.0);
/// Attraction over particle volume at the critical point of one species in this theory.
const CRITICAL_COHESION: f64 = 21.2;
/// The power of the cohesion that is taken off it in the cold.
const TEMPERING: f64 = 0.25;
/// The volume fraction at that critical point.
pub(super) const CRITICAL_PACKING: f64 = 0.13;

/// ∫ `integrand`(r, u/T) dr over the range.
fn integral(
    potential: &impl PairPotential,
    sigma: [f64; 2],
    temperature: f64,
    integrand: impl Fn(f64, f64) -> f64,
) -> f64 {
    let over = |from: f64, to: f64| {
        let step = (to - from) / POINTS as f64;
        let at = |r: f64| integrand(r, (pair_energy(potential, r, sigma) / temperature).max(-DEEPEST));
        step * (0..POINTS).map(|point| at(from + (point as f64 + 0.5) * step)).sum::<f64>()
    };
    edges(potential, sigma).windows(2).map(|ends| over(ends[0], ends[1])).sum()
}

/// Where an integral over a pair's range is split. Hard cores end at contact.
pub(super) fn edges(potential: &impl PairPotential, sigma: [f64; 2]) -> Vec<f64> {
    let range = pair_range(potential, sigma);
    let mut edges = vec![0.0, range.min((sigma[0] + sigma[1]) / 2.0), range];
    let knots: Vec<f64> =
        potential.knots().iter().map(|knot| knot * f64::midpoint(sigma[0], sigma[1])).collect();
    // A step at both ends of a stretch that the points could miss.
    for ends in knots.windows(4).filter(|ends| ends[0] == ends[1] && ends[2] == ends[3]) {
        if ends[2] - ends[1] < NARROW * range {
            edges.extend([ends[1], ends[2]]);
        }
    }
    edges.sort_by(f64::nan_last);
    edges
}

/// B₂ = 2π ∫ (1 − exp(−u/T)) r² dr, with any tail correction.
fn second_virial(potential: &impl PairPotential, sigma: [f64; 2], temperature: f64) -> f64 {
    2.0 * PI * integral(potential, sigma, temperature, |r, u| (1.0 - exp(-u)) * r * r)
        + pair_tail(potential, sigma) / temperature
}

/// The width of the well, over the hard-sphere diameter: the area under exp(−u/T) − 1, over its height.
pub(super) fn well_width(potential: &impl PairPotential, sigma: f64, temperature: f64) -> f64 {
    let area = integral(potential, [sigma; 2], temperature, |_, u| (exp(-u) - 1.0).max(0.0));
    let height = exp((well_depth(potential, [sigma; 2]) / temperature).min(DEEPEST)) - 1.0;
    if height > 0.0 { area / height / diameter(potential, sigma, temperature) } else { 0.0 }
}

/// Barker and Henderson's hard-sphere diameter.
fn diameter(potential: &impl PairPotential, sigma: f64, temperature: f64) -> f64 {
    integral(potential, [sigma; 2], temperature, |_, u| (1.0 - exp(-u)).max(0.0))
        .clamp(DIAMETERS.0 * sigma, DIAMETERS.1 * sigma)
}

pub(crate) struct VanDerWaals {
    /// Each species' hard-sphere diameter.
    diameters: Vec<f64>,
    /// Aᵢⱼ: the attraction adds −½ Σ ρᵢρⱼAᵢⱼ to the free energy per volume, over T.
    attractions: Vec<Vec<f64>>,
}

impl VanDerWaals {
    pub fn new(potential: &impl PairPotential, sigma: &[f64], temperature: f64) -> Self {
        let diameters: Vec<f64> =
            sigma.iter().map(|&sigma| diameter(potential, sigma, temperature)).collect();
        let attraction = |i: usize, j: usize| {
            let contact = (diameters[i] + diameters[j]) / 2.0;
            4.0 * PI / 3.0 * contact * square(contact)
                - 2.0 * second_virial(potential, [sigma[i], sigma[j]], temperature)
        };
        let attractions =
            (0..sigma.len()).map(|i| (0..sigma.len()).map(|j| attraction(i, j)).collect()).collect();
        Self { diameters, attractions }
    }

    pub fn packing(&self, densities: &[f64]) -> f64 {
        CoreMoments::new(densities, &self.diameters).packing()
    }

    /// Σ ρᵢρⱼAᵢⱼ.
    pub fn attraction(&self, densities: &[f64]) -> f64 {
        self.attractions.iter().zip(densities).map(|(row, density)| density * dot(row, densities)).sum()
    }

    /// The attraction over that at the critical point, were the composition fixed.
    pub fn cohesion(&self, fractions: &[f64]) -> f64 {
        self.attraction(fractions) / self.packing(fractions) / CRITICAL_COHESION
    }

    /// With less attraction below the critical temperature. B₂ grows exponentially in the cold, but
    /// a liquid's neighbours cannot all crowd into the well.
    pub fn tempered(self, fractions: &[f64]) -> Self {
        let excess = pow(self.cohesion(fractions).max(1.0), TEMPERING);
        self.weakened(excess)
    }

    /// With the attraction divided by `excess`.
    pub fn weakened(mut self, excess: f64) -> Self {
        self.attractions.iter_mut().flatten().for_each(|attraction| *attraction /= excess);
        self
    }

    /// p/T.
    pub fn pressure(&self, densities: &[f64]) -> f64 {
        CoreMoments::new(densities, &self.diameters).pressure() - self.attraction(densities) / 2.0
    }

    /// ln(z/ρ) of each species.
    pub fn excess_potentials(&self, densities: &[f64]) -> Vec<f64> {
        let cavity = CoreMoments::new(densities, &self.diameters).cavity();
        let of_species = |(&d, row): (&f64, &Vec<f64>)| cubic(cavity, d) - dot(row, densities);
        self.diameters.iter().zip(&self.attractions).map(of_species).collect()
    }

    /// ln z of each species.
    pub fn ln_activities(&self, densities: &[f64]) -> Vec<f64> {
        self.excess_potentials(densities)
            .iter()
            .zip(densities)
            .map(|(excess, &density)| excess + ln(density))
            .collect()
    }
}
