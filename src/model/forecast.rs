//! The theory's survey of one isotherm, with enough species that doubling them changes nothing.

use super::{Model, SinglePhases, Survey};
use crate::{
    coexistence::Branch,
    math::largest,
    parent::{Basis, Parent},
};

/// The change on doubling that is accepted: below the error of the shortest run.
const TOLERANCE: f64 = 1e-7;
/// A sweep's cost grows as the square of this.
const MAX_SPECIES: usize = 128;
/// The change that is accepted when a far tail is left out, so that the interface can be crossed.
const TRIMMING_TOLERANCE: f64 = 1e-5;

/// Species, and how much the theory's cloud points change with more of them.
#[derive(Clone, Debug)]
pub(crate) struct Resolution {
    pub basis: Basis,
    /// The largest relative change of a cloud density or a shadow's mean σ.
    pub sensitivity: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Forecast {
    pub model: SinglePhases,
    /// For the species of `separate`.
    pub survey: Survey,
    pub separate: Resolution,
    /// `None` if the model cannot cross the interface with any species that would do.
    pub interface: Option<Resolution>,
    /// Whether the parent separates whatever the theory's errors.
    pub is_sure: bool,
}

impl Forecast {
    /// `None` for a model without a theory.
    pub fn new(model: &impl Model, parent: &Parent, temperature: f64) -> Option<Self> {
        let (phases, usual) = (model.single_phases()?, model.basis(parent, temperature));
        let survey_of = |basis: &Basis| phases.0.survey(basis.species(), temperature);
        let with_count = |count: usize| Basis::with_nodes(parent.reduced(count), count);

        let mut basis = with_count(usual.nodes().len());
        let usual_survey = survey_of(&basis);
        let mut survey = usual_survey.clone();
        let (finest, sensitivity) = loop {
            let doubled = with_count(2 * basis.species().len());
            let finer = if doubled == basis { survey.clone() } else { survey_of(&doubled) };
            let sensitivity = change(&survey, &finer);
            if sensitivity <= TOLERANCE || doubled.species().len() > MAX_SPECIES {
                break (finer, sensitivity);
            }
            (basis, survey) = (doubled, finer);
        };

        let can_cross = |basis: &Basis| phases.0.can_cross(basis.species(), temperature);
        let interface = if can_cross(&usual) {
            Some(Resolution { sensitivity: change(&usual_survey, &finest), basis: usual })
        } else {
            // A Gauss rule with fewer nodes reaches less far into the tail.
            let fewer = (2..usual.nodes().len())
                .rev()
                .filter(|_| parent.has_cutoff())
                .map(with_count)
                .find(can_cross);
            fewer
                .map(|basis| Resolution { sensitivity: change(&survey_of(&basis), &finest), basis })
                .filter(|trimmed| trimmed.sensitivity <= TRIMMING_TOLERANCE)
        };
        let warmer = || phases.0.survey(basis.species(), temperature * phases.0.temperature_margin());
        let is_sure = survey.from_gas.iter().any(|candidate| candidate.shadow().is_firm())
            || !(survey.from_gas.is_empty() || warmer().from_gas.is_empty());
        Some(Self { model: phases, survey, separate: Resolution { basis, sensitivity }, interface, is_sure })
    }
}

/// Of the first cloud point from either end; 1 if only one survey has it.
fn change(coarse: &Survey, fine: &Survey) -> f64 {
    largest([Branch::Gas, Branch::Liquid].map(|branch| {
        match (coarse.candidates(branch).first(), fine.candidates(branch).first()) {
            (Some(coarse), Some(fine)) => {
                let ratios = [
                    coarse.pair.density / fine.pair.density,
                    coarse.shadow().mean_sigma() / fine.shadow().mean_sigma(),
                ];
                largest(ratios.map(|ratio| (ratio - 1.0).abs()))
            }
            (None, None) => 0.0,
            _ => 1.0,
        }
    }))
}
