//! The parent's chains, and the phases that differ from it by a factor exp(sσ).

use cloudpoint_core::{
    Species,
    math::{exp, largest, ln},
};

use super::mixing::gain_and_entropy;

/// Chains are dilute below this φ times their greatest length: no χ that is allowed makes them unstable.
const DILUTE: f64 = 0.01;
const MOST_STEPS: usize = 200;

#[derive(Debug)]
pub(super) struct Chains {
    pub lengths: Species,
    /// Each length's share of the mass.
    pub weights: Vec<f64>,
    pub ln_weights: Vec<f64>,
    pub number_mean: f64,
    pub weight_mean: f64,
    pub z_mean: f64,
}

/// The parent with each φ_σ times exp(sσ).
#[derive(Clone, Copy, Debug)]
pub(super) struct Tilt {
    pub s: f64,
    /// ln K, where K is the factor on φ.
    pub ln_gain: f64,
    pub number_mean: f64,
    pub weight_mean: f64,
    /// ln of the unit of the next two, which could overflow without one.
    pub ln_unit: f64,
    /// K − 1.
    pub excess: f64,
    /// The chains' part of the free energy above the parent's tangent, over the parent's φ.
    pub entropy: f64,
}

impl Chains {
    pub fn new(lengths: Species) -> Self {
        let (number_mean, weight_mean) = (lengths.mean(), lengths.weight_mean());
        let weights: Vec<f64> =
            lengths.points().map(|(sigma, fraction)| sigma * fraction / number_mean).collect();
        Self {
            z_mean: lengths.average(|sigma| sigma * sigma * sigma) / (number_mean * weight_mean),
            ln_weights: weights.iter().copied().map(ln).collect(),
            weights,
            number_mean,
            weight_mean,
            lengths,
        }
    }

    /// The φ below which every phase is as good as ideal.
    pub fn dilute(&self) -> f64 {
        DILUTE / self.lengths.range().1.max(1.0)
    }

    pub fn tilt(&self, s: f64) -> Tilt {
        let terms = || {
            self.lengths.sigma().iter().zip(&self.ln_weights).map(|(sigma, ln_weight)| ln_weight + s * sigma)
        };
        let top = largest(terms());
        let ln_unit = top.max(0.0);
        let (of_parent, of_tilted) = (exp(-ln_unit), exp(top - ln_unit));
        let (mut mass, mut number, mut length, mut excess, mut entropy) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for ((term, &sigma), weight) in terms().zip(self.lengths.sigma()).zip(&self.weights) {
            let (tilted, inverse) = (exp(term - top), 1.0 / sigma);
            let (gain, cost) = gain_and_entropy(s * sigma, weight * of_parent, tilted * of_tilted);
            (mass, number, length) = (mass + tilted, number + tilted * inverse, length + tilted * sigma);
            (excess, entropy) = (excess + gain, entropy + cost * inverse);
        }
        let ln_gain = top + ln(mass);
        Tilt { s, ln_gain, number_mean: mass / number, weight_mean: length / mass, ln_unit, excess, entropy }
    }

    /// One whose ln K is within `tolerance` of `ln_gain`. That is convex in s, so Newton's method cannot miss.
    pub fn tilt_to(&self, ln_gain: f64, tolerance: f64) -> Tilt {
        let mut tilt = self.tilt(ln_gain / self.weight_mean);
        for _ in 0..MOST_STEPS {
            if (tilt.ln_gain - ln_gain).abs() < tolerance {
                break;
            }
            tilt = self.tilt(tilt.s + (ln_gain - tilt.ln_gain) / tilt.weight_mean);
        }
        tilt
    }
}
