//! From a study and a store to the tasks that can be done now.

mod polymer;

use cloudpoint_core::{CriticalFinding, Estimate, Goal, Result, Route, TRUSTED_DEPTH, math::Ranked};
use cloudpoint_sampling::{Model, Scheme};

use super::{
    Choice, Coverage, LineChoice, Plan, Settings, Study, Target,
    any_plan::{AnyPoint, headline},
    point::{
        Case, CasePlanner, CaseRuns, Extent, Lines, Neighbours, PlannedPoint, PlannedSets, expected,
        has_failed,
    },
    samples::{PlannedSample, plan_sample},
    sizes::{Automatic, Chosen, USUAL_SIZES, automatic::within_reach},
    task_list::{Search, TaskList},
};
use crate::store::Store;

pub(crate) struct Planner<'a, M> {
    study: &'a Study<M>,
    store: &'a Store,
    case_planner: CasePlanner<'a, M>,
    lines: Lines,
    doses: polymer::Doses,
}

impl<'a, M: Model> Planner<'a, M> {
    pub fn new(study: &'a Study<M>, store: &'a Store) -> Self {
        Self {
            study,
            store,
            case_planner: CasePlanner::new(&study.settings, store),
            lines: Lines::default(),
            doses: Default::default(),
        }
    }

    /// As the study at this `place` of a sweep, whose studies share their `neighbours` and are planned in order.
    pub fn in_sweep(mut self, place: usize, neighbours: &Neighbours<M>) -> Self {
        self.case_planner.sweep = (place, neighbours.shared());
        self
    }

    pub fn plan(&mut self) -> Result<Plan> {
        if let (0, neighbours) = &self.case_planner.sweep {
            neighbours.clear();
        }
        let study @ Study { settings, critical, .. } = self.study;
        // A diagram's first points go before its critical point, so that an early stop has some.
        let diagram = (settings.placement == Choice::Automatic)
            .then(|| Automatic { study, case_planner: &mut self.case_planner }.diagram())
            .transpose()?;
        let critical = if diagram.is_some() { within_reach(study, &mut self.case_planner) } else { critical };
        let may_stray =
            critical.first().is_some_and(|first| self.case_planner.fractionation(&first.model).is_some());
        let critical_point = |target: &Target<M>| {
            let guess = Estimate::exact(self.case_planner.lifted_guess(&target.model));
            self.point(target, guess, &[Goal::Critical])
        };
        let critical = critical.iter().map(critical_point).collect::<Result<Vec<_>>>()?;
        let Chosen { mut isotherms, growths, outline, deferred_updates } =
            diagram.map_or_else(|| self.at_given_temperatures(&critical), Ok)?;
        self.sets(&mut isotherms)?;
        isotherms.iter_mut().try_for_each(|point| self.lines(point))?;
        let samples =
            settings.samples.iter().map(|&density| plan_sample(study, &mut self.case_planner, density));
        let mut samples = samples.collect::<Result<Vec<_>>>()?;
        for sample in &mut samples {
            let dose = |&polymer: &f64| Ok((polymer, self.dose(sample, polymer)?));
            sample.doses = settings.polymer_fractions.iter().map(dose).collect::<Result<_>>()?;
        }

        let TaskList { missing, used, .. } =
            std::mem::replace(&mut self.case_planner.tasks, TaskList::new(self.store));
        let points =
            critical.iter().chain(&isotherms).chain(samples.iter().flat_map(PlannedSample::all_points));
        let cases: Vec<&Case<M>> = points.flat_map(|point| &point.cases).collect();
        let of_sets: f64 =
            isotherms.iter().flat_map(|point| &point.sets).map(PlannedSets::updates_left).sum();
        let updates_left =
            deferred_updates + of_sets + cases.iter().map(|case| case.progress.updates_left).sum::<f64>();
        let headline = headline(&cases, &missing);
        let forecasts = [self.case_planner.describe_forecasts(), expected::estimates(&cases)].concat();
        let has_cost_range = cases.iter().any(|case| case.routed.expectation.is_some());
        let mut warnings = expected::warnings(settings, &cases);
        warnings.extend(may_stray.then(|| expected::STRAYING.to_owned()));
        let erased = |points: Vec<PlannedPoint<M>>| {
            points.into_iter().map(|point| Box::new(point) as Box<dyn AnyPoint>).collect()
        };
        Ok(Plan {
            critical: erased(critical),
            isotherms: erased(isotherms),
            samples: samples.into_iter().map(|sample| sample.map(erased)).collect(),
            growths,
            outline,
            others: Vec::new(),
            missing,
            used,
            updates_left,
            has_cost_range,
            forecasts,
            warnings,
            headline,
        })
    }

    fn at_given_temperatures(&mut self, critical: &[PlannedPoint<M>]) -> Result<Chosen<M>> {
        let study @ Study { settings, clouds, .. } = self.study;
        let goals: Vec<Goal> = settings.branches.iter().map(|&branch| Goal::Cloud(branch)).collect();
        let mut temperatures: Vec<Estimate> =
            settings.temperatures.iter().map(|&t| Estimate::exact(t)).collect();
        let mut deferred_updates = 0.0;
        if settings.adds_critical_temperature {
            if critical.iter().flat_map(|point| &point.cases).any(Case::is_open) {
                deferred_updates = self.cost_at_critical_temperature();
            } else {
                temperatures.extend(self.critical_temperature(critical)?);
                temperatures.sort_by(|a, b| a.value.nan_last(&b.value));
            }
        }
        if settings.line == LineChoice::Skipped {
            let isotherms = self.flashes_alone(&temperatures)?;
            return Ok(Chosen { isotherms, growths: Vec::new(), outline: None, deferred_updates });
        } else if settings.sizes == Choice::Automatic {
            let chosen = Automatic { study, case_planner: &mut self.case_planner }.at(&temperatures)?;
            return Ok(Chosen { deferred_updates: chosen.deferred_updates + deferred_updates, ..chosen });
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
        Ok(Chosen { isotherms, growths: Vec::new(), outline: None, deferred_updates })
    }

    fn critical_temperature(&self, points: &[PlannedPoint<M>]) -> Result<Option<Estimate>> {
        let findings = points.iter().map(|point| Ok(CriticalFinding::of(&point.load(self.store)?)));
        Ok(CriticalFinding::limit(&findings.collect::<Result<Vec<_>>>()?)
            .map(|limit| limit.temperature.estimate()))
    }

    /// Of the cloud points that wait for the critical temperature.
    fn cost_at_critical_temperature(&mut self) -> f64 {
        let Study { settings, clouds, .. } = self.study;
        let of_size = |target: &Target<M>| {
            settings.branches.iter().map(|&branch| self.case_planner.usual_cost(target, branch)).sum::<f64>()
        };
        let sizes = if settings.sizes == Choice::Automatic { USUAL_SIZES } else { clouds.len() };
        clouds.iter().take(sizes).map(of_size).sum()
    }

    fn point(
        &mut self,
        target: &Target<M>,
        temperature: Estimate,
        goals: &[Goal],
    ) -> Result<PlannedPoint<M>> {
        let route = self.study.settings.route;
        let cases = goals
            .iter()
            .map(|&goal| self.case_planner.case(target, temperature, goal, route))
            .collect::<Result<_>>()?;
        Ok(PlannedPoint::of(cases))
    }

    fn flashes_alone(&mut self, temperatures: &[Estimate]) -> Result<Vec<PlannedPoint<M>>> {
        let (Study { settings, clouds, .. }, mut points) = (self.study, Vec::new());
        for &temperature in temperatures {
            for targets in clouds.chunks(if settings.sizes == Choice::Automatic { clouds.len() } else { 1 }) {
                let sets = self.case_planner.sets(targets, temperature)?;
                points.extend(sets.is_some().then(|| PlannedPoint { sets, ..PlannedPoint::of(Vec::new()) }));
            }
        }
        Ok(points)
    }

    /// Each given size has its own. Otherwise they choose their sizes, and belong to a temperature's last point.
    fn sets(&mut self, isotherms: &mut [PlannedPoint<M>]) -> Result<()> {
        let Study { settings, clouds, .. } = self.study;
        let (is_automatic, temperature) = (settings.sizes == Choice::Automatic, |point: &PlannedPoint<M>| {
            point.routed().origin.temperature
        });
        let groups = isotherms.chunk_by_mut(|a, b| is_automatic && temperature(a) == temperature(b));
        for points in groups.filter(|_| settings.line == LineChoice::Followed) {
            let [smaller @ .., last] = points else { continue };
            let own = clouds
                .iter()
                .position(|target| is_automatic || target.is_size_of(&last.routed().system.model));
            last.sets = self.case_planner.sets(&clouds[own.unwrap_or(0)..], temperature(last))?;
            let densities = last.sets.as_ref().map(PlannedSets::densities).unwrap_or_default();
            smaller.iter_mut().for_each(|point| point.omitted.clone_from(&densities));
        }
        Ok(())
    }

    /// The first branch that exists supplies the whole line; the other only method A's peak.
    fn lines(&mut self, point: &mut PlannedPoint<M>) -> Result<()> {
        let Settings { coverage, parent_densities, .. } = &self.study.settings;
        let is_answered =
            point.sets.as_ref().map_or(point.omitted == *parent_densities, PlannedSets::suffice);
        let needs_no_line =
            *coverage == Coverage::DilutionLine && !parent_densities.is_empty() && is_answered;
        let coverage = if needs_no_line { Coverage::CloudPoints } else { *coverage };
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
        let CasePlanner { forecasts, tasks, .. } = &mut self.case_planner;
        let forecast = forecasts.get(&case.tuning.temperature.to_bits()).and_then(Option::as_deref);
        self.lines.plan(tasks, (&self.study.settings, forecast), case, extent)
    }

    /// `case` again with separate phases, if it has lost a line that was asked for and the route is free.
    fn apart_if_line_is_lost(&mut self, case: &Case<M>) -> Result<Option<Case<M>>> {
        let Study { settings, clouds, .. } = self.study;
        let may_change = settings.route.is_none()
            && settings.scheme == Scheme::Windows
            && settings.coverage > Coverage::CloudPoints;
        match clouds.iter().find(|target| target.is_size_of(&case.routed.system.model)) {
            Some(target) if may_change && self.lines.is_lost(self.store, case)? => {
                let apart = self.case_planner.case(
                    target,
                    case.routed.origin.temperature,
                    case.tuning.goal,
                    Some(Route::Separate),
                )?;
                Ok(Some(apart).filter(|apart| apart.routed.route == Route::Separate && !has_failed(apart)))
            }
            _ => Ok(None),
        }
    }
}

/// Marks the warmest isotherm of this size with a well-separated gas-side cloud point.
fn mark_top<M: Model>(isotherms: &mut [PlannedPoint<M>], model: &M) {
    let is_ready = |point: &&mut PlannedPoint<M>| {
        // With one species the top is the critical point.
        !matches!(point.cases[0].runs, Search::Pending)
            && point.cases[0].routed.system.basis.nodes().len() > 1
    };
    let is_separated = |point: &PlannedPoint<M>| match &point.cases[0].runs {
        Search::Found(CaseRuns::Interface(runs)) => runs.depth() >= TRUSTED_DEPTH,
        _ => false,
    };
    let mut candidates: Vec<&mut PlannedPoint<M>> =
        isotherms.iter_mut().filter(|point| point.cases[0].routed.system.model == *model).collect();
    if candidates.iter().all(is_ready)
        && let Some(warmest) = candidates.iter_mut().rfind(|point| is_separated(point))
    {
        warmest.traces_top = true;
    }
}
