//! A measured phase, continued to nearby activities.

use cloudpoint_core::{
    EquationOfState, PhaseState,
    math::{add_scaled, difference, dot, exp, ln, ln_normalised, square},
};

use crate::lattice_gas::theory::normalised;

/// Rounds of the power method for the softest direction.
const POWER_ITERATIONS: usize = 20;

/// Each state's ln probability is taken as linear in ln z, and then normalised. That is exact for
/// independent sites, so a rare species or a rare vacancy follows its exponential.
pub(crate) struct Expansion {
    ln_activities: Vec<f64>,
    /// P/T.
    pressure: f64,
    /// Of each state.
    ln_probabilities: Vec<f64>,
    /// Their slopes: a row for each state, and a column for each species.
    slopes: Vec<f64>,
}

impl Expansion {
    /// From the sums over the stars of so many sweeps. ∂ ln ρₖ/∂ ln zₗ is the number of particles l given
    /// a site in state k, less their mean number.
    ///
    /// One site that differs from the `commonest` state moves the others' chances by about the share `shift`.
    pub fn measured(
        ln_activities: &[f64],
        pressure: f64,
        (stars, sweeps): (&[f64], f64),
        (shift, commonest): (f64, u8),
    ) -> Self {
        let states = ln_activities.len() + 1;
        let (chances, rest) = stars.split_at(states);
        let (counts, joint) = rest.split_at(states);
        let chance = |k: usize| chances[k].max(f64::MIN_POSITIVE);
        let slope =
            |k: usize, l: usize| f64::from(k == l) + joint[l * states + k] / chance(k) - counts[l] / sweeps;
        let ln_chance = |k: usize| ln(chance(k)) + if k == usize::from(commonest) { 0.0 } else { shift };
        Self {
            ln_activities: ln_activities.to_vec(),
            pressure,
            ln_probabilities: ln_normalised(&(0..states).map(ln_chance).collect::<Vec<_>>()),
            slopes: (0..states).flat_map(|k| (1..states).map(move |l| slope(k, l))).collect(),
        }
    }

    /// With these `changes` of each state's ln probability.
    pub fn tilted(mut self, changes: &[f64]) -> Self {
        add_scaled(&mut self.ln_probabilities, 1.0, changes);
        Self { ln_probabilities: ln_normalised(&self.ln_probabilities), ..self }
    }

    /// How many times more the composition fluctuates than among independent sites, in the direction where it does most.
    pub fn susceptibility(&self) -> f64 {
        let chances: Vec<f64> = self.ln_probabilities.iter().map(|&x| exp(x)).collect();
        let (mut mode, mut factor): (Vec<f64>, _) =
            ((0..chances.len()).map(|k| libm::sin((k * k) as f64)).collect(), 1.0);
        for _ in 0..POWER_ITERATIONS {
            let change: Vec<f64> = mode[1..].iter().map(|x| x - mode[0]).collect();
            mode = self.slopes.chunks(change.len()).map(|row| dot(row, &change)).collect();
            let mean = dot(&chances, &mode);
            factor =
                chances.iter().zip(&mode).map(|(chance, x)| chance * square(x - mean)).sum::<f64>().sqrt();
            mode.iter_mut().for_each(|x| *x /= factor.max(f64::MIN_POSITIVE));
        }
        factor
    }
}

impl EquationOfState for Expansion {
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        let step = difference(ln_activities, &self.ln_activities);
        let rows = self.ln_probabilities.iter().zip(self.slopes.chunks(step.len()));
        let moved = ln_normalised(&rows.map(|(ln_p, slopes)| ln_p + dot(slopes, &step)).collect::<Vec<_>>());
        // dP/T = Σ ρ d ln z, by the trapezium rule.
        let ends = self.ln_probabilities.iter().zip(&moved).skip(1);
        let work: f64 = ends.zip(&step).map(|((&from, &to), step)| (exp(from) + exp(to)) / 2.0 * step).sum();
        Some(normalised(self.pressure + work, &moved, &self.slopes))
    }
}
