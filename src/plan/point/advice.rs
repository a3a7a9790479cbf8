//! What the theory's survey says about one cloud point: which route to take, and what to be wary of.

#[cfg(test)]
mod tests;

use cloudpoint_core::{
    Branch, DENSE, Estimate, SizedPoint, Status, Unsolved, Warning,
    math::{Ranked, difference, exp, pow},
    of_mean_sigma,
};
use cloudpoint_sampling::{
    Candidate, Condensation, Demixing, Expectation, ExpectedCloud, ExpectedRun, Forecast, Medium, Model,
    PhaseGuess, Survey,
};

use super::{interface::Approach, rounds::Verdict};
use crate::plan::Coverage;

/// Beyond this estimated depth, a valley takes longer to cross than the phases take alone.
const DEEP: f64 = 100.0;
/// Below this tension the estimate is well above the true depth, and the phases are slower alone,
/// so crossing pays up to `DEEP_WHEN_SLACK`.
const SLACK: f64 = 0.5;
const DEEP_WHEN_SLACK: f64 = 150.0;
/// Beyond this tension an interface is slow to move, at any depth from `HOLDING` on.
const FACETED: f64 = 1.0;
/// Below this one it can be crossed at any size, while a line of separate phases would end early.
const ROUGH: f64 = 0.4;
/// From this depth on, a phase alone does not turn into the other during a run.
const HOLDING: f64 = 30.0;
/// From this one on it may not, which is worth a try when the other route has failed.
const WORTH_A_TRY: f64 = 12.0;
/// Firm shadows whose cloud points are closer in ln(n/(1 − n)) are told apart by sampling.
const TIE: f64 = 0.05;
/// The same in the continuum, whose theory is rough.
const ROUGH_TIE: f64 = 0.7;
/// There, phases alone have peaks of their own from about this estimated depth on, and may from the second.
const ROUGH_DEPTHS: (f64, f64) = (19.0, 10.0);
/// A sampled shadow is a candidate's if their order parameters differ by less than this share of the gap.
const SAME_SHADOW: f64 = 0.2;
/// In the continuum, it also is if their mean σ differ by less than this share.
const SAME_SIZES: f64 = 0.1;
/// With a matrix, it is if their cloud points are closer in ln(n/(1 − n)).
const SAME_CLOUD: f64 = 0.4;
/// A smaller relative change with more species is of no concern.
const RESOLVED: f64 = 1e-6;
/// Up to this one, a crossing costs what the model expects.
const USUAL_DEPTH: f64 = 22.0;
const HARDSHIP_POWER: f64 = 4.0;
/// Beyond this hardship, one crossing would cost as much as the rest of a diagram.
const MOST_HARDSHIP: f64 = 10.0;
/// A crossing along N needs a liquid with this many times the particles of its gas.
const HIDDEN: f64 = 1.6;
/// Near a critical point the theory's gas is never this dense.
const NEARLY_FULL: f64 = 0.85;

#[derive(Clone, Copy)]
pub(super) struct Advice<'a> {
    pub forecast: &'a Forecast,
    pub branch: Branch,
    /// How many of the theory's first candidates sampling has found never to reach the parent's pressure.
    pub refuted: usize,
}

impl<'a> Advice<'a> {
    pub fn new(forecast: &'a Forecast, branch: Branch) -> Self {
        Self { forecast, branch, refuted: 0 }
    }

    /// Those that are not refuted.
    pub fn candidates(&self) -> &[Candidate] {
        &self.forecast.survey.candidates(self.branch)[self.refuted..]
    }

    fn medium(&self) -> Medium {
        self.forecast.medium
    }

    fn is_rough(&self) -> bool {
        self.medium().is_rough()
    }

    fn tie(&self) -> f64 {
        if self.is_rough() { ROUGH_TIE } else { TIE }
    }

    /// What separate phases are likely to take, beside what `model` expects of a `crossing`.
    pub fn expectation(&self, model: &impl Model, crossing: Option<Expectation>) -> Option<Expectation> {
        let (crossing, first) = (crossing?, self.candidates().first()?);
        let species = self.forecast.separate.basis.species();
        let ExpectedRun { shortest_run, cost_of_error } =
            model.single_phases()?.many?.expected_run(species, &first.pair)?;
        Some(Expectation {
            shortest_run,
            cost_of_error,
            demixing: Demixing::Absent,
            ..self.amended(crossing)
        })
    }

    /// With the survey's cloud point in the place of the one that was `expected`.
    pub fn amended(&self, expected: Expectation) -> Expectation {
        let cloud = self.candidates().first().map(|first| ExpectedCloud {
            density: first.pair.density,
            shadow_density: first.shadow().density(),
        });
        // Hard spheres demix with no attraction.
        let least = if cloud.is_some() { Condensation::Possible } else { Condensation::Never };
        Expectation { cloud, condensation: expected.condensation.max(least), ..expected }
    }

    /// The mean σ of the phase that the parent surely sheds at the highest density, if that end is wanted.
    fn demixed(&self) -> Option<f64> {
        let phase = self.forecast.survey.demixed.as_ref()?;
        (self.branch == Branch::Liquid && phase.is_firm()).then(|| phase.mean_sigma())
    }

    /// Why nothing need be sampled, if so.
    pub fn obstacle(&self) -> Option<Unsolved> {
        self.demixed().map(|mean_sigma| Unsolved::Demixed { mean_sigma })
    }

    /// Why there is no result when neither route can be taken.
    pub fn no_route(&self) -> Unsolved {
        let demixed = self.forecast.survey.demixed.as_ref().filter(|_| self.branch == Branch::Liquid);
        demixed
            .map_or(Unsolved::AboveCloudCurve, |phase| Unsolved::Demixed { mean_sigma: phase.mean_sigma() })
    }

    /// Whether to begin with separate phases in a box of this side.
    pub fn prefers_separate(&self, side: f64, coverage: Coverage) -> bool {
        let Some(first) = self.candidates().first() else { return false };
        let depth = first.valley_depth(side);
        if self.is_rough() {
            return depth > ROUGH_DEPTHS.0 || self.is_hidden(first);
        }
        // N alone does not tell two dense phases apart, so a crossing may find the wrong one or none.
        let is_hidden = self.candidates().len() > 1 || self.demixes(first);
        let deep = if first.tension < SLACK { DEEP_WHEN_SLACK } else { DEEP };
        let is_hard_to_cross = (depth > deep && (coverage == Coverage::CloudPoints || first.tension > ROUGH))
            || (first.tension > FACETED && depth > HOLDING)
            || (is_hidden && depth > WORTH_A_TRY);
        // A matrix's interface is slower, and its shadow may be soft in a direction that leads nowhere near the parent.
        let holds = self.medium().has_matrix() && depth > HOLDING;
        self.forecast.interface(self.branch).is_none()
            || holds
            || (first.shadow().is_firm() && is_hard_to_cross)
    }

    /// How much longer a crossing takes than the model expects, which knows nothing of the valley or of fractionation.
    pub fn hardship(&self, side: f64) -> f64 {
        self.candidates()
            .first()
            .map_or(1.0, |first| pow(first.valley_depth(side) / USUAL_DEPTH, HARDSHIP_POWER).max(1.0))
    }

    /// Whether a crossing may find the wrong shadow, or none.
    pub fn has_hidden_shadow(&self) -> bool {
        self.contenders(0).count() > 1 || self.candidates().first().is_some_and(|first| self.is_hidden(first))
    }

    /// Whether a crossing along N would miss this shadow, for its density is much like the parent's.
    fn is_hidden(&self, candidate: &Candidate) -> bool {
        let [gas, liquid] = candidate.pair.phases.each_ref().map(PhaseGuess::density);
        let is_soft = candidate.pair.phases.iter().all(|phase| !phase.is_firm());
        self.is_rough() && liquid < HIDDEN * gas && !(is_soft && self.is_gas_and_liquid(candidate))
    }

    /// Whether its phases differ in how full they are more than in what they hold.
    fn is_gas_and_liquid(&self, candidate: &Candidate) -> bool {
        let [gas, liquid] = &candidate.pair.phases;
        let shares =
            |phase: &PhaseGuess| Vec::from_iter(phase.ln_densities.iter().map(|&x| exp(x) / phase.density()));
        let apart =
            difference(&shares(gas), &shares(liquid)).iter().map(|change| change.abs()).sum::<f64>() / 2.0;
        1.0 - gas.density() / liquid.density() > apart
    }

    fn demixes(&self, candidate: &Candidate) -> bool {
        let least = if candidate.shadow().is_firm() { DENSE } else { NEARLY_FULL };
        self.branch == Branch::Liquid
            && candidate
                .pair
                .phases
                .iter()
                .all(|phase| self.medium().filling(phase, self.forecast.separate.basis.species()) > least)
    }

    fn first_firm(&self) -> Option<usize> {
        self.candidates().iter().position(|candidate| candidate.shadow().is_firm())
    }

    /// The candidate to sample alone after a crossing that failed, or that found no coexistence.
    pub fn second_try(&self, side: f64, reason: Option<&Unsolved>) -> Option<usize> {
        let is_one_phase = reason.is_some_and(|reason| Status::of(reason).is_finding());
        let index = if is_one_phase { self.first_firm()? } else { 0 };
        let least = if self.is_rough() { ROUGH_DEPTHS.1 } else { WORTH_A_TRY };
        (self.candidates().get(index)?.valley_depth(side) > least).then_some(index)
    }

    /// Whether a crossing from the theory's guess is worth trying after all else has failed.
    pub fn can_fall_back(&self, side: f64) -> bool {
        self.forecast.interface(self.branch).is_some()
            && self.candidates().first().is_some_and(|first| {
                (!first.shadow().is_firm() || first.valley_depth(side) < DEEP) && !self.is_hidden(first)
            })
    }

    /// Whether it is even for a point that a diagram can do without. A phase that has escaped shows that the valley is shallow.
    pub fn is_fallback_cheap(&self, side: f64, reason: Option<&Unsolved>) -> bool {
        !self.is_rough() || reason == Some(&Unsolved::PhaseEscaped) || self.hardship(side) < MOST_HARDSHIP
    }

    /// Where that crossing starts. A rough theory is no better a guide than the model's own guess.
    pub fn second_approach(&self) -> Approach {
        if self.is_rough() { Approach::Plain } else { Approach::Guided }
    }

    /// `index`, and the firm candidates that the theory cannot surely put behind it.
    pub fn contenders(&self, index: usize) -> impl Iterator<Item = usize> {
        let place = move |index: usize| self.medium().place(self.candidates()[index].pair.density);
        let is_close = move |other: &usize| {
            self.candidates()[*other].shadow().is_firm() && (place(*other) - place(index)).abs() < self.tie()
        };
        [index].into_iter().chain((index + 1..self.candidates().len()).filter(is_close))
    }

    /// How far a sampled cloud point, of this density and with a shadow of this order, is from a candidate's.
    fn distance(&self, candidate: &Candidate, (density, order): (f64, f64)) -> f64 {
        match self.medium().has_matrix() {
            true => (self.medium().place(density) - self.medium().place(candidate.pair.density)).abs(),
            false => (order - candidate.shadow().order).abs(),
        }
    }

    fn is_shadow_of(&self, candidate: &Candidate, sampled: (f64, f64)) -> bool {
        let [gas, liquid] = &candidate.pair.phases;
        let most =
            if self.medium().has_matrix() { SAME_CLOUD } else { SAME_SHADOW * (liquid.order - gas.order) };
        self.distance(candidate, sampled) < most
    }

    /// A firm candidate that comes before the cloud point of `verdict`, and has another shadow.
    pub fn overtaker(&self, verdict: &Verdict) -> Option<usize> {
        let (index, density, order) = (self.first_firm()?, verdict.estimate?.value, verdict.shadow_order?);
        let candidate = &self.candidates()[index];
        let is_before = (self.medium().place(density) - self.medium().place(candidate.pair.density))
            * self.branch.inward()
            > self.tie();
        // Near a critical point, a rough theory has the sampled phase itself too early and too dense.
        let has_same_sizes = |point: SizedPoint| {
            (point.sampled.shadow_mean_sigma.value / candidate.shadow().mean_sigma() - 1.0).abs() < SAME_SIZES
        };
        let is_same = self.is_shadow_of(candidate, (density, order))
            || (self.is_rough() && verdict.point.is_some_and(has_same_sizes));
        (is_before && !is_same).then_some(index)
    }

    /// Why every route has failed, where the theory knows better than the last one's `reason`.
    pub fn explained(&self, reason: Unsolved) -> Unsolved {
        let is_soft = |first: &&Candidate| !first.pair.phases.iter().all(PhaseGuess::is_firm);
        let Survey { from_gas, demixed, .. } = &self.forecast.survey;
        match (&reason, self.candidates().first().filter(is_soft)) {
            // The theory orders too readily, so tuning has failed for want of anything to find.
            _ if !self.is_rough()
                && from_gas.is_empty()
                && demixed.is_none()
                && !Status::of(&reason).is_finding() =>
            {
                Unsolved::AboveCloudCurve
            }
            // The valley that is too deep is then the other end's, from which this one was sought.
            (Unsolved::ValleyTooDeep { .. } | Unsolved::PhaseEscaped, Some(first)) => {
                Unsolved::TooAlike { density: first.pair.density }
            }
            (Unsolved::ValleyTooDeep { .. }, None) if self.candidates().is_empty() => {
                Unsolved::MergesAtCriticalPoint
            }
            _ => reason,
        }
    }

    /// Sampling alone does not show that there is no coexistence.
    pub fn confirmed(&self, reason: Unsolved) -> Unsolved {
        let expected = self.candidates().first().filter(|_| self.forecast.is_sure);
        match (Status::of(&reason), expected) {
            // The theory is sure only that the parent separates, and not of a soft dense end.
            (Status::NoCoexistence, Some(candidate))
                if self.branch == Branch::Liquid && !candidate.shadow().is_firm() =>
            {
                Unsolved::TooAlike { density: candidate.pair.density }
            }
            (Status::NoCoexistence, Some(candidate)) => {
                Unsolved::Unconfirmed { density: candidate.pair.density }
            }
            (Status::NoCoexistence, None) if self.forecast.is_sure => self.no_route(),
            _ => reason,
        }
    }

    /// On a cloud point that was sampled with species of this `sensitivity`.
    pub fn remarks(&self, verdict: &Verdict, sensitivity: Option<f64>) -> Vec<Warning> {
        let (Some(Estimate { value, error }), Some(order)) = (verdict.estimate, verdict.shadow_order) else {
            return Vec::new();
        };
        let overtaker = self.overtaker(verdict).map(|index| self.candidates()[index].shadow().mean_sigma());
        if let Some(mean_sigma) = overtaker.or(self.demixed()) {
            return vec![Warning::Metastable { mean_sigma }];
        }
        let distance = |candidate: &&Candidate| self.distance(candidate, (value, order));
        let own = self.candidates().iter().min_by(|a, b| distance(a).nan_last(&distance(b)));
        let is_rival = |candidate: &&Candidate| {
            candidate.shadow().is_firm() && own.is_some_and(|own| !std::ptr::eq(own, *candidate))
        };
        let rival = self.candidates().iter().find(is_rival).map(|rival| Warning::CompetingPhase {
            mean_sigma: rival.shadow().mean_sigma(),
            density: rival.shadow().density(),
            cloud_density: rival.pair.density,
        });
        let demixes = own.is_some_and(|own| self.demixes(own) && self.is_shadow_of(own, (value, order)));
        let may_demix = self.branch == Branch::Liquid
            && (self.forecast.survey.demixed.is_some()
                || self.candidates().first().is_some_and(|first| self.demixes(first)));
        let demixing = if demixes { Some(Warning::Demixes) } else { may_demix.then_some(Warning::MayDemix) };
        let is_coarse =
            sensitivity.zip(error).is_some_and(|(share, error)| share * value > error.max(RESOLVED * value));
        let near_miss = self.forecast.survey.candidates(self.branch)[..self.refuted].first().map(|missed| {
            Warning::NearMiss { mean_sigma: missed.shadow().mean_sigma(), cloud_density: missed.pair.density }
        });
        [demixing, near_miss, rival, is_coarse.then_some(Warning::TooFewSpecies)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// For `check`.
    pub fn describe(&self) -> String {
        let candidate = |candidate: &Candidate| {
            let shadow = candidate.shadow();
            format!(
                "n_cloud ≈ {}, shadow n ≈ {}{}{}",
                rough(candidate.pair.density),
                rough(shadow.density()),
                of_mean_sigma(shadow.mean_sigma(), 3).replace(" of", " with"),
                if shadow.is_firm() { "" } else { " (near a critical point, where the theory is poor)" }
            )
        };
        match (self.candidates(), self.no_route()) {
            ([], Unsolved::Demixed { mean_sigma }) => {
                format!(
                    "the parent demixes at any high density, shedding a phase{}",
                    of_mean_sigma(mean_sigma, 3)
                )
            }
            ([], _) => "no phase separation".to_owned(),
            (all, _) => all.iter().map(candidate).collect::<Vec<_>>().join("; then a competing phase at "),
        }
    }
}

/// Four digits.
pub(super) fn rough(density: f64) -> String {
    if !(0.01..1e3).contains(&density) { format!("{density:.3e}") } else { format!("{density:.4}") }
}
