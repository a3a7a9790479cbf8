//! The theory's survey of one isotherm, with enough species that doubling them changes nothing.

use std::sync::Arc;

use cloudpoint_core::{
    BadArgument, Basis, Branch, Goal, Parent,
    math::{Ranked, largest},
};

use crate::{LineSurvey, Medium, Model, SinglePhases, Survey, Theory};

/// The change on doubling that is accepted: below the error of the shortest run.
const TOLERANCE: f64 = 1e-7;
/// A sweep's cost grows as the square of this.
const MAX_SPECIES: usize = 128;
/// In the continuum errors are larger and the theory is dearer, so a few species are added at a time.
const TOLERANCE_IN_CONTINUUM: f64 = 1e-4;
const MORE_IN_CONTINUUM: [usize; 3] = [3, 7, 12];
/// The change that is accepted when a far tail is left out, so that the interface can be crossed.
const TRIMMING_TOLERANCE: f64 = 1e-4;

/// The fewest species that may stand for a parent at its critical point: they have seven of its moments.
const FEWEST_CRITICAL_SPECIES: usize = 4;
/// The search for a critical point may dip to this share of its first guess.
pub const CRITICAL_DIP: f64 = 0.85;

/// Species, and how much the theory's cloud points change with more of them.
#[derive(Clone, Debug)]
pub struct Resolution {
    pub basis: Basis,
    /// On the gas branch, and on the liquid branch.
    changes: [f64; 2],
}

impl Resolution {
    /// The larger relative change of the cloud density and the shadow's mean σ.
    pub fn sensitivity(&self, branch: Branch) -> f64 {
        self.changes[usize::from(branch == Branch::Liquid)]
    }
}

/// It holds for every size, and so has nothing with which to sample.
#[derive(Clone)]
pub struct Forecast {
    pub theory: Arc<dyn Theory>,
    pub medium: Medium,
    /// For the species of `separate`.
    pub survey: Survey,
    pub separate: Resolution,
    /// The model's usual species, or else fewer with which it can cross the interface.
    interface: Option<Resolution>,
    is_trimmed: bool,
    /// Whether the parent separates whatever the theory's errors.
    pub is_sure: bool,
}

impl Forecast {
    /// `None` for a model without a theory.
    pub fn new(model: &impl Model, parent: &Parent, temperature: f64) -> Option<Self> {
        let (phases, usual) = (model.single_phases()?, model.basis(parent, temperature));
        if phases.medium.is_rough() {
            return Self::in_continuum(phases, usual, parent, temperature);
        }
        let survey_of = |basis: &Basis| phases.theory.survey(basis.species(), temperature);
        let with_count = |count: usize| match phases.has_matrix() {
            true => usual.clone(),
            false => Basis::with_nodes(parent.reduced(count), count),
        };

        let mut basis = with_count(usual.nodes().len());
        let usual_survey = survey_of(&basis);
        let mut survey = usual_survey.clone();
        let (finest, on_doubling) = loop {
            let doubled = with_count(2 * basis.species().len());
            let finer = if doubled == basis { survey.clone() } else { survey_of(&doubled) };
            let changes = changes(&survey, &finer);
            if largest(changes) <= TOLERANCE || doubled.species().len() > MAX_SPECIES {
                break (finer, changes);
            }
            (basis, survey) = (doubled, finer);
        };

        let can_cross = |basis: &Basis| phases.theory.can_cross(basis.species(), temperature);
        let is_trimmed = !can_cross(&usual);
        let interface = if !is_trimmed {
            Some(Resolution { changes: changes(&usual_survey, &finest), basis: usual.clone() })
        } else {
            // A Gauss rule with fewer nodes reaches less far into the tail.
            let fewer = (2..usual.nodes().len())
                .rev()
                .filter(|_| parent.has_cutoff())
                .map(with_count)
                .find(can_cross);
            fewer.map(|basis| Resolution { changes: changes(&survey_of(&basis), &finest), basis })
        };
        let warmer =
            || phases.theory.survey(basis.species(), temperature * phases.theory.temperature_margin());
        let is_sure = survey.from_gas.iter().any(|candidate| candidate.shadow().is_firm())
            || !(survey.from_gas.is_empty() || warmer().from_gas.is_empty());
        let separate = Resolution { basis, changes: on_doubling };
        let SinglePhases { theory, medium, .. } = phases;
        Some(Self { theory, medium, survey, separate, interface, is_trimmed, is_sure })
    }

    /// Either route has species of its own there, and the interface's need no test.
    fn in_continuum(model: SinglePhases, usual: Basis, parent: &Parent, temperature: f64) -> Option<Self> {
        let surveyed = |more: usize| {
            let basis = model.theory.separate_basis(parent, more)?;
            Some((model.theory.survey(basis.species(), temperature), basis))
        };
        let (mut survey, mut basis) = surveyed(0)?;
        let mut on_adding = [0.0; 2];
        for more in MORE_IN_CONTINUUM.into_iter().filter(|&more| {
            model.theory.separate_basis(parent, more) != model.theory.separate_basis(parent, 0)
        }) {
            let finer = surveyed(more)?;
            on_adding = changes(&survey, &finer.0);
            if largest(on_adding) <= TOLERANCE_IN_CONTINUUM {
                break;
            }
            (survey, basis) = finer;
        }
        let warmer = || model.theory.survey(basis.species(), temperature * model.theory.temperature_margin());
        let is_sure = !(survey.from_gas.is_empty() || warmer().from_gas.is_empty());
        let (separate, interface) =
            (Resolution { basis, changes: on_adding }, Resolution { basis: usual, changes: [f64::NAN; 2] });
        let SinglePhases { theory, medium, .. } = model;
        Some(Self {
            theory,
            medium,
            survey,
            separate,
            interface: Some(interface),
            is_trimmed: false,
            is_sure,
        })
    }

    /// The line from candidate number `shadow`, if there is one.
    pub fn line(&self, branch: Branch, shadow: usize) -> Option<LineSurvey> {
        let candidate = self.survey.candidates(branch).get(shadow)?;
        let line = self.theory.follow_line(self.separate.basis.species(), candidate, branch, None);
        (!line.path.is_empty()).then_some(line)
    }

    /// The parent density up to which `line` has two phases whatever the theory's errors: they are
    /// firm, or they survive a temperature that is higher by the theory's margin.
    pub fn sure_until(&self, line: &LineSurvey, branch: Branch) -> Option<f64> {
        let (theory, species) = (&self.theory, self.separate.basis.species());
        let temperature = line.path.first()?.activities.temperature() * theory.temperature_margin();
        let warmer = theory.survey(species, temperature);
        let warmer = warmer
            .candidates(branch)
            .first()
            .and_then(|first| theory.follow_line(species, first, branch, None).reach());
        [line.firm_reach(), warmer]
            .into_iter()
            .flatten()
            .max_by(|a, b| (a * branch.inward()).nan_first(&(b * branch.inward())))
    }

    /// `None` if the model cannot cross the interface with any species that would do for `branch`.
    pub fn interface(&self, branch: Branch) -> Option<&Resolution> {
        self.interface
            .as_ref()
            .filter(|species| !self.is_trimmed || species.sensitivity(branch) <= TRIMMING_TOLERANCE)
    }
}

/// Fewer species than usual for the critical point, if the model cannot cross the interface with
/// the usual ones. Both phases have the parent's composition there, so its far tail hardly matters.
pub fn critical_basis(model: &impl Model, parent: &Parent) -> Result<Option<Basis>, BadArgument> {
    let guess = model.critical_temperature_guess(parent);
    let Err(fault) = model.check(parent, guess, Goal::Critical) else { return Ok(None) };
    let fewer = model.single_phases().filter(|own| parent.has_cutoff() && !own.medium.is_rough()).and_then(
        |phases| {
            let counts = (FEWEST_CRITICAL_SPECIES..model.basis(parent, guess).nodes().len()).rev();
            let mut bases = counts.map(|count| Basis::with_nodes(parent.reduced(count), count));
            bases.find(|basis| phases.theory.can_cross(basis.species(), CRITICAL_DIP * guess))
        },
    );
    fewer.map(Some).ok_or(fault)
}

/// Of the first cloud point from each end; 1 if only one survey has it.
fn changes(coarse: &Survey, fine: &Survey) -> [f64; 2] {
    [Branch::Gas, Branch::Liquid].map(|branch| {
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
    })
}
