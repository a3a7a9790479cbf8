//! The path from independent sites to a phase, along which its pressure is integrated.
//!
//! With m and m′ the phase's states on the two sublattices, a bond between states s and s′ has
//! ε = (εm′)ₛ + (εm)ₛ′ − m·εm′ + λD, at λ = 1. At λ = 0 the sites are independent, and ∂(P/T)/∂λ = ⟨ΣD⟩/(VT).
//! The energy of any composition is linear in λ, so one that is the most stable at both ends is so all the way.

use cloudpoint_core::{
    Activities,
    math::{add_scaled, dot, exp, ln_normalised, ln_sum_exp, square},
};

use super::approximation::with_vacancy;
use crate::lattice_gas::{kernel::NEIGHBOURS, single_phase::couplings};

/// (λ, weight), ascending from λ = 0 to 1. The Lobatto rule is applied to √(1 − λ), since a soft phase changes fastest near λ = 1.
pub(super) fn nodes() -> impl Iterator<Item = (f64, f64)> {
    couplings().map(|(node, weight)| (1.0 - square(1.0 - node), 2.0 * (1.0 - node) * weight))
}

/// The model at λ = 0, and the D of each bond. All energies are over T.
pub(super) struct Reference<'a> {
    bonds: &'a [Vec<f64>],
    /// εm′ for the first sublattice, and εm for the second.
    fields: [Vec<f64>; 2],
    /// m·εm′.
    mean_bond: f64,
    ln_weights: [Vec<f64>; 2],
}

impl<'a> Reference<'a> {
    pub fn new(bonds: &'a [Vec<f64>], activities: &Activities, layout: &[f64]) -> Self {
        let (first, second) = layout.split_at(bonds.len());
        let fields = [second, first].map(|other| Vec::from_iter(bonds.iter().map(|row| dot(row, other))));
        let ln_weights = fields.each_ref().map(|field| {
            let mut ln_weights = with_vacancy(activities.ln_activities());
            add_scaled(&mut ln_weights, NEIGHBOURS, field);
            ln_weights
        });
        Self { bonds, mean_bond: dot(first, &fields[0]), fields, ln_weights }
    }

    /// Each state's probability on one sublattice.
    pub fn independent(&self, side: usize) -> Vec<f64> {
        ln_normalised(&self.ln_weights[side]).into_iter().map(exp).collect()
    }

    /// D, for a site of this sublattice.
    pub fn deviation(&self, side: usize, own: usize, other: usize) -> f64 {
        self.bonds[own][other] - (self.fields[side][own] + self.fields[1 - side][other]) + self.mean_bond
    }

    /// P/T at λ = 0, and that node's part of the integral.
    pub fn pressure(&self) -> f64 {
        let [first, second] = [0, 1].map(|side| self.independent(side));
        let beside = |own: usize| {
            (0..).zip(&second).map(|(other, chance)| chance * self.deviation(0, own, other)).sum()
        };
        let slope = dot(&first, &(0..first.len()).map(beside).collect::<Vec<f64>>());
        let weight: f64 = nodes().take(1).map(|node| node.1).sum();
        let [first, second] = self.ln_weights.each_ref().map(|ln_weights| ln_sum_exp(ln_weights));
        first.midpoint(second) + NEIGHBOURS / 2.0 * (weight * slope - self.mean_bond)
    }
}
