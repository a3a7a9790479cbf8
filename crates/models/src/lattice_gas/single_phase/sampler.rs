//! One phase, with its pressure integrated from independent sites.
//!
//! At λ = 0, P/T = ln Σ z exp(6mσ/T) − 3m²/T exactly, and ∂(P/T)/∂λ = ⟨Σ δδ′⟩/(VT). One lattice is
//! simulated at each node of a rule for that integral. The last, at λ = 1, gives the densities.

use std::sync::Arc;

use cloudpoint_core::{
    Activities, EquationOfState, Species,
    math::{add_scaled, dot, exp, ln_normalised, split_ln_sum, square},
};
use cloudpoint_sampling::{Generator, PhaseSampler, PhaseSampling};

use super::{
    expansion::Expansion,
    heat_bath::{HeatBath, neighbours},
    star::StarWeights,
};
use crate::lattice_gas::kernel::NEIGHBOURS;

/// The positive half of the eight-point Lobatto rule on [−1, 1], as (node, weight). It is exact
/// to degree 13, and includes both ends.
const LOBATTO: [(f64, f64); 4] = [
    (0.209_299_217_902_478_87, 0.412_458_794_658_703_9),
    (0.591_700_181_433_142_3, 0.341_122_692_483_504_4),
    (0.871_740_148_509_606_6, 0.210_704_227_143_506_04),
    (1.0, 1.0 / 28.0),
];
/// Lattices that are simulated: one for each node but λ = 0.
pub(crate) const CHAINS: usize = 2 * LOBATTO.len() - 1;

/// (λ, weight), ascending from λ = 0 to 1.
pub(crate) fn couplings() -> impl Iterator<Item = (f64, f64)> {
    let lower = LOBATTO.into_iter().rev().map(|(node, weight)| (-node, weight));
    lower.chain(LOBATTO).map(|(node, weight)| ((1.0 + node) / 2.0, weight / 2.0))
}

pub(crate) struct LatticePhases {
    pub side: usize,
}

impl PhaseSampling for LatticePhases {
    fn sampler(&self, species: &Species, activities: &Activities, order: f64) -> Box<dyn PhaseSampler> {
        Box::new(LatticePhase::new(self.side, species, activities, order))
    }

    /// Each state that a site is offered counts as one attempt.
    fn updates_per_sweep(&self, species: &Species) -> u64 {
        (CHAINS * self.side.pow(3) * (species.len() + 1)) as u64
    }
}

struct LatticePhase {
    ln_activities: Vec<f64>,
    sigma: Vec<f64>,
    neighbours: Vec<[u32; 6]>,
    /// Each with its weight in the integral, over T.
    chains: Vec<(HeatBath, f64)>,
    /// P/T at λ = 0, and that node's part of the integral.
    known_pressure: f64,
    model: StarWeights,
}

impl LatticePhase {
    /// `order` is m: any value gives the same pressure, and the phase's mean σ per site the least noise.
    pub fn new(side: usize, species: &Species, activities: &Activities, order: f64) -> Self {
        let (sigma, temperature) = ([&[0.0], species.sigma()].concat(), activities.temperature());
        let mut ln_weights = [&[0.0], activities.ln_activities()].concat();
        add_scaled(&mut ln_weights, NEIGHBOURS * order / temperature, &sigma);
        let independent: Vec<f64> = ln_normalised(&ln_weights).into_iter().map(exp).collect();
        let deviations: Vec<f64> = sigma.iter().map(|sigma| sigma - order).collect();
        let (bonds, (top, rest)) = (NEIGHBOURS / 2.0 / temperature, split_ln_sum(&ln_weights));
        let at_zero =
            couplings().take(1).map(|(_, weight)| weight * bonds * square(dot(&independent, &deviations)));
        let chain = |(coupling, weight)| {
            (HeatBath::new(&independent, &deviations, coupling / temperature), weight / temperature)
        };
        let chains: Vec<(HeatBath, f64)> = couplings().skip(1).map(chain).collect();
        Self {
            model: StarWeights::new(&chains[CHAINS - 1].0.weights),
            ln_activities: activities.ln_activities().to_vec(),
            neighbours: neighbours(side),
            chains,
            known_pressure: top - bonds * square(order) + rest + at_zero.sum::<f64>(),
            sigma,
        }
    }
}

/// The sums are the sweeps, the integral, and then the parts of `Stars` in their order.
impl PhaseSampler for LatticePhase {
    fn start(&self) -> Vec<u8> {
        vec![self.model.commonest; CHAINS * self.neighbours.len()]
    }

    fn sweep(&self, configuration: &mut Vec<u8>, rng: &mut Generator, sums: Option<&mut Vec<f64>>) -> f64 {
        let volume = self.neighbours.len();
        let lattices = self.chains.iter().zip(configuration.chunks_mut(volume));
        let integral =
            lattices.map(|((bath, weight), sites)| weight * bath.sweep(sites, &self.neighbours, rng)).sum();
        let sites = &configuration[(CHAINS - 1) * volume..];
        if let Some(sums) = sums {
            let stars = self.model.sample(sites, &self.neighbours, rng);
            let values: Vec<f64> = [1.0, integral].into_iter().chain(stars.values()).collect();
            sums.resize(values.len(), 0.0);
            add_scaled(sums, 1.0, &values);
        }
        sites.iter().map(|&state| self.sigma[usize::from(state)]).sum::<f64>() / volume as f64
    }

    fn measured(&self, sums: &[f64], events: f64) -> Arc<dyn EquationOfState> {
        let (sweeps, pressure) = (sums[0], self.known_pressure + sums[1] / sums[0]);
        let unseen = (events / (sweeps * self.neighbours.len() as f64), self.model.commonest);
        Arc::new(Expansion::measured(&self.ln_activities, pressure, (&sums[2..], sweeps), unseen))
    }
}

#[cfg(test)]
#[test]
fn the_rule_integrates_polynomials_up_to_degree_13() {
    let error = |degree: i32| {
        let integral: f64 =
            couplings().map(|(x, weight)| weight * cloudpoint_core::math::pow(x, degree.into())).sum();
        (integral * f64::from(degree + 1) - 1.0).abs()
    };
    assert!((0..=13).all(|degree| error(degree) < 1e-14) && error(14) > 1e-10);
}
