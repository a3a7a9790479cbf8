//! What a manifest needs, given what is stored.
//!
//! Planning only reads. Every decision, such as how long to sample, is a function of the
//! manifest and of results with fixed lengths, so the plan never depends on history: a
//! resumed, extended or distributed run ends with the same bits as a plain one.

use std::collections::BTreeMap;

use super::{
    cost,
    rounds::{Aim, Verdict, samples_of},
};
use crate::{
    Result,
    analysis::{Composition, CriticalFinding, Method, Shortfall},
    coexistence::{Branch, TRUSTED_DEPTH, Unsolved},
    reweighting::Phase,
    sampling::{Goal, Line, Pooled, Run, Scheme, Stream, System, Tuned},
    statistics::Estimate,
};
use crate::{
    manifest::{LatticeStudy, Manifest},
    store::samples::Store,
    store::task::{Place, StateName, Task, Tuning, Walk},
};

/// With fewer finished blocks than this, an unfinished run is not analysed.
const MIN_BLOCKS: usize = 8;

/// The streams of one state at one length.
#[derive(Clone, Debug)]
pub(crate) struct RunName {
    pub(super) state: StateName,
    pub(super) scheme: Scheme,
    pub(super) sweeps: u64,
}

impl RunName {
    pub(super) fn tasks(&self) -> impl Iterator<Item = Task> {
        (0..self.scheme.streams()).map(|stream| Task::Block {
            state: self.state.clone(),
            scheme: self.scheme,
            stream,
            sweeps: self.sweeps,
        })
    }
}

/// Whatever is stored of `runs`; `None` if one has too few blocks.
pub(crate) fn load_runs<'a>(
    store: &Store,
    runs: impl IntoIterator<Item = &'a RunName>,
) -> Result<Option<Pooled>> {
    let mut loaded = Vec::new();
    for run in runs {
        let streams: Vec<Option<Stream>> =
            run.tasks().map(|task| store.load(&task)).collect::<Result<_>>()?;
        let streams: Vec<Stream> = streams.into_iter().flatten().collect();
        match run.state.load(store)? {
            Some(tuned) if streams.len() >= MIN_BLOCKS.min(run.scheme.streams()) => {
                loaded.push(Run::new(tuned.design(run.scheme), streams))
            }
            _ => return Ok(None),
        }
    }
    Ok((!loaded.is_empty()).then_some(Pooled::new(loaded)))
}

/// The sampling of one cloud point or critical point.
#[derive(Default)]
pub(crate) struct Case {
    pub label: String,
    /// The tunings that it starts from, one per seed.
    pub tunings: Vec<Tuning>,
    /// Why tuning found no such point.
    pub absent: Option<Unsolved>,
    pub parent: Option<Phase>,
    /// The longest round that is stored, one run per seed.
    pub runs: Vec<RunName>,
    pub first_estimate: Option<Estimate>,
    pub estimate: Option<Estimate>,
    pub target: f64,
    pub shortfall: Option<Shortfall>,
    /// States along the dilution line, once all are stored.
    pub line: Vec<RunName>,
    /// An estimate; zero when the case is complete.
    pub updates_left: f64,
    pub(super) states: Vec<(StateName, Tuned)>,
    /// The last round, once the target is met or given up.
    pub(super) final_round: Option<usize>,
}

pub(crate) struct IsothermPlan {
    pub temperature: Estimate,
    pub system: System,
    pub composition: Composition,
    pub branches: Vec<(Branch, Case)>,
    /// Whether the top of the cloud curve is traced from here.
    pub traces_top: bool,
}

#[derive(Default)]
pub(crate) struct Plan {
    pub critical: Vec<(Case, CriticalFinding)>,
    pub isotherms: Vec<IsothermPlan>,
    /// Tasks that can be done now. More may follow from their results.
    pub missing: Vec<Task>,
    /// Stored tasks that the plan rests on.
    pub used: Vec<Task>,
    /// Updates for the temperature that waits for the critical point.
    deferred_updates: f64,
}

impl Plan {
    pub fn cases(&self) -> impl Iterator<Item = &Case> {
        self.critical.iter().map(|critical| &critical.0).chain(
            self.isotherms.iter().flat_map(|isotherm| isotherm.branches.iter().map(|branch| &branch.1)),
        )
    }

    pub fn updates_left(&self) -> f64 {
        self.deferred_updates + self.cases().map(|case| case.updates_left).sum::<f64>()
    }

    /// The unfinished case that is furthest from its target.
    pub fn headline(&self) -> String {
        let open = || self.cases().filter(|case| case.updates_left > 0.0);
        let errors = open()
            .filter(|case| case.final_round.is_none())
            .filter_map(|case| Some((case, case.estimate?.error?)));
        match errors.max_by(|a, b| (a.1 / a.0.target).total_cmp(&(b.1 / b.0.target))) {
            Some((case, error)) if error <= case.target => {
                format!("{}: error {error:.1e}, lengthening the blocks", case.label)
            }
            Some((case, error)) => format!("{}: error {error:.1e}, target {:.1e}", case.label, case.target),
            None if self.missing.iter().all(|task| matches!(task, Task::Tune(_))) => "tuning".to_owned(),
            None if open().all(|case| case.final_round.is_some()) => "dilution line".to_owned(),
            None => "first round".to_owned(),
        }
    }
}

pub(crate) struct Planner<'a> {
    manifest: &'a Manifest,
    pub(super) study: &'a LatticeStudy,
    pub(super) store: &'a Store,
    /// Verdicts on finished rounds, by the name of their first file.
    pub(super) verdicts: BTreeMap<String, Verdict>,
    plan: Plan,
}

impl<'a> Planner<'a> {
    pub fn new(manifest: &'a Manifest, study: &'a LatticeStudy, store: &'a Store) -> Self {
        Self { manifest, study, store, verdicts: BTreeMap::new(), plan: Plan::default() }
    }

    pub fn plan(&mut self) -> Result<Plan> {
        let study = self.study;
        let mut temperatures: Vec<Estimate> =
            study.temperatures.fixed.iter().map(|&value| Estimate { value, error: None }).collect();
        let (cases, findings): (Vec<_>, Vec<_>) = study
            .critical_sizes
            .iter()
            .map(|&size| self.critical(size))
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .unzip();
        if study.temperatures.includes_critical {
            if cases.iter().any(|case: &Case| case.updates_left > 0.0) {
                let per_branch: f64 =
                    study.sizes.iter().map(|&(size, target)| cost::of_cloud(study, size, target)).sum();
                self.plan.deferred_updates = per_branch * self.manifest.request.branches.len() as f64;
            } else {
                temperatures
                    .extend(CriticalFinding::limit(&findings).map(|limit| limit.temperature.estimate()));
                temperatures.sort_by(|a, b| a.value.total_cmp(&b.value));
            }
        }
        self.plan.critical = cases.into_iter().zip(findings).collect();

        let mut isotherms = Vec::new();
        for &temperature in &temperatures {
            let basis = study.basis(temperature.value);
            for &(size, target) in &study.sizes {
                let composition = Composition::of_parent(&study.parent, &basis);
                let mut isotherm = IsothermPlan {
                    temperature,
                    system: System { basis: basis.clone(), size },
                    composition,
                    branches: Vec::new(),
                    traces_top: false,
                };
                for &end in &self.manifest.request.branches {
                    let case = self.cloud(&isotherm, end, target)?;
                    isotherm.branches.push((end, case));
                }
                isotherms.push(isotherm);
            }
        }
        if temperatures.len() > 1 && self.manifest.request.branches.len() > 1 {
            study.sizes.iter().for_each(|size| mark_top(&mut isotherms, size.0));
        }
        for isotherm in &mut isotherms {
            self.lines(isotherm)?;
        }
        self.plan.isotherms = isotherms;
        Ok(std::mem::take(&mut self.plan))
    }

    /// Whether `task` is stored; if not, it joins the tasks to do.
    fn need(&mut self, task: Task) -> Result<bool> {
        let is_stored = self.store.has(&task)?;
        let list = if is_stored { &mut self.plan.used } else { &mut self.plan.missing };
        // Only tunings and walks are asked for by more than one case.
        if matches!(task, Task::Block { .. }) || !list.contains(&task) {
            list.push(task);
        }
        Ok(is_stored)
    }

    fn fetch<T: serde::de::DeserializeOwned>(&mut self, task: Task) -> Result<Option<T>> {
        if self.need(task.clone())? { self.store.load(&task) } else { Ok(None) }
    }

    /// The updates that the missing streams of `run` need, given `done` sweeps of each.
    pub(super) fn need_run(&mut self, run: &RunName, done: u64) -> Result<f64> {
        let mut missing = 0;
        for task in run.tasks() {
            missing += usize::from(!self.need(task)?);
        }
        Ok(cost::of_sweeps(run.state.tuning().system.size, (run.sweeps - done) as f64 * missing as f64))
    }

    fn tuned(&mut self, tuning: Tuning) -> Result<Option<Result<(StateName, Tuned), Unsolved>>> {
        let result: Option<Result<Tuned, Unsolved>> = self.fetch(Task::Tune(tuning.clone()))?;
        Ok(result.map(|result| result.map(|tuned| (StateName::Tuned(Box::new(tuning)), tuned))))
    }

    /// Near and above T_c the dense end has no well-separated liquid parent to tune to, and
    /// is found by walking the dilution line from the other end.
    fn state(&mut self, tuning: &Tuning) -> Result<Option<Result<(StateName, Tuned), Unsolved>>> {
        let direct = self.tuned(tuning.clone())?;
        let is_doubtful = direct
            .as_ref()
            .is_some_and(|found| !found.as_ref().is_ok_and(|state| state.1.depth >= TRUSTED_DEPTH));
        if tuning.goal != Goal::Cloud(Branch::Liquid) || !is_doubtful {
            return Ok(direct);
        }
        let from = match self.tuned(Tuning { goal: Goal::Cloud(Branch::Gas), ..tuning.clone() })? {
            None => return Ok(None),
            Some(Err(reason)) => return Ok(direct.map(|direct| direct.map_err(|_| reason))),
            Some(Ok((from, _))) => from,
        };
        let walk = Walk { from, end: Branch::Gas };
        let Some(line) = self.fetch::<Line>(Task::Walk(walk.clone()))? else { return Ok(None) };
        Ok(match line.far_end {
            Some(tuned) => Some(Ok((StateName::OnLine(Box::new(walk), Place::FarEnd), tuned))),
            None => direct.map(|direct| direct.map_err(|_| Unsolved::MergesAtCriticalPoint)),
        })
    }

    /// Tunes every seed, then samples them together in rounds.
    fn case(&mut self, label: String, tuning: &Tuning, aim: &Aim, guessed_updates: f64) -> Result<Case> {
        let tunings: Vec<Tuning> =
            self.study.seeds.iter().map(|&seed| Tuning { seed, ..tuning.clone() }).collect();
        let states: Vec<_> = tunings.iter().map(|tuning| self.state(tuning)).collect::<Result<_>>()?;
        let mut case = Case { label, tunings, target: aim.target, ..Case::default() };
        let Some(states) = states.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(Case {
                shortfall: Some(Shortfall::Unfinished),
                updates_left: guessed_updates,
                ..case
            });
        };
        case.absent = states[0].as_ref().err().cloned().filter(|_| states.iter().all(Result::is_err));
        case.states = states.into_iter().flatten().collect();
        case.parent = case.states.first().and_then(|state| state.1.parent);
        case.states.retain(|state| state.1.parent == case.parent);
        if case.absent.is_none() {
            self.sample(&mut case, aim, guessed_updates)?;
        }
        Ok(case)
    }

    fn cloud(&mut self, isotherm: &IsothermPlan, end: Branch, target: f64) -> Result<Case> {
        let (temperature, size) = (isotherm.temperature.value, isotherm.system.size);
        let tuning = Tuning { system: isotherm.system.clone(), temperature, goal: Goal::Cloud(end), seed: 0 };
        let aim =
            Aim { target, goal: tuning.goal, composition: &isotherm.composition, scheme: self.study.scheme };
        self.case(
            format!("T = {}, L = {size}, {end}", isotherm.temperature.short()),
            &tuning,
            &aim,
            cost::of_cloud(self.study, size, target),
        )
    }

    fn critical(&mut self, size: usize) -> Result<(Case, CriticalFinding)> {
        let temperature = self.study.critical_guess();
        let system = System { basis: self.study.basis(temperature), size };
        let composition = Composition::of_parent(&self.study.parent, &system.basis);
        let aim = Aim {
            target: self.study.critical_error,
            goal: Goal::Critical,
            composition: &composition,
            scheme: self.study.scheme,
        };
        let tuning = Tuning { system, temperature, goal: Goal::Critical, seed: 0 };
        let case = self.case(
            format!("critical point, L = {size}"),
            &tuning,
            &aim,
            cost::of_critical(self.study, size),
        )?;
        let pooled =
            case.absent.clone().map_or(load_runs(self.store, &case.runs)?.ok_or(Unsolved::Unfinished), Err);
        let finding = CriticalFinding::of(&samples_of(pooled, &aim, size, &case));
        Ok((case, finding))
    }

    /// The first branch that exists supplies the whole line; the other only method A's peak.
    fn lines(&mut self, isotherm: &mut IsothermPlan) -> Result<()> {
        let mut needs_whole = self.manifest.request.wants_line() || isotherm.traces_top;
        for (end, case) in isotherm.branches.iter_mut().filter(|branch| branch.1.absent.is_none()) {
            if needs_whole || self.manifest.request.methods.contains(&Method::A) {
                self.line(case, *end, if needs_whole { usize::MAX } else { 2 })?;
            }
            needs_whole = false;
        }
        Ok(())
    }

    fn line(&mut self, case: &mut Case, end: Branch, most_states: usize) -> Result<()> {
        let Some(round) = case.final_round else {
            case.updates_left += cost::of_line(&case.tunings, case.updates_left);
            return Ok(());
        };
        let mut runs = Vec::new();
        for (from, _) in &case.states {
            let walk = Walk { from: from.clone(), end };
            let Some(line) = self.fetch::<Line>(Task::Walk(walk.clone()))? else {
                case.updates_left += cost::of_line(&case.tunings[..1], 0.0);
                continue;
            };
            // Method A's peak needs the states beside the cloud point; the rest only give ratios.
            let outside =
                line.metastable.iter().enumerate().map(|(index, tuned)| (Place::Metastable(index), tuned, 3));
            let inside = line
                .coexisting
                .iter()
                .take(most_states)
                .enumerate()
                .map(|(index, tuned)| (Place::Coexisting(index), tuned, 9));
            for (place, tuned, rounds_less) in outside.chain(inside) {
                let scheme = self.study.scheme;
                let run = RunName {
                    state: StateName::OnLine(Box::new(walk.clone()), place),
                    scheme,
                    sweeps: tuned.design(scheme).sweeps_in_round(round.saturating_sub(rounds_less)),
                };
                case.updates_left += self.need_run(&run, 0)?;
                runs.push(run);
            }
        }
        if case.updates_left == 0.0 {
            case.line = runs;
        }
        Ok(())
    }
}

/// Marks the warmest isotherm of this size with a well-separated gas-side cloud point.
fn mark_top(isotherms: &mut [IsothermPlan], size: usize) {
    let gas = |isotherm: &IsothermPlan| -> Option<bool> {
        let case = &isotherm.branches[0].1;
        (case.absent.is_some() || !case.states.is_empty())
            .then(|| case.states.first().is_some_and(|state| state.1.depth >= TRUSTED_DEPTH))
    };
    let mut candidates: Vec<&mut IsothermPlan> =
        isotherms.iter_mut().filter(|isotherm| isotherm.system.size == size).collect();
    if candidates.iter().all(|isotherm| gas(isotherm).is_some())
        && candidates.iter().all(|isotherm| isotherm.system.basis.nodes().len() > 1)
        && let Some(warmest) = candidates.iter_mut().rfind(|isotherm| gas(isotherm) == Some(true))
    {
        warmest.traces_top = true;
    }
}
