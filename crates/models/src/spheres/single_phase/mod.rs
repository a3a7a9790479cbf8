//! One phase of spheres alone, in boxes whose N is fixed, or moves between two neighbouring values.
//!
//! With Q(N) the partition function at N, whose sizes follow the activities, the phase's P V/T is ln Σ Q(N) over its own peak.
//! Each box is a station on a path to that peak which crosses no transition:
//!
//! 1. **Filling** from the empty box up to the peak's N, so hot that the fluid has one phase at every density.
//! 2. **Cooling** at that N, down to the temperature.
//! 3. **The peak**, where Q(N + 1)/Q(N) and the composition are measured at a few N, and interpolated between them.
//!
//! Along the path the activities change so as to keep the phase's composition. No box can turn into another phase.

mod cost;
mod design;
mod equation_of_state;
mod filling;
mod measurement;
mod moves;
mod path;
mod peak;
mod sampler;
mod sums;
#[cfg(test)]
mod tests;
mod walls;

use std::sync::{Arc, OnceLock};

use cloudpoint_core::{
    Activities, Species,
    math::{Ranked, exp, ln},
};
use cloudpoint_sampling::{
    ConfinedSampler, ExpectedBoundary, ExpectedPhase, ExpectedRun, IsothermTheory, ManyPhases, PairGuess,
    PhaseSet,
};

use self::{design::Design, path::Designer, sampler::FluidPhase};
use super::theory::{
    isotherm::{Isotherm, Split},
    line::Line,
    perturbation::Fluid,
};
use crate::{PairFluid, PairPotential};

/// Sweeps of every box before the first measurement. A sweep is as long as the phase takes to relax.
const BURN_IN: u64 = 12;
/// Turns a rival's shortfall in kT a particle into the lattice's terms, whose theory is that much better.
const RIVAL_SCALE: f64 = 0.04;

impl<P: PairPotential> ManyPhases for PairFluid<P> {
    fn theory(&self, species: &Species, temperature: f64) -> Box<dyn IsothermTheory> {
        let designer = Designer::new(self, species, temperature);
        Box::new(FluidSets { isotherm: self.isotherm(species, temperature), designer, line: OnceLock::new() })
    }

    fn pair(&self, species: &Species, guess: &PairGuess) -> Vec<ExpectedPhase> {
        let designer = Designer::new(self, species, guess.activities.temperature());
        let shares = [1.0 - guess.xi, guess.xi];
        guess
            .phases
            .iter()
            .zip(shares)
            .map(|(phase, share)| designer.by_theory(&phase.ln_densities, share))
            .collect()
    }

    fn sampler(
        &self,
        species: &Species,
        activities: &Activities,
        phases: &[ExpectedPhase],
        own: usize,
    ) -> Box<dyn ConfinedSampler> {
        Box::new(FluidPhase::new(Designer::new(self, species, activities.temperature()), phases, own))
    }

    fn merged(&self, first: &ExpectedPhase, second: &ExpectedPhase, weight: f64) -> ExpectedPhase {
        if weight > 0.5 { second } else { first }.clone()
    }

    fn updates_per_sweep(&self, species: &Species, phases: &[ExpectedPhase]) -> u64 {
        let designs: Vec<Design> = phases.iter().map(|phase| Design::of(phase, species.len())).collect();
        cost::trials_per_sweep(&designs)
    }

    fn usual_updates_per_sweep(&self, species: &Species) -> u64 {
        cost::usual_trials_per_sweep(self.side, species)
    }

    fn expected_run(&self, species: &Species, pair: &PairGuess) -> Option<ExpectedRun> {
        Some(cost::expected_run(self, species, pair))
    }

    fn burn_in(&self, _: &[ExpectedPhase]) -> u64 {
        BURN_IN
    }
}

/// The theory of one isotherm, with a design for each of its phases.
struct FluidSets<P> {
    isotherm: Isotherm,
    designer: Designer<P>,
    line: OnceLock<Line>,
}

impl<P: PairPotential> FluidSets<P> {
    fn line(&self) -> &Line {
        self.line.get_or_init(|| self.isotherm.line())
    }

    fn set(&self, split: &Split) -> PhaseSet {
        split.set(self.isotherm.temperature, |phase, share| {
            self.designer.by_theory(&phase.ln_densities, share)
        })
    }
}

impl<P: PairPotential> IsothermTheory for FluidSets<P> {
    fn flash(&self, density: f64) -> Option<PhaseSet> {
        Some(self.set(&self.isotherm.flash(self.line(), density)?))
    }

    fn boundaries(&self) -> Arc<[ExpectedBoundary]> {
        self.line().boundaries.iter().map(|own| own.expected(|split| self.set(split))).collect()
    }

    /// The theory's activities are too far from the true ones, so it is asked at those that it gives the most dilute phase.
    fn rivals(
        &self,
        _: &Activities,
        present: &[&ExpectedPhase],
        known: &[&ExpectedPhase],
    ) -> Vec<(ExpectedPhase, f64)> {
        let theory = &self.isotherm.theory;
        let ln_densities = |phase: &ExpectedPhase| Vec::from_iter(phase.densities.iter().map(|&own| ln(own)));
        let thinnest = present
            .iter()
            .min_by(|a, b| theory.filling(&a.densities).nan_last(&theory.filling(&b.densities)));
        let Some((reference, ln_activities)) = thinnest.map(|phase| theory.fluid(ln_densities(phase))) else {
            return Vec::new();
        };
        let follow = |phase: &&ExpectedPhase| theory.relax(&ln_activities, &ln_densities(phase), |_| false);
        let mut seen: Vec<Fluid> = present.iter().filter_map(follow).collect();
        let pressure = seen.iter().map(|phase| phase.pressure).fold(reference.pressure, f64::max);
        seen.extend(known.iter().filter_map(follow));
        let rival = |other: &Fluid| {
            let density: f64 = other.ln_densities.iter().map(|&x| exp(x)).sum();
            (
                self.designer.by_theory(&other.ln_densities, 0.0),
                RIVAL_SCALE * (other.pressure - pressure) / density,
            )
        };
        self.isotherm.other_phases(&ln_activities, &seen).iter().map(rival).collect()
    }
}
