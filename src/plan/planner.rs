//! From a study and a store to the tasks that can be done now.

use std::collections::BTreeMap;

use super::{
    Coverage, Plan, Settings, Study, Target,
    case::Case,
    cost,
    ledger::{Ledger, Search},
    outlook::{AnyPoint, headline},
    point::Point,
    rounds::Rounds,
    runs::RunName,
};
use crate::{
    Result,
    analysis::{CriticalFinding, Shortfall},
    coexistence::{Goal, TRUSTED_DEPTH, Unsolved},
    model::Model,
    parent::Basis,
    sampling::System,
    statistics::Estimate,
    store::{Place, StateName, Store, Tuning, Walk},
};

/// How many rounds shorter than its cloud point a state of the line is run. Method A's peak rests
/// on those outside the cloud point, which get half its length; those inside only give ratios.
const METASTABLE_ROUNDS_LESS: usize = 3;
const COEXISTING_ROUNDS_LESS: usize = 9;
/// States inside the two-phase region that method A's peak reaches into.
const STATES_UNDER_PEAK: usize = 2;

pub(crate) struct Planner<'a, M> {
    study: &'a Study<M>,
    ledger: Ledger<'a>,
    rounds: Rounds,
    /// By the bits of T and L. Reducing a long table of sizes takes too long to repeat for each plan.
    bases: BTreeMap<(u64, u64), Basis>,
}

impl<'a, M: Model> Planner<'a, M> {
    pub fn new(study: &'a Study<M>, store: &'a Store) -> Self {
        Self { study, ledger: Ledger::new(store), rounds: Rounds::default(), bases: BTreeMap::new() }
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
            if critical.iter().flat_map(|point| &point.cases).any(|case| case.updates_left > 0.0) {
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
        let updates_left = deferred_updates + cases.iter().map(|case| case.updates_left).sum::<f64>();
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
        let mut point = Point::new(
            self.system(&target.model, temperature.value),
            &self.study.settings.parent,
            temperature,
        );
        point.cases =
            goals.iter().map(|&goal| self.case(&point, goal, target.error)).collect::<Result<_>>()?;
        Ok(point)
    }

    /// Tunes every seed, then samples them together in rounds.
    fn case(&mut self, point: &Point<M>, goal: Goal, target: f64) -> Result<Case<M>> {
        let (settings, temperature) = (&self.study.settings, point.origin.temperature);
        let size = point.system.model.geometry().size();
        let label = match goal {
            Goal::Cloud(branch) => format!("T = {}, L = {size}, {branch}", temperature.short()),
            Goal::Critical => format!("critical point, L = {size}"),
        };
        let tuning =
            |seed: u64| Tuning { system: point.system.clone(), temperature: temperature.value, goal, seed };
        let mut case = Case::new(label, tuning(settings.seeds[0]), target);
        let guessed_updates = cost::of_goal(settings, &point.system, goal, target);
        let (mut is_pending, mut reasons) = (false, Vec::new());
        for &seed in &settings.seeds {
            match self.ledger.state(&tuning(seed))? {
                Search::Pending => is_pending = true,
                Search::Absent(reason) => reasons.push(reason),
                Search::Found(name, tuned) => case.states.push((name, *tuned)),
            }
        }
        if is_pending {
            (case.states, case.shortfall, case.updates_left) =
                (Vec::new(), Some(Shortfall::Unfinished), guessed_updates);
        } else if case.states.is_empty() {
            case.absent = reasons.into_iter().next();
        } else {
            let parent = case.parent();
            case.states.retain(|state| state.1.parent == parent);
            self.rounds.climb(&mut self.ledger, settings, point, &mut case, guessed_updates)?;
        }
        Ok(case)
    }

    /// The first branch that exists supplies the whole line; the other only method A's peak.
    fn lines(&mut self, point: &mut Point<M>) -> Result<()> {
        let coverage = self.study.settings.coverage;
        for (index, case) in point.cases.iter_mut().filter(|case| case.absent.is_none()).enumerate() {
            if index == 0 && (coverage > Coverage::CloudPoints || point.traces_top) {
                self.line(case, usize::MAX)?;
            } else if coverage == Coverage::MethodA {
                self.line(case, STATES_UNDER_PEAK)?;
            }
        }
        Ok(())
    }

    fn line(&mut self, case: &mut Case<M>, most_states: usize) -> Result<()> {
        let settings: &Settings = &self.study.settings;
        case.line = Err(Unsolved::LineUnfinished);
        let (Some(round), Goal::Cloud(branch)) = (case.final_round, case.tuning.goal) else {
            case.updates_left +=
                cost::of_line(settings, &case.tuning.system, settings.seeds.len(), case.updates_left);
            return Ok(());
        };
        let mut runs = Vec::new();
        for (from, _) in &case.states {
            let walk = Walk { from: from.clone(), branch };
            let Some(line) = self.ledger.line(&walk)? else {
                case.updates_left += cost::of_line(settings, &case.tuning.system, 1, 0.0);
                continue;
            };
            let outside = line.metastable.iter().enumerate();
            let outside =
                outside.map(|(index, tuned)| (Place::Metastable(index), tuned, METASTABLE_ROUNDS_LESS));
            let inside = line.coexisting.iter().take(most_states).enumerate();
            let inside =
                inside.map(|(index, tuned)| (Place::Coexisting(index), tuned, COEXISTING_ROUNDS_LESS));
            for (place, tuned, rounds_less) in outside.chain(inside) {
                let (state, design) =
                    (StateName::OnLine(Box::new(walk.clone()), place), tuned.design(settings.scheme));
                let run = RunName::new(state, &design, round.saturating_sub(rounds_less));
                case.updates_left += design.updates(run.sweeps as f64 * self.ledger.need_run(&run)? as f64);
                runs.push(run);
            }
        }
        if case.updates_left == 0.0 {
            case.line = Ok(runs);
        }
        Ok(())
    }
}

/// Marks the warmest isotherm of this size with a well-separated gas-side cloud point.
fn mark_top<M: Model>(isotherms: &mut [Point<M>], model: &M) {
    let is_tuned =
        |point: &&mut Point<M>| point.cases[0].absent.is_some() || !point.cases[0].states.is_empty();
    let is_separated =
        |point: &Point<M>| point.cases[0].states.first().is_some_and(|state| state.1.depth >= TRUSTED_DEPTH);
    let mut candidates: Vec<&mut Point<M>> =
        isotherms.iter_mut().filter(|point| point.system.model == *model).collect();
    // With one species the top is the critical point.
    if candidates.iter().all(|point| is_tuned(point) && point.system.basis.nodes().len() > 1)
        && let Some(warmest) = candidates.iter_mut().rfind(|point| is_separated(point))
    {
        warmest.traces_top = true;
    }
}
