//! Method B's cloud point of the mean-field fluid in a finite box, with no sampling and none of
//! the crate's code.
//!
//! exp(A S²/(V T)) is the average of exp(hS) over a Gaussian h of variance 2A/(V T). At fixed h
//! the particles are independent, so the weight of N is one integral over h.

use cloudpoint::Phase;
use libm::{exp, lgamma, log};

use crate::mean_field::REPULSION;

pub struct Exact {
    /// (σ, weight).
    pub parent: Vec<(f64, f64)>,
    pub volume: f64,
    /// A/T.
    pub coupling: f64,
    /// The gas has fewer particles than this.
    pub threshold: f64,
}

/// A Schulz distribution by Simpson's rule.
pub fn schulz(z: f64, min: f64, max: f64) -> Vec<(f64, f64)> {
    let point = |step: u32| {
        let (sigma, rule) = (min + (max - min) * f64::from(step) / 60.0, f64::from(2 + 2 * (step % 2)));
        (
            sigma,
            exp(z * log(sigma) - (z + 1.0) * (sigma - 1.0))
                * if step.is_multiple_of(60) { 1.0 } else { rule },
        )
    };
    (0..=60).map(point).collect()
}

impl Exact {
    /// The weight of gas and liquid, and the mean count of each species in them.
    fn phases(&self, activities: &[f64]) -> [(f64, Vec<f64>); 2] {
        let (volume, mut terms) = (self.volume, Vec::new());
        let counts = || (0..(1.5 * volume) as u32).map(f64::from);
        let entropy: Vec<f64> =
            counts().map(|n| -lgamma(n + 1.0) - REPULSION * n * n * n / (volume * volume)).collect();
        for h in (-25..250).map(|step| f64::from(step) * 0.05) {
            let each: Vec<f64> =
                self.parent.iter().zip(activities).map(|(point, z)| z * exp(h * point.0)).collect();
            let total: f64 = each.iter().sum();
            let mut sums = [[0.0; 2]; 2];
            for (n, entropy) in counts().zip(&entropy) {
                let weight = exp(n * log(volume * total) + entropy - h * h * volume / (4.0 * self.coupling));
                let [sum, particles] = &mut sums[usize::from(n > self.threshold)];
                (*sum, *particles) = (*sum + weight, *particles + n * weight / total);
            }
            terms.push((each, sums));
        }
        [0, 1].map(|side| {
            let weight: f64 = terms.iter().map(|term| term.1[side][0]).sum();
            let count =
                |k: usize| terms.iter().map(|(each, sums)| each[k] * sums[side][1]).sum::<f64>() / weight;
            (weight, (0..activities.len()).map(count).collect())
        })
    }

    /// The cloud density, the shadow's density and its mean σ, where `parent` fills the volume.
    pub fn cloud_point(&self, parent: Phase) -> [f64; 3] {
        let (own, total) =
            (usize::from(parent == Phase::Liquid), |values: &[f64]| values.iter().sum::<f64>());
        let weights: Vec<f64> = self.parent.iter().map(|point| point.1).collect();
        let fractions: Vec<f64> = weights.iter().map(|weight| weight / total(&weights)).collect();
        let mut activities: Vec<f64> = fractions.iter().map(|fraction| 0.05 * fraction).collect();
        for _ in 0..2000 {
            let phases = self.phases(&activities);
            let [gas, liquid] = [total(&phases[0].1), total(&phases[1].1)];
            let level = log(phases[0].0 / phases[1].0) / (liquid - gas);
            let (counts, shadow) = (&phases[own].1, &phases[1 - own].1);
            let changes: Vec<f64> = fractions
                .iter()
                .zip(counts)
                .map(|(f, count)| level + log(f * total(counts) / count))
                .collect();
            if changes.iter().all(|change| change.abs() < 1e-9) {
                let strength: f64 =
                    shadow.iter().zip(&self.parent).map(|(count, point)| count * point.0).sum();
                return [total(counts) / self.volume, total(shadow) / self.volume, strength / total(shadow)];
            }
            activities.iter_mut().zip(changes).for_each(|(z, change)| *z *= exp(0.5 * change));
        }
        panic!("the exact solution did not converge")
    }
}
