//! The part of the free energy that depends on φ alone: F = (1 − φ) ln(1 − φ) + χ(φ) φ (1 − φ).
//!
//! Terms linear in φ are dropped, since they only shift the activities, and would cost long chains their digits.

use cloudpoint_core::math::{exp, square};
use libm::log1p;

/// The largest φ that is told from 1.
pub(super) const FULLEST: f64 = 1.0 - 1e-15;
/// Below this, exp(x) less its first terms comes from its series.
const SMALL: f64 = 0.05;

/// eˣ(x − 1) + 1 over x², for a small x.
fn entropy_series(x: f64) -> f64 {
    const TERMS: [f64; 9] = [2.0, 3.0, 8.0, 30.0, 144.0, 840.0, 5760.0, 45360.0, 403_200.0];
    const INVERSES: [f64; 9] = {
        let (mut inverses, mut index) = (TERMS, 0);
        while index < TERMS.len() {
            inverses[index] = 1.0 / TERMS[index];
            index += 1;
        }
        inverses
    };
    INVERSES.iter().rev().fold(0.0, |sum, term| sum * x + term)
}

/// eˣ − 1 and eˣ(x − 1) + 1, each times a `weight`, given that weight times eˣ. The second is the cost in entropy of raising
/// a density by the factor eˣ.
#[inline]
pub(super) fn gain_and_entropy(x: f64, weight: f64, raised: f64) -> (f64, f64) {
    if x.abs() >= SMALL {
        return (raised - weight, raised * (x - 1.0) + weight);
    }
    let entropy = weight * square(x) * entropy_series(x);
    ((weight * x - entropy) / (1.0 - x), entropy)
}

/// What χ's terms in φ and φ² each add to the χ at which two phases are in balance.
pub(super) fn balance_slopes(parent: f64, shadow: f64) -> [f64; 2] {
    let linear = shadow + 2.0 * parent;
    [1.0 - linear, linear - square(shadow) - 2.0 * parent * shadow - 3.0 * square(parent)]
}

/// The solvent's share of that χ, and its ln of the shadow's over the parent's. The shadow is denser by `jump`.
pub(super) fn solvent_balance(parent: f64, jump: f64) -> (f64, f64) {
    let ln_ratio = log1p(-(jump / (1.0 - parent)).min(FULLEST));
    let entropy = gain_and_entropy(ln_ratio, 1.0, exp(ln_ratio)).1;
    ((1.0 - parent) * entropy / square(jump), ln_ratio)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mixing {
    /// Without its terms in φ.
    pub chi: f64,
    /// The coefficients of φ and φ².
    pub terms: [f64; 2],
}

impl Mixing {
    /// Of φ², φ³ and φ⁴ in F.
    fn powers(&self) -> [f64; 3] {
        let [first, second] = self.terms;
        [first - self.chi, second - first, -second]
    }

    /// F′.
    pub fn potential(&self, phi: f64) -> f64 {
        self.contact_slope(0.0, phi) * phi - log1p(-phi)
    }

    /// The slope of F′ from one φ to another, without the solvent's entropy.
    pub fn contact_slope(&self, from: f64, to: f64) -> f64 {
        let [second, third, fourth] = self.powers();
        2.0 * second + 3.0 * third * (from + to) + 4.0 * fourth * (square(from) + from * to + square(to))
    }

    /// F″.
    pub fn curvature(&self, phi: f64) -> f64 {
        1.0 / (1.0 - phi) + self.contact_slope(phi, phi)
    }

    /// F‴, which does not depend on the temperature.
    pub fn skew(&self, phi: f64) -> f64 {
        let [_, third, fourth] = self.powers();
        1.0 / square(1.0 - phi) + 6.0 * third + 24.0 * fourth * phi
    }

    /// φF′ − F: the osmotic pressure over kT, less the chains' number density.
    pub fn pressure(&self, phi: f64) -> f64 {
        let [second, third, fourth] = self.powers();
        square(phi) * (second + phi * (2.0 * third + 3.0 * fourth * phi)) - (log1p(-phi) + phi)
    }
}
