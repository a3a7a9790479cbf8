//! The theory's stable phases along the whole dilution line, by continuation from the dilute end.

use cloudpoint_core::{
    Constraint, PhaseChange,
    math::{Ranked, exp, index_of_largest, ln},
};

use super::{
    isotherm::{Isotherm, Split},
    perturbation::Fluid,
};

/// Fillings. The first is lowered by its own factor until the parent is one phase.
const THINNEST: f64 = 1e-4;
const MOST_THINNINGS: usize = 40;
/// One phase is followed to the first, where spheres of one size freeze, and several to the second.
const FULLEST: (f64, f64) = (0.78, 0.95);
/// Steps in ln n: the first after a boundary, the longest, and the longest in filling.
const FIRST_STEP: f64 = 0.01;
const LONGEST_STEP: (f64, f64) = (1.0, 0.035);
const GROWTH: f64 = 2.0;
/// A change within so short a step is placed by the solver. After one that fails when shorter still, the line leaps on.
const SHORT_STEP: f64 = 0.03;
const SHORTEST_STEP: f64 = 5e-4;
const LEAP: f64 = 0.04;
const MOST_STEPS: usize = 600;
/// A phase must exceed the others' P/T by this share of its density to join them.
const ADVANTAGE: f64 = 1e-8;

pub(crate) type Boundary = crate::split::Boundary<Fluid>;

#[derive(Default)]
pub(crate) struct Line {
    /// Stable states, by rising density.
    pub states: Vec<Split>,
    pub boundaries: Vec<Boundary>,
}

/// What one step along the line meets.
enum Met {
    Nothing(Split),
    /// A state that a phase would join, or in which that one has been used up.
    Rival(Split, Fluid),
    Spent(Split, usize),
}

impl Isotherm {
    fn rival(&self, split: &Split) -> Option<Fluid> {
        let best = self.other_phases(&split.ln_activities, &split.phases).into_iter().next()?;
        (best.pressure - split.phases[0].pressure > ADVANTAGE * best.densities().iter().sum::<f64>())
            .then_some(best)
    }

    fn step(&self, from: &Split, density: f64) -> Option<Met> {
        let next = self.solved(Constraint::Flash(density), from)?;
        let least = index_of_largest(next.shares.iter().map(|share| -share));
        Some(match next.shares[least] < 0.0 {
            true => Met::Spent(next, least),
            false => match self.rival(&next) {
                Some(rival) => Met::Rival(next, rival),
                None => Met::Nothing(next),
            },
        })
    }

    pub fn line(&self) -> Line {
        let thinnings = std::iter::successors(Some(THINNEST), |filling| Some(filling * THINNEST));
        let mut gases =
            thinnings.take(MOST_THINNINGS).map(|filling| self.uniform(filling / self.filling(1.0)));
        let Some(mut last) = gases.find(|gas| self.rival(gas).is_none()) else { return Line::default() };
        let (mut line, mut step, mut bracket) = (Line::default(), LONGEST_STEP.0, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let filling = self.filling(last.density);
            if filling > if last.phases.len() > 1 { FULLEST.1 } else { FULLEST.0 } {
                break;
            }
            // Once a change is known to lie ahead, steps halve the way to it.
            let ahead = (ln(bracket / last.density) / 2.0).max(SHORT_STEP);
            step = step.min(LONGEST_STEP.0).min(LONGEST_STEP.1 / filling).min(ahead);
            let density = last.density * exp(step);
            let crossed = match self.step(&last, density) {
                Some(Met::Nothing(next)) => {
                    line.states.push(std::mem::replace(&mut last, next));
                    step *= GROWTH;
                    continue;
                }
                Some(_) if step > SHORT_STEP => {
                    bracket = density;
                    continue;
                }
                Some(Met::Rival(next, rival)) => self.crossing(&next.behind(&rival), PhaseChange::Appears),
                Some(Met::Spent(next, spent)) => {
                    self.crossing(&next.without(spent).behind(&next.phases[spent]), PhaseChange::Vanishes)
                }
                None => None,
            };
            let is_within = |own: &Boundary| (ln(own.split.density / density) + step / 2.0).abs() < step;
            let (boundary, next) = match crossed.filter(is_within) {
                Some(own) if own.change == PhaseChange::Appears => (Some(own.clone()), own.split),
                Some(own) => (Some(own.clone()), own.split.without(0)),
                None if step > SHORTEST_STEP => {
                    step /= GROWTH * GROWTH;
                    continue;
                }
                None => match self.leap(&last) {
                    Some(found) => found,
                    None => break,
                },
            };
            line.boundaries.extend(boundary);
            line.states.push(std::mem::replace(&mut last, next));
            (step, bracket) = (FIRST_STEP, f64::INFINITY);
        }
        line.states.push(last);
        line
    }

    fn crossing(&self, near: &Split, change: PhaseChange) -> Option<Boundary> {
        Some(Boundary { split: self.solved(Constraint::Onset(0), near)?, change, is_critical: false })
    }

    /// Past a critical point, where two phases merge or one splits in two, or past two boundaries at one density.
    fn leap(&self, from: &Split) -> Option<(Option<Boundary>, Split)> {
        let density = from.density * exp(LEAP);
        let stable = |near: &Split| match self.step(near, density)? {
            Met::Nothing(next) => Some(next),
            _ => None,
        };
        let critical = |split: Split, change| Some(Boundary { split, change, is_critical: true });
        let fewer = |phase: usize| {
            let first =
                Split { shares: from.shares.clone(), ..from.without(phase).behind(&from.phases[phase]) };
            Some((critical(first, PhaseChange::Vanishes), stable(&from.without(phase))?))
        };
        let more = |phase: usize| {
            let pushed = if from.phases.len() > 1 {
                from.ln_activities.clone()
            } else {
                self.uniform(density).ln_activities
            };
            let mut near = Split { ln_activities: pushed, ..from.without(phase) };
            let halves = self.other_phases(&near.ln_activities, &near.phases).into_iter().take(2);
            near = halves.fold(near, |near, half| near.behind(&half));
            near.shares.iter_mut().take(2).for_each(|share| *share = from.shares[phase] / 2.0);
            let next = stable(Some(&near).filter(|near| near.phases.len() > from.phases.len())?)?;
            Some((critical(next.clone(), PhaseChange::Appears), next))
        };
        let phases = 0..from.phases.len();
        (stable(from).map(|next| (None, next)))
            .or_else(|| phases.clone().filter(|_| from.phases.len() > 1).find_map(fewer))
            .or_else(|| phases.clone().find_map(more))
    }

    /// The stable phases at this density.
    pub fn flash(&self, line: &Line, density: f64) -> Option<Split> {
        let Some(before) = line.states.iter().rfind(|state| state.density <= density) else {
            return line.states.first().map(|_| self.uniform(density));
        };
        let mut near: Vec<&Split> =
            line.states.iter().filter(|own| own.phases.len() == before.phases.len()).collect();
        near.sort_by(|a, b| ln(a.density / density).abs().nan_last(&ln(b.density / density).abs()));
        let is_whole = |split: &Split| split.shares.iter().all(|&share| share >= 0.0);
        std::iter::once(before)
            .chain(near.into_iter().take(2))
            .find_map(|own| self.solved(Constraint::Flash(density), own).filter(is_whole))
    }
}
