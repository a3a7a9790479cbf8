//! A table of energies as a pair potential.

use cloudpoint_core::EnergyTable;

use crate::{Pair, PairPotential};

impl PairPotential for EnergyTable {
    const NAME: &'static str = "table";

    #[inline(always)]
    fn range(&self, sigma: f64) -> f64 {
        self.span().1 * sigma
    }

    #[inline(always)]
    fn energy(&self, pair: Pair) -> f64 {
        self.at(pair.reduced_squared().sqrt())
    }

    fn is_over_kt(&self) -> bool {
        self.is_over_kt
    }

    fn knots(&self) -> Vec<f64> {
        self.distances().collect()
    }
}
