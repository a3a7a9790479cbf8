//! Flory–Huggins theory, with several monomers to a segment.
//!
//! A real chain folds back on itself, and so meets others as a shorter one of mean-field theory would. The constants put the
//! critical points near to where this model's own simulations have them.

use std::f64::consts::PI;

use cloudpoint_core::{
    Basis, Branch, Goal, Parent, Species,
    math::{exp, interpolate, linear_grid, ln, ln_sum_exp, logistic, pow, square},
    root_between,
};
use cloudpoint_sampling::{ExpectedCloud, FirstGuess};

use super::single_chain::ln_partition_functions;
use crate::{Chi, PolymerSolution, flory_huggins::mixing::Mixing};

/// Monomers in each segment but a chain's first.
const SEGMENT: f64 = 4.0;
/// Where χ = ½.
const THETA: f64 = 3.71;
/// dχ/d(1/T) for long chains, and what each chain's ends take from that.
const SLOPE: (f64, f64) = (4.2, 1.8);
/// A bond's mean square length over 24, and the contacts' part: an interface costs that over φ, plus that over T, times (∇φ)².
const GRADIENT: (f64, f64) = (0.07, 0.5);
/// The peaks at a critical point, over its φ.
const CRITICAL_PEAKS: [f64; 2] = [0.45, 1.6];
const PROFILE_POINTS: usize = 240;

fn segments(sigma: f64) -> f64 {
    1.0 + (sigma - 1.0) / SEGMENT
}

/// The same masses, in chains of segments.
fn coarse_parent(lengths: &Species) -> Species {
    Species::new(
        lengths.points().map(|(sigma, fraction)| (segments(sigma), fraction * sigma / segments(sigma))),
    )
}

fn slope(lengths: &Species) -> f64 {
    SLOPE.0 - SLOPE.1 / lengths.mean()
}

/// φ and χ.
fn critical_point(lengths: &Species) -> (f64, f64) {
    let coarse = coarse_parent(lengths);
    let weight_mean = coarse.weight_mean();
    let z_mean = coarse.average(|own| own * own * own) / coarse.average(square);
    let phi = 1.0 / (1.0 + weight_mean / z_mean.sqrt());
    (phi, (1.0 / (weight_mean * phi) + 1.0 / (1.0 - phi)) / 2.0)
}

pub(crate) fn critical_fraction(lengths: &Species) -> f64 {
    critical_point(lengths).0
}

pub(crate) fn critical_temperature(lengths: &Species) -> f64 {
    1.0 / (1.0 / THETA + (critical_point(lengths).1 - 0.5) / slope(lengths))
}

/// One parent at one temperature.
pub(crate) struct Coarse<'a> {
    lengths: &'a Species,
    temperature: f64,
    mixing: Mixing,
}

impl<'a> Coarse<'a> {
    pub fn new(lengths: &'a Species, temperature: f64) -> Self {
        let chi = 0.5 + slope(lengths) * (1.0 / temperature - 1.0 / THETA);
        Self { lengths, temperature, mixing: Mixing { chi, terms: [0.0; 2] } }
    }

    /// φ of the parent and of the shadow.
    fn volume_fractions(&self, branch: Branch) -> Option<[f64; 2]> {
        let parent = Parent::histogram(&Vec::from_iter(coarse_parent(self.lengths).points())).ok()?;
        let points =
            PolymerSolution::new(Chi::constant(self.mixing.chi), &parent).ok()?.cloud_points(None).ok()?;
        let point = points.into_iter().find(|point| point.branch == branch)?;
        Some([point.parent, point.shadow].map(|phase| phase.volume_fraction.value))
    }

    /// ln ρ of each length, in the phase that differs by exp(`tilt` × segments) from the parent of this φ.
    fn ln_densities(&self, parent: f64, tilt: f64) -> Vec<f64> {
        let ln_density = ln(parent) - ln(self.lengths.mean());
        self.lengths
            .points()
            .map(|(sigma, fraction)| ln_density + ln(fraction) + tilt * segments(sigma))
            .collect()
    }

    /// The tilt at which that phase has the volume fraction `phi`.
    fn tilt_to(&self, parent: f64, phi: f64) -> f64 {
        let excess = |tilt: f64| {
            let masses = self
                .ln_densities(parent, tilt)
                .into_iter()
                .zip(self.lengths.sigma())
                .map(|(own, &sigma)| own + ln(sigma));
            ln_sum_exp(&masses.collect::<Vec<_>>()) - ln(phi)
        };
        let reach = (ln(phi) - ln(parent)).abs() + 1.0;
        root_between(-reach, reach, 1e-9, excess).unwrap_or(0.0)
    }

    pub fn cloud(&self, branch: Branch) -> Option<ExpectedCloud> {
        let [parent, shadow] = self.volume_fractions(branch)?;
        let shadow_density =
            exp(ln_sum_exp(&self.ln_densities(parent, self.tilt_to(parent, shadow.max(f64::MIN_POSITIVE)))));
        Some(ExpectedCloud { density: parent / self.lengths.mean(), shadow_density })
    }

    /// P/T of a uniform phase of volume fraction `phi`, at the activities of the `parent`.
    fn pressure(&self, parent: f64, phi: f64) -> f64 {
        let tilt = self.tilt_to(parent, phi);
        let densities = self.ln_densities(parent, tilt).into_iter().map(exp).zip(self.lengths.sigma());
        let (number, coarse) = densities
            .fold((0.0, 0.0), |sums, (own, &sigma)| (sums.0 + own, sums.1 + own * sigma / segments(sigma)));
        // Per site of the coarse lattice, which is so many times the size of a site of this one.
        let mismatch = tilt + self.mixing.potential(phi) - self.mixing.potential(parent);
        (coarse + self.mixing.pressure(phi) - phi * mismatch) * number / coarse
    }

    /// ln p/V in a box, where a droplet, a cylinder or a slab may cost less than a uniform phase.
    fn profile(&self, parent: f64, [gas, liquid]: [f64; 2], side: f64) -> Vec<(f64, f64)> {
        let phis: Vec<f64> = linear_grid(-12.0, 3.0, PROFILE_POINTS).into_iter().map(logistic).collect();
        let top = self.pressure(parent, parent);
        let depths: Vec<f64> = phis.iter().map(|&phi| (top - self.pressure(parent, phi)).max(0.0)).collect();
        let is_between = |phi: f64| gas < phi && phi < liquid;
        let slice = |index: usize| {
            let stiffness = GRADIENT.0 / phis[index] + GRADIENT.1 / self.temperature;
            2.0 * (depths[index] * stiffness).sqrt() * (phis[index] - phis[index - 1])
        };
        let tension: f64 = (1..phis.len()).filter(|&index| is_between(phis[index])).map(slice).sum();
        let point = |(&phi, &depth): (&f64, &f64)| {
            let minority = (phi - gas).min(liquid - phi) / (liquid - gas);
            let area =
                pow(36.0 * PI * square(minority), 1.0 / 3.0).min(2.0 * (PI * minority).sqrt()).min(2.0);
            (phi, -if is_between(phi) { depth.min(tension * area / side) } else { depth })
        };
        phis.iter().zip(&depths).map(point).collect()
    }

    pub fn first_guess(&self, basis: &Basis, side: usize, goal: Goal) -> FirstGuess {
        let found = if let Goal::Cloud(branch) = goal { self.volume_fractions(branch) } else { None };
        let critical = critical_point(self.lengths).0;
        let parent = found.map_or(critical, |found| found[0]);
        let peaks = found.map_or(CRITICAL_PEAKS.map(|share| share * critical), |[a, b]| [a.min(b), a.max(b)]);
        let ln_alone = ln_partition_functions(side, self.temperature, self.lengths);
        // What the nodes carry of ln(z/f), at each length.
        let excess = |(species, &sigma): (usize, &f64)| {
            let own = segments(sigma) * self.mixing.potential(parent)
                - ln_alone[species]
                - basis.ln_offset(species);
            (sigma, ln(parent / self.lengths.mean()) + own)
        };
        let excesses: Vec<(f64, f64)> = self.lengths.sigma().iter().enumerate().map(excess).collect();
        let of_node = |(sigma, fraction): (f64, f64)| ln(fraction) + interpolate(&excesses, sigma);
        let mut profile = self.profile(parent, peaks, side as f64);
        profile.push((1.0, 2.0 * profile[profile.len() - 1].1));
        FirstGuess::with_ln_pi(basis.nodes().points().map(of_node).collect(), peaks, profile)
    }
}
