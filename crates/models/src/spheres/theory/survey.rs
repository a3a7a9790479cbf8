//! The ends of the dilution line and the pairs of phases beside them, as the two-phase routes need them.

use cloudpoint_core::{
    Basis, Branch, Constraint, Parent, Phase, PhaseChange, Species,
    math::{Ranked, difference, dot, exp, index_of_largest, ln},
};
use cloudpoint_sampling::{
    Candidate, Fractionation, LineEnd, LineSurvey, PairGuess, PhaseGuess, Survey, Theory,
};

use super::{
    fractionation,
    isotherm::{Isotherm, Split},
    line::{Boundary, Line},
    perturbation::{Fluid, SAME_PHASE},
};
use crate::{PairFluid, PairPotential, spheres::nodes};

/// The theory's critical temperatures are up to this factor too high.
const TEMPERATURE_MARGIN: f64 = 1.2;
/// Other shadows are sought at the first cloud point, and this much further along the line in ln n.
const RIVALRY: [f64; 3] = [0.0, 0.4, 1.0];
const NUDGE: f64 = 1e-4;
/// Two phases whose fillings differ by a smaller share are equally dense.
const EQUALLY_DENSE: f64 = 1e-6;
/// A phase that is less full is a gas.
const DENSE_FILLING: f64 = 0.3;

impl Line {
    /// Of the boundary where one phase becomes two, from this end. Beyond the dense end, the parent may separate again.
    fn end(&self, branch: Branch) -> Option<usize> {
        let change = if branch == Branch::Gas { PhaseChange::Appears } else { PhaseChange::Vanishes };
        self.boundaries.iter().position(|own| own.change == change && own.split.phases.len() == 2)
    }
}

impl Isotherm {
    fn guess(&self, phase: &Fluid) -> PhaseGuess {
        let densities = phase.densities();
        PhaseGuess {
            ln_densities: phase.ln_densities.clone(),
            order: dot(&densities, self.species.sigma()),
            softness: self.theory.softness(&densities),
        }
    }

    /// The fuller phase is the liquid, though a shadow of large particles may have fewer of them.
    fn candidate(&self, cloud: &Split) -> Candidate {
        let [shadow, parent] = [0, 1].map(|phase| self.theory.filling(&cloud.phases[phase].densities()));
        let is_gas = parent < shadow * (1.0 + EQUALLY_DENSE);
        let (parent, order) = if is_gas { (Phase::Gas, [1, 0]) } else { (Phase::Liquid, [0, 1]) };
        let tension = self.theory.tension(&cloud.ln_activities, [&cloud.phases[0], &cloud.phases[1]]);
        Candidate { pair: cloud.pair(self.temperature, order, |phase| self.guess(phase)), parent, tension }
    }

    /// Whether the shadow of `cloud` gains on the parent from this end of the line inwards. At the far end it loses.
    fn is_on(&self, cloud: &Split, branch: Branch) -> bool {
        let inside = self.uniform(cloud.density * exp(NUDGE * branch.inward()));
        let rises = difference(&inside.ln_activities, &self.uniform(cloud.density).ln_activities);
        dot(&difference(&cloud.phases[0].densities(), &cloud.phases[1].densities()), &rises) > 0.0
    }

    fn candidates(&self, line: &Line, branch: Branch) -> Vec<Candidate> {
        let Some(Boundary { split: first, is_critical, .. }) =
            line.end(branch).map(|end| &line.boundaries[end])
        else {
            return Vec::new();
        };
        let mut clouds = vec![first.clone()];
        for further in RIVALRY.into_iter().filter(|_| !is_critical) {
            let parent = self.uniform(first.density * exp(further * branch.inward()));
            for other in self.other_phases(&parent.ln_activities, &parent.phases) {
                let is_new = |own: &Split| {
                    let apart = |known: &Split| {
                        self.theory.distance(&own.phases[0].densities(), &known.phases[0].densities())
                    };
                    clouds.iter().all(|known| apart(known) > SAME_PHASE)
                };
                let is_later = |own: &Split| ln(own.density / first.density) * branch.inward() > -SAME_PHASE;
                let cloud = self.solved(Constraint::Onset(0), &parent.behind(&other));
                clouds.extend(cloud.filter(|own| is_new(own) && is_later(own) && self.is_on(own, branch)));
            }
        }
        clouds[1..].sort_by(|a, b| (a.density * branch.inward()).nan_last(&(b.density * branch.inward())));
        clouds.iter().map(|cloud| self.candidate(cloud)).collect()
    }

    /// The scarcest of the dense phases that the line ends with, if it is never one phase again.
    fn demixed(&self, line: &Line) -> Option<PhaseGuess> {
        let last =
            line.states.last().filter(|last| last.phases.len() > 1 && line.end(Branch::Liquid).is_none())?;
        let scarcest = &last.phases[index_of_largest(last.shares.iter().map(|share| -share))];
        (self.filling(last.density) > DENSE_FILLING
            && self.theory.filling(&scarcest.densities()) > DENSE_FILLING)
            .then(|| self.guess(scarcest))
    }

    /// Where the pair of a cloud point gives way, and to what.
    fn pair_end(&self, line: &Line, branch: Branch) -> Option<(f64, LineEnd)> {
        let own = line.end(branch)?;
        let next = if branch == Branch::Gas { Some(own + 1) } else { own.checked_sub(1) };
        let Some(Boundary { split, is_critical, .. }) = next.and_then(|next| line.boundaries.get(next))
        else {
            let last = line.states.last()?.density;
            return Some((
                last,
                if self.demixed(line).is_some() { LineEnd::Arrived } else { LineEnd::Merges },
            ));
        };
        let end = match split.phases.len() {
            3.. => LineEnd::ThirdPhase { density: split.density, phase: self.guess(&split.phases[0]) },
            _ if *is_critical => LineEnd::Merges,
            _ => LineEnd::FarEnd,
        };
        Some((split.density, end))
    }

    /// The pair at this density, with its phases in the order of those `before`.
    fn next_pair(&self, split: &Split, before: &PairGuess) -> PairGuess {
        let fluid = |guess: &PhaseGuess| Vec::from_iter(guess.ln_densities.iter().map(|&x| exp(x)));
        let apart = |own: usize, other: usize| {
            self.theory.distance(&split.phases[own].densities(), &fluid(&before.phases[other]))
        };
        let order = if apart(0, 0) + apart(1, 1) <= apart(0, 1) + apart(1, 0) { [0, 1] } else { [1, 0] };
        split.pair(self.temperature, order, |phase| self.guess(phase))
    }
}

impl<P: PairPotential> Theory for PairFluid<P> {
    fn survey(&self, species: &Species, temperature: f64) -> Survey {
        let isotherm = self.isotherm(species, temperature);
        let line = isotherm.line();
        let [from_gas, from_liquid] =
            [Branch::Gas, Branch::Liquid].map(|branch| isotherm.candidates(&line, branch));
        Survey { from_gas, from_liquid, demixed: isotherm.demixed(&line) }
    }

    fn temperature_margin(&self) -> f64 {
        TEMPERATURE_MARGIN
    }

    fn fractionation(&self, parent: &Parent) -> Option<Fractionation> {
        // With a matrix the dense end may be a demixing, which says nothing of the gas and the liquid.
        let basis = self.potential.labels().is_empty().then(|| nodes::each_simulated(parent, 0))?;
        fractionation::of(self, basis.species())
    }

    fn follow_line(
        &self,
        species: &Species,
        from: &Candidate,
        branch: Branch,
        until: Option<f64>,
    ) -> LineSurvey {
        let (isotherm, mut path) =
            (self.isotherm(species, from.pair.activities.temperature()), vec![from.pair.clone()]);
        let line = isotherm.line();
        let Some((mut last, mut end)) = isotherm.pair_end(&line, branch) else {
            return LineSurvey { path, end: LineEnd::Merges };
        };
        if let Some(until) = until.filter(|until| (last - until) * branch.inward() >= 0.0) {
            (last, end) = (until, LineEnd::Arrived);
        }
        let is_between = |density: f64| {
            (density - from.pair.density) * branch.inward() > 0.0 && (last - density) * branch.inward() >= 0.0
        };
        let at_end = line.boundaries.iter().map(|own| &own.split).find(|own| own.density == last).cloned();
        let at_end = at_end.map(|own| if own.phases.len() > 2 { own.without(0) } else { own });
        let at_end = at_end.or_else(|| isotherm.flash(&line, last));
        let mut states: Vec<&Split> =
            line.states.iter().filter(|own| own.density != last).chain(&at_end).collect();
        states.retain(|own| own.phases.len() == 2 && is_between(own.density));
        states.sort_by(|a, b| (a.density * branch.inward()).nan_last(&(b.density * branch.inward())));
        for state in states {
            path.push(isotherm.next_pair(state, &path[path.len() - 1]));
        }
        LineSurvey { path, end }
    }

    fn separate_basis(&self, parent: &Parent, more_species: usize) -> Option<Basis> {
        Some(self.labelled_basis(parent).unwrap_or_else(|| nodes::each_simulated(parent, more_species)))
    }
}
