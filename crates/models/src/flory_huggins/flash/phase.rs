//! One phase as a function of the activities.

use std::sync::Arc;

use cloudpoint_core::{
    EquationOfState, PhaseState,
    math::{dot, exp, largest, ln},
};

use crate::flory_huggins::{
    cloud_curve::Scan,
    mixing::{FULLEST, Mixing},
    tilt::Chains,
};

const MOST_STEPS: usize = 30;
/// Of ln φ. After a step this short, what is left is its square.
const TOLERANCE: f64 = 1e-8;

/// Its ln ρ is ln z + tσ, where t + F′(φ) is a given `potential`.
pub(super) struct Phase {
    pub scan: Arc<Scan>,
    pub mixing: Mixing,
    pub potential: f64,
    /// Near its t, which tells it from the others.
    pub tilt: f64,
}

/// The sums over one phase's chains.
pub(super) struct Totals {
    /// It holds its digits where φ underflows.
    pub ln_volume_fraction: f64,
    pub volume_fraction: f64,
    pub density: f64,
    pub weight_mean: f64,
}

impl Totals {
    /// Of the phase with ln ρ = `ln_densities` + `tilt` σ.
    pub fn new(lengths: &[f64], ln_densities: &[f64], tilt: f64) -> Self {
        let terms = || lengths.iter().zip(ln_densities).map(|(sigma, ln_density)| ln_density + tilt * sigma);
        let top = largest(terms());
        let (number, mass, length) = terms().zip(lengths).fold((0.0, 0.0, 0.0), |sums, (term, sigma)| {
            let density = exp(term - top);
            (sums.0 + density, sums.1 + density * sigma, sums.2 + density * sigma * sigma)
        });
        Self {
            ln_volume_fraction: top + ln(mass),
            volume_fraction: exp(top) * mass,
            density: exp(top) * number,
            weight_mean: length / mass,
        }
    }

    /// 1 + F″ φ N_w, which is zero on the spinodal.
    pub fn stiffness(&self, mixing: Mixing) -> f64 {
        1.0 + mixing.curvature(self.volume_fraction) * self.volume_fraction * self.weight_mean
    }
}

pub(super) fn state(chains: &Chains, mixing: Mixing, ln_densities: Vec<f64>) -> PhaseState {
    let densities: Vec<f64> = ln_densities.iter().copied().map(exp).collect();
    let pressure = densities.iter().sum::<f64>() + mixing.pressure(dot(&densities, chains.lengths.sigma()));
    PhaseState { pressure, ln_densities, response: Vec::new() }
}

impl EquationOfState for Phase {
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        let (lengths, mut tilt) = (self.scan.chains.lengths.sigma(), self.tilt);
        for _ in 0..MOST_STEPS {
            let totals = Totals::new(lengths, ln_activities, tilt);
            let stiffness = Some(totals.stiffness(self.mixing))
                .filter(|&own| own > 0.0 && totals.volume_fraction < FULLEST)?;
            let step = (self.potential - self.mixing.potential(totals.volume_fraction) - tilt) / stiffness;
            tilt += step;
            if (step * totals.weight_mean).abs() < TOLERANCE * (1.0 - totals.volume_fraction).max(1e-6) {
                let ln_densities = ln_activities.iter().zip(lengths).map(|(ln_z, sigma)| ln_z + tilt * sigma);
                return Some(state(&self.scan.chains, self.mixing, ln_densities.collect()));
            }
        }
        None
    }

    fn rank_one_response(&self, state: &PhaseState) -> Option<[Vec<f64>; 2]> {
        let lengths = self.scan.chains.lengths.sigma();
        let totals = Totals::new(lengths, &state.ln_densities, 0.0);
        let factor = -self.mixing.curvature(totals.volume_fraction) / totals.stiffness(self.mixing);
        let of_tilt = state
            .ln_densities
            .iter()
            .zip(lengths)
            .map(|(&ln_density, sigma)| factor * sigma * exp(ln_density));
        Some([lengths.to_vec(), of_tilt.collect()])
    }
}
