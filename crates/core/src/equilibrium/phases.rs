//! Equilibrium among any number of phases, each known by its equation of state.
//!
//! Coexisting phases share their activities and their pressure, and Σₖ ξₖ ρₖ = n f. Newton's method solves
//! that for the logarithms of the densities, which keeps a species at 1e-30 as exact as the others.

use std::sync::Arc;

use super::newton_system::{LeverRow, NewtonSystem, PressureRow};
use crate::{
    Activities, EquationOfState, PhaseState,
    math::{Ranked, difference, exp, largest, ln, logistic, logit},
};

const MAX_STEPS: usize = 200;
/// The largest change of any ln z in one step, and of ln r in method A.
const MAX_STEP: f64 = 0.3;
const MAX_LN_RATIO_STEP: f64 = 2.0;
/// After a step this short, what is left is of the order of its square.
const TOLERANCE: f64 = 1e-9;
/// A phase must exceed the others' P/T by this to join them, so that rounding cannot make it come and go.
const ADVANTAGE: f64 = 1e-10;
/// Changes of the set of phases, for each candidate.
const CHANGES_PER_PHASE: usize = 3;
/// Solves in a row. Where the pressures alone fix the activities, the shares converge after them.
const POLISHINGS: usize = 8;

/// What is given, besides the parent's composition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constraint {
    /// The parent's density.
    Flash(f64),
    /// That this phase coexists, but has no volume. With one other, that is a cloud point.
    Onset(usize),
    /// Method A for two phases: their shares are their weights in a box of this volume.
    Weights { density: f64, volume: f64 },
}

/// A point of the dilution line. Its lists have an entry for each candidate.
#[derive(Clone, Debug, PartialEq)]
pub struct Division {
    pub activities: Activities,
    /// Of the parent.
    pub ln_density: f64,
    /// Of the volume.
    pub shares: Vec<f64>,
    /// The candidates that coexist. The first one's share is what the others leave.
    pub members: Vec<usize>,
}

/// A division that no candidate would change.
#[derive(Clone, Debug)]
pub struct Equilibrium {
    pub division: Division,
    /// `None` for a candidate that does not exist there.
    pub states: Vec<Option<PhaseState>>,
}

/// The phases that may form, and the parent that they share.
#[derive(Clone)]
pub struct Candidates {
    pub phases: Vec<Arc<dyn EquationOfState>>,
    pub fractions: Vec<f64>,
}

/// An unknown beside the activities. Phases are counted among the members.
#[derive(Clone, Copy, PartialEq)]
enum Unknown {
    LnDensity,
    /// It is taken from that of the second phase.
    Share(usize, usize),
    /// Method A's, in this volume.
    LnRatio(f64),
}

/// The unknowns, and what follows from them.
struct Iterate {
    unknowns: Vec<(Unknown, f64)>,
    shares: Vec<f64>,
    ln_density: f64,
    /// By how much the second phase's P/T must exceed the first's.
    gap: f64,
}

impl Iterate {
    fn new(constraint: Constraint, start: &Division) -> Self {
        let members = &start.members;
        let mut filling = (0..members.len()).filter(|&k| constraint != Constraint::Onset(members[k]));
        let (rest, mut shares) = (filling.next().unwrap_or(0), vec![0.0; members.len()]);
        shares.iter_mut().skip(rest).take(1).for_each(|share| *share = 1.0);
        let free = filling.map(|k| (Unknown::Share(k, rest), start.shares[members[k]]));
        let (unknowns, ln_density) = match constraint {
            Constraint::Flash(density) => (free.collect(), ln(density)),
            Constraint::Onset(_) => (free.chain([(Unknown::LnDensity, start.ln_density)]).collect(), 0.0),
            Constraint::Weights { density, volume } => {
                (free.map(|(_, share)| (Unknown::LnRatio(volume), logit(share))).collect(), ln(density))
            }
        };
        let mut iterate = Self { unknowns, shares, ln_density, gap: 0.0 };
        iterate.update();
        iterate
    }

    fn update(&mut self) {
        let mut taken = 0.0;
        for &(unknown, value) in &self.unknowns {
            match unknown {
                Unknown::LnDensity => self.ln_density = value,
                Unknown::Share(own, rest) => {
                    taken += value;
                    (self.shares[own], self.shares[rest]) = (value, 1.0 - taken);
                }
                Unknown::LnRatio(volume) => {
                    (self.shares, self.gap) = (vec![logistic(-value), logistic(value)], value / volume);
                }
            }
        }
    }
}

impl Candidates {
    /// Newton's method from `start`, for its members. A share may come out negative.
    pub fn solve(&self, constraint: Constraint, start: &Division) -> Option<Division> {
        let (mut activities, mut iterate) = (start.activities.clone(), Iterate::new(constraint, start));
        for _ in 0..MAX_STEPS {
            let state = |&member: &usize| self.phases[member].at(activities.ln_activities());
            let states: Vec<PhaseState> = start.members.iter().map(state).collect::<Option<_>>()?;
            let system = self.linearised(&states, &iterate)?;
            let compact = |(&member, state): (&usize, _)| self.phases[member].rank_one_response(state);
            let mut step = match start.members.iter().zip(&states).map(compact).collect::<Option<Vec<_>>>() {
                Some(responses) => system.solve_rank_one(&responses),
                None => system.solve(&states),
            }?;
            let changes = step.split_off(self.fractions.len());
            let mut length = largest(step.iter().map(|x| x.abs()));
            if let (Constraint::Weights { .. }, [change]) = (constraint, &changes[..]) {
                length = length.max(change.abs() * MAX_STEP / MAX_LN_RATIO_STEP);
            }
            let damping = (MAX_STEP / length).min(1.0);
            activities = activities.along(damping, &step);
            iterate.unknowns.iter_mut().zip(changes).for_each(|(own, change)| own.1 += damping * change);
            iterate.update();
            if length < TOLERANCE {
                let mut shares = vec![0.0; self.phases.len()];
                start.members.iter().zip(iterate.shares).for_each(|(&member, share)| shares[member] = share);
                let (ln_density, members) = (iterate.ln_density, start.members.clone());
                return Some(Division { activities, ln_density, shares, members });
            }
        }
        None
    }

    fn linearised(&self, states: &[PhaseState], iterate: &Iterate) -> Option<NewtonSystem> {
        let Iterate { unknowns, shares, ln_density, gap } = iterate;
        let lever = |(i, fraction): (usize, &f64)| {
            // Each phase's density over the parent's, which the lever rule must average to 1.
            let enrichments: Vec<f64> =
                states.iter().map(|phase| exp(phase.ln_densities[i] - ln_density - ln(*fraction))).collect();
            let parts: Vec<f64> = shares.iter().zip(&enrichments).map(|(share, own)| share * own).collect();
            let mixed: f64 = parts.iter().sum();
            let slope = |&(unknown, _): &(Unknown, f64)| match unknown {
                Unknown::LnDensity => -1.0,
                Unknown::Share(own, rest) => (enrichments[own] - enrichments[rest]) / mixed,
                Unknown::LnRatio(_) => shares[0] * shares[1] * (enrichments[1] - enrichments[0]) / mixed,
            };
            LeverRow { slopes: unknowns.iter().map(slope).collect(), parts, mixed }
        };
        let (first, others) = states.split_first()?;
        let pressure = |phase: &PhaseState| {
            let jump =
                first.ln_densities.iter().zip(&phase.ln_densities).map(|(from, to)| exp(*to) - exp(*from));
            let slope = |&(unknown, _): &(Unknown, f64)| match unknown {
                Unknown::LnRatio(volume) => -1.0 / volume,
                _ => 0.0,
            };
            PressureRow {
                jump: jump.collect(),
                slopes: unknowns.iter().map(slope).collect(),
                residual: gap + first.pressure - phase.pressure,
            }
        };
        (unknowns.len() == others.len()).then(|| NewtonSystem {
            levers: self.fractions.iter().enumerate().map(lever).collect(),
            pressures: others.iter().map(pressure).collect(),
        })
    }

    /// The share of one phase's sites that changes between two activities, on a lattice.
    pub fn change(&self, phase: usize, from: &Activities, to: &Activities) -> f64 {
        let [from, to] = [from, to].map(|activities| self.phases[phase].at(activities.ln_activities()));
        let Some((from, to)) = from.zip(to) else { return f64::INFINITY };
        let changes = from.ln_densities.iter().zip(&to.ln_densities).map(|(&from, &to)| exp(to) - exp(from));
        (changes.clone().map(f64::abs).sum::<f64>() + changes.sum::<f64>().abs()) / 2.0
    }

    /// For the members of `start`, with every share converged.
    pub fn settle(&self, constraint: Constraint, start: &Division) -> Option<Equilibrium> {
        let mut division = start.clone();
        // A small share keeps its digits only as an unknown of its own.
        division.members.sort_by(|&a, &b| start.shares[b].nan_first(&start.shares[a]));
        for _ in 0..POLISHINGS {
            let next = self.solve(constraint, &division)?;
            let changes = difference(&next.shares, &division.shares).into_iter().zip(&next.shares);
            let relative = changes.map(|(change, share)| change / share);
            let moved = largest(relative.chain([next.ln_density - division.ln_density]).map(f64::abs));
            division = next;
            if moved < TOLERANCE.sqrt() {
                break;
            }
        }
        let states = self.phases.iter().map(|phase| phase.at(division.activities.ln_activities())).collect();
        Some(Equilibrium { division, states })
    }

    /// The stable set of phases near `start`. One with a negative share leaves, and one of higher pressure joins.
    pub fn equilibrium(&self, constraint: Constraint, start: &Division) -> Option<Equilibrium> {
        let mut found = self.settle(constraint, start).or_else(|| self.with_one_less(constraint, start))?;
        for _ in 0..CHANGES_PER_PHASE * self.phases.len() {
            let mut next = found.division.clone();
            let spent = next.members.iter().copied().filter(|&member| next.shares[member] < 0.0);
            let rivals = (0..self.phases.len()).filter(|&phase| found.advantage(phase) > ADVANTAGE);
            found = match (
                spent.min_by(|&a, &b| next.shares[a].nan_last(&next.shares[b])),
                rivals.max_by(|&a, &b| found.advantage(a).nan_first(&found.advantage(b))),
            ) {
                (Some(spent), _) => self.settle(constraint, &next.without(spent))?,
                (None, Some(rival)) => {
                    next.members.push(rival);
                    self.settle(constraint, &next).or_else(|| self.with_one_less(constraint, &next))?
                }
                (None, None) => return Some(found),
            };
        }
        None
    }

    /// Beyond Gibbs' rule the equations are singular, and a phase that joins must replace another.
    fn with_one_less(&self, constraint: Constraint, start: &Division) -> Option<Equilibrium> {
        let mut dispensable = start.members.iter().filter(|&&member| constraint != Constraint::Onset(member));
        dispensable.find_map(|&member| {
            let found = self.settle(constraint, &start.without(member))?;
            let is_beaten = found.advantage(member) <= ADVANTAGE;
            (is_beaten && found.division.shares.iter().all(|&share| share >= 0.0)).then_some(found)
        })
    }
}

impl Division {
    fn without(&self, phase: usize) -> Self {
        Self {
            members: self.members.iter().copied().filter(|&member| member != phase).collect(),
            ..self.clone()
        }
    }
}

impl Equilibrium {
    /// The parent's.
    pub fn density(&self) -> f64 {
        exp(self.division.ln_density)
    }

    /// P/T of a candidate; −∞ where it does not exist.
    pub fn pressure(&self, phase: usize) -> f64 {
        self.states[phase].as_ref().map_or(f64::NEG_INFINITY, |state| state.pressure)
    }

    /// By how much a candidate's P/T exceeds that of the members.
    pub fn advantage(&self, phase: usize) -> f64 {
        let members = &self.division.members;
        if members.contains(&phase) { 0.0 } else { self.pressure(phase) - self.pressure(members[0]) }
    }

    /// Of each species in a candidate.
    pub fn densities(&self, phase: usize) -> Vec<f64> {
        self.states[phase].iter().flat_map(|state| &state.ln_densities).map(|&x| exp(x)).collect()
    }
}
