//! A state of the grand-canonical ensemble, and steps between states.

use serde::{Deserialize, Serialize};

use crate::math::{add_scaled, decade, difference};

/// The activities z = exp(μ/T) of the species, at a temperature.
///
/// ```
/// use cloudpoint::Activities;
///
/// let state = Activities::new(&[-2.0, -3.0], 1.25);
/// assert_eq!(state.raised(0.5).ln_activities(), [-1.5, -2.5]);
/// assert_eq!(state.at_temperature(2.5).ln_activities(), [-1.0, -1.5]);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<f64>", into = "Vec<f64>")]
pub struct Activities {
    ln_activities: Vec<f64>,
    /// −1/T, which is to the energy what ln z is to a count.
    minus_beta: f64,
}

/// A change of [`Activities`].
#[derive(Clone, Debug)]
pub struct Displacement {
    pub ln_activities: Vec<f64>,
    pub minus_beta: f64,
}

impl Displacement {
    pub fn isothermal(ln_activities: Vec<f64>) -> Self {
        Self { ln_activities, minus_beta: 0.0 }
    }

    /// In the order of the observables that it is conjugate to: the counts, then the energy.
    pub fn to_vector(&self) -> Vec<f64> {
        [&self.ln_activities[..], &[self.minus_beta]].concat()
    }
}

impl Activities {
    /// From ln z of each species.
    pub fn new(ln_activities: &[f64], temperature: f64) -> Self {
        Self { ln_activities: ln_activities.to_vec(), minus_beta: -1.0 / temperature }
    }

    /// ln z = μ/T of each species.
    pub fn ln_activities(&self) -> &[f64] {
        &self.ln_activities
    }

    /// T, in the units of the energy.
    pub fn temperature(&self) -> f64 {
        -1.0 / self.minus_beta
    }

    /// The unit in which the solvers count energies, so that 1/T is of a size with ln z: 1, unless T is far from that.
    pub(crate) fn energy_unit(&self) -> f64 {
        if (1e-2..1e3).contains(&self.temperature()) { 1.0 } else { decade(self.temperature()) }
    }

    /// The same chemical potentials at another temperature.
    #[must_use]
    pub fn at_temperature(&self, temperature: f64) -> Self {
        let rescaled = |ln_z: &f64| ln_z * self.temperature() / temperature;
        Self::new(&self.ln_activities.iter().map(rescaled).collect::<Vec<_>>(), temperature)
    }

    /// With `change` added to every ln z. That tilts ln p(N) by `change` per particle.
    #[must_use]
    pub fn raised(&self, change: f64) -> Self {
        self.along(change, &vec![1.0; self.ln_activities.len()])
    }

    /// With `factor * direction` added to ln z.
    #[must_use]
    #[doc(hidden)]
    pub fn along(&self, factor: f64, direction: &[f64]) -> Self {
        let mut moved = self.clone();
        add_scaled(&mut moved.ln_activities, factor, direction);
        moved
    }

    #[must_use]
    pub(crate) fn moved(&self, factor: f64, step: &Displacement) -> Self {
        Self {
            minus_beta: self.minus_beta + factor * step.minus_beta,
            ..self.along(factor, &step.ln_activities)
        }
    }

    pub(crate) fn displacement_from(&self, origin: &Self) -> Displacement {
        Displacement {
            ln_activities: difference(&self.ln_activities, &origin.ln_activities),
            minus_beta: self.minus_beta - origin.minus_beta,
        }
    }

    /// A count for each species, and the energy.
    pub(crate) fn observables(&self) -> usize {
        self.ln_activities.len() + 1
    }
}

/// The stored form: each ln z, then −1/T.
impl From<Activities> for Vec<f64> {
    fn from(Activities { mut ln_activities, minus_beta }: Activities) -> Self {
        ln_activities.push(minus_beta);
        ln_activities
    }
}

impl From<Vec<f64>> for Activities {
    fn from(mut stored: Vec<f64>) -> Self {
        Self { minus_beta: stored.pop().unwrap_or(f64::NAN), ln_activities: stored }
    }
}
