//! The runs of one case across the interface: its own, and those along the dilution line.

pub(crate) mod runs;

pub(crate) use runs::{MIN_STREAMS, RunName, line_not_asked};

use std::sync::Arc;

use cloudpoint_core::{
    Blocks, Branch, Effort, Evidence, FieldMixing, FreeVolume, Goal, Origin, Result, Runs, Start, Status,
    Unsolved,
};
use cloudpoint_sampling::{Ability, Demixing, Design, Model, Pooled, Scheme};

use self::runs::load_runs;
use super::{
    allowance::Allowance,
    neighbours::Member,
    rounds::{Climb, Production, Verdict},
    routed_system::RoutedSystem,
};
use crate::{
    plan::{
        Settings, cost,
        task_list::{Named, Search, TaskList},
    },
    store::{Place, Retuning, StateName, Steering, Store, Walk},
};

/// How many rounds shorter than its cloud point a state of the line is run. Method A's peak rests
/// on those outside the cloud point, which get half its length; those inside only give ratios.
const METASTABLE_ROUNDS_LESS: usize = 3;
pub(super) const COEXISTING_ROUNDS_LESS: usize = 9;

/// Where tuning starts.
#[derive(Clone, Copy)]
pub(crate) enum Approach {
    /// At a neighbour's state, or else at `Model::first_guess`.
    Plain,
    /// At the theory's first cloud point, whichever phase is the parent there; for the critical
    /// point, where N varies most.
    Guided,
}

pub(crate) struct InterfaceRuns<M: Model> {
    routed: RoutedSystem<M>,
    pub goal: Goal,
    /// The states that tuning found, at most one for each seed, all with the same parent phase.
    states: Vec<Named<M>>,
    /// That of the first.
    design: Design,
    /// States along the dilution line, once all are stored.
    line: Result<Vec<RunName<M>>, Unsolved>,
}

impl<M: Model> InterfaceRuns<M> {
    pub fn tune(
        tasks: &mut TaskList,
        settings: &Settings,
        (routed, goal): (&RoutedSystem<M>, Goal),
        (guess, member): (Approach, &Member<M>),
        allowance: &mut Allowance,
    ) -> Result<Search<Self>> {
        let side = routed.system.model.geometry().size().side();
        let searches = allowance.pay_for(&settings.seeds, |&seed, budget| {
            let steering =
                Steering { tuning: routed.tuning(goal, seed), density: routed.density, neighbour: None };
            match guess {
                Approach::Plain => tasks.beside(steering, member.neighbour(side, seed), budget),
                Approach::Guided => tasks.guided(steering.tuning, budget),
            }
        })?;
        if let Approach::Plain = guess {
            member.publish(side, &searches);
        }
        Ok(searches.map(|states| Self::new(routed, goal, states, settings.scheme)))
    }

    /// With each state tuned again, from its own streams of `round`.
    pub fn retuned(
        &self,
        tasks: &mut TaskList,
        round: usize,
        allowance: &mut Allowance,
    ) -> Result<Search<Self>> {
        let (scheme, sweeps) = (self.design.scheme, self.design.sweeps_in_round(round));
        let searches = allowance.pay_for(&self.states, |(from, _), budget| {
            tasks.retuned(Retuning { from: from.clone(), scheme, sweeps }, budget)
        })?;
        Ok(searches.map(|states| Self::new(&self.routed, self.goal, states, scheme)))
    }

    fn new(routed: &RoutedSystem<M>, goal: Goal, mut states: Vec<Named<M>>, scheme: Scheme) -> Self {
        let parent = states[0].1.parent;
        states.retain(|state| state.1.parent == parent);
        let design = states[0].1.design(scheme);
        // The search for a cloud temperature finds out which phase the parent is.
        let goal = routed.density.and(parent).map_or(goal, |parent| Goal::Cloud(Branch::of_parent(parent)));
        Self { routed: routed.clone(), goal, states, design, line: Err(line_not_asked()) }
    }

    /// Of the valley, in the last tuning run.
    pub fn depth(&self) -> f64 {
        self.states[0].1.depth
    }

    fn runs(&self, round: usize) -> Vec<RunName<M>> {
        self.states.iter().map(|state| RunName::new(state.0.clone(), &self.design, round)).collect()
    }

    /// `pooled` as this case's own runs, with none along the line.
    fn own_runs(&self, pooled: Pooled, origin: &Arc<Origin>, free_volume: Option<FreeVolume>) -> Runs {
        Runs {
            start: Start::Tuned(pooled.runs[0].design.activities.clone(), self.states[0].1.parent),
            field_mixing: if self.states[0].0.is_guided() {
                self.routed.system.guided_mixing()
            } else {
                FieldMixing::Fitted
            },
            configurations: Arc::clone(&pooled.runs[0].configurations),
            own: Blocks::with_free_volume(pooled, origin, free_volume),
            line: Err(Unsolved::LineUnfinished),
        }
    }

    /// Asks for the line, with at most so many states inside the two-phase region. Gives the updates left.
    pub fn plan_line(
        &mut self,
        tasks: &mut TaskList,
        settings: &Settings,
        own: &Climb,
        most_states: usize,
    ) -> Result<f64> {
        if self.routed.expectation.is_some_and(|expected| expected.demixing >= Demixing::AlongLine) {
            self.line = Err(Unsolved::LiquidDemixes);
            return Ok(0.0);
        }
        self.line = Err(Unsolved::LineUnfinished);
        let (true, Goal::Cloud(branch)) = (own.is_finished, self.goal) else {
            return Ok(cost::of_line(settings, &self.routed.system, settings.seeds.len(), own.updates_left));
        };
        let (mut runs, mut updates_left) = (Vec::new(), 0.0);
        for (from, _) in &self.states {
            let walk = Walk { from: from.clone(), branch };
            let Some(line) = tasks.line(&walk)? else {
                updates_left += cost::of_line(settings, &self.routed.system, 1, 0.0);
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
                let run = RunName::new(state, &design, own.round.saturating_sub(rounds_less));
                updates_left += design.updates(run.sweeps as f64 * run.need(tasks)? as f64);
                runs.push(run);
            }
        }
        if updates_left == 0.0 {
            self.line = Ok(runs);
        }
        Ok(updates_left)
    }

    /// Everything that is stored up to `round`. How it went is added to `effort`.
    pub fn load(
        &self,
        store: &Store,
        round: usize,
        effort: &mut Effort,
    ) -> Result<Result<Evidence, Unsolved>> {
        let Some(pooled) = load_runs(store, &self.runs(round))? else { return Ok(Err(Unsolved::Unfinished)) };
        *effort = Effort {
            round_trips: Some(pooled.round_trips()),
            block_length: Some(pooled.block_length()),
            has_short_blocks: !pooled.has_long_blocks(),
            updates: Some(pooled.updates()),
            ..*effort
        };
        if let Some(reason) = pooled.diagnosis() {
            return Ok(Err(reason));
        }
        if self.goal != Goal::Critical && !pooled.is_unbroken() {
            return Ok(Err(Unsolved::PhaseUnvisited));
        }
        let line = match &self.line {
            Ok(runs) => load_runs(store, runs)?.ok_or(Unsolved::LineUnfinished),
            Err(reason) => Err(reason.clone()),
        };
        let line = line.map(|line| pooled.joined(line)).map(|line| {
            let free_volume = line.free_volume();
            Blocks::with_free_volume(line, &self.routed.origin, free_volume)
        });
        let free_volume = pooled.free_volume();
        Ok(Ok(Evidence::Interface(Runs { line, ..self.own_runs(pooled, &self.routed.origin, free_volume) })))
    }
}

impl<M: Model> Production for InterfaceRuns<M> {
    fn updates_per_stream(&self, round: usize) -> f64 {
        self.design.updates(self.design.sweeps_in_round(round) as f64)
    }

    fn streams(&self) -> usize {
        self.states.len() * self.design.streams()
    }

    fn need(&self, tasks: &mut TaskList, round: usize) -> Result<usize> {
        self.runs(round).iter().map(|run| run.need(tasks)).sum()
    }

    fn name(&self, round: usize) -> String {
        self.runs(round).iter().flat_map(|run| run.tasks().next()).map(|task| task.key().name()).collect()
    }

    fn judge(&self, store: &Store, round: usize) -> Result<Option<Verdict>> {
        Ok(load_runs(store, &self.runs(round))?.map(|pooled| {
            if let Some(reason) = pooled.diagnosis() {
                return Verdict::hopeless(&reason);
            }
            let (is_unbroken, has_long_blocks) = (pooled.is_unbroken(), pooled.has_long_blocks());
            let (reaches_wall, lacking_length) = (pooled.reaches_wall(), pooled.lacking_length());
            let samples = self.routed.samples_to_judge(self.goal, |origin| {
                Evidence::Interface(self.own_runs(pooled, origin, None))
            });
            let verdict = Verdict::of(&samples, self.goal, has_long_blocks);
            let unvisited =
                Verdict { estimate: None, point: None, absence: Some(Status::PhaseUnvisited), ..verdict };
            let mut verdict = if is_unbroken { verdict } else { unvisited };
            verdict.is_final |= reaches_wall && verdict.absence == Some(Status::PeakCutOff);
            if !self.design.geometry.has(Ability::SlowLiquid) {
                return verdict;
            }
            Verdict { lacking_length: Some(lacking_length), ..verdict.watchful(&samples, self.goal) }
        }))
    }
}
