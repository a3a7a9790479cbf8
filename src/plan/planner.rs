//! From a study and a store to the tasks that can be done now.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    Coverage, Plan, Study, Target,
    advice::Advice,
    case::{Case, CaseRuns},
    cost,
    frame::Frame,
    interface::Guess,
    ledger::{Ledger, Search},
    lines::{Extent, Lines},
    outlook::{AnyPoint, headline},
    point::Point,
    rounds::Rounds,
    router::{Purpose, Router, has_failed},
};
use crate::{
    Result,
    analysis::CriticalFinding,
    coexistence::{Goal, Route, TRUSTED_DEPTH},
    model::{Forecast, Model, Scheme},
    parent::Basis,
    sampling::System,
    statistics::Estimate,
    store::Store,
};

pub(crate) struct Planner<'a, M> {
    study: &'a Study<M>,
    purpose: Purpose,
    ledger: Ledger<'a>,
    rounds: Rounds,
    /// By the bits of T and L. Reducing a long table of sizes takes too long to repeat for each plan.
    bases: BTreeMap<(u64, u64), Basis>,
    /// The same for the theory, by the bits of T.
    forecasts: BTreeMap<u64, Option<Arc<Forecast>>>,
    lines: Lines,
}

impl<'a, M: Model> Planner<'a, M> {
    pub fn new(study: &'a Study<M>, store: &'a Store, purpose: Purpose) -> Self {
        Self {
            study,
            purpose,
            ledger: Ledger::new(store),
            rounds: Rounds::default(),
            bases: BTreeMap::new(),
            forecasts: BTreeMap::new(),
            lines: Lines::default(),
        }
    }

    pub fn plan(&mut self) -> Result<Plan> {
        let Study { settings, clouds, critical } = self.study;
        let critical_point = |target: &Target<M>| {
            let guess = Estimate::exact(target.model.critical_temperature_guess(&settings.parent));
            self.point(target, guess, &[Goal::Critical])
        };
        let critical = critical.iter().map(critical_point).collect::<Result<Vec<_>>>()?;
        let goals: Vec<Goal> = settings.branches.iter().map(|&branch| Goal::Cloud(branch)).collect();
        let mut temperatures: Vec<Estimate> =
            settings.temperatures.iter().map(|&t| Estimate::exact(t)).collect();
        let mut deferred_updates = 0.0;
        if settings.adds_critical_temperature {
            if critical.iter().flat_map(|point| &point.cases).any(Case::is_open) {
                deferred_updates = self.cost_at_critical_temperature(&goals);
            } else {
                temperatures.extend(self.critical_temperature(&critical)?);
                temperatures.sort_by(|a, b| a.value.total_cmp(&b.value));
            }
        }

        let mut isotherms = Vec::new();
        for &temperature in &temperatures {
            for target in clouds {
                isotherms.push(self.point(target, temperature, &goals)?);
            }
        }
        if temperatures.len() > 1 && goals.len() > 1 {
            clouds.iter().for_each(|target| mark_top(&mut isotherms, &target.model));
        }
        isotherms.iter_mut().try_for_each(|point| self.lines(point))?;

        let fresh = Ledger::new(self.ledger.store);
        let Ledger { missing, used, .. } = std::mem::replace(&mut self.ledger, fresh);
        let cases: Vec<&Case<M>> = critical.iter().chain(&isotherms).flat_map(|point| &point.cases).collect();
        let updates_left =
            deferred_updates + cases.iter().map(|case| case.progress.updates_left).sum::<f64>();
        let headline = headline(&cases, &missing);
        let erased = |points: Vec<Point<M>>| {
            points.into_iter().map(|point| Box::new(point) as Box<dyn AnyPoint>).collect()
        };
        Ok(Plan {
            critical: erased(critical),
            isotherms: erased(isotherms),
            missing,
            used,
            updates_left,
            forecasts: self.describe_forecasts(),
            headline,
        })
    }

    fn critical_temperature(&self, points: &[Point<M>]) -> Result<Option<Estimate>> {
        let findings = points.iter().map(|point| Ok(CriticalFinding::of(&point.load(self.ledger.store)?)));
        Ok(CriticalFinding::limit(&findings.collect::<Result<Vec<_>>>()?)
            .map(|limit| limit.temperature.estimate()))
    }

    /// Of the cloud points that wait for the critical temperature.
    fn cost_at_critical_temperature(&mut self, goals: &[Goal]) -> f64 {
        let Study { settings, clouds, .. } = self.study;
        let of_size = |Target { model, error }: &Target<M>| {
            let system = self.system(model, model.critical_temperature_guess(&settings.parent));
            goals.iter().map(|&goal| cost::of_goal(settings, &system, goal, *error)).sum::<f64>()
        };
        clouds.iter().map(of_size).sum()
    }

    fn system(&mut self, model: &M, temperature: f64) -> System<M> {
        let key = (temperature.to_bits(), model.geometry().size().side().to_bits());
        let basis =
            self.bases.entry(key).or_insert_with(|| model.basis(&self.study.settings.parent, temperature));
        System { basis: basis.clone(), model: model.clone() }
    }

    fn point(&mut self, target: &Target<M>, temperature: Estimate, goals: &[Goal]) -> Result<Point<M>> {
        let route = self.study.settings.route;
        let cases =
            goals.iter().map(|&goal| self.case(target, temperature, goal, route)).collect::<Result<_>>()?;
        Ok(Point { cases, traces_top: false })
    }

    fn case(
        &mut self,
        Target { model, error }: &Target<M>,
        temperature: Estimate,
        goal: Goal,
        route: Option<Route>,
    ) -> Result<Case<M>> {
        let (settings, basis) = (&self.study.settings, self.system(model, temperature.value).basis);
        let forecast = match goal {
            Goal::Cloud(branch) => {
                let make = || Forecast::new(model, &settings.parent, temperature.value).map(Arc::new);
                self.forecasts
                    .entry(temperature.value.to_bits())
                    .or_insert_with(make)
                    .as_ref()
                    .zip(Some(branch))
            }
            Goal::Critical => None,
        };
        let (ledger, rounds, purpose) = (&mut self.ledger, &mut self.rounds, self.purpose);
        let mut router =
            Router { ledger, rounds, settings, purpose, route, model, temperature, precision: *error };
        match forecast {
            Some((forecast, branch)) => router.cloud_point(forecast, branch),
            None => router.across_interface(
                &Frame::new(model, &basis, &settings.parent, temperature, Route::Interface),
                goal,
                Guess::Model,
            ),
        }
    }

    fn describe_forecasts(&self) -> Vec<String> {
        let forecasts = self
            .forecasts
            .iter()
            .filter_map(|(bits, forecast)| Some((f64::from_bits(*bits), forecast.as_ref()?)));
        let lines = forecasts.flat_map(|(temperature, forecast)| {
            let line = move |&branch| {
                format!("T = {temperature}, {branch}: {}", Advice::new(forecast, branch).describe())
            };
            self.study.settings.branches.iter().map(line)
        });
        lines.collect()
    }

    /// The first branch that exists supplies the whole line; the other only method A's peak.
    fn lines(&mut self, point: &mut Point<M>) -> Result<()> {
        let coverage = self.study.settings.coverage;
        for (index, case) in point.cases.iter_mut().filter(|case| case.absent().is_none()).enumerate() {
            if index == 0 && (coverage > Coverage::CloudPoints || point.traces_top) {
                self.line(case, Extent::Whole)?;
                if let Some(apart) = self.apart_if_line_is_lost(case)? {
                    *case = apart;
                    self.line(case, Extent::Whole)?;
                }
            } else if coverage == Coverage::MethodA {
                self.line(case, Extent::Peak)?;
            }
        }
        Ok(())
    }

    fn line(&mut self, case: &mut Case<M>, extent: Extent) -> Result<()> {
        let forecast = self.forecasts.get(&case.tuning.temperature.to_bits()).and_then(Option::as_deref);
        self.lines.plan(&mut self.ledger, (&self.study.settings, forecast), case, extent)
    }

    /// `case` again with separate phases, if it has lost a line that was asked for and the route is free.
    fn apart_if_line_is_lost(&mut self, case: &Case<M>) -> Result<Option<Case<M>>> {
        let Study { settings, clouds, .. } = self.study;
        let may_change = settings.route.is_none()
            && settings.scheme == Scheme::Windows
            && settings.coverage > Coverage::CloudPoints;
        match clouds.iter().find(|target| target.model == case.frame.system.model) {
            Some(target) if may_change && self.lines.is_lost(self.ledger.store, case)? => {
                let apart = self.case(
                    target,
                    case.frame.origin.temperature,
                    case.tuning.goal,
                    Some(Route::Separate),
                )?;
                Ok(Some(apart).filter(|apart| apart.frame.route == Route::Separate && !has_failed(apart)))
            }
            _ => Ok(None),
        }
    }
}

/// Marks the warmest isotherm of this size with a well-separated gas-side cloud point.
fn mark_top<M: Model>(isotherms: &mut [Point<M>], model: &M) {
    let is_ready = |point: &&mut Point<M>| {
        // With one species the top is the critical point.
        !matches!(point.cases[0].runs, Search::Pending) && point.cases[0].frame.system.basis.nodes().len() > 1
    };
    let is_separated = |point: &Point<M>| match &point.cases[0].runs {
        Search::Found(CaseRuns::Interface(runs)) => runs.depth() >= TRUSTED_DEPTH,
        _ => false,
    };
    let mut candidates: Vec<&mut Point<M>> =
        isotherms.iter_mut().filter(|point| point.cases[0].frame.system.model == *model).collect();
    if candidates.iter().all(is_ready)
        && let Some(warmest) = candidates.iter_mut().rfind(|point| is_separated(point))
    {
        warmest.traces_top = true;
    }
}
