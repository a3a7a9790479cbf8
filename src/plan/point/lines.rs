//! The states of a case beside its cloud point, on either route.

use std::collections::{BTreeMap, btree_map::Entry};

use cloudpoint_core::{Branch, Goal, Result, Route};
use cloudpoint_sampling::{Forecast, LineSurvey, Model};

use super::{
    case::{Case, CaseRuns},
    rounds::Production,
};
use crate::{
    plan::{
        Settings, cost,
        task_list::{Search, TaskList},
    },
    store::{Store, Tuning},
};

/// States inside the two-phase region that method A's peak reaches into.
const STATES_UNDER_PEAK: usize = 2;

/// How much of the dilution line a case supplies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    /// Method A's.
    Peak,
}

/// The theory's line.
struct Expected {
    line: LineSurvey,
    /// See [`Forecast::sure_until`].
    sure_until: Option<f64>,
}

/// What is known of the lines. It outlives a plan.
#[derive(Default)]
pub(crate) struct Lines {
    /// By the bits of T, the branch and the shadow.
    expected: BTreeMap<(u64, Branch, usize), Option<Expected>>,
    /// Whether a crossing loses the line, by the name of its last round.
    lost: BTreeMap<String, bool>,
}

impl Lines {
    /// Asks for the states of `extent`, and adds their cost to that of `case`.
    pub fn plan<M: Model>(
        &mut self,
        tasks: &mut TaskList,
        (settings, forecast): (&Settings, Option<&Forecast>),
        case: &mut Case<M>,
        extent: Extent,
    ) -> Result<()> {
        let Case { runs, progress, routed, tuning, sure_until, .. } = case;
        let shadow = if let Search::Found(CaseRuns::Separate(runs)) = runs { runs.shadow.index } else { 0 };
        let is_surveyed = extent == Extent::Whole && matches!(runs, Search::Found(_));
        let expected =
            forecast.filter(|_| is_surveyed).and_then(|forecast| self.expected(forecast, tuning, shadow));
        progress.updates_left += match runs {
            Search::Found(CaseRuns::Interface(runs)) => {
                *sure_until = expected.and_then(|expected| expected.sure_until);
                let states = if extent == Extent::Whole { usize::MAX } else { STATES_UNDER_PEAK };
                runs.plan_line(tasks, settings, progress, states)?
            }
            Search::Found(CaseRuns::Separate(runs)) => {
                runs.plan_line(tasks, settings, progress, expected.map(|expected| &expected.line))?
            }
            _ if routed.route == Route::Separate => cost::of_separate_line(settings, progress.updates_left),
            _ => cost::of_line(settings, &routed.system, settings.seeds.len(), progress.updates_left),
        };
        Ok(())
    }

    fn expected<M>(&mut self, forecast: &Forecast, tuning: &Tuning<M>, shadow: usize) -> Option<&Expected> {
        let Goal::Cloud(branch) = tuning.goal else { return None };
        let follow = || {
            forecast
                .line(branch, shadow)
                .map(|line| Expected { sure_until: forecast.sure_until(&line, branch), line })
        };
        self.expected.entry((tuning.temperature.to_bits(), branch, shadow)).or_insert_with(follow).as_ref()
    }

    /// Whether `case` has finished a crossing whose states leave a hole in the line, as they can
    /// in a deep valley, where separate phases would go on.
    pub fn is_lost<M: Model>(&mut self, store: &Store, case: &Case<M>) -> Result<bool> {
        let (Search::Found(CaseRuns::Interface(runs)), Goal::Cloud(branch)) = (&case.runs, case.tuning.goal)
        else {
            return Ok(false);
        };
        let expected =
            self.expected.get(&(case.tuning.temperature.to_bits(), branch, 0)).and_then(Option::as_ref);
        let ends = expected.and_then(|expected| expected.line.reach().zip(expected.sure_until));
        let Some(ends) = ends.filter(|_| !case.is_open()) else { return Ok(false) };
        Ok(match self.lost.entry(runs.name(case.progress.round)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => {
                let samples = case.routed.samples_of(vec![case.load(store)?]);
                *unknown.insert([ends.0, ends.1].iter().all(|&end| samples.loses_line_before(branch, end)))
            }
        })
    }
}
