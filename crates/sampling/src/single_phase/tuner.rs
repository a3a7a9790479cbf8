//! From the theory's guess to the activities that sampling asks for.

use cloudpoint_core::{
    Branch, Condition, Phase, SeparateBoxes, TwoPhases, Unsolved,
    math::{difference, largest},
};
use serde::{Deserialize, Serialize};

use super::stream::confined_burn_in;
use crate::{Model, PhaseDesign, PhasePool, SinglePhases, System, TunedPair};

/// Each pilot run is this many rounds longer than the last, which about doubles it.
const ROUNDS_PER_STEP: usize = 3;
const MAX_STEPS: usize = 8;
/// Tuning ends with a step of ln z this short. What it leaves is of the order of its square, or noise.
const SETTLED: f64 = 0.005;
/// A last step that is longer would leave production out of reach of its solution.
const ACCEPTABLE: f64 = 0.03;
/// Pilot runs without a solution before it is given up.
const MAX_FAILURES: usize = 4;

/// The state to tune to. Its serialised form seeds the random numbers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Aim {
    Cloud,
    /// That of method A's curve.
    Peak,
    /// Method B at this parent density.
    Lever(f64),
    /// Method A at this parent density.
    Average(f64),
}

/// Why tuning found no state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PairFailure {
    Escaped,
    NoRoot,
    Unsettled,
}

impl PairFailure {
    pub fn reason(self, aim: Aim) -> Unsolved {
        match self {
            Self::Escaped => Unsolved::PhaseEscaped,
            Self::NoRoot if aim == Aim::Cloud => Unsolved::AboveCloudCurve,
            Self::NoRoot | Self::Unsettled => Unsolved::NotConverged,
        }
    }
}

/// A tuning in progress. It can be stored after any step.
#[derive(Clone, Debug, PartialEq)]
pub struct PairTuner {
    pub branch: Branch,
    pub parent: Phase,
    pub aim: Aim,
    pub seed: u64,
    pub state: TunedPair,
    pub steps: usize,
    pub failures: usize,
    pub updates: u64,
}

impl PairTuner {
    /// At the theory's state for `aim`, reached from the survey's candidate number `shadow`.
    pub fn new<M: Model>(
        system: &System<M>,
        temperature: f64,
        (branch, shadow, aim): (Branch, usize, Aim),
        seed: u64,
    ) -> Option<Self> {
        let (model, species) = (system.model.single_phases()?, system.basis.species());
        let theory = &model.theory;
        let survey = theory.survey(species, temperature);
        let candidate = survey.candidates(branch).get(shadow)?;
        let guess = match aim {
            Aim::Cloud | Aim::Peak => candidate.pair.clone(),
            Aim::Lever(density) | Aim::Average(density) => {
                theory.follow_line(species, candidate, branch, Some(density)).path.pop()?
            }
        };
        let mut state = TunedPair::guessed(&guess);
        if let Some(many) = model.many.as_ref().filter(|_| model.has_matrix()) {
            state.phases = many.pair(species, &guess);
            state.burn_in = confined_burn_in(&state.phases);
        }
        Some(Self { branch, parent: candidate.parent, aim, seed, state, steps: 0, failures: 0, updates: 0 })
    }

    pub fn updates(&self) -> u64 {
        self.updates
    }

    /// One pilot run; the result once there is one.
    pub fn step<M: Model>(
        &mut self,
        system: &System<M>,
        model: &SinglePhases,
    ) -> Option<Result<TunedPair, PairFailure>> {
        let pool = self.pilot_run(system, model);
        (self.steps, self.updates) = (self.steps + 1, self.updates + pool.updates());
        if pool.has_escaped() {
            return Some(Err(PairFailure::Escaped));
        }
        let Some(TwoPhases { activities, density, xi, .. }) = self.solve(&pool.pair(None, 0.0)) else {
            self.failures += 1;
            return (self.failures >= MAX_FAILURES).then_some(Err(PairFailure::NoRoot));
        };
        let step = difference(activities.ln_activities(), self.state.activities.ln_activities());
        (self.state.activities, self.state.density, self.state.xi) = (activities, density, xi);
        let (length, is_last) = (largest(step.into_iter().map(f64::abs)), self.steps >= MAX_STEPS);
        if length < if is_last { ACCEPTABLE } else { SETTLED } {
            Some(Ok(self.state.clone()))
        } else {
            is_last.then_some(Err(PairFailure::Unsettled))
        }
    }

    fn pilot_run<M: Model>(&self, system: &System<M>, model: &SinglePhases) -> PhasePool {
        let design = PhaseDesign::of_pair(model, system.basis.species(), &self.state);
        let (Self { branch, parent, aim, seed, steps, failures, updates, .. }, state) = (self, &self.state);
        let at = (&state.activities, state.density, state.xi, state.orders, state.burn_in);
        let identity =
            ("pair tuning", &system.model, branch, parent, aim, seed, at, steps, failures, updates);
        PhasePool::pilot(system, design, ROUNDS_PER_STEP * self.steps, &identity)
    }

    fn solve(&self, pair: &SeparateBoxes) -> Option<TwoPhases> {
        let solve = |condition| pair.solve(condition, &self.state.activities, self.state.xi);
        let lever = |density| solve(Condition::Lever(density));
        match self.aim {
            Aim::Cloud => solve(Condition::Cloud(self.parent)).filter(|cloud| pair.is_on(cloud, self.branch)),
            Aim::Peak => pair.peak(&solve(Condition::Cloud(self.parent))?, self.parent),
            Aim::Lever(density) => lever(density),
            Aim::Average(density) => {
                let near = lever(density).filter(|near| near.xi > 0.0 && near.xi < 1.0);
                near.map_or_else(
                    || solve(Condition::Average(density)),
                    |near| pair.solve(Condition::Average(density), &near.activities, near.xi),
                )
            }
        }
    }
}
