//! Planning one case at a time, with what is too slow to work out afresh for each plan.

use std::{collections::BTreeMap, sync::Arc};

use cloudpoint_core::{Basis, Branch, Estimate, Goal, Precision, Result, Route, Slide, Unsolved};
use cloudpoint_sampling::{Expectation, Forecast, Fractionation, Model, Onset, System, critical_basis};

use super::{
    advice::Advice,
    allowance::Allowance,
    case::Case,
    interface::Approach,
    neighbours::{Given, Member, Neighbours, Traits},
    rounds::Rounds,
    routed_system::RoutedSystem,
    router::Router,
    sets::Isotherms,
};
use crate::{
    plan::{Settings, Target, cost, task_list::TaskList},
    store::Store,
};

/// Over the model's guess at T_c.
const USUAL_TEMPERATURE: f64 = 0.9;
/// Where sizes must sort themselves between the phases, a crossing takes about so many times as long to relax.
const FRACTIONATING_COST: f64 = 5.0;

pub(crate) struct CasePlanner<'a, M> {
    pub(super) settings: &'a Settings,
    pub tasks: TaskList<'a>,
    pub(super) rounds: Rounds,
    pub(super) isotherms: Isotherms,
    /// By the bits of T and L. Reducing a long table of sizes takes too long to repeat for each plan.
    bases: BTreeMap<(u64, u64), Basis>,
    /// The same for the theory, by the bits of T.
    pub forecasts: BTreeMap<u64, Option<Arc<Forecast>>>,
    /// The same for the model's expectation, by the bits of T and L, and the branch.
    expectations: BTreeMap<(u64, u64, Option<Branch>), Option<Expectation>>,
    /// The model's guess at T_c, and the species for the critical point.
    critical: Option<(f64, Option<Basis>)>,
    fractionation: Option<Option<Fractionation>>,
    /// Where the theory has each sample cloud, by the bits of its density; `None` without a theory.
    pub(super) onsets: BTreeMap<u64, Option<Result<Onset, Unsolved>>>,
    /// The direction of its curve there, by the same and the number of species.
    pub(super) slides: BTreeMap<(u64, usize), Option<Slide>>,
    /// Its study's place in a sweep, and the points that were planned before.
    pub sweep: (usize, Neighbours<M>),
    traits: Option<Traits>,
}

impl<'a, M: Model> CasePlanner<'a, M> {
    pub fn new(settings: &'a Settings, store: &'a Store) -> Self {
        Self {
            settings,
            tasks: TaskList::new(store),
            rounds: Rounds::default(),
            isotherms: Isotherms::new(),
            bases: BTreeMap::new(),
            forecasts: BTreeMap::new(),
            expectations: BTreeMap::new(),
            critical: None,
            fractionation: None,
            onsets: BTreeMap::new(),
            slides: BTreeMap::new(),
            sweep: Default::default(),
            traits: None,
        }
    }

    /// The model's guess at T_c.
    pub fn guess(&mut self, model: &M) -> f64 {
        let parent = &self.settings.parent;
        let find =
            || (model.critical_temperature_guess(parent), critical_basis(model, parent).ok().flatten());
        self.critical.get_or_insert_with(find).0
    }

    /// `None` unless it is strong.
    pub fn fractionation(&mut self, model: &M) -> Option<Fractionation> {
        let Settings { parent, foresees_fractionation, .. } = self.settings;
        let find = || model.single_phases().filter(|_| *foresees_fractionation)?.theory.fractionation(parent);
        *self.fractionation.get_or_insert_with(find)
    }

    /// The guess at T_c, with the gain from that.
    pub fn lifted_guess(&mut self, model: &M) -> f64 {
        self.guess(model) * self.fractionation(model).map_or(1.0, |own| own.gain)
    }

    /// At the model's guess, for costs.
    pub fn usual_system(&mut self, model: &M) -> System<M> {
        let guess = self.guess(model);
        System { basis: self.basis(model, guess), model: model.clone() }
    }

    fn basis(&mut self, model: &M, temperature: f64) -> Basis {
        let key = (temperature.to_bits(), model.geometry().size().side().to_bits());
        self.bases.entry(key).or_insert_with(|| model.basis(&self.settings.parent, temperature)).clone()
    }

    fn expectation(&mut self, model: &M, temperature: f64, goal: Goal) -> Option<Expectation> {
        let branch = if let Goal::Cloud(branch) = goal { Some(branch) } else { None };
        let key = (temperature.to_bits(), model.geometry().size().side().to_bits(), branch);
        if !self.expectations.contains_key(&key) {
            let expected = model.expectation(&self.basis(model, temperature), temperature, goal);
            let expected = expected.map(|own| self.with_fractionation(model, own, (temperature, branch)));
            self.expectations.insert(key, expected);
        }
        self.expectations[&key]
    }

    /// Where fractionation is strong, the survey knows better than what the model has `expected`.
    fn with_fractionation(
        &mut self,
        model: &M,
        expected: Expectation,
        (temperature, branch): (f64, Option<Branch>),
    ) -> Expectation {
        let Some(Fractionation { gain, .. }) = self.fractionation(model) else { return expected };
        let lifted = Expectation {
            critical_temperature: expected.critical_temperature.map(|own| gain * own),
            shortest_run: FRACTIONATING_COST * expected.shortest_run,
            ..expected
        };
        let forecast = branch.and_then(|branch| Some((self.forecast(model, temperature)?, branch)));
        forecast.map_or(lifted, |(forecast, branch)| Advice::new(&forecast, branch).amended(lifted))
    }

    /// Of a cloud point whose temperature is not yet known, by the cheaper route.
    pub fn usual_cost(&mut self, Target { model, error }: &Target<M>, branch: Branch) -> f64 {
        let (goal, temperature) = (Goal::Cloud(branch), USUAL_TEMPERATURE * self.lifted_guess(model));
        let expected = self.expectation(model, temperature, goal);
        let apart = expected.and_then(|_| {
            Advice::new(&*self.forecast(model, temperature)?, branch).expectation(model, expected)
        });
        let system = self.usual_system(model);
        let cost =
            |expected: Option<&Expectation>| cost::of_goal(self.settings, &system, expected, goal, *error);
        cost(expected.as_ref()).min(apart.map_or(f64::INFINITY, |apart| cost(Some(&apart))))
    }

    pub(super) fn forecast(&mut self, model: &M, temperature: f64) -> Option<Arc<Forecast>> {
        let make = || Forecast::new(model, &self.settings.parent, temperature).map(Arc::new);
        self.forecasts.entry(temperature.to_bits()).or_insert_with(make).clone()
    }

    /// Whether there may be a cloud point. A lattice's theory orders too readily, so its denial stands.
    pub fn may_separate(&mut self, model: &M, temperature: f64, branch: Branch) -> bool {
        self.forecast(model, temperature).is_none_or(|forecast| {
            forecast.medium.is_rough() || !forecast.survey.candidates(branch).is_empty()
        })
    }

    pub fn case(
        &mut self,
        Target { model, error }: &Target<M>,
        temperature: Estimate,
        goal: Goal,
        route: Option<Route>,
    ) -> Result<Case<M>> {
        let forecast = match goal {
            Goal::Cloud(branch) => self.forecast(model, temperature.value).zip(Some(branch)),
            Goal::Critical => None,
        };
        let given = Given::Temperature(temperature.value, goal);
        let (mut router, routed) = self.router(model, *error, (temperature, goal), given);
        router.route = route;
        let case = match forecast {
            Some((forecast, branch)) => router.cloud_point(&forecast, branch),
            None if goal == Goal::Critical => router.critical_point(&routed()),
            None => router.across_interface(&routed(), goal, Approach::Plain),
        }?;
        router.member.note(case.is_open());
        Ok(case)
    }

    pub(super) fn member(&mut self, model: &M, given: Given) -> Member<M> {
        let guess = self.guess(model);
        let traits =
            *self.traits.get_or_insert_with(|| Traits::new(self.sweep.0, &self.settings.parent, guess));
        self.sweep.1.join((traits, given))
    }

    /// With the system that crosses the interface where no theory chooses the species.
    pub(super) fn router<'b>(
        &'b mut self,
        model: &'b M,
        precision: Precision,
        (temperature, goal): (Estimate, Goal),
        given: Given,
    ) -> (Router<'b, 'a, M>, impl Fn() -> RoutedSystem<M> + 'b) {
        let (settings, usual) = (self.settings, self.basis(model, temperature.value));
        let for_critical = self.critical.as_ref().filter(|_| goal == Goal::Critical);
        let basis = for_critical.and_then(|known| known.1.clone()).unwrap_or(usual);
        let expected = self.expectation(model, temperature.value, goal);
        let system = System { basis: basis.clone(), model: model.clone() };
        let allowance = Allowance::new(
            settings.budget,
            expected.map(|expected| cost::ceiling(settings, &system, &expected)),
        );
        let member = self.member(model, given);
        let (tasks, rounds, route) = (&mut self.tasks, &mut self.rounds, settings.route);
        let routed = move || {
            RoutedSystem::new(model, &basis, &settings.parent, temperature, Route::Interface)
                .expecting(expected)
        };
        (
            Router {
                tasks,
                rounds,
                settings,
                route,
                model,
                temperature,
                precision,
                expectation: expected,
                allowance,
                member,
            },
            routed,
        )
    }

    /// What the theory expects at each temperature so far, a line each.
    pub fn describe_forecasts(&self) -> Vec<String> {
        if !self.onsets.is_empty() {
            return self.describe_onsets();
        }
        let forecasts = self
            .forecasts
            .iter()
            .filter_map(|(bits, forecast)| Some((f64::from_bits(*bits), forecast.as_ref()?)));
        // In the continuum the cases' own expectations say as much, and only competing phases are added.
        let is_news = |forecast: &Forecast| !forecast.medium.is_rough() || forecast.survey.from_gas.len() > 1;
        let lines = forecasts.filter(|own| is_news(own.1)).flat_map(|(temperature, forecast)| {
            let line = move |&branch| {
                format!("T = {temperature}, {branch}: {}", Advice::new(forecast, branch).describe())
            };
            self.settings.branches.iter().map(line)
        });
        lines.chain(self.describe_boundaries()).collect()
    }
}
