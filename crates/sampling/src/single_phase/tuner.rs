//! From the theory's guess to the activities that sampling asks for.

use cloudpoint_core::{
    Branch, Condition, Phase, SeparateBoxes, Species, TwoPhases, Unsolved,
    math::{difference, largest, smallest},
    strain_of,
};
use serde::{Deserialize, Serialize};

use super::pool::PILOT_STREAMS;
use crate::{Medium, Model, PhaseDesign, PhasePool, SinglePhases, System, TunedPair};

/// Each pilot run is this many rounds longer than the last, which about doubles it.
const ROUNDS_PER_STEP: usize = 3;
const MAX_STEPS: usize = 8;
/// Tuning ends with a step of ln z this short. What it leaves is of the order of its square, or noise.
const SETTLED: f64 = 0.005;
/// A last step that is longer would leave production out of reach of its solution.
const ACCEPTABLE: f64 = 0.03;
/// Pilot runs without a solution before it is given up.
const MAX_FAILURES: usize = 4;
/// Phases in the continuum start further off, and go by their strain. That which ends the tuning rises with each step, from the first
/// to the second, since a slow liquid's pilot runs are noisy.
const MOST_FOLLOWING_STEPS: usize = 10;
const SETTLED_STRAINS: (f64, f64) = (0.25, 0.85);
/// Below this strain a phase that has frozen or stopped is taken for the true one.
const NEAR_STRAIN: f64 = 1.2;
/// Their pilot runs grow by one round for each step after so many, and up to a limit.
const STEPS_BEFORE_GROWTH: usize = 2;
const LONGEST_FOLLOWING_ROUND: usize = 9;
/// A phase that is nearer to a wall, in its standard deviations, has no peak of its own.
const LEAST_MARGIN: f64 = 2.9;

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
    /// The cloud point, from the production run of [`Aim::Cloud`] that has so many sweeps, and lies too far from it.
    CloudAgain(u64),
}

/// Why tuning found no state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PairFailure {
    Escaped,
    NoRoot,
    Unsettled,
    Frozen,
    Arrested,
}

impl PairFailure {
    /// That of a sampler's `diagnosis`.
    fn of(diagnosis: &Unsolved) -> Self {
        if *diagnosis == Unsolved::Frozen { Self::Frozen } else { Self::Arrested }
    }

    pub fn reason(self, aim: Aim) -> Unsolved {
        match self {
            Self::Escaped => Unsolved::PhaseEscaped,
            Self::NoRoot if aim == Aim::Cloud => Unsolved::AboveCloudCurve,
            Self::NoRoot | Self::Unsettled => Unsolved::NotConverged,
            Self::Frozen => Unsolved::Frozen,
            Self::Arrested => Unsolved::Arrested,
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
            Aim::Cloud | Aim::CloudAgain(_) | Aim::Peak => candidate.pair.clone(),
            Aim::Lever(density) | Aim::Average(density) => {
                theory.follow_line(species, candidate, branch, Some(density)).path.pop()?
            }
        };
        let state = TunedPair::guessed(&model, species, &guess);
        Some(Self { branch, parent: candidate.parent, aim, seed, state, steps: 0, failures: 0, updates: 0 })
    }

    /// The state that the production run `pool` of a misplaced one leads to. It shows that better than any pilot run could.
    pub fn after_production(mut self, state: TunedPair, pool: &PhasePool) -> Result<TunedPair, PairFailure> {
        self.state = state;
        self.follow(pool).unwrap_or(Ok(self.state))
    }

    pub fn updates(&self) -> u64 {
        self.updates
    }

    /// The updates that the next step takes.
    pub fn next_cost(&self, species: &Species, model: &SinglePhases) -> u64 {
        let sweeps = self.state.sweeps_in_round(self.round(model));
        PILOT_STREAMS as u64 * sweeps * self.state.updates_per_sweep(model, species)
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
        if model.medium.is_rough() {
            return self.follow(&pool);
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

    /// The same for phases that are not simulated at the common activities, but each as near to them as it can be foreseen.
    fn follow(&mut self, pool: &PhasePool) -> Option<Result<TunedPair, PairFailure>> {
        let pair = pool.pair(None, 0.0);
        let diagnosis = pool.diagnosis(0).or_else(|| pool.diagnosis(1));
        let solution = self.solve(&pair);
        let strain =
            solution.as_ref().and_then(|found| strain_of(&pair.phases, found.activities.ln_activities()));
        if let Some(TwoPhases { activities, density, xi, .. }) = solution {
            (self.state.activities, self.state.density, self.state.xi) = (activities, density, xi);
        }
        let Some(strain) = strain else {
            // With no solution to go to, only noise can be to blame.
            self.failures += MAX_FAILURES / 2;
            let failure = diagnosis.as_ref().map_or(PairFailure::Unsettled, PairFailure::of);
            return (self.failures >= MAX_FAILURES).then_some(Err(failure));
        };
        let reviews = pool.reviews(&self.state.activities);
        let is_hollow = smallest(reviews.iter().map(|review| review.margin())) < LEAST_MARGIN;
        let (is_last, part) =
            (self.steps >= MOST_FOLLOWING_STEPS, self.steps as f64 / MOST_FOLLOWING_STEPS as f64);
        let settled = SETTLED_STRAINS.0 + part * (SETTLED_STRAINS.1 - SETTLED_STRAINS.0);
        self.failures += usize::from(diagnosis.is_some() || is_hollow);
        // A phase that the theory has put too far off may freeze or seem hollow only there.
        let is_judged = |near: f64| self.failures >= MAX_FAILURES || is_last || strain < near;
        // A pressure that rests on a handful of insertions can send the other phase anywhere.
        let is_sluggish = reviews.iter().any(|review| review.is_sluggish);
        let blamed = |failure| Some(Err(if is_sluggish { PairFailure::Arrested } else { failure }));
        match diagnosis {
            Some(reason) if is_judged(NEAR_STRAIN) => return Some(Err(PairFailure::of(&reason))),
            _ if is_hollow && is_judged(settled) => return blamed(PairFailure::Escaped),
            _ => self.state.phases = reviews.into_iter().map(|review| review.phase).collect(),
        }
        match strain < settled {
            true => Some(Ok(self.state.clone())),
            false => blamed(PairFailure::Unsettled).filter(|_| is_last),
        }
    }

    fn pilot_run<M: Model>(&self, system: &System<M>, model: &SinglePhases) -> PhasePool {
        let design = PhaseDesign::of_pair(model, system.basis.species(), &self.state);
        let (Self { branch, parent, aim, seed, steps, failures, updates, .. }, state) = (self, &self.state);
        let at = (&state.activities, state.density, state.xi, state.orders, state.burn_in);
        let identity =
            ("pair tuning", &system.model, branch, parent, aim, seed, at, steps, failures, updates);
        PhasePool::pilot(system, design, self.round(model), &identity)
    }

    /// That of the next pilot run.
    fn round(&self, model: &SinglePhases) -> usize {
        match model.medium {
            Medium::Continuum => self.steps.saturating_sub(STEPS_BEFORE_GROWTH).min(LONGEST_FOLLOWING_ROUND),
            _ => ROUNDS_PER_STEP * self.steps,
        }
    }

    fn solve(&self, pair: &SeparateBoxes) -> Option<TwoPhases> {
        let solve = |condition| pair.solve(condition, &self.state.activities, self.state.xi);
        let lever = |density| solve(Condition::Lever(density));
        match self.aim {
            Aim::Cloud | Aim::CloudAgain(_) => {
                solve(Condition::Cloud(self.parent)).filter(|cloud| pair.is_on(cloud, self.branch))
            }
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
