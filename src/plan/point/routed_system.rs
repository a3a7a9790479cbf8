//! A system as one route simulates it, with what its results share.

use std::sync::Arc;

use cloudpoint_core::{
    Basis, Branch, Composition, Effort, Estimate, Evidence, Goal, Origin, Parent, Route, Sampled, Samples,
    Species, Threshold,
};
use cloudpoint_sampling::{Ability, Expectation, Model, Resolution, System};

use crate::store::Tuning;

#[derive(Clone)]
pub(crate) struct RoutedSystem<M> {
    pub system: System<M>,
    pub origin: Arc<Origin>,
    pub route: Route,
    pub expectation: Option<Expectation>,
    /// The parent density, if that is given. The origin's temperature is then only a guess.
    pub density: Option<f64>,
    /// See [`Resolution`].
    species_sensitivity: Option<f64>,
}

impl<M: Model> RoutedSystem<M> {
    pub fn new(model: &M, basis: &Basis, parent: &Parent, temperature: Estimate, route: Route) -> Self {
        let composition = match model.geometry() {
            geometry if geometry.has(Ability::Diameters) => Composition::of_spheres(parent, basis),
            geometry if geometry.holds_chains() => Composition::of_chains(parent, basis),
            _ => Composition::of_parent(parent, basis),
        };
        let composition = if route == Route::Separate { composition.finely(parent) } else { composition };
        let many = model.single_phases().and_then(|phases| phases.many);
        let mean_field = many.and_then(|many| many.mean_field(basis.nodes(), temperature.value));
        Self {
            system: System { basis: basis.clone(), model: model.clone() },
            origin: Arc::new(Origin {
                temperature,
                size: Some(model.geometry().size()),
                composition,
                mean_field,
            }),
            route,
            expectation: None,
            density: None,
            species_sensitivity: None,
        }
    }

    pub fn resolved(
        model: &M,
        (resolution, branch): (&Resolution, Branch),
        parent: &Parent,
        temperature: Estimate,
        route: Route,
    ) -> Self {
        let species_sensitivity = Some(resolution.sensitivity(branch)).filter(|change| !change.is_nan());
        Self { species_sensitivity, ..Self::new(model, &resolution.basis, parent, temperature, route) }
    }

    /// The same species of `parent` in other proportions.
    pub fn with_species(&self, species: &Species, parent: &Parent) -> Self {
        let other = Parent::discrete(species.sigma(), species.fractions());
        let other =
            other.and_then(
                |other| if parent.names().is_empty() { Ok(other) } else { other.named(parent.names()) },
            );
        let basis = Basis::of_each(species.clone());
        Self::new(
            &self.system.model,
            &basis,
            other.as_ref().unwrap_or(parent),
            self.origin.temperature,
            self.route,
        )
    }

    pub fn expecting(self, expectation: Option<Expectation>) -> Self {
        Self { expectation, ..self }
    }

    pub fn at_density(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }

    pub fn tuning(&self, goal: Goal, seed: u64) -> Tuning<M> {
        Tuning { system: self.system.clone(), temperature: self.origin.temperature.value, goal, seed }
    }

    /// Of a case with no runs.
    pub fn effort(&self) -> Effort {
        Effort {
            route: Some(self.route),
            species: Some(self.system.basis.species().len())
                .filter(|_| self.system.basis.slice_width() == 0.0),
            species_sensitivity: self.species_sensitivity,
            ..Effort::default()
        }
    }

    /// With the default threshold.
    pub fn samples_of(&self, goals: Vec<Sampled>) -> Samples {
        Samples::new(
            Arc::clone(&self.origin),
            self.system.model.geometry().volume(),
            Threshold::Valley,
            goals,
        )
    }

    /// Samples of one goal, with no error in the temperature.
    pub fn samples_to_judge(&self, goal: Goal, evidence: impl FnOnce(&Arc<Origin>) -> Evidence) -> Samples {
        let Origin { temperature, size, composition, .. } = self.origin.as_ref();
        let temperature = Estimate::exact(temperature.value);
        let origin =
            Arc::new(Origin { temperature, size: *size, composition: composition.clone(), mean_field: None });
        self.samples_of(vec![
            Sampled::new(goal, Ok(evidence(&origin)), Effort::default()).at_density(self.density),
        ])
    }
}
