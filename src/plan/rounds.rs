//! Sampling until the target is met.
//!
//! Stream lengths come from a fixed ladder. Each round's error predicts the rung that will
//! do, so a run looks at its error only two or three times, which keeps the bias from
//! stopping on a lucky estimate small.

use std::collections::BTreeMap;

use super::{
    Settings,
    case::Case,
    ledger::Ledger,
    point::Point,
    runs::{RunName, load_runs},
};
use crate::{
    Result,
    analysis::{Effort, Sampled, Shortfall},
    coexistence::Goal,
    math::{ln, square},
    model::Model,
    sampling::{Pooled, ROUND_GROWTH},
    statistics::Estimate,
    store::Store,
};

/// The most rungs climbed at once: fifteen times the length.
const LONGEST_JUMP: usize = 12;
/// A longer jump than this rests on a noisy error, so it stops one rung short and looks again.
const SURE_JUMP: usize = 4;
/// Rungs climbed after a round that gave no error bar, and how often that is tried.
const RETRY_JUMP: usize = 5;
const RETRIES: usize = 2;
/// The same for a round that met its target with blocks that are too short.
const EXTENSION: usize = 3;
const EXTENSIONS: usize = 6;

#[derive(Clone, Copy)]
struct Verdict {
    estimate: Option<Estimate>,
    has_long_blocks: bool,
    /// More precision would only sharpen a number that depends on n* and L.
    is_shallow: bool,
}

/// Always with the default threshold, so that analysis settings never change the sampling, and
/// with the sampling error alone.
fn judge<M: Model>(pooled: Pooled, point: &Point<M>, case: &Case<M>) -> Verdict {
    let (goal, is_unbroken, has_long_blocks) =
        (case.tuning.goal, pooled.is_unbroken(), pooled.has_long_blocks());
    let point = point.at_exact_temperature();
    let runs = case.own_runs(pooled, &point.origin);
    let samples = point.samples_of(vec![Sampled::new(goal, Ok(runs), Effort::default())]);
    let found = match goal {
        Goal::Cloud(branch) => samples.method_b(branch).map(|point| (point.density, point.is_shallow())).ok(),
        Goal::Critical => samples.critical_or_unstable().map(|point| (point.temperature, false)).ok(),
    };
    Verdict {
        estimate: found.map(|found| found.0).filter(|_| is_unbroken),
        has_long_blocks,
        is_shallow: found.is_some_and(|found| found.1),
    }
}

/// Verdicts on finished rounds, by the names of their first files. They outlive a plan.
#[derive(Default)]
pub(super) struct Rounds(BTreeMap<String, Verdict>);

impl Rounds {
    /// Follows the ladder through the stored rounds of `case`, and asks for the next if one is needed.
    pub fn climb<M: Model>(
        &mut self,
        ledger: &mut Ledger,
        settings: &Settings,
        point: &Point<M>,
        case: &mut Case<M>,
        guessed_updates: f64,
    ) -> Result<()> {
        let design = case.states[0].1.design(settings.scheme);
        let streams = (case.states.len() * design.streams()) as f64;
        let updates = |round: usize| design.updates(design.sweeps_in_round(round) as f64 * streams);
        let (mut round, mut retries, mut extensions, mut done, mut expected) = (0, 0, 0, 0, guessed_updates);
        loop {
            let sweeps = design.sweeps_in_round(round);
            let runs: Vec<_> =
                case.states.iter().map(|state| RunName::new(state.0.clone(), &design, round)).collect();
            let missing = runs.iter().map(|run| ledger.need_run(run)).sum::<Result<usize>>()?;
            let verdict = if missing > 0 { None } else { self.verdict(ledger.store, &runs, point, case)? };
            if verdict.is_some() || round == 0 {
                case.runs = runs;
            }
            let Some(verdict) = verdict else {
                let later = (expected.min(settings.budget) - updates(round)).max(0.0);
                case.updates_left = design.updates((sweeps - done) as f64 * missing as f64) + later;
                case.shortfall = Some(Shortfall::Unfinished);
                return Ok(());
            };
            (case.first_estimate, case.estimate) = (case.first_estimate.or(case.estimate), verdict.estimate);
            let error = verdict.estimate.and_then(|estimate| estimate.error);
            let wanted = match error {
                _ if verdict.is_shallow => 0,
                Some(error) if error > case.target => {
                    (ln(square(error / case.target)) / ln(ROUND_GROWTH)).ceil() as usize
                }
                Some(_) if verdict.has_long_blocks => 0,
                Some(_) => {
                    extensions += 1;
                    if extensions > EXTENSIONS { 0 } else { EXTENSION }
                }
                None => {
                    retries += 1;
                    if retries > RETRIES { 0 } else { RETRY_JUMP }
                }
            };
            let jump = if wanted > SURE_JUMP { (wanted - 1).min(LONGEST_JUMP) } else { wanted };
            let Some(next) = (round + 1..=round + jump).rfind(|&next| updates(next) <= settings.budget)
            else {
                case.shortfall = if error.is_some_and(|error| error <= case.target) {
                    (!verdict.has_long_blocks && !verdict.is_shallow).then_some(Shortfall::ShortBlocks)
                } else {
                    (wanted > 0).then_some(Shortfall::Budget)
                };
                case.final_round = Some(round);
                return Ok(());
            };
            (expected, done, round) = (updates(round + wanted), sweeps, next);
        }
    }

    fn verdict<M: Model>(
        &mut self,
        store: &Store,
        runs: &[RunName<M>],
        point: &Point<M>,
        case: &Case<M>,
    ) -> Result<Option<Verdict>> {
        let key: String =
            runs.iter().flat_map(|run| run.tasks().next()).map(|task| task.key().name()).collect();
        if !self.0.contains_key(&key) {
            self.0.extend(load_runs(store, runs)?.map(|pooled| (key.clone(), judge(pooled, point, case))));
        }
        Ok(self.0.get(&key).copied())
    }
}
