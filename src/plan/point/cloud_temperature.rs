//! The temperature at which a sample of given density clouds, at one size.
//!
//! Across the interface, one tuning follows the cloud curve there. Separate phases cannot be reweighted in T,
//! so their isotherms close in on it, and the theory bridges the last small step.

use cloudpoint_core::{
    Branch, Estimate, Goal, Phase, Result, Route, Slide, Status, Unsolved,
    math::{difference, exp, ln, logit, significant},
};
use cloudpoint_sampling::{Aim, CloudCurve, Forecast, Model, Onset, Scheme};

use super::{
    advice::Advice,
    case::Case,
    case_planner::CasePlanner,
    has_failed,
    interface::Approach,
    neighbours::Given,
    rounds::{Climb, Verdict},
    routed_system::RoutedSystem,
    router::better,
    separate::Shadow,
};
use crate::{
    plan::{Coverage, Target, task_list::Search},
    store::Task,
};

/// A theory that is not firm orders too readily, so the search begins at this share of its temperature.
const CAUTION: f64 = 0.95;
/// It begins below this share of the guess at T_c where the parent is the liquid, or where there is no theory.
const SUBCRITICAL: f64 = 0.88;
/// An isotherm whose two-phase stretch is narrower in ln(n/(1 − n)) is too near the top to be searched by its ends.
const NARROW: f64 = 1.5;

/// The estimated depth of the valley from which spheres take separate phases.
const DEEP_IN_CONTINUUM: f64 = 80.0;
const MOST_ISOTHERMS: usize = 10;
/// The largest step between two of them, and the step over which the theory's direction is taken, as shares of T.
const LONGEST_STEP: f64 = 0.04;
const NUDGE: f64 = 1e-4;
/// Tunings that differ by so much in ln T show the slope of the cloud curve, and not their noise.
const TELLING: f64 = 3e-3;
/// The shares of the target that sampling and the last step may take. In quadrature they make it up.
const SAMPLING_SHARE: f64 = 0.85;
const DOUBT_SHARE: f64 = 0.5;
/// The last step is kept as short as for this relative target, so that a rough run can stand for its size.
const LOOSEST: f64 = 5e-4;
/// The relative error of a slope from two such tunings, and of a firm theory's. That is off by under 4 % for a gas
/// parent, and by up to 10 % for a liquid.
const SLIDE_DOUBT: f64 = 0.15;
const THEORY_DOUBT: f64 = 0.05;
/// The least and the most that this slope may be, over the theory's.
const GAINS: (f64, f64) = (0.2, 5.0);

/// A sample on its way to the cloud curve.
#[derive(Clone, Copy)]
struct Approaching {
    density: f64,
    onset: Onset,
    first: f64,
}

impl<M: Model> CasePlanner<'_, M> {
    fn onset(&mut self, model: &M, density: f64) -> Option<Result<Onset, Unsolved>> {
        let find = || CloudCurve::new(model, &self.settings.parent).map(|curve| curve.onset(density));
        self.onsets.entry(density.to_bits()).or_insert_with(find).clone()
    }

    pub fn may_cloud(&mut self, model: &M, density: f64) -> bool {
        self.onset(model, density).is_none_or(|onset| onset.is_ok())
    }

    /// Where the search for a cloud temperature begins.
    pub fn first_temperature(&mut self, model: &M, density: f64) -> f64 {
        let subcritical = SUBCRITICAL * self.guess(model);
        match self.onset(model, density) {
            Some(Ok(onset)) if onset.is_firm => significant(onset.temperature, 6),
            Some(Ok(onset)) if onset.parent == Phase::Gas => significant(CAUTION * onset.temperature, 3),
            Some(Ok(onset)) => significant(subcritical.min(onset.temperature), 3),
            _ => significant(subcritical, 3),
        }
    }

    pub fn cloud_temperature(&mut self, target: &Target<M>, density: f64) -> Result<Case<M>> {
        let case = self.by_any_route(target, density)?;
        self.member(&target.model, Given::Density(density)).note(case.is_open());
        Ok(case)
    }

    fn by_any_route(&mut self, target: &Target<M>, density: f64) -> Result<Case<M>> {
        let (model, first) = (&target.model, self.first_temperature(&target.model, density));
        let onset = match self.onset(model, density).transpose() {
            Ok(onset) => onset,
            Err(reason) => return Ok(self.without_result(target, density, first, reason)),
        };
        let mut apart = None;
        if let Some((onset, forecast)) = onset.zip(self.forecast(model, first)) {
            let sample = Approaching { density, onset, first };
            if !forecast.medium.is_rough() {
                return self.by_either_route(target, sample, &forecast);
            }
            match self.apart_in_continuum(target, sample, &forecast)? {
                Some(case) if !has_failed(&case) || self.settings.route.is_some() => return Ok(case),
                failed => apart = failed,
            }
        }
        let goal = Goal::Cloud(Branch::of_parent(onset.map_or(Phase::Gas, |onset| onset.parent)));
        let (mut router, routed) =
            self.router(model, target.error, (Estimate::exact(first), goal), Given::Density(density));
        let crossing = router.across_interface(&routed().at_density(density), goal, Approach::Plain)?;
        Ok(apart.into_iter().fold(crossing, |second, first| better(first, second)))
    }

    /// Separate phases take several tunings, so they pay only where the valley is far deeper than they need. A sample with
    /// polymer of its own is reweighted in T afterwards, which only a crossing allows.
    fn apart_in_continuum(
        &mut self,
        target: &Target<M>,
        sample: Approaching,
        forecast: &Forecast,
    ) -> Result<Option<Case<M>>> {
        let settings = self.settings;
        let first = forecast.survey.candidates(sample.onset.branch).first();
        let is_deep = first.is_some_and(|first| first.valley_depth(target.side()) > DEEP_IN_CONTINUUM);
        let is_chosen = settings
            .route
            .map_or(is_deep && settings.scheme == Scheme::Windows, |route| route == Route::Separate);
        let shadow = (is_chosen && settings.polymer_fractions.is_empty())
            .then(|| self.shadow(&target.model, sample, sample.first, 1.0));
        let Some(shadow) = shadow.flatten() else { return Ok(None) };
        // A folder that was made before spheres had this route holds a crossing.
        let can_supply =
            self.tasks.store.can_supply(&Task::TunePair(shadow.name(settings.seeds[0], Aim::Cloud)).key())?;
        can_supply.then(|| self.by_isotherms(target, sample)).transpose()
    }

    fn by_either_route(
        &mut self,
        target: &Target<M>,
        sample: Approaching,
        forecast: &Forecast,
    ) -> Result<Case<M>> {
        let (settings, Onset { branch, stretch, .. }) = (self.settings, sample.onset);
        let (dilute, dense) = stretch.densities();
        let is_near_top = dense.is_some_and(|dense| logit(dense) - logit(dilute) < NARROW);
        let prefers_separate = settings.scheme == Scheme::Windows
            && Advice::new(forecast, branch).prefers_separate(target.side(), Coverage::CloudPoints);
        let routes: &[Route] = match (settings.route, forecast.interface(branch)) {
            (Some(Route::Separate), _) | (_, None) => &[Route::Separate],
            (Some(_), _) => &[Route::Interface],
            _ if is_near_top => &[Route::Interface],
            _ if prefers_separate => &[Route::Separate, Route::Interface],
            _ => &[Route::Interface, Route::Separate],
        };
        let mut case = self.by_route(target, sample, forecast, routes[0])?;
        let is_lost =
            has_failed(&case) && case.absent().is_none_or(|reason| !Status::of(reason).is_finding());
        let is_overtaken = !case.is_open() && self.remarked(&mut case, sample);
        if let Some(&other) = routes.get(1).filter(|_| is_lost || is_overtaken) {
            let mut second = self.by_route(target, sample, forecast, other)?;
            self.remarked(&mut second, sample);
            case = better(case, second);
        }
        Ok(case)
    }

    fn by_route(
        &mut self,
        target: &Target<M>,
        sample: Approaching,
        forecast: &Forecast,
        route: Route,
    ) -> Result<Case<M>> {
        let Approaching { density, onset, first } = sample;
        let Some(species) = forecast.interface(onset.branch).filter(|_| route == Route::Interface) else {
            return self.by_isotherms(target, sample);
        };
        let (goal, first) = (Goal::Cloud(Branch::of_parent(onset.parent)), Estimate::exact(first));
        let model =
            forecast.survey.candidates(onset.branch).first().map(|own| target.model.telling_apart(&own.pair));
        let routed = RoutedSystem::resolved(
            model.as_ref().unwrap_or(&target.model),
            (species, onset.branch),
            &self.settings.parent,
            first,
            route,
        );
        let (mut router, _) =
            self.router(&target.model, target.error, (first, goal), Given::Density(density));
        router.across_interface(&routed.at_density(density), goal, Approach::Plain)
    }

    /// Adds what the theory says at the temperature that was found. Gives whether another phase comes first there.
    fn remarked(&mut self, case: &mut Case<M>, Approaching { density, onset, .. }: Approaching) -> bool {
        let Some(Estimate { value, error }) = case.progress.verdict.estimate else { return false };
        let Some(forecast) = self.forecast(&case.routed.system.model, significant(value, 6)) else {
            return false;
        };
        let as_density = Estimate { value: density, error: error.map(|error| density * error / value) };
        let (advice, verdict) = (
            Advice::new(&forecast, onset.branch),
            Verdict { estimate: Some(as_density), ..case.progress.verdict },
        );
        case.remarks.extend(advice.remarks(&verdict, None));
        advice.overtaker(&verdict).is_some()
    }

    /// Tunings alone close in on the temperature, and only the last is sampled.
    fn by_isotherms(&mut self, target: &Target<M>, sample: Approaching) -> Result<Case<M>> {
        let (model, mut temperature, mut gain) =
            (&target.model, sample.first, sample.onset.is_firm.then_some(1.0));
        let wanted = target.error.of(temperature).min(LOOSEST * temperature) / temperature;
        // The last isotherm with a cloud point, and the step in ln T from it by the theory's slope.
        let mut last: Option<(f64, f64)> = None;
        for _ in 0..MOST_ISOTHERMS {
            let step = match self.shadow(model, sample, temperature, 1.0) {
                Some(shadow) => shadow.step_from_tuning(&mut self.tasks, self.settings)?,
                None => Search::Absent(Unsolved::NotConverged),
            };
            let change = match step {
                Search::Pending => return self.isotherm(target, sample, temperature, 1.0),
                Search::Absent(_) => last.map_or(-LONGEST_STEP, |(good, _)| ln(good / temperature) / 2.0),
                Search::Found(step) => {
                    let before = last.replace((temperature, step));
                    if let Some((from, before)) = before.filter(|before| (before.1 - step).abs() > TELLING) {
                        gain = Some((ln(temperature / from) / (before - step)).clamp(GAINS.0, GAINS.1));
                    }
                    let is_noise = before.is_some_and(|before| before.1.abs().max(step.abs()) < TELLING);
                    match gain {
                        Some(gain)
                            if is_noise || SLIDE_DOUBT * (gain * step).abs() <= DOUBT_SHARE * wanted =>
                        {
                            return self.sampled_isotherm(target, sample, temperature, gain);
                        }
                        None if step.abs() < 2.0 * TELLING => -2.0 * TELLING,
                        _ => gain.unwrap_or(1.0) * step,
                    }
                }
            };
            let next = significant(temperature * exp(change.clamp(-LONGEST_STEP, LONGEST_STEP)), 7);
            if model.check(&self.settings.parent, next, Goal::Cloud(sample.onset.branch)).is_err() {
                break;
            }
            temperature = next;
        }
        Ok(self.without_result(target, sample.density, sample.first, Unsolved::NotConverged))
    }

    /// Once more, at the result, if the tuning had stopped too far from that.
    fn sampled_isotherm(
        &mut self,
        target: &Target<M>,
        sample: Approaching,
        temperature: f64,
        gain: f64,
    ) -> Result<Case<M>> {
        let case = self.isotherm(target, sample, temperature, gain)?;
        let is_far = |found: &Estimate| {
            let doubt = SLIDE_DOUBT * (found.value - temperature).abs();
            found.widened(doubt).error > Some(case.progress.target)
                && doubt > DOUBT_SHARE * case.progress.target
        };
        match case.progress.verdict.estimate.filter(|found| !case.is_open() && is_far(found)) {
            Some(found) => self.isotherm(target, sample, significant(found.value, 7), gain),
            None => Ok(case),
        }
    }

    /// Separate phases at one `temperature`.
    fn isotherm(
        &mut self,
        target: &Target<M>,
        sample: Approaching,
        temperature: f64,
        gain: f64,
    ) -> Result<Case<M>> {
        let Some(shadow) = self.shadow(&target.model, sample, temperature, gain) else {
            return Ok(self.without_result(target, sample.density, sample.first, Unsolved::NotConverged));
        };
        let (goal, error) = (Goal::Cloud(shadow.branch), target.error.times(SAMPLING_SHARE));
        self.router(
            &target.model,
            error,
            (Estimate::exact(temperature), goal),
            Given::Density(sample.density),
        )
        .0
        .apart(&[shadow])
    }

    /// The first at this `temperature`, to be slid to the sample's density along a cloud curve that is `gain` times
    /// as steep as the theory's.
    fn shadow(&mut self, model: &M, sample: Approaching, temperature: f64, gain: f64) -> Option<Shadow<M>> {
        let (forecast, branch) = (self.forecast(model, temperature)?, sample.onset.branch);
        forecast.survey.candidates(branch).first()?;
        let slide = self.slides.entry((sample.density.to_bits(), forecast.separate.basis.species().len()));
        let slide = slide.or_insert_with(|| slide_of(&forecast, sample)).clone()?;
        let (species, at) = ((&forecast.separate, branch), Estimate::exact(temperature));
        let routed = RoutedSystem::resolved(model, species, &self.settings.parent, at, Route::Separate);
        let doubt = if gain == 1.0 { slide.doubt } else { SLIDE_DOUBT };
        let slide = Some(Slide { ln_temperature: gain * slide.ln_temperature, doubt, ..slide });
        Some(Shadow { routed: routed.at_density(sample.density), forecast, branch, index: 0, slide })
    }

    fn without_result(&mut self, target: &Target<M>, density: f64, first: f64, reason: Unsolved) -> Case<M> {
        let goal = Goal::Cloud(Branch::Gas);
        let (router, routed) =
            self.router(&target.model, target.error, (Estimate::exact(first), goal), Given::Density(density));
        router.case(&routed().at_density(density), goal, Search::Absent(reason), Climb::default())
    }

    /// What the theory expects of each sample, a line each.
    pub(super) fn describe_onsets(&self) -> Vec<String> {
        let line = |(bits, onset): (&u64, &Option<Result<Onset, Unsolved>>)| {
            let fate = match onset.as_ref()? {
                Ok(onset) => {
                    format!("it clouds near {}", self.settings.coupling.rounded_label(onset.temperature))
                }
                Err(reason) => reason.problem(),
            };
            Some(format!("n = {}: {fate}", significant(f64::from_bits(*bits), 5)))
        };
        self.onsets.iter().filter_map(line).collect()
    }
}

/// The direction of the theory's cloud curve at the sample's density.
fn slide_of(forecast: &Forecast, Approaching { density, onset, .. }: Approaching) -> Option<Slide> {
    let [here, colder] = [1.0, 1.0 - NUDGE].map(|share| {
        let survey = forecast.theory.survey(forecast.separate.basis.species(), share * onset.temperature);
        Some(survey.candidates(onset.branch).first()?.pair.clone())
    });
    let (here, colder) = (here?, colder?);
    Some(Slide {
        density,
        doubt: THEORY_DOUBT,
        ln_temperature: ln(1.0 - NUDGE),
        ln_activities: difference(colder.activities.ln_activities(), here.activities.ln_activities()),
        ln_densities: [0, 1]
            .map(|at| difference(&colder.phases[at].ln_densities, &here.phases[at].ln_densities)),
        ln_total_densities: [0, 1].map(|at| ln(colder.phases[at].density() / here.phases[at].density())),
    })
}
