//! The runs of one case with each phase alone: its cloud point, method A's peak and the dilution line.

pub(crate) mod line_grid;
mod runs;

use std::sync::Arc;

use cloudpoint_core::{
    Branch, Effort, Evidence, Goal, LineState, MeasuredPair, Method, Origin, Result, SeparateRuns, Slide,
    Status, Unsolved,
    math::{Ranked, difference, index_of_largest},
};
use cloudpoint_sampling::{Ability, Aim, Candidate, Forecast, LineSurvey, Model};

use self::{
    line_grid::{beyond_end, grid},
    runs::PairRuns,
};
use super::{
    allowance::Allowance,
    interface::{COEXISTING_ROUNDS_LESS, line_not_asked},
    rounds::{Climb, Production, Verdict},
    routed_system::RoutedSystem,
};
use crate::{
    plan::{
        Coverage, Settings, cost,
        task_list::{Search, TaskList},
    },
    store::{PairTuning, Store},
};

/// A state besides the cloud point, and the round that it is run to.
type SideState<M> = Result<(PairRuns<M>, usize), Unsolved>;

/// One of the theory's shadows on one branch.
#[derive(Clone)]
pub(crate) struct Shadow<M> {
    pub routed: RoutedSystem<M>,
    pub forecast: Arc<Forecast>,
    pub branch: Branch,
    pub index: usize,
    /// For a cloud temperature.
    pub slide: Option<Slide>,
}

impl<M: Model> Shadow<M> {
    pub fn candidate(&self) -> &Candidate {
        &self.forecast.survey.candidates(self.branch)[self.index]
    }

    pub fn name(&self, seed: u64, aim: Aim) -> PairTuning<M> {
        PairTuning { tuning: self.routed.tuning(Goal::Cloud(self.branch), seed), shadow: self.index, aim }
    }

    fn tune(&self, tasks: &mut TaskList, settings: &Settings, aim: Aim) -> Result<Search<PairRuns<M>>> {
        self.tune_within(tasks, settings, aim, &mut self.allowance(settings))
    }

    fn tune_within(
        &self,
        tasks: &mut TaskList,
        settings: &Settings,
        aim: Aim,
        allowance: &mut Allowance,
    ) -> Result<Search<PairRuns<M>>> {
        let seeds: Vec<PairTuning<M>> = settings.seeds.iter().map(|&seed| self.name(seed, aim)).collect();
        PairRuns::tune(tasks, &seeds, allowance)
    }

    /// For a state besides the cloud point.
    fn allowance(&self, settings: &Settings) -> Allowance {
        let RoutedSystem { system, expectation, .. } = &self.routed;
        Allowance::new(
            settings.budget,
            expectation.map(|expected| cost::ceiling(settings, system, &expected)),
        )
    }

    /// The change of ln T that takes the cloud point of its tuning to the density of its slide.
    pub fn step_from_tuning(&self, tasks: &mut TaskList, settings: &Settings) -> Result<Search<f64>> {
        let (slide, parent) = (self.slide.as_ref(), self.candidate().parent);
        let step =
            |density| slide.map_or(0.0, |slide| slide.steps_from(parent, density) * slide.ln_temperature);
        Ok(self.tune(tasks, settings, Aim::Cloud)?.map(|runs| step(runs.state().density)))
    }

    /// Of the shortest run at one state.
    pub fn cost(&self, settings: &Settings) -> f64 {
        if let Some(expected) = &self.routed.expectation {
            return cost::of_expected_shortest_run(settings, expected);
        }
        cost::of_pair(settings, &self.routed.system, &self.candidate().pair).unwrap_or(0.0)
    }

    /// See [`SeparateRuns::warming`]. NaN if the shadow is gone at the higher temperature.
    fn warming(&self, origin: &Origin) -> Option<[Vec<f64>; 2]> {
        let (species, temperature) = (self.routed.system.basis.species(), origin.temperature);
        let warmer = self.forecast.theory.survey(species, temperature.value + temperature.error?);
        let (here, there) = (&self.candidate().pair, warmer.candidates(self.branch).get(self.index));
        Some([0, 1].map(|phase| match there {
            Some(there) => {
                difference(&there.pair.phases[phase].ln_densities, &here.phases[phase].ln_densities)
            }
            None => vec![f64::NAN; species.len()],
        }))
    }
}

pub(crate) struct SeparateCase<M> {
    pub shadow: Shadow<M>,
    cloud: PairRuns<M>,
    peak: SideState<M>,
    line: Result<Vec<(Method, f64, SideState<M>)>, Unsolved>,
}

impl<M: Model> SeparateCase<M> {
    /// Tunes to each of `shadows`, and keeps the one that is met first. There is at least one.
    pub fn tune(
        tasks: &mut TaskList,
        settings: &Settings,
        shadows: &[Shadow<M>],
        allowance: &mut Allowance,
    ) -> Result<Search<Self>> {
        let tune = |shadow: &Shadow<M>| {
            Ok(shadow.tune_within(tasks, settings, Aim::Cloud, allowance)?.map(|cloud| Self {
                shadow: shadow.clone(),
                cloud,
                peak: Err(line_not_asked()),
                line: Err(line_not_asked()),
            }))
        };
        Ok(Search::of_seeds(shadows.iter().map(tune).collect::<Result<_>>()?).map(|mut cases| {
            let outwards = cases.iter().map(|case| -case.shadow.branch.inward() * case.cloud.state().density);
            cases.swap_remove(index_of_largest(outwards))
        }))
    }

    /// The same, tuned again from its streams of `round`.
    pub fn moved(
        self,
        tasks: &mut TaskList,
        round: usize,
        allowance: &mut Allowance,
    ) -> Result<Search<Self>> {
        Ok(self.cloud.moved(tasks, round, allowance)?.map(|cloud| Self { cloud, ..self }))
    }

    /// Asks for method A's peak if it is wanted, and for the states of `line`. Gives the updates left.
    pub fn plan_line(
        &mut self,
        tasks: &mut TaskList,
        settings: &Settings,
        own: &Climb,
        line: Option<&LineSurvey>,
    ) -> Result<f64> {
        let (shadow, mut updates_left) = (&self.shadow, 0.0);
        let mut side = |aim: Aim, round: usize| -> Result<SideState<M>> {
            let search = if own.is_finished { shadow.tune(tasks, settings, aim)? } else { Search::Pending };
            Ok(match search {
                Search::Pending => {
                    updates_left += shadow.cost(settings);
                    Err(Unsolved::LineUnfinished)
                }
                Search::Absent(reason) => Err(reason),
                Search::Found(runs) => {
                    updates_left += runs.need(tasks, round)? as f64 * runs.updates_per_stream(round);
                    Ok((runs, round))
                }
            })
        };
        let methods: &[Method] = if settings.coverage == Coverage::MethodA {
            self.peak = side(Aim::Peak, own.round)?;
            &[Method::A, Method::B]
        } else {
            &[Method::B]
        };
        let Some(line) = line else { return Ok(updates_left) };
        let (requested, inward) = (&settings.parent_densities, shadow.branch.inward());
        let mut densities = [grid(line, shadow.forecast.medium), requested.clone()].concat();
        densities.sort_by(|a, b| (inward * a).nan_last(&(inward * b)));
        densities.dedup();
        let cloud_density =
            own.verdict.estimate.map_or(self.cloud.state().density, |estimate| estimate.value);
        let mut states = Vec::new();
        for (&density, &method) in
            densities.iter().flat_map(|density| methods.iter().map(move |method| (density, method)))
        {
            let round = own.round.saturating_sub(if requested.contains(&density) {
                0
            } else {
                COEXISTING_ROUNDS_LESS
            });
            let is_outside = (density - cloud_density) * inward <= 0.0;
            let state = match beyond_end(line, shadow.branch, density) {
                _ if is_outside => Err(Unsolved::OutsideCoexistence),
                Some(reason) => Err(reason),
                None => side(
                    if method == Method::A { Aim::Average(density) } else { Aim::Lever(density) },
                    round,
                )?,
            };
            states.push((method, density, state));
        }
        self.line = if updates_left == 0.0 { Ok(states) } else { Err(Unsolved::LineUnfinished) };
        Ok(updates_left)
    }

    /// With nothing but the cloud point.
    fn own_runs(&self, cloud: MeasuredPair, origin: &Arc<Origin>) -> SeparateRuns {
        SeparateRuns {
            origin: Arc::clone(origin),
            parent: self.shadow.candidate().parent,
            cloud,
            warming: self.shadow.warming(origin),
            slide: self.shadow.slide.clone(),
            peak: Err(Unsolved::LineUnfinished),
            line: Err(Unsolved::LineUnfinished),
        }
    }

    /// Everything that is stored up to `round`. How it went is added to `effort`.
    pub fn load(
        &self,
        store: &Store,
        round: usize,
        effort: &mut Effort,
    ) -> Result<Result<Evidence, Unsolved>> {
        let Some(pool) = self.cloud.load(store, round)? else { return Ok(Err(Unsolved::Unfinished)) };
        *effort = Effort {
            block_length: Some(pool.block_length()),
            has_short_blocks: !pool.has_long_blocks(),
            updates: Some(pool.updates()),
            ..*effort
        };
        let peak = load_side(store, &self.peak)?;
        let line = match &self.line {
            Err(reason) => Err(reason.clone()),
            Ok(states) => {
                let load = |(method, density, side): &(Method, f64, SideState<M>)| {
                    let measured = load_side(store, side)?.map(|(_, measured)| measured);
                    Ok(LineState { method: *method, density: *density, measured })
                };
                Ok(states.iter().map(load).collect::<Result<_>>()?)
            }
        };
        let runs = |cloud| SeparateRuns { peak, line, ..self.own_runs(cloud, &self.shadow.routed.origin) };
        Ok(self.cloud.measured(&pool).map(|cloud| Evidence::Separate(Arc::new(runs(cloud)))))
    }
}

/// With its parent density.
fn load_side<M: Model>(store: &Store, side: &SideState<M>) -> Result<Result<(f64, MeasuredPair), Unsolved>> {
    Ok(match side {
        Err(reason) => Err(reason.clone()),
        Ok((runs, round)) => {
            let pool = runs.load(store, *round)?.ok_or(Unsolved::LineUnfinished);
            pool.and_then(|pool| Ok((runs.state().density, runs.measured(&pool)?)))
        }
    })
}

impl<M: Model> Production for SeparateCase<M> {
    fn updates_per_stream(&self, round: usize) -> f64 {
        self.cloud.updates_per_stream(round)
    }

    fn streams(&self) -> usize {
        self.cloud.streams()
    }

    fn need(&self, tasks: &mut TaskList, round: usize) -> Result<usize> {
        self.cloud.need(tasks, round)
    }

    fn name(&self, round: usize) -> String {
        let slide =
            self.shadow.slide.as_ref().map(|slide| format!(" {} {}", slide.density, slide.ln_temperature));
        self.cloud.name(round) + &slide.unwrap_or_default()
    }

    fn judge(&self, store: &Store, round: usize) -> Result<Option<Verdict>> {
        let goal = Goal::Cloud(self.shadow.branch);
        Ok(self.cloud.load(store, round)?.map(|pool| match self.cloud.measured_to_judge(&pool) {
            Ok(cloud) => {
                let evidence =
                    |origin: &Arc<Origin>| Evidence::Separate(Arc::new(self.own_runs(cloud, origin)));
                let samples = self.shadow.routed.samples_to_judge(goal, evidence);
                let verdict = Verdict::of(&samples, goal, pool.has_long_blocks());
                match self.shadow.routed.system.model.geometry().has(Ability::SlowLiquid) {
                    true => Verdict {
                        is_misplaced: verdict.absence == Some(Status::PoorOverlap),
                        ..verdict.watchful(&samples, goal)
                    },
                    false => verdict,
                }
            }
            Err(reason) => Verdict::hopeless(&reason),
        }))
    }
}
