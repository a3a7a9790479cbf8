//! What a model's theory expects. It steers the sampling, and never gives a result.

pub(crate) mod cloud_curve;
pub(crate) mod expectation;
pub(crate) mod forecast;
pub(crate) mod many_phases;
pub(crate) mod medium;
pub(crate) mod survey;

use cloudpoint_core::{Basis, Branch, Parent, Species};

use crate::{Candidate, Fractionation, LineSurvey, Survey};

/// An approximate account of a model's phases, for any size. Its densities are shares of the highest.
pub trait Theory: Send + Sync {
    /// Every shadow that the theory finds along the dilution line.
    fn survey(&self, species: &Species, temperature: f64) -> Survey;

    /// The theory may order the system too readily, but not by this factor in temperature.
    fn temperature_margin(&self) -> f64;

    /// The two phases from a cloud point inwards, as far as the parent density `until` or the end.
    fn follow_line(
        &self,
        species: &Species,
        from: &Candidate,
        branch: Branch,
        until: Option<f64>,
    ) -> LineSurvey;

    /// Whether the model's `Replicas` can simulate these species.
    fn can_cross(&self, _species: &Species, _temperature: f64) -> bool {
        true
    }

    /// What fractionation does to the parent's diagram, if it is too much for the model's own guesses.
    #[doc(hidden)]
    fn fractionation(&self, _parent: &Parent) -> Option<Fractionation> {
        None
    }

    /// The species of separate phases, with so many more than usual, if the model chooses them itself.
    #[doc(hidden)]
    fn separate_basis(&self, _parent: &Parent, _more_species: usize) -> Option<Basis> {
        None
    }
}
