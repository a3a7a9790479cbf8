//! Sampling until the target is met.
//!
//! Stream lengths come from a fixed ladder. Each round's error predicts the rung that will
//! do, so a run looks at its error only two or three times, which keeps the bias from
//! stopping on a lucky estimate small.

use std::sync::Arc;

use super::{Case, Planner, RunName, cost, load_runs};
use crate::{
    Result,
    analysis::{Blocks, Composition, Effort, Origin, Runs, Sampled, Samples, Shortfall, Start},
    coexistence::{Threshold, Unsolved},
    math::{ln, square},
    sampling::{Goal, Pooled, ROUND_GROWTH, Scheme},
    size::Size,
    statistics::Estimate,
    store::samples::Store,
};

/// The most rungs climbed at once: fifteen times the length.
const LONGEST_JUMP: usize = 12;
/// Rungs climbed after a round that gave no error bar, and how often that is tried.
const RETRY_JUMP: usize = 5;
const RETRIES: usize = 2;

/// The same for a round that met its target with blocks that are too short.
const EXTENSION: usize = 3;
const EXTENSIONS: usize = 6;

pub(super) struct Aim<'a> {
    pub target: f64,
    pub goal: Goal,
    pub composition: &'a Composition,
    pub scheme: Scheme,
}

#[derive(Clone, Copy)]
pub(super) struct Verdict {
    estimate: Option<Estimate>,
    has_long_blocks: bool,
    /// More precision would only sharpen a number that depends on n* and L.
    is_shallow: bool,
}

/// Always with the default threshold, so that analysis settings never change the sampling.
pub(super) fn samples_of(pooled: Result<Pooled, Unsolved>, aim: &Aim, size: usize, case: &Case) -> Samples {
    let (size, composition) = (Size::Lattice(size), aim.composition.clone());
    let temperature = Estimate::exact(case.tunings[0].temperature);
    let origin = Arc::new(Origin { temperature, size: Some(size), composition });
    let runs = pooled.map(|pooled| Runs {
        start: Start::Tuned(pooled.runs[0].design.activities.clone(), case.parent),
        own: Blocks::new(pooled, &origin),
        line: Err(Unsolved::LineUnfinished),
    });
    let effort = Effort { shortfall: case.shortfall, ..Effort::default() };
    Samples::new(origin, size.volume(), Threshold::Valley, vec![Sampled::new(aim.goal, runs, effort)])
}

fn judge(pooled: Pooled, aim: &Aim, case: &Case) -> Verdict {
    let (is_unbroken, has_long_blocks) = (pooled.is_unbroken(), pooled.has_long_blocks());
    let samples = samples_of(Ok(pooled), aim, case.tunings[0].system.size, case);
    let found = match aim.goal {
        Goal::Cloud(branch) => samples.method_b(branch).map(|point| (point.density, point.is_shallow())),
        Goal::Critical => samples.critical_point().map(|point| (point.temperature, false)),
    }
    .ok();
    Verdict {
        estimate: found.map(|found| found.0).filter(|_| is_unbroken),
        has_long_blocks,
        is_shallow: found.is_some_and(|found| found.1),
    }
}

impl Planner<'_> {
    pub(super) fn sample(&mut self, case: &mut Case, aim: &Aim, guessed_updates: f64) -> Result<()> {
        let design = case.states[0].1.design(aim.scheme);
        let streams = (case.states.len() * aim.scheme.streams()) as f64;
        let updates = |round: usize| {
            cost::of_sweeps(design.system.size, design.sweeps_in_round(round) as f64 * streams)
        };
        let (mut round, mut retries, mut extensions, mut done, mut expected) = (0, 0, 0, 0, guessed_updates);
        loop {
            let sweeps = design.sweeps_in_round(round);
            let runs: Vec<RunName> = case
                .states
                .iter()
                .map(|state| RunName { state: state.0.clone(), scheme: aim.scheme, sweeps })
                .collect();
            let missing = runs.iter().map(|run| self.need_run(run, done)).sum::<Result<f64>>()?;
            let verdict = if missing > 0.0 { None } else { self.verdict(&runs, aim, case)? };
            if verdict.is_some() || round == 0 {
                case.runs = runs;
            }
            let Some(verdict) = verdict else {
                case.updates_left = missing + (expected.min(self.study.budget) - updates(round)).max(0.0);
                case.shortfall = Some(Shortfall::Unfinished);
                return Ok(());
            };
            (case.first_estimate, case.estimate) = (case.first_estimate.or(case.estimate), verdict.estimate);
            let error = verdict.estimate.and_then(|estimate| estimate.error);
            let wanted = match error {
                _ if verdict.is_shallow => 0,
                Some(error) if error > aim.target => {
                    (ln(square(error / aim.target)) / ln(ROUND_GROWTH)).ceil() as usize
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
            // A long jump rests on a noisy error, so it stops short and looks again.
            let jump = if wanted > 4 { (wanted - 1).min(LONGEST_JUMP) } else { wanted };
            let Some(next) = (round + 1..=round + jump).rfind(|&next| updates(next) <= self.study.budget)
            else {
                case.shortfall = if error.is_some_and(|error| error <= aim.target) {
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

    fn verdict(&mut self, runs: &[RunName], aim: &Aim, case: &Case) -> Result<Option<Verdict>> {
        let key: String =
            runs.iter().flat_map(|run| run.tasks().next()).map(|task| Store::name(&task)).collect();
        if !self.verdicts.contains_key(&key) {
            self.verdicts
                .extend(load_runs(self.store, runs)?.map(|pooled| (key.clone(), judge(pooled, aim, case))));
        }
        Ok(self.verdicts.get(&key).copied())
    }
}
