//! Finding μ(σ) and the bias with no hint.
//!
//! Tuning starts from the model's guess at the first size of its ladder, and carries the
//! activities, ln Π and the configurations up through the others. Each step is a pilot run
//! followed by a move that stays within reach of that run's data.

use std::ops::ControlFlow;

use cloudpoint_core::{
    Branch, CRITICAL_DEPTH, FieldMixing, Goal, Phase, Stop, Threshold, TwoPhases, Unsolved, math::square,
};

use super::pilot::{Pilot, PilotRun, REACH};
use crate::{Ability, Design, Kernel, Model, Stream, System, Tuned};

/// In a deeper valley the interfaces are slow to change their shape.
const EASY_DEPTH: f64 = 50.0;
/// With more weight on the last sampled bin, the tails are not known well enough for a bias.
const MAX_RIM_SHARE: f64 = 1e-3;
/// A goal that keeps slipping needs better data: pilot runs grow with each verdict and every so
/// many steps, up to this many times their first length.
const STEPS_PER_LENGTHENING: u64 = 10;
const MAX_LENGTHENING: u64 = 6;
/// A fluid's pilot runs are just long enough for a bias, and a critical point needs the shape of p(n).
const CRITICAL_LENGTHENING: u64 = 6;
/// Steps allowed at one size. The first must come all the way from the guess, and the final
/// one decides the result.
const STEPS_AT_FIRST_SIZE: u64 = 60;
const STEPS_AT_FINAL_SIZE: u64 = 30;
const STEPS_BETWEEN: u64 = 15;
/// The final size is settled by a second arrival this near the simulated state, in standard
/// deviations, or else by this many arrivals, since then noise alone keeps it further.
const SETTLED_DISTANCE: f64 = 0.25;
const MAX_ARRIVALS: u64 = 6;
/// That lengthening and that distance for a broad parent's critical point. Clusters of its largest
/// particles are rare and slow, so short runs misplace it by more than reweighting can mend.
const HEAVY_TAILED: (u64, f64) = (20, 0.1);
/// A slow liquid is sampled again if it is misplaced, so its pilot runs are lengthened only up to this
/// burn-in, and it is settled at this distance.
const SLOW: (u64, f64) = (8000, 0.5);
/// Runs that must find the goal absent before it is given up, at the final size and before.
const FAILURES_AT_FINAL_SIZE: u64 = 5;
const FAILURES_BETWEEN: u64 = 2;
/// Steps in which a frozen or arrested liquid may still be the fault of the first guess.
const STEPS_OF_GRACE: u64 = 4;

/// What one step found out about the goal.
pub(super) enum StepFinding {
    Moving,
    /// Reached, at this distance from the state that was simulated.
    Reached {
        distance: f64,
        depth: f64,
    },
    Absent(Unsolved),
}

/// What steers a tuning besides its goal.
#[derive(Clone, Copy, PartialEq)]
pub enum Guidance {
    Plain,
    /// This phase is the parent, which need not be the branch's usual one.
    Parent(Phase),
    /// Each search for the critical point starts where N varies most.
    WidestState(FieldMixing),
    /// From the first cloud point on, T moves along the cloud curve to this parent density, but not below the second number.
    Density(f64, f64),
}

/// A tuning in progress. It can be stored after any step.
#[derive(Clone, Debug, PartialEq)]
pub struct Tuner<M: Model> {
    pub goal: Goal,
    pub final_model: M,
    pub pilot: Pilot<M>,
    pub steps_at_size: u64,
    /// Steps at this size that found the goal, and steps that found it absent.
    pub arrivals: u64,
    pub failures: u64,
    /// Depth of the valley over L², at the last size where the goal was reached.
    pub depth_per_area: f64,
}

impl<M: Model> Tuner<M> {
    /// For the critical point, `temperature` is only the first guess.
    pub fn new(system: &System<M>, temperature: f64, goal: Goal, seed: u64) -> Self {
        let model = system.model.ladder().into_iter().next().unwrap_or_else(|| system.model.clone());
        Self {
            goal,
            final_model: system.model.clone(),
            pilot: Pilot::new(System { basis: system.basis.clone(), model }, temperature, goal, seed),
            steps_at_size: 0,
            arrivals: 0,
            failures: 0,
            depth_per_area: 0.0,
        }
    }

    /// A more careful search; for a cloud point, from the theory's first.
    pub fn guided(system: &System<M>, temperature: f64, goal: Goal, seed: u64) -> Option<(Self, Guidance)> {
        let Goal::Cloud(branch) = goal else {
            let guidance = Guidance::WidestState(system.guided_mixing());
            return Some((Self::new(system, temperature, goal, seed), guidance));
        };
        let survey = system.model.single_phases()?.theory.survey(system.basis.nodes(), temperature);
        let (first, mut tuner) =
            (survey.candidates(branch).first()?, Self::new(system, temperature, goal, seed));
        tuner.pilot.activities = first.pair.activities.clone();
        Some((tuner, Guidance::Parent(first.parent)))
    }

    pub fn updates(&self) -> u64 {
        self.pilot.updates
    }

    /// How far it has come, for the progress line.
    pub fn describe(&self) -> String {
        let [gas, liquid] = self.pilot.peak_densities();
        format!(
            "pilot run {} at L = {} has peaks near n = {gas:.2e} and {liquid:.2e}, after {:.1e} updates",
            self.steps_at_size,
            self.pilot.system.model.geometry().size(),
            self.updates() as f64
        )
    }

    /// Goes on from the production `streams` of a state that turned out to be misplaced. They may
    /// show the goal themselves, better than any pilot run could.
    pub fn after_production(
        (tuned, design, streams): (Tuned<M>, Design, Vec<Stream<M>>),
        goal: Goal,
        guidance: Guidance,
    ) -> ControlFlow<Tuned<M>, Self> {
        let Tuned { parent, depth, mut pilot } = tuned;
        let (run, final_model) = (pilot.go_on_from(design, streams), pilot.system.model.clone());
        let (goal, depth_per_area) = match (guidance, parent) {
            (Guidance::Density(..), Some(parent)) => {
                (Goal::Cloud(Branch::of_parent(parent)), depth / square(final_model.geometry().size().side()))
            }
            _ => (goal, 0.0),
        };
        let mut tuner =
            Self { goal, final_model, pilot, steps_at_size: 0, arrivals: 1, failures: 0, depth_per_area };
        match tuner.follow(&run, parent, guidance) {
            StepFinding::Reached { depth, .. } if depth >= CRITICAL_DEPTH => {
                ControlFlow::Break(Tuned { parent, depth, pilot: tuner.pilot })
            }
            _ => ControlFlow::Continue(tuner),
        }
    }

    fn parent(&self, guidance: Guidance) -> Option<Phase> {
        if let Guidance::Parent(parent) = guidance { Some(parent) } else { self.goal.parent() }
    }

    fn is_at_final_size(&self) -> bool {
        self.pilot.system.model == self.final_model
    }

    /// The length of the next pilot run, and the distance that settles the goal.
    fn care(&self, guidance: Guidance) -> (u64, f64) {
        let lengthening = 1 + self.arrivals + self.failures + self.steps_at_size / STEPS_PER_LENGTHENING;
        let is_slow = self.final_model.geometry().has(Ability::SlowLiquid) && self.goal != Goal::Critical;
        let longest = match is_slow {
            true => (SLOW.0 / self.pilot.burn_in(self.parent(guidance))).clamp(1, MAX_LENGTHENING),
            false => MAX_LENGTHENING,
        };
        let effort = self.pilot.schedule().tuning_effort * lengthening.min(longest);
        let is_heavy_tailed =
            self.is_at_final_size() && guidance == Guidance::WidestState(FieldMixing::Neglected);
        let is_delicate =
            self.goal == Goal::Critical && self.final_model.geometry().has(Ability::FieldMixing);
        let (patience, settled_distance) = match (is_heavy_tailed, is_delicate) {
            (true, _) => HEAVY_TAILED,
            (_, true) => (CRITICAL_LENGTHENING, SETTLED_DISTANCE),
            _ => (1, if is_slow { SLOW.1 } else { SETTLED_DISTANCE }),
        };
        (effort * patience, settled_distance)
    }

    /// The updates that the next step takes.
    pub fn next_cost(&self, guidance: Guidance) -> u64 {
        self.pilot.cost(self.parent(guidance), self.care(guidance).0)
    }

    /// One pilot run; the result once there is one.
    pub fn step(&mut self, guidance: Guidance, kernel: Kernel) -> Option<Result<Tuned<M>, Unsolved>> {
        let (parent, is_final, ladder) =
            (self.parent(guidance), self.is_at_final_size(), self.final_model.ladder());
        let rung = ladder.iter().position(|model| *model == self.pilot.system.model).unwrap_or(ladder.len());
        let (effort, settled_distance) = self.care(guidance);
        let run = self.pilot.run(kernel, parent, effort);
        let verdict = self.follow(&run, parent, guidance);
        let verdict = match run.diagnosis.clone() {
            Some(_) if self.steps_at_size < STEPS_OF_GRACE => StepFinding::Moving,
            Some(reason) => StepFinding::Absent(reason),
            None => self.doubting_absence(verdict),
        };
        let verdict = self.along_cloud_curve(&run, verdict, guidance);
        self.steps_at_size += 1;
        let allowed = match rung {
            0 => STEPS_AT_FIRST_SIZE,
            _ if is_final => STEPS_AT_FINAL_SIZE,
            _ => STEPS_BETWEEN,
        };
        let outcome = match verdict {
            StepFinding::Reached { distance, depth } => {
                self.arrivals += 1;
                self.depth_per_area = depth / square(self.pilot.system.model.geometry().size().side());
                let is_settled =
                    (self.arrivals > 1 && distance < settled_distance) || self.arrivals >= MAX_ARRIVALS;
                let is_one_phase = depth < CRITICAL_DEPTH && self.goal != Goal::Critical;
                (is_settled || !is_final).then_some(if is_one_phase {
                    Err(Unsolved::NoPhaseSplit)
                } else {
                    Ok(depth)
                })
            }
            StepFinding::Absent(reason) => {
                self.failures += 1;
                (self.failures >= if is_final { FAILURES_AT_FINAL_SIZE } else { FAILURES_BETWEEN })
                    .then_some(Err(reason))
            }
            StepFinding::Moving => None,
        };
        let outcome =
            outcome.or_else(|| (self.steps_at_size >= allowed).then(|| Err(self.reason_to_give_up(&run))))?;
        if is_final {
            return Some(outcome.map(|depth| Tuned { parent, depth, pilot: self.pilot.clone() }));
        }
        // A small system may lack a cloud point that a larger one has, so go on regardless.
        self.pilot.resize(ladder.get(rung + 1).unwrap_or(&self.final_model).clone());
        (self.steps_at_size, self.arrivals, self.failures) = (0, 0, 0);
        None
    }

    /// No valley is no finding while a liquid could still lie beyond the range of N, which then grows.
    fn doubting_absence(&mut self, verdict: StepFinding) -> StepFinding {
        let finds_none = match verdict {
            StepFinding::Absent(Unsolved::NoPhaseSplit | Unsolved::AboveCloudCurve) => true,
            StepFinding::Reached { depth, .. } => depth < CRITICAL_DEPTH,
            _ => false,
        };
        let Pilot { system: System { basis, model }, activities, .. } = &self.pilot;
        // The critical point's is the cheapest to work out, and the density is the same.
        let expected = finds_none.then(|| model.expectation(basis, activities.temperature(), Goal::Critical));
        match expected.flatten() {
            Some(expected) if !self.pilot.reach_for(expected.convincing_density) => StepFinding::Moving,
            _ => verdict,
        }
    }

    /// The σ of a trace that no test has got into the parent, so that nothing fixes its activity.
    fn unseen_trace(&self, solution: &TwoPhases) -> Option<f64> {
        let (basis, counts) = (&self.pilot.system.basis, solution.phase(solution.parent()).counts());
        let traces = self.pilot.schedule().traces(basis);
        let unseen = traces.iter().find(|trace| counts[trace.species] <= 0.0)?;
        Some(basis.species().sigma()[unseen.species])
    }

    fn reason_to_give_up(&self, last: &PilotRun) -> Unsolved {
        let geometry = self.pilot.system.model.geometry();
        let easy_side =
            (EASY_DEPTH / self.depth_per_area).sqrt().floor().max(geometry.smallest_side().ceil());
        if easy_side < geometry.size().side() {
            Unsolved::ValleyTooDeep { easy_size: easy_side as usize }
        } else if last.is_unbroken {
            Unsolved::NotConverged
        } else {
            Unsolved::PhaseUnvisited
        }
    }

    /// Moves the pilot as far towards the goal as `run` allows.
    fn follow(&mut self, run: &PilotRun, parent: Option<Phase>, guidance: Guidance) -> StepFinding {
        let (shared_box, simulated) = (run.shared_box(), self.pilot.activities.clone());
        let ensemble = shared_box.ensemble;
        self.pilot.move_to(ensemble, &simulated);
        if !run.is_unbroken {
            return StepFinding::Moving;
        }
        let (activities, verdict) = match self.goal {
            Goal::Critical => {
                let (start, mixing) = match guidance {
                    Guidance::WidestState(mixing) => {
                        (shared_box.widest_state(&self.pilot.activities), mixing)
                    }
                    _ => (self.pilot.activities.clone(), FieldMixing::Fitted),
                };
                let Ok(point) = shared_box.critical_point(&start, 0.0, mixing, REACH) else {
                    return StepFinding::Absent(Unsolved::NotConverged);
                };
                let reached = StepFinding::Reached {
                    distance: ensemble.distance(&point.activities),
                    depth: CRITICAL_DEPTH,
                };
                (
                    point.activities,
                    if point.converged && point.moments.rim_share < MAX_RIM_SHARE {
                        reached
                    } else {
                        StepFinding::Moving
                    },
                )
            }
            Goal::Cloud(branch) => {
                let condition = self.condition(parent.unwrap_or(branch.usual_parent()), guidance);
                let found = shared_box.continue_towards(
                    condition,
                    branch,
                    &self.pilot.activities,
                    Threshold::Valley,
                    REACH,
                );
                let found = found.filter(|found| self.pilot.system.model.geometry().admits(&found.valley));
                let Some(found) = found else { return StepFinding::Absent(Unsolved::NoPhaseSplit) };
                if let Some(sigma) = self.unseen_trace(&found.solution) {
                    return StepFinding::Absent(Unsolved::RareSpecies { sigma });
                }
                if !self.may_cool_to(found.solution.activities.temperature(), guidance) {
                    return StepFinding::Absent(Unsolved::NotConverged);
                }
                let is_enclosed =
                    found.solution.gas.rim_share.max(found.solution.liquid.rim_share) < MAX_RIM_SHARE;
                let verdict = match found.stop {
                    _ if found.valley.depth < CRITICAL_DEPTH / 2.0 => {
                        StepFinding::Absent(Unsolved::NoPhaseSplit)
                    }
                    Stop::Arrived if is_enclosed => StepFinding::Reached {
                        distance: ensemble.distance(&found.solution.activities),
                        depth: found.valley.depth,
                    },
                    Stop::Arrived | Stop::OutOfReach => StepFinding::Moving,
                    Stop::NoRoot => StepFinding::Absent(Unsolved::AboveCloudCurve),
                    Stop::LostValley => StepFinding::Absent(Unsolved::NoPhaseSplit),
                };
                (found.solution.activities, verdict)
            }
        };
        self.pilot.move_to(ensemble, &activities);
        verdict
    }
}
