//! The perturbation theory's phases of one parent at one temperature: all that exist, and those that coexist.

use std::sync::Arc;

use cloudpoint_core::{
    Activities, Candidates, Constraint, Division, EquationOfState, FEW_SPECIES, PhaseState, Species,
    math::{Ranked, exp, linear_grid, ln, ln_normalised, ln_sum_exp, square},
};

use super::perturbation::{Fluid, Perturbation, SAME_PHASE};
use crate::PairPotential;

/// Searches start from liquids that are this full, each of sizes around one σ, of which there are so many.
const START_FILLING: f64 = 0.68;
const STARTS: usize = 6;
/// Among a few species, each start has this ln of the ratio of one to each other.
const RICHNESS: f64 = 5.0;
/// The start for a gas is at most this full.
const THIN_FILLING: f64 = 1e-4;
/// A phase that moves further in one solve has become another.
const LARGEST_JUMP: f64 = 0.3;

pub(crate) type Split = crate::split::Split<Fluid>;

/// A phase, followed from where it was found.
struct Followed(Arc<Perturbation>, Fluid);

impl Followed {
    fn fluid(&self, ln_activities: &[f64]) -> Option<Fluid> {
        let Self(theory, start) = self;
        let is_near = |found: &Fluid| theory.distance(&found.densities(), &start.densities()) < LARGEST_JUMP;
        theory.relax(ln_activities, &start.ln_densities, |_| false).filter(is_near)
    }
}

impl EquationOfState for Followed {
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        self.0.state(self.fluid(ln_activities)?)
    }
}

pub(crate) struct Isotherm {
    pub theory: Arc<Perturbation>,
    pub species: Species,
    pub temperature: f64,
    /// ln ρ of dense fluids, from which to search.
    starts: Vec<Vec<f64>>,
}

impl Isotherm {
    pub fn new(potential: &impl PairPotential, species: &Species, temperature: f64) -> Self {
        let (sigma, (least, most)) = (species.sigma(), species.range());
        let theory = Arc::new(Perturbation::new(potential, sigma, temperature));
        let rich_in = |rich: usize| (0..sigma.len()).map(|own| RICHNESS * f64::from(own == rich)).collect();
        let around = |centre: f64| {
            sigma.iter().map(|own| -square((own - centre) / (most - least) * STARTS as f64)).collect()
        };
        let mut compositions: Vec<Vec<f64>> =
            match sigma.len() <= FEW_SPECIES || !potential.labels().is_empty() {
                true => (0..sigma.len()).map(rich_in).collect(),
                false => linear_grid(least, most, STARTS).into_iter().map(around).collect(),
            };
        compositions.push(species.fractions().iter().map(|&fraction| ln(fraction)).collect());
        let starts = compositions.iter().map(|own| filled(&theory, own, START_FILLING)).collect();
        Self { theory, species: species.clone(), temperature, starts }
    }

    /// That of the parent at this density.
    pub fn filling(&self, density: f64) -> f64 {
        density * self.theory.filling(self.species.fractions())
    }

    /// The parent as one phase, stable or not.
    pub fn uniform(&self, density: f64) -> Split {
        let (fluid, ln_activities) =
            self.theory.fluid(self.species.fractions().iter().map(|f| ln(density) + ln(*f)).collect());
        Split { ln_activities, density, phases: vec![fluid], shares: vec![1.0] }
    }

    /// Every phase at these activities but the `known` ones, by falling pressure.
    pub fn other_phases(&self, ln_activities: &[f64], known: &[Fluid]) -> Vec<Fluid> {
        let thin = filled(&self.theory, ln_activities, THIN_FILLING);
        let gas = if ln_sum_exp(ln_activities) < ln_sum_exp(&thin) { ln_activities.to_vec() } else { thin };
        let (mut seen, mut found) = (Vec::from_iter(known.iter().map(Fluid::densities)), Vec::new());
        for start in self.starts.iter().chain([&gas]) {
            let is_known =
                |densities: &[f64]| seen.iter().any(|own| self.theory.distance(own, densities) < SAME_PHASE);
            if let Some(fluid) = self.theory.relax(ln_activities, start, is_known) {
                seen.push(fluid.densities());
                found.push(fluid);
            }
        }
        found.sort_by(|a, b| b.pressure.nan_first(&a.pressure));
        found
    }

    /// The phases of `near` under `constraint`. A share may come out negative. `None` if two have become one.
    pub fn solved(&self, constraint: Constraint, near: &Split) -> Option<Split> {
        if let (Constraint::Flash(density), 1) = (constraint, near.phases.len()) {
            return Some(self.uniform(density))
                .filter(|one| self.theory.softness(&one.phases[0].densities()) < 1.0);
        }
        let follow = |phase: &Fluid| Arc::new(Followed(Arc::clone(&self.theory), phase.clone()));
        let phases: Vec<Arc<Followed>> = near.phases.iter().map(follow).collect();
        let candidates = Candidates {
            phases: phases.iter().map(|phase| Arc::clone(phase) as Arc<dyn EquationOfState>).collect(),
            fractions: self.species.fractions().to_vec(),
        };
        let start = Division {
            activities: Activities::new(&near.ln_activities, self.temperature),
            ln_density: ln(near.density),
            shares: near.shares.clone(),
            members: (0..phases.len()).collect(),
        };
        let Division { activities, ln_density, shares, .. } = candidates.settle(constraint, &start)?.division;
        let phases: Vec<Fluid> =
            phases.iter().map(|phase| phase.fluid(activities.ln_activities())).collect::<Option<_>>()?;
        let densities: Vec<Vec<f64>> = phases.iter().map(Fluid::densities).collect();
        let is_own = |i: usize| {
            densities[..i].iter().all(|other| self.theory.distance(other, &densities[i]) > SAME_PHASE)
        };
        (0..phases.len()).all(is_own).then(|| Split {
            ln_activities: activities.ln_activities().to_vec(),
            density: if let Constraint::Flash(density) = constraint { density } else { exp(ln_density) },
            phases,
            shares,
        })
    }
}

/// ln ρ of a fluid with these ln weights, and this `filling`.
fn filled(theory: &Perturbation, ln_weights: &[f64], filling: f64) -> Vec<f64> {
    let ln_shares = ln_normalised(ln_weights);
    let ln_density = ln(filling / theory.filling(&Vec::from_iter(ln_shares.iter().map(|&x| exp(x)))));
    ln_shares.iter().map(|share| share + ln_density).collect()
}
