//! The theory's stable phases of a sample, found with no guess.
//!
//! Successive substitution (Michelsen, Comput. Chem. Eng. 18, 545, 1994) holds each phase's field fixed, which leaves a
//! convex problem for the shares. It lowers the free energy from anywhere, and the general solver then finishes.

use std::sync::Arc;

use cloudpoint_core::{
    Activities, Candidates, Constraint, Division, EquationOfState, Equilibrium,
    math::{dot, exp, largest, ln, solve_linear},
};

use super::{
    approximation::{Continued, Solution, with_vacancy},
    isotherm::Isotherm,
    search::SAME_PHASE,
};

/// Times that new phases are sought, beyond one for each state.
const SEARCHES: usize = 10;
const MAX_SUBSTITUTIONS: usize = 1500;
/// Substitution ends when no field changes by a larger share. It has failed beyond the second.
const SETTLED: (f64, f64) = (1e-6, 1e-4);
/// A phase whose P/T is higher by less is left to the solver.
const ADVANTAGE: f64 = 1e-4;
/// Newton's method for the shares. From zero, a share only doubles in each step.
const SHARE_STEPS: usize = 400;
const SHARE_TOLERANCE: f64 = 1e-10;
const HALVINGS: usize = 30;
/// Phases that are all but one make the equations singular, and rounding hides a dilute parent's gain.
const RIDGE: f64 = 1e-12;
const ROUNDING: f64 = 1e-13;

pub(crate) type Split = crate::split::Split<Solution>;

/// Σₖ ξₖ Kₖᵢ for each state i.
fn mixed(ratios: &[Vec<f64>], shares: &[f64]) -> Vec<f64> {
    (0..ratios[0].len())
        .map(|i| ratios.iter().zip(shares).map(|(ratios, share)| share * ratios[i]).sum())
        .collect()
}

/// The ξ ≥ 0 that minimise Σₖ ξₖ − Σᵢ cᵢ ln Σₖ ξₖ Kₖᵢ, where c is the `overall` share of each state.
fn best_shares(ratios: &[Vec<f64>], overall: &[f64], mut shares: Vec<f64>) -> Option<Vec<f64>> {
    let objective = |shares: &[f64]| {
        let logarithms: Vec<f64> = mixed(ratios, shares).into_iter().map(ln).collect();
        shares.iter().sum::<f64>() - dot(overall, &logarithms)
    };
    for _ in 0..SHARE_STEPS {
        let sums = mixed(ratios, &shares);
        let relative: Vec<Vec<f64>> =
            ratios.iter().map(|own| own.iter().zip(&sums).map(|(own, sum)| own / sum).collect()).collect();
        let gains: Vec<f64> = relative.iter().map(|own| dot(own, overall) - 1.0).collect();
        let mut free: Vec<usize> = (0..shares.len()).filter(|&k| shares[k] > 0.0 || gains[k] > 0.0).collect();
        if largest(free.iter().map(|&k| gains[k].abs())) < SHARE_TOLERANCE {
            break;
        }
        let curvature = |k: usize, l: usize| {
            overall.iter().zip(&relative[k]).zip(&relative[l]).map(|((c, a), b)| c * a * b).sum::<f64>()
        };
        let step = loop {
            let scales: Vec<f64> = free.iter().map(|&k| 1.0 / curvature(k, k).sqrt()).collect();
            let entry = |i: usize, j: usize| {
                if i == j { 1.0 + RIDGE } else { curvature(free[i], free[j]) * scales[i] * scales[j] }
            };
            let scaled: Vec<f64> = free.iter().zip(&scales).map(|(&k, scale)| gains[k] * scale).collect();
            let step: Vec<f64> =
                solve_linear(entry, &scaled)?.iter().zip(scales).map(|(x, scale)| x * scale).collect();
            match free.iter().zip(&step).position(|(&k, &change)| shares[k] == 0.0 && change < 0.0) {
                Some(blocked) => drop(free.remove(blocked)),
                None => break step,
            }
        };
        let room =
            |(&k, &change): (&usize, &f64)| if change < 0.0 { -shares[k] / change } else { f64::INFINITY };
        let longest = free.iter().zip(&step).map(room).fold(1.0, f64::min);
        let moved = |length: f64| {
            let mut moved = shares.clone();
            for (k, change) in free.iter().zip(&step) {
                moved[*k] = if room((k, change)) <= length { 0.0 } else { shares[*k] + length * change };
            }
            moved
        };
        let (lengths, before) =
            (std::iter::successors(Some(longest), |length| Some(length / 2.0)), objective(&shares));
        match lengths.take(HALVINGS).map(moved).find(|moved| objective(moved) < before + ROUNDING) {
            Some(better) => shares = better,
            None => break,
        }
    }
    Some(shares)
}

impl Split {
    /// Phases that have become one pool their shares.
    fn merge(&mut self) {
        for later in (1..self.phases.len()).rev() {
            let is_same =
                |earlier: &usize| self.phases[*earlier].distance(&self.phases[later]) < SAME_PHASE / 2.0;
            if let Some(earlier) = (0..later).find(is_same) {
                self.shares[earlier] += self.shares.remove(later);
                self.phases.remove(later);
            }
        }
    }

    fn pressure(&self) -> f64 {
        largest(self.phases.iter().map(|phase| phase.pressure))
    }

    /// With `others`, which have no volume.
    pub fn joined(mut self, others: impl IntoIterator<Item = Solution>) -> Self {
        self.phases.extend(others);
        self.shares.resize(self.phases.len(), 0.0);
        self
    }
}

impl Isotherm {
    /// Of each state in a sample of this density.
    fn overall(&self, density: f64) -> Vec<f64> {
        [1.0 - density].into_iter().chain(self.fractions.iter().map(|fraction| density * fraction)).collect()
    }

    /// The sample as one uniform phase, with activities that are only of the right order.
    fn uniform(&self, density: f64) -> Split {
        let overall = self.overall(density);
        let ln_activities: Vec<f64> = overall[1..].iter().map(|&share| ln(share / overall[0])).collect();
        let messages = self.theory.messages([overall.clone(), overall]);
        let phase = self.theory.solution(&with_vacancy(&ln_activities), messages);
        Split { ln_activities, density, phases: vec![phase], shares: vec![1.0] }
    }

    /// Gives the last change too.
    fn substituted(&self, mut split: Split) -> Option<(Split, f64)> {
        let (overall, mut change) = (self.overall(split.density), f64::INFINITY);
        for _ in 0..MAX_SUBSTITUTIONS {
            let pressure = split.pressure();
            let ratios = |phase: &Solution| -> Vec<f64> {
                let excess = phase.pressure - pressure;
                phase.ln_densities.iter().map(|x| exp(x + excess).max(f64::MIN_POSITIVE)).collect()
            };
            let ratios: Vec<Vec<f64>> = split.phases.iter().map(ratios).collect();
            // A start of the right size saves the doublings.
            let scale = mixed(&ratios, &split.shares).iter().sum::<f64>();
            split.shares =
                best_shares(&ratios, &overall, split.shares.iter().map(|share| share / scale).collect())?;
            let steps: Vec<f64> =
                overall.iter().zip(mixed(&ratios, &split.shares)).map(|(c, sum)| ln(c / sum)).collect();
            split.ln_activities.iter_mut().zip(&steps[1..]).for_each(|(ln_z, step)| *ln_z += step - steps[0]);
            let ln_weights = with_vacancy(&split.ln_activities);
            let roots = self.theory.roots(&ln_weights);
            change = 0.0;
            for phase in &mut split.phases {
                let (messages, own) = self.theory.damped(&roots, &phase.messages);
                *phase = self.theory.solution(&ln_weights, messages);
                change = change.max(own);
            }
            split.merge();
            if change < SETTLED.0 {
                break;
            }
        }
        (split.phases, split.shares) =
            split.phases.into_iter().zip(split.shares).filter(|own| own.1 > 0.0).unzip();
        Some((split, change))
    }

    /// The stable phases at this density, from those `near` it if there are any.
    pub(super) fn split(&self, density: f64, near: Option<&Split>) -> Option<Split> {
        (density > 0.0 && density < 1.0).then_some(())?;
        let mut split = near.map_or_else(|| self.uniform(density), |near| Split { density, ..near.clone() });
        for _ in 0..SEARCHES + self.theory.states() {
            let change;
            (split, change) = self.substituted(split)?;
            let ln_weights = with_vacancy(&split.ln_activities);
            let others = self.theory.other_phases(&ln_weights, self.starts(), &split.phases);
            let least = split.pressure() + ADVANTAGE;
            if others.iter().any(|other| other.pressure > least) {
                split = split.joined(others.into_iter().filter(|other| other.pressure > least));
                continue;
            }
            let contenders = others.into_iter().filter(|other| other.pressure > least - 2.0 * ADVANTAGE);
            let all = split.clone().joined(contenders);
            let solved = self.solved(Constraint::Flash(density), &all, Candidates::equilibrium);
            // At a critical point the solver has nothing to go by.
            return solved.or_else(|| {
                let (split, change) = if all.phases.len() > split.phases.len() {
                    self.substituted(all)?
                } else {
                    (split, change)
                };
                (change < SETTLED.1).then_some(split)
            });
        }
        None
    }

    /// The members that `solve` ends with, in their order in `near`. `None` if one has turned into another.
    pub(super) fn solved(
        &self,
        constraint: Constraint,
        near: &Split,
        solve: fn(&Candidates, Constraint, &Division) -> Option<Equilibrium>,
    ) -> Option<Split> {
        let continued = |phase: &Solution| {
            Arc::new(Continued { theory: Arc::clone(&self.theory), start: phase.messages.clone() })
        };
        let phases: Vec<Arc<Continued>> = near.phases.iter().map(continued).collect();
        let candidates = Candidates {
            phases: phases.iter().map(|phase| Arc::clone(phase) as Arc<dyn EquationOfState>).collect(),
            fractions: self.fractions.clone(),
        };
        let is_member = |&phase: &usize| near.shares[phase] > 0.0 || constraint == Constraint::Onset(phase);
        let start = Division {
            activities: Activities::new(&near.ln_activities, self.temperature),
            ln_density: ln(near.density),
            shares: near.shares.clone(),
            members: (0..phases.len()).filter(is_member).collect(),
        };
        let Division { activities, ln_density, shares, mut members } =
            solve(&candidates, constraint, &start)?.division;
        members.sort_unstable();
        let solution = |&member: &usize| phases[member].solution(activities.ln_activities());
        let mut split = Split {
            ln_activities: activities.ln_activities().to_vec(),
            density: if let Constraint::Flash(density) = constraint { density } else { exp(ln_density) },
            phases: members.iter().map(solution).collect::<Option<_>>()?,
            shares: members.iter().map(|&member| shares[member]).collect(),
        };
        split.merge();
        (split.phases.len() == members.len()).then_some(split)
    }
}
