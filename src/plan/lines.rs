//! The states of a case beside its cloud point, on either route.

use std::collections::{BTreeMap, btree_map::Entry};

use super::{
    Settings,
    case::{Case, CaseRuns},
    cost,
    ledger::{Ledger, Search},
    rounds::Ladder,
};
use crate::{
    Result,
    coexistence::{Branch, Goal, Route},
    model::{Forecast, LineSurvey, Model},
    store::{Store, Tuning},
};

/// States inside the two-phase region that method A's peak reaches into.
const STATES_UNDER_PEAK: usize = 2;

/// How much of the dilution line a case supplies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    /// Method A's.
    Peak,
}

/// What is known of the lines. It outlives a plan.
#[derive(Default)]
pub(super) struct Lines {
    /// The theory's, by the bits of T, the branch and the shadow.
    surveys: BTreeMap<(u64, Branch, usize), LineSurvey>,
    /// Whether a crossing loses the line, by the name of its last round.
    lost: BTreeMap<String, bool>,
}

impl Lines {
    /// Asks for the states of `extent`, and adds their cost to that of `case`.
    pub fn plan<M: Model>(
        &mut self,
        ledger: &mut Ledger,
        (settings, forecast): (&Settings, Option<&Forecast>),
        case: &mut Case<M>,
        extent: Extent,
    ) -> Result<()> {
        let Case { runs, progress, frame, tuning, sure_until, .. } = case;
        let shadow = if let Search::Found(CaseRuns::Separate(runs)) = runs { runs.shadow.index } else { 0 };
        let is_surveyed = extent == Extent::Whole && matches!(runs, Search::Found(_));
        let line =
            forecast.filter(|_| is_surveyed).and_then(|forecast| self.survey(forecast, tuning, shadow));
        progress.updates_left += match runs {
            Search::Found(CaseRuns::Interface(runs)) => {
                *sure_until = line.and_then(LineSurvey::sure_until);
                let states = if extent == Extent::Whole { usize::MAX } else { STATES_UNDER_PEAK };
                runs.plan_line(ledger, settings, progress, states)?
            }
            Search::Found(CaseRuns::Separate(runs)) => runs.plan_line(ledger, settings, progress, line)?,
            _ if frame.route == Route::Separate => cost::of_separate_line(settings, progress.updates_left),
            _ => cost::of_line(settings, &frame.system, settings.seeds.len(), progress.updates_left),
        };
        Ok(())
    }

    fn survey<M>(&mut self, forecast: &Forecast, tuning: &Tuning<M>, shadow: usize) -> Option<&LineSurvey> {
        let Goal::Cloud(branch) = tuning.goal else { return None };
        let (candidate, species) =
            (forecast.survey.candidates(branch).get(shadow)?, forecast.separate.basis.species());
        let entry = self.surveys.entry((tuning.temperature.to_bits(), branch, shadow));
        Some(entry.or_insert_with(|| forecast.model.0.follow_line(species, candidate, branch, None)))
    }

    /// Whether `case` has finished a crossing whose states leave a hole in the line, as they can in a deep valley.
    pub fn is_lost<M: Model>(&mut self, store: &Store, case: &Case<M>) -> Result<bool> {
        let (Search::Found(CaseRuns::Interface(runs)), Goal::Cloud(branch)) = (&case.runs, case.tuning.goal)
        else {
            return Ok(false);
        };
        if case.is_open() || case.sure_until.is_none() {
            return Ok(false);
        }
        Ok(match self.lost.entry(runs.name(case.progress.round)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => {
                *unknown.insert(case.frame.samples_of(vec![case.load(store)?]).loses_line(branch))
            }
        })
    }
}
