//! Taking one goal along a route, and along the other if that fails.

use std::sync::Arc;

use cloudpoint_core::{Branch, Estimate, Goal, Precision, Result, Route, Status, Unsolved, Warning};
use cloudpoint_sampling::{Ability, Aim, Demixing, Expectation, Forecast, Model, Scheme};

use super::{
    advice::Advice,
    allowance::Allowance,
    case::{Case, CaseRuns},
    expected,
    interface::{Approach, InterfaceRuns},
    neighbours::Member,
    rounds::{Climb, DENSITY_PER_TEMPERATURE, Limits, Production, Rounds},
    routed_system::RoutedSystem,
    separate::{SeparateCase, Shadow},
};
use crate::{
    plan::{
        Choice, Settings, cost,
        task_list::{Search, TaskList},
    },
    store::Task,
};

/// Separate phases reach this share of the density whatever absolute error is asked for, since
/// the density may be far below that error.
const LARGEST_RELATIVE_ERROR: f64 = 0.003;
/// In a diagram, a looser absolute error loosens that share too, to what it is at this density.
const DILUTE_DENSITY: f64 = 0.1;
/// How often a state that lies far from its solution is sampled again.
const RESAMPLINGS: usize = 3;

pub(super) struct Router<'a, 'b, M> {
    pub tasks: &'a mut TaskList<'b>,
    pub rounds: &'a mut Rounds,
    pub settings: &'a Settings,
    /// The manifest's, or the one to try after the other has failed.
    pub route: Option<Route>,
    pub model: &'a M,
    pub temperature: Estimate,
    pub precision: Precision,
    /// For crossing the interface.
    pub expectation: Option<Expectation>,
    pub allowance: Allowance,
    pub member: Member<M>,
}

impl<M: Model> Router<'_, '_, M> {
    pub fn case(
        &self,
        routed: &RoutedSystem<M>,
        goal: Goal,
        runs: Search<CaseRuns<M>>,
        progress: Climb,
    ) -> Case<M> {
        let tuning = routed.tuning(goal, self.settings.seeds[0]);
        let caveats = self.model.caveats(&self.settings.parent, self.temperature.value);
        let remarks = self.settings.remarks.iter().copied().chain(caveats.into_iter().map(Warning::Caveat));
        let may_demix = routed.expectation.is_some_and(|expected| expected.demixing > Demixing::Absent);
        let remarks = remarks.chain(may_demix.then_some(Warning::LiquidMayDemix));
        let (remarks, coupling) = (remarks.collect(), self.settings.coupling);
        Case { routed: routed.clone(), tuning, coupling, runs, progress, remarks, sure_until: None }
    }

    /// Tunes every seed, then samples them together in rounds.
    pub fn across_interface(
        &mut self,
        routed: &RoutedSystem<M>,
        goal: Goal,
        start: Approach,
    ) -> Result<Case<M>> {
        let expected = routed.expectation.as_ref();
        if let Some(reason) = expected.and_then(expected::obstacle) {
            return Ok(self.case(routed, goal, Search::Absent(reason), Climb::default()));
        }
        let as_density =
            self.precision.of(self.temperature.value) / self.temperature.value * DENSITY_PER_TEMPERATURE;
        let precision = routed.density.map_or(self.precision, |_| Precision::Relative(as_density));
        let guess = cost::of_goal(self.settings, &routed.system, expected, goal, precision);
        let tuned = InterfaceRuns::tune(
            self.tasks,
            self.settings,
            (routed, goal),
            (start, &self.member),
            &mut self.allowance,
        )?;
        let (runs, progress) = self.sampled(tuned, guess, RESAMPLINGS)?;
        self.allowance.spend_if_bounded(progress.updates);
        let runs = runs.map_reason(|reason| match routed.density {
            Some(_) => reason.at_given_density(),
            None => expected::confirmed(reason, expected),
        });
        Ok(self.case(routed, goal, runs.map(|runs| CaseRuns::Interface(Box::new(runs))), progress))
    }

    /// The rounds of a `tuned` state, on either route. Until it is tuned, so many updates are `awaited`.
    fn climbed<P: Production>(
        &mut self,
        tuned: Search<P>,
        target: impl Fn(f64) -> f64,
        (awaited, guessed_updates): (f64, f64),
        may_move: bool,
    ) -> Result<(Search<P>, Climb)> {
        let runs = match tuned {
            Search::Pending => return Ok((tuned, Climb::waiting(awaited))),
            Search::Absent(_) => return Ok((tuned, Climb::default())),
            Search::Found(runs) => runs,
        };
        if let needed @ Some(_) = self.allowance.refuses(runs.updates(0)) {
            return Ok((Search::Absent(Unsolved::OverBudget { needed }), Climb::default()));
        }
        let limits = Limits { budget: self.allowance.for_production(), guessed_updates, may_move };
        let progress = self.rounds.climb(self.tasks, &runs, target, limits)?;
        Ok((Search::Found(runs), progress))
    }

    /// The same for a crossing. If they show it to be misplaced, it is tuned and sampled again, up to so many times.
    fn sampled(
        &mut self,
        tuned: Search<InterfaceRuns<M>>,
        guessed_updates: f64,
        resamplings: usize,
    ) -> Result<(Search<InterfaceRuns<M>>, Climb)> {
        let (precision, may_move) = (self.precision, resamplings > 0);
        let target = |value| precision.of(value);
        let (runs, progress) =
            match self.climbed(tuned, target, (guessed_updates, guessed_updates), may_move)? {
                (Search::Found(runs), progress) => (runs, progress),
                unsampled => return Ok(unsampled),
            };
        match (progress.is_finished && progress.verdict.is_misplaced, may_move) {
            (true, true) => {}
            (true, false) if progress.verdict.absence == Some(Status::NoCoexistence) => {
                return Ok((Search::Absent(Unsolved::NoPhaseSplit), Climb::default()));
            }
            _ => return Ok((Search::Found(runs), progress)),
        }
        self.allowance.spend(progress.updates);
        let retuned = runs.retuned(self.tasks, progress.round, &mut self.allowance)?;
        match self.sampled(retuned, guessed_updates, resamplings - 1)? {
            // The first samples were within reach of their solution, and nothing better can be had.
            (Search::Absent(reason), _)
                if progress.verdict.estimate.is_some()
                    && !matches!(reason, Unsolved::Frozen | Unsolved::Arrested) =>
            {
                let budget = self.allowance.for_production() + progress.updates;
                let limits = Limits { budget, guessed_updates, may_move: false };
                let progress = self.rounds.climb(self.tasks, &runs, target, limits)?;
                Ok((Search::Found(runs), progress))
            }
            again => Ok(again),
        }
    }

    /// By the guided search where the plain one would be slow to fail, or has failed.
    pub fn critical_point(&mut self, routed: &RoutedSystem<M>) -> Result<Case<M>> {
        let guided = Task::TuneGuided(routed.tuning(Goal::Critical, self.settings.seeds[0]));
        let is_diagram = self.settings.placement == Choice::Automatic;
        let may_guide = is_diagram || self.tasks.store.can_supply(&guided.key())?;
        let is_delicate = if self.model.geometry().has(Ability::FieldMixing) {
            is_diagram
        } else {
            self.settings.has_broad_parent()
        };
        if !(may_guide && is_delicate) {
            let plain = self.across_interface(routed, Goal::Critical, Approach::Plain)?;
            if !may_guide || plain.absent() != Some(&Unsolved::NotConverged) {
                return Ok(plain);
            }
        }
        self.across_interface(routed, Goal::Critical, Approach::Guided)
    }

    pub fn apart(&mut self, shadows: &[Shadow<M>]) -> Result<Case<M>> {
        let (settings, precision, guess) = (self.settings, self.precision, shadows[0].cost(self.settings));
        let largest_share = match settings.placement {
            _ if shadows[0].routed.expectation.is_some() => f64::INFINITY,
            Choice::Given => LARGEST_RELATIVE_ERROR,
            Choice::Automatic => LARGEST_RELATIVE_ERROR.max(precision.number() / DILUTE_DENSITY),
        };
        let target = |value: f64| match precision {
            Precision::Absolute(error) => error.min(largest_share * value),
            Precision::Relative(_) => precision.of(value),
        };
        let RoutedSystem { system, expectation, density, .. } = &shadows[0].routed;
        let (goal, expected) = (Goal::Cloud(shadows[0].branch), expectation.filter(|_| density.is_none()));
        let whole =
            expected.map(|expected| cost::of_goal(settings, system, Some(&expected), goal, precision));
        let guesses = (whole.unwrap_or(guess), whole.unwrap_or(0.0));
        let tuned = SeparateCase::tune(self.tasks, settings, shadows, &mut self.allowance)?;
        let (runs, progress) = match self.climbed(tuned, target, guesses, true)? {
            (Search::Found(runs), first) if first.is_finished && first.verdict.is_misplaced => {
                self.allowance.spend(first.updates);
                let moved = runs.moved(self.tasks, first.round, &mut self.allowance)?;
                self.climbed(moved, target, guesses, false)?
            }
            first => first,
        };
        self.allowance.spend_if_bounded(progress.updates);
        let runs = runs.map(|runs| CaseRuns::Separate(Box::new(runs)));
        Ok(self.case(&shadows[0].routed, goal, runs, progress))
    }

    /// The first cloud point on `branch`, by whichever route finds it.
    pub fn cloud_point(&mut self, forecast: &Arc<Forecast>, branch: Branch) -> Result<Case<M>> {
        let mut advice = Advice::new(forecast, branch);
        let mut case = self.routed(forecast, advice)?;
        // At the tip of a shadow's own cloud curve, the theory can see a root that is not there.
        while (case.routed.route, case.absent()) == (Route::Separate, Some(&Unsolved::AboveCloudCurve))
            && advice.candidates().len() > 1
        {
            advice.refuted += 1;
            case = self.routed(forecast, advice)?;
        }
        case.runs = case.runs.map_reason(|reason| advice.confirmed(reason));
        case.remarks.extend(advice.remarks(&case.progress.verdict, case.routed.effort().species_sensitivity));
        Ok(case)
    }

    fn routed(&mut self, forecast: &Arc<Forecast>, advice: Advice) -> Result<Case<M>> {
        let (settings, goal, side) =
            (self.settings, Goal::Cloud(advice.branch), self.model.geometry().size().side());
        let first = advice.candidates().first().map(|first| self.model.telling_apart(&first.pair));
        let routed = |resolution, route| {
            RoutedSystem::resolved(
                first.as_ref().filter(|_| route == Route::Interface).unwrap_or(self.model),
                (resolution, advice.branch),
                &settings.parent,
                self.temperature,
                route,
            )
        };
        // With a matrix, only the theory can say what tells the phases apart, and which is the parent.
        let (approach, can_cross) = if forecast.medium.has_matrix() {
            (Approach::Guided, first.is_some())
        } else {
            (Approach::Plain, true)
        };
        let species = forecast.interface(advice.branch).filter(|_| can_cross);
        let crossing =
            species.map(|resolution| routed(resolution, Route::Interface).expecting(self.expectation));
        let separate = routed(&forecast.separate, Route::Separate)
            .expecting(advice.expectation(self.model, self.expectation));
        let shadow = |index: usize| Shadow {
            routed: separate.clone(),
            forecast: Arc::clone(forecast),
            branch: advice.branch,
            index: advice.refuted + index,
            slide: None,
        };
        let shadows = |index| advice.contenders(index).map(shadow).collect::<Vec<_>>();
        let absent = |router: &Self, reason: Unsolved| {
            router.case(&separate, goal, Search::Absent(reason), Climb::default())
        };

        let route = match (settings.route, &crossing) {
            (None, Some(crossing))
                if self.has_only_crossed(crossing, (0..advice.candidates().len()).map(shadow), goal)? =>
            {
                Some(Route::Interface)
            }
            _ => self.route,
        };
        let mut case = match (route, &crossing, advice.obstacle()) {
            (Some(Route::Interface), Some(crossing), _) => self.across_interface(crossing, goal, approach)?,
            (_, _, Some(reason)) => return Ok(absent(self, reason)),
            (None, Some(crossing), _)
                if settings.scheme == Scheme::Multicanonical
                    || !(advice.prefers_separate(side, settings.coverage)
                        && (advice.has_hidden_shadow()
                            || self.is_cheaper(&separate, crossing, goal, advice.hardship(side)))) =>
            {
                let first = self.across_interface(crossing, goal, approach)?;
                let failed = has_failed(&first).then(|| advice.second_try(side, first.absent())).flatten();
                match advice.overtaker(&first.progress.verdict).filter(|_| !first.is_open()).or(failed) {
                    Some(index) => better(first, self.apart(&shadows(index))?),
                    None => first,
                }
            }
            _ if advice.candidates().is_empty() => return Ok(absent(self, advice.no_route())),
            _ => self.apart(&shadows(0))?,
        };
        if route.is_some() {
            return Ok(case);
        }
        let is_lost = !(case.is_open() || has_number(&case))
            && case.absent().is_none_or(|reason| !Status::of(reason).is_finding());
        let is_worth_it =
            settings.placement == Choice::Given || advice.is_fallback_cheap(side, case.absent());
        if let Some(crossing) = crossing.filter(|_| is_lost && is_worth_it && advice.can_fall_back(side)) {
            case = better(case, self.across_interface(&crossing, goal, advice.second_approach())?);
        }
        case.runs = case.runs.map_reason(|reason| advice.explained(reason));
        Ok(case)
    }

    /// Whether `separate` phases are expected to reach the target in less time than a `crossing`, or nothing is expected.
    /// The crossing's expectation is first multiplied by its `hardship`.
    fn is_cheaper(
        &self,
        separate: &RoutedSystem<M>,
        crossing: &RoutedSystem<M>,
        goal: Goal,
        hardship: f64,
    ) -> bool {
        let cost = |routed: &RoutedSystem<M>| {
            Some(cost::unbounded(self.settings, &routed.expectation?, goal, self.precision))
        };
        let is_open = crossing
            .expectation
            .is_some_and(|expected| expected::obstacle(&expected).is_none() && expected.cloud.is_some());
        !is_open || cost(separate).zip(cost(crossing)).is_none_or(|(own, other)| own < hardship * other)
    }

    /// Whether a plain crossing is all that the store can supply.
    fn has_only_crossed(
        &self,
        crossing: &RoutedSystem<M>,
        shadows: impl Iterator<Item = Shadow<M>>,
        goal: Goal,
    ) -> Result<bool> {
        let (store, seed) = (self.tasks.store, self.settings.seeds[0]);
        let tuning = crossing.tuning(goal, seed);
        let mut is_so = !store.can_supply(&Task::TuneGuided(tuning.clone()).key())?
            && store.has(&Task::Tune(tuning).key())?;
        for shadow in shadows {
            is_so = is_so && !store.can_supply(&Task::TunePair(shadow.name(seed, Aim::Cloud)).key())?;
        }
        Ok(is_so)
    }
}

fn has_number<M: Model>(case: &Case<M>) -> bool {
    case.progress.verdict.estimate.is_some()
}

/// Whether it has ended with no number, or with one whose error cannot be trusted.
pub(crate) fn has_failed<M: Model>(case: &Case<M>) -> bool {
    let has_error = case.progress.verdict.estimate.is_some_and(|estimate| estimate.error.is_some());
    !case.is_open() && (!has_error || case.progress.shortfall == Some(Status::ShortBlocks))
}

/// The second try, unless that has failed too and found no more than the first.
pub(super) fn better<M: Model>(first: Case<M>, second: Case<M>) -> Case<M> {
    if has_failed(&second) && (has_number(&first) || !has_number(&second)) { first } else { second }
}
