//! From a cloud point of separate phases to the one close by that has a given density.
//!
//! Such phases cannot be reweighted in T, so a theory says how they change along the cloud curve.

use crate::{
    Activities, Condition, Phase, TwoPhases,
    math::{add_scaled, exp, ln},
};

/// The direction of the cloud curve, and where on it to go.
#[derive(Clone, Debug)]
pub struct Slide {
    /// The parent's.
    pub density: f64,
    /// The share of the slide that counts as its error.
    pub doubt: f64,
    /// What changes in one step along the curve.
    pub ln_temperature: f64,
    pub ln_activities: Vec<f64>,
    /// Of the gas and of the liquid.
    pub ln_densities: [Vec<f64>; 2],
    pub ln_total_densities: [f64; 2],
}

impl Slide {
    /// Those from a cloud point at this `density`.
    pub fn steps_from(&self, parent: Phase, density: f64) -> f64 {
        ln(self.density / density) / self.ln_total_densities[parent.index()]
    }

    /// `cloud` after this `share` of the way.
    pub(super) fn moved(&self, cloud: &TwoPhases, share: f64) -> TwoPhases {
        let parent = cloud.parent();
        let steps = share * self.steps_from(parent, cloud.density);
        let mut ln_activities = cloud.activities.ln_activities().to_vec();
        add_scaled(&mut ln_activities, steps, &self.ln_activities);
        let temperature = cloud.activities.temperature() * exp(steps * self.ln_temperature);
        let mut moved = changed(cloud, &self.ln_densities, steps);
        // The species of a nearly full lattice trade places, and their changes would not cancel closely enough.
        for (phase, moments) in [(Phase::Gas, &mut moved.gas), (Phase::Liquid, &mut moved.liquid)] {
            let total =
                cloud.phase(phase).total_count() * exp(steps * self.ln_total_densities[phase.index()]);
            let (factor, species) = (total / moments.total_count(), self.ln_activities.len());
            moments.mean[..species].iter_mut().for_each(|count| *count *= factor);
        }
        moved.condition = Condition::CloudTemperature(parent, self.density);
        (moved.activities, moved.density) = (Activities::new(&ln_activities, temperature), self.density);
        moved
    }
}

/// With `factor` times these `changes` of each phase's ln ρ.
pub(super) fn changed(cloud: &TwoPhases, changes: &[Vec<f64>; 2], factor: f64) -> TwoPhases {
    let mut moved = cloud.clone();
    for (phase, changes) in [&mut moved.gas, &mut moved.liquid].into_iter().zip(changes) {
        phase.mean.iter_mut().zip(changes).for_each(|(count, &change)| *count *= exp(factor * change));
    }
    // The gas is nearly ideal.
    moved.gas.ln_weight *= moved.gas.total_count() / cloud.gas.total_count();
    moved.density = moved.phase_density(cloud.parent());
    moved
}
