//! A daughter of many species, from its counts at a few nodes.

use crate::{
    Basis,
    math::{add_scaled, dot, exp, largest, ln, solve_linear},
};

const MAX_STEPS: usize = 200;
const TOLERANCE: f64 = 1e-8;

impl Basis {
    /// ln ρ at each node, for the ρ(σ) = f(σ) exp(polynomial) that has these `densities` per node.
    ///
    /// A node's count is a weighted sum over all σ, and for a strongly fractionated phase it can be
    /// far from ρ at that node, or negative. This distribution has the most entropy of all with
    /// those sums, and is positive. `None` if noise has left sums that no distribution has.
    #[doc(hidden)]
    pub fn ln_tilted(&self, densities: &[f64]) -> Option<Vec<f64>> {
        let (nodes, total) = (self.nodes(), densities.iter().sum::<f64>());
        let mut tilt = vec![ln(total); nodes.len()];
        for _ in 0..MAX_STEPS {
            let (mut lack, mut response) = (densities.to_vec(), vec![vec![0.0; nodes.len()]; nodes.len()]);
            for (shares, fraction) in self.shares().iter().zip(self.species().fractions()) {
                let density = fraction * exp(dot(shares, &tilt));
                add_scaled(&mut lack, -density, shares);
                response
                    .iter_mut()
                    .zip(shares)
                    .for_each(|(row, share)| add_scaled(row, density * share, shares));
            }
            let step = solve_linear(|i, j| response[i][j], &lack)?;
            let length = largest(step.iter().map(|x| x.abs()));
            add_scaled(&mut tilt, 1.0 / length.max(1.0), &step);
            if length < TOLERANCE {
                return Some(tilt.iter().zip(nodes.fractions()).map(|(tilt, &f)| tilt + ln(f)).collect());
            }
        }
        None
    }
}
