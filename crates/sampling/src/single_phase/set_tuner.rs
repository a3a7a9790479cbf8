//! From the theory's set of phases to the set, and the activities, that sampling asks for.
//!
//! Within its walls every phase exists at any activities, so the pilot runs can first find those. The theory orders too
//! readily, and a phase that then has no peak of its own is merged with its neighbour, or if it is absent dropped.

use std::sync::Arc;

use cloudpoint_core::{
    Activities, Candidates, Constraint, Equilibrium, Raised, Species, Unsolved,
    math::{Ranked, add_scaled, difference, exp, largest, ln, logistic, logit},
    strain_of,
};

use super::set::CRITICAL_MARGIN;
use crate::{ExpectedPhase, ManyPhases, Model, PhasePool, Review, SetAim, SetFailure, System, TunedSet};

/// A phase whose P/T is within this of the others' by theory is simulated too, and sampling decides.
/// The theory's own error reaches half of it near a critical point.
const CONTENDING: f64 = 0.02;
const MAX_STEPS: usize = 40;
/// Steps without a solution before it is given up.
const MAX_FAILURES: usize = 6;
/// A step is measured by the share of a phase's sites that it changes, and a change of 1 in any ln z counts as this.
const SITES_PER_LN_ACTIVITY: f64 = 0.5;
/// The longest that is taken; one that may be noise, or after which phases are judged; and one that ends the tuning.
const LONGEST: f64 = 0.1;
const NEAR: f64 = 0.04;
const SETTLED: f64 = 0.008;
/// A strain of 1 counts as a step of this length.
const LENGTH_OF_STRAIN: f64 = 0.025;
/// While steps are near but not settled, pilot runs grow by so many rounds, up to a limit at which any near step will do.
const ROUNDS_PER_STEP: usize = 3;
const MOST_ROUNDS: usize = 12;
/// A phase that was dropped is tried again if ln z has since changed by more.
const MOVED: f64 = 0.02;
/// Along the dilution line, in ln(n/(1 − n)): the step that measures a slope, and the longest.
const PROBE: f64 = 0.02;
const LONGEST_ALONG_LINE: f64 = 0.4;
/// A boundary that has not been met by this density is not there.
const FULL: f64 = 0.9995;

/// A phase that is no longer simulated.
#[derive(Clone, Debug, PartialEq)]
pub struct Discarded {
    pub phase: ExpectedPhase,
    /// Where it was found unstable; `None` if it has merged with another.
    pub activities: Option<Activities>,
}

/// A tuning in progress. It can be stored after any step.
#[derive(Clone, Debug, PartialEq)]
pub struct SetTuner {
    pub aim: SetAim,
    pub seed: u64,
    pub state: TunedSet,
    pub discarded: Vec<Discarded>,
    /// The length of the next pilot run.
    pub round: usize,
    pub steps: usize,
    pub failures: usize,
    pub updates: u64,
}

fn farthest(from: &Activities, to: &Activities) -> f64 {
    largest(difference(to.ln_activities(), from.ln_activities()).into_iter().map(f64::abs))
}

impl SetTuner {
    /// At the theory's state for `aim`.
    pub fn new(
        model: &dyn ManyPhases,
        (species, temperature): (&Species, f64),
        aim: SetAim,
        seed: u64,
    ) -> Result<Self, SetFailure> {
        let theory = model.theory(species, temperature);
        let set = match aim {
            SetAim::Flash(density) => theory.flash(density),
            SetAim::Boundary(index) => match theory.boundaries().get(index) {
                Some(boundary) if boundary.is_critical => return Err(SetFailure::Alike),
                boundary => boundary.map(|boundary| boundary.set.clone()),
            },
        };
        let state = set.ok_or(SetFailure::Unsettled)?.into();
        let mut tuner =
            Self { aim, seed, state, discarded: Vec::new(), round: 0, steps: 0, failures: 0, updates: 0 };
        tuner.admit_rivals(model, species, CONTENDING);
        Ok(tuner)
    }

    pub fn updates(&self) -> u64 {
        self.updates
    }

    /// The test of stability. The theory's phases join if they fall short of the pressure by less than `margin`,
    /// and so do those that were dropped elsewhere. Gives whether any has.
    fn admit_rivals(&mut self, model: &dyn ManyPhases, species: &Species, margin: f64) -> bool {
        let TunedSet { activities, phases, .. } = &self.state;
        let is_stale =
            |own: &mut Discarded| own.activities.as_ref().is_some_and(|at| farthest(at, activities) > MOVED);
        let mut joining: Vec<ExpectedPhase> =
            self.discarded.extract_if(.., is_stale).map(|own| own.phase).collect();
        let present: Vec<_> =
            self.state.division(self.aim).members.iter().map(|&phase| &phases[phase]).collect();
        let known: Vec<_> =
            phases.iter().chain(&joining).chain(self.discarded.iter().map(|own| &own.phase)).collect();
        let rivals = model.theory(species, activities.temperature()).rivals(activities, &present, &known);
        joining.extend(rivals.into_iter().filter(|rival| rival.1 > -margin).map(|rival| rival.0));
        let has_any = !joining.is_empty();
        self.state.phases.extend(joining);
        self.state.shares.resize(self.state.phases.len(), 0.0);
        has_any
    }

    /// One pilot run; the result once there is one.
    pub fn step<M: Model>(
        &mut self,
        system: &System<M>,
        model: &dyn ManyPhases,
    ) -> Option<Result<TunedSet, SetFailure>> {
        if self.steps >= MAX_STEPS || self.failures >= MAX_FAILURES {
            return Some(Err(SetFailure::Unsettled));
        }
        let species = system.basis.species();
        let identity = ("set tuning", &system.model, self.aim, self.seed, &self.state.activities, self.steps);
        let pool = PhasePool::pilot(system, self.state.design(model, species), self.round, &identity);
        (self.steps, self.updates) = (self.steps + 1, self.updates + pool.updates());
        let (measured, present) = (pool.set(None, 0.0), self.state.division(self.aim).members);
        let diagnosis = present.into_iter().find_map(|phase| pool.diagnosis(phase));
        if diagnosis == Some(Unsolved::Arrested) {
            return Some(Err(SetFailure::Arrested));
        }
        let Some(found) = self.solve(&measured) else {
            let reviews = pool.reviews(&self.state.activities);
            if let Some(nearer) = self.towards_boundary(&measured) {
                if nearer.density() > FULL {
                    return Some(Err(SetFailure::Merges));
                }
                let (simulated, length) = (self.state.activities.clone(), self.length(&measured, &nearer));
                self.move_towards(&nearer, (LONGEST / length).min(1.0));
                self.follow(reviews, &nearer, &simulated);
                return None;
            }
            self.failures += 1;
            self.round = (self.round + ROUNDS_PER_STEP).min(MOST_ROUNDS);
            return self.merge_hollow(model, &reviews).and_then(Result::err).map(Err);
        };
        let (simulated, length) = (self.state.activities.clone(), self.length(&measured, &found));
        // Phases that know their strain go only as far as they can, whatever the common activities.
        let is_strained = strain_of(&measured.phases, simulated.ln_activities()).is_some();
        self.move_towards(&found, if is_strained { 1.0 } else { (LONGEST / length).min(1.0) });
        let reviews = pool.reviews(&self.state.activities);
        if length < NEAR && diagnosis.is_some() {
            return Some(Err(SetFailure::Frozen));
        }
        if length < NEAR
            && let Some(merged) = self.merge_hollow(model, &reviews)
        {
            return merged.err().map(Err);
        }
        let has_dropped = self.follow(reviews, &found, &simulated);
        let is_settled = length < if self.round < MOST_ROUNDS { SETTLED } else { NEAR };
        if is_settled && !has_dropped && !self.admit_rivals(model, species, CONTENDING / 2.0) {
            return Some(Ok(self.state.clone()));
        } else if length < NEAR && !is_settled && !has_dropped {
            self.round = (self.round + ROUNDS_PER_STEP).min(MOST_ROUNDS);
        }
        None
    }

    fn solve(&self, measured: &Candidates) -> Option<Equilibrium> {
        measured.equilibrium(self.aim.constraint(), &self.state.division(self.aim))
    }

    /// Where a boundary lies too far off to be solved for: a flash of the other phases that is nearer to it.
    fn towards_boundary(&self, measured: &Candidates) -> Option<Equilibrium> {
        // Phases that know their strain reach far enough as they are.
        let (SetAim::Boundary(_), None) =
            (self.aim, strain_of(&measured.phases, self.state.activities.ln_activities()))
        else {
            return None;
        };
        // Its phase is kept from joining.
        let (mut others, mut start) = (measured.clone(), self.state.division(self.aim));
        others.phases[0] = Arc::new(Raised(Arc::clone(&measured.phases[0]), -1.0));
        start.members.retain(|&member| member != 0);
        let at = |step: f64| {
            others.equilibrium(Constraint::Flash(logistic(logit(self.state.density) + step)), &start)
        };
        let (here, beside) = (at(0.0)?.advantage(0) + 1.0, at(PROBE)?.advantage(0) + 1.0);
        let step = (PROBE * here / (here - beside)).clamp(-LONGEST_ALONG_LINE, LONGEST_ALONG_LINE);
        let mut nearer =
            [1.0, 0.25].into_iter().filter(|_| step.is_finite()).find_map(|part| at(part * step))?;
        nearer.division.members.push(0);
        Some(nearer)
    }

    /// Of the step from the simulated state to `found`.
    fn length(&self, measured: &Candidates, found: &Equilibrium) -> f64 {
        let members = found.division.members.iter().map(|&phase| &measured.phases[phase]);
        if let Some(strain) = strain_of(members, found.division.activities.ln_activities()) {
            return LENGTH_OF_STRAIN * strain;
        }
        let from = &self.state.activities;
        let changes = found
            .division
            .members
            .iter()
            .map(|&phase| measured.change(phase, from, &found.division.activities));
        largest(changes).max(SITES_PER_LN_ACTIVITY * farthest(from, &found.division.activities))
    }

    fn move_towards(&mut self, found: &Equilibrium, part: f64) {
        let (TunedSet { activities, density, shares, .. }, goal) = (&mut self.state, &found.division);
        *activities =
            activities.along(part, &difference(goal.activities.ln_activities(), activities.ln_activities()));
        *density *= exp(part * (goal.ln_density - ln(*density)));
        if part < 1.0 {
            let change = difference(&goal.shares, shares);
            add_scaled(shares, part, &change);
        } else {
            shares.clone_from(&goal.shares);
        }
    }

    /// Each phase goes to where it was found, and an absent one without a peak is dropped. Gives whether any was.
    fn follow(&mut self, reviews: Vec<Review>, found: &Equilibrium, simulated: &Activities) -> bool {
        let before = self.discarded.len();
        for (phase, review) in reviews.into_iter().enumerate().rev() {
            let is_absent = self.state.shares[phase] == 0.0 && !found.division.members.contains(&phase);
            if is_absent && (review.margin() < CRITICAL_MARGIN || !review.has_known_pressure()) {
                self.discard(phase, Some(simulated.clone()));
            } else {
                self.state.phases[phase] = review.phase;
            }
        }
        self.discarded.len() > before
    }

    fn discard(&mut self, phase: usize, activities: Option<Activities>) {
        self.state.shares.remove(phase);
        self.discarded.push(Discarded { phase: self.state.phases.remove(phase), activities });
    }

    /// Merges the two present phases that are least apart, if they are one. `None` if none are.
    fn merge_hollow(&mut self, model: &dyn ManyPhases, reviews: &[Review]) -> Option<Result<(), SetFailure>> {
        let members = self.state.division(self.aim).members;
        let pair = |&own: &usize| {
            let (other, margin) = reviews[own].nearest().filter(|nearest| members.contains(&nearest.0))?;
            let back = reviews[other].margins.iter().filter(|side| side.0 == own).map(|side| side.1);
            Some((
                own.min(other),
                own.max(other),
                margin.midpoint(back.fold(f64::INFINITY, f64::min).min(2.0 * margin)),
            ))
        };
        let closest = members.iter().filter_map(pair).min_by(|a, b| a.2.nan_last(&b.2));
        let (first, second, _) = closest.filter(|pair| pair.2 < CRITICAL_MARGIN)?;
        if first != second && self.aim.constraint() == Constraint::Onset(first) {
            return Some(Err(SetFailure::Merges));
        }
        let (TunedSet { shares, phases, .. }, [kept, other]) =
            (&mut self.state, [first, second].map(|phase| &reviews[phase].phase));
        let weight = if first == second { 0.5 } else { shares[second] / (shares[first] + shares[second]) };
        let replaced = std::mem::replace(&mut phases[first], model.merged(kept, other, weight));
        self.discarded.push(Discarded { phase: replaced, activities: None });
        if first != second {
            shares[first] += shares[second];
            self.discard(second, None);
        }
        Some(Ok(()))
    }
}
