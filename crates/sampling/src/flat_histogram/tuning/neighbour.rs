//! A tuning that starts from a state that is tuned already, at a temperature, parent or model close by.

use cloudpoint_core::{
    Activities, Branch, Goal,
    math::{difference, dot, square},
};

use crate::{Ability, LnPi, Model, Pilot, System, Tuned, Tuner};

impl<M: Model> Tuner<M> {
    /// At `temperature` what [`Tuner::new`] is, from a `neighbour` of the same size whose tuning began at the temperature
    /// beside it. The model's first guesses for the two tell how the activities differ.
    pub fn beside(
        (neighbour, began): (Tuned<M>, f64),
        system: &System<M>,
        temperature: f64,
        goal: Goal,
        seed: u64,
    ) -> Self {
        let Tuned { parent, depth, pilot: Pilot { system: old, activities, ln_pi, starts, .. } } = neighbour;
        let guess = |system: &System<M>, temperature| {
            system.model.first_guess(&system.basis, temperature, goal).ln_activities
        };
        let learnt = difference(activities.ln_activities(), &guess(&old, began));
        let corrected = |(guess, &sigma): (f64, &f64)| guess + dot(&old.basis.shares_at(sigma), &learnt);
        let ln_activities: Vec<f64> =
            guess(system, temperature).into_iter().zip(system.basis.nodes().sigma()).map(corrected).collect();
        // Only the search for a cloud temperature has moved from where it began.
        let moved = activities.temperature() / began;
        let temperature = if (moved - 1.0).abs() < 1e-12 { temperature } else { moved * temperature };

        let (geometry, [own, other]) =
            (system.model.geometry(), [system, &old].map(|system| system.basis.species().sigma()));
        // A sphere or a chain has its σ for good, while a site holds the number of a species.
        let fits = old.model == system.model
            && if geometry.has(Ability::Diameters) || geometry.holds_chains() {
                own == other
            } else {
                own.len() == other.len()
            };
        Self {
            goal: parent.map_or(goal, |parent| Goal::Cloud(Branch::of_parent(parent))),
            final_model: system.model.clone(),
            pilot: Pilot {
                system: system.clone(),
                activities: Activities::new(&ln_activities, temperature),
                ln_pi: LnPi { model: system.model.clone(), ..ln_pi },
                starts: if fits { starts } else { Default::default() },
                seed,
                updates: 0,
            },
            steps_at_size: 0,
            // Replicas that are in equilibrium already can settle it with one run.
            arrivals: u64::from(fits),
            failures: 0,
            depth_per_area: depth / square(geometry.size().side()),
        }
    }
}
