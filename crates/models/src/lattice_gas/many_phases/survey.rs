//! The ends of a mixture's dilution line, as the two-phase routes need them.

use cloudpoint_core::{
    Branch, Candidates, Constraint, Phase, PhaseChange, Species,
    math::{Ranked, index_of_largest, linear_grid, logistic, logit},
};
use cloudpoint_sampling::{Candidate, LineEnd, LineSurvey, PhaseGuess, Survey, Theory};

use super::{
    Attractions, Isotherm,
    approximation::{Solution, with_vacancy},
    boundaries::{Boundary, FULLEST},
    flash::Split,
    search::SAME_PHASE,
};
use crate::lattice_gas::theory::{SOFTEST, TEMPERATURE_MARGIN};

/// Another shadow is named if its cloud point lies within this of the first, in ln(n/(1 − n)).
const RIVALRY: f64 = 0.5;
/// The states of a pair's line. They crowd towards the cloud point, where ξ is strongly curved.
const PAIR_STATES: usize = 30;

pub(crate) struct MatrixTheory(pub Attractions);

impl Isotherm {
    /// The boundary where one phase becomes two, from this end of the line.
    pub fn end(&self, branch: Branch) -> Option<Boundary> {
        let line = self.line();
        let appearances = line.iter().filter(|boundary| boundary.change == PhaseChange::Appears).count();
        let end = if branch == Branch::Gas {
            line.first()
        } else {
            line.last().filter(|_| 2 * appearances == line.len())
        };
        end.filter(|end| end.split.phases.len() > 1).cloned()
    }

    pub fn clouds_with_chessboard(&self) -> bool {
        [Branch::Gas, Branch::Liquid]
            .into_iter()
            .filter_map(|branch| self.end(branch))
            .any(|end| end.has_chessboard())
    }

    fn guess(&self, phase: &Solution) -> PhaseGuess {
        PhaseGuess {
            ln_densities: phase.ln_densities[1..].to_vec(),
            order: 0.0,
            softness: self.theory.softness(phase),
        }
    }

    fn candidate(&self, cloud: &Split) -> Candidate {
        let (shadow, parent) = (&cloud.phases[0], &cloud.phases[1]);
        let (own, order) =
            if parent.density() < shadow.density() { (Phase::Gas, [1, 0]) } else { (Phase::Liquid, [0, 1]) };
        Candidate {
            pair: cloud.pair(self.temperature, order, |phase| self.guess(phase)),
            parent: own,
            tension: self.theory.tension(parent, shadow),
        }
    }

    fn candidates(&self, branch: Branch) -> Vec<Candidate> {
        let Some(Boundary { split: first, .. }) = self.end(branch) else { return Vec::new() };
        let parent = Split { phases: vec![first.phases[1].clone()], shares: vec![1.0], ..first.clone() };
        let others =
            self.theory.other_phases(&with_vacancy(&first.ln_activities), self.starts(), &first.phases);
        let delay = |cloud: &Split| (logit(cloud.density) - logit(first.density)) * branch.inward();
        let mut later: Vec<Split> =
            others.iter().filter_map(|other| self.onset(&parent.behind(other))).collect();
        later.retain(|cloud| {
            delay(cloud).abs() < RIVALRY && cloud.phases[0].distance(&first.phases[0]) > SAME_PHASE
        });
        later.sort_by(|a, b| delay(a).nan_last(&delay(b)));
        std::iter::once(&first).chain(&later).map(|cloud| self.candidate(cloud)).collect()
    }

    /// The scarcest phase of a full lattice that has several.
    fn demixed(&self) -> Option<PhaseGuess> {
        let full = self.split(logistic(FULLEST), None).filter(|full| full.phases.len() > 1)?;
        Some(self.guess(&full.phases[index_of_largest(full.shares.iter().map(|share| -share))]))
    }

    /// Where the pair of a cloud point gives way, and to what.
    fn pair_end(&self, branch: Branch) -> (f64, LineEnd) {
        let line = self.line();
        let next = if branch == Branch::Gas { line.get(1) } else { line.iter().rev().nth(1) };
        let Some(Boundary { split, change, is_critical }) = next else {
            return (logistic(FULLEST), LineEnd::FarEnd);
        };
        let end = match (*change == PhaseChange::Appears) == (branch == Branch::Gas) {
            true => LineEnd::ThirdPhase { density: split.density, phase: self.guess(&split.phases[0]) },
            false if *is_critical => LineEnd::Merges,
            false => LineEnd::FarEnd,
        };
        (split.density, end)
    }
}

impl Theory for MatrixTheory {
    fn survey(&self, species: &Species, temperature: f64) -> Survey {
        let isotherm = self.0.isotherm(species, temperature);
        let [from_gas, from_liquid] = [Branch::Gas, Branch::Liquid].map(|branch| isotherm.candidates(branch));
        let demixed = (from_liquid.is_empty() && !from_gas.is_empty()).then(|| isotherm.demixed()).flatten();
        Survey { from_gas, from_liquid, demixed }
    }

    fn temperature_margin(&self) -> f64 {
        TEMPERATURE_MARGIN
    }

    fn follow_line(
        &self,
        species: &Species,
        from: &Candidate,
        branch: Branch,
        until: Option<f64>,
    ) -> LineSurvey {
        let (isotherm, cloud) = (self.0.isotherm(species, from.pair.activities.temperature()), &from.pair);
        let (mut last, mut end) = isotherm.pair_end(branch);
        if let Some(until) = until.filter(|until| (last - until) * branch.inward() >= 0.0) {
            (last, end) = (until, LineEnd::Arrived);
        }
        let mut split = Split {
            ln_activities: cloud.activities.ln_activities().to_vec(),
            density: cloud.density,
            phases: isotherm.pair(cloud),
            shares: vec![1.0 - cloud.xi, cloud.xi],
        };
        let (mut path, start, span) =
            (vec![cloud.clone()], logit(cloud.density), logit(last) - logit(cloud.density));
        let steps =
            if span * branch.inward() > 0.0 { linear_grid(0.0, 1.0, PAIR_STATES) } else { Vec::new() };
        for step in steps.into_iter().skip(1) {
            let density = if step < 1.0 { logistic(start + span * step * step) } else { last };
            // The solver takes a phase without a share for an absent one.
            split.shares.iter_mut().for_each(|share| *share = share.max(f64::MIN_POSITIVE));
            match isotherm.solved(Constraint::Flash(density), &split, Candidates::settle) {
                Some(next) if next.phases.iter().all(|phase| isotherm.theory.softness(phase) < SOFTEST) => {
                    split = next
                }
                _ => return LineSurvey { path, end: LineEnd::Merges },
            }
            path.push(split.pair(isotherm.temperature, [0, 1], |phase| isotherm.guess(phase)));
        }
        LineSurvey { path, end }
    }

    /// A chessboard's interfaces are too slow.
    fn can_cross(&self, species: &Species, temperature: f64) -> bool {
        !self.0.isotherm(species, temperature).clouds_with_chessboard()
    }
}
