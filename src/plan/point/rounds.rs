//! Sampling until the target is met.
//!
//! Stream lengths come from a fixed ladder. Each round's error predicts the rung that will
//! do, so a run looks at its error only two or three times, which keeps the bias from
//! stopping on a lucky estimate small.

use std::collections::BTreeMap;

use cloudpoint_core::{
    Estimate, Goal, Result, Samples, SizedPoint, Status, Unsolved,
    math::{Ranked, ln, square},
};
use cloudpoint_sampling::ROUND_GROWTH;

use crate::{plan::task_list::TaskList, store::Store};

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
/// The fewest and the most rungs of one that is fitted to what the blocks lack.
const FITTED_EXTENSION: (usize, usize) = (2, 8);

/// A solution further than this from the simulated state, in standard deviations, is sampled again.
const FAR: f64 = 0.8;
/// A watched shadow's density must reach this multiple of the cloud density's relative target.
const SHADOW_SLACK: f64 = 3.0;
/// d ln n/d ln T along a usual cloud curve, which relates the targets of the two.
pub(crate) const DENSITY_PER_TEMPERATURE: f64 = 7.0;
/// A watched quantity that moved by more errors than this since the last round is not yet settled.
const UNSETTLED: f64 = 3.5;

/// Errors are noisy, so the variance of a drift is taken as at least this share of the first one's.
const LEAST_DRIFT_VARIANCE: f64 = 0.2;

#[derive(Clone, Copy, Default)]
pub(crate) struct Verdict {
    pub estimate: Option<Estimate>,
    /// Σσ/V of a cloud point's shadow.
    pub shadow_order: Option<f64>,
    /// A cloud point that has errors, and else why there is none.
    pub point: Option<SizedPoint>,
    pub absence: Option<Status>,
    pub has_long_blocks: bool,
    /// How many times longer the blocks must become, if an extension is to be fitted to that.
    pub lacking_length: Option<f64>,
    /// Sampling on would not help: the number depends on n* and L, or a phase has escaped or frozen.
    pub is_final: bool,
    /// Another state, or another range of N, would do better.
    pub is_misplaced: bool,
    /// The estimate, the shadow's density and mean σ, and the pressure, if all must settle.
    pub watched: [Option<Estimate>; 4],
}

impl Verdict {
    /// On samples that more of the same would not mend.
    pub fn hopeless(reason: &Unsolved) -> Self {
        Self { absence: Some(Status::of(reason)), is_final: true, ..Self::default() }
    }

    /// On samples of `goal` alone.
    pub fn of(samples: &Samples, goal: Goal, has_long_blocks: bool) -> Self {
        let unsolved = Self { has_long_blocks, ..Self::default() };
        match goal {
            Goal::Cloud(branch) => match samples.method_b(branch) {
                Ok(point) => Self {
                    estimate: Some(point.unknown()),
                    shadow_order: point
                        .shadow
                        .mean_sigma
                        .map(|sigma| sigma.value * point.shadow.density.value),
                    point: SizedPoint::of(point),
                    absence: point.supported().err().map(|reason| Status::of(&reason)),
                    is_final: point.is_shallow(),
                    ..unsolved
                },
                Err(reason @ Unsolved::LiquidDemixes) => Self::hopeless(&reason),
                Err(reason) => Self { absence: Some(Status::of(&reason)), ..unsolved },
            },
            Goal::Critical => Self {
                estimate: samples.critical_or_unstable().ok().map(|point| point.temperature),
                ..unsolved
            },
        }
    }

    /// The same for a slow liquid, whose pilot runs may have missed, and whose shadow may lag.
    pub fn watchful(self, samples: &Samples, goal: Goal) -> Self {
        let Goal::Cloud(branch) = goal else { return Self { is_misplaced: self.estimate.is_none(), ..self } };
        match (samples.method_b(branch), self.absence) {
            (Ok(point), None) => Self {
                is_misplaced: samples.distance_to(point) > FAR,
                watched: [
                    Some(point.unknown()),
                    Some(point.shadow.density),
                    point.shadow.mean_sigma,
                    point.pressure,
                ],
                ..self
            },
            // Tuning saw two phases, and only it can tell whether the range of N was wide enough to deny them.
            (_, Some(Status::NoCoexistence | Status::NearCritical)) => {
                Self { is_final: true, is_misplaced: true, ..self }
            }
            (_, absence) => {
                Self { is_misplaced: !matches!(absence, Some(Status::Unstable | Status::Demixed)), ..self }
            }
        }
    }

    /// The error of the estimate, or that which stands to its target as the shadow's does to its own.
    fn error(&self) -> Option<f64> {
        let Estimate { value, error } = self.estimate?;
        let is_temperature = self.point.is_some_and(|point| point.is_cloud_temperature);
        let slack = SHADOW_SLACK * if is_temperature { DENSITY_PER_TEMPERATURE } else { 1.0 };
        let of_shadow = self.watched[1].and_then(|shadow| Some(value * shadow.error? / shadow.value / slack));
        Some(error?.max(of_shadow.unwrap_or(0.0)))
    }
}

/// The change of an estimate as its run grew, in the standard errors of that change. Its variance is at
/// least `least_share` of the later estimate's.
fn drift(first: Estimate, last: Estimate, least_share: f64) -> Option<f64> {
    // The later estimate contains the earlier, so their variances subtract.
    let (earlier, later) = (square(first.error?), square(last.error?));
    let variance = (earlier - later).max(LEAST_DRIFT_VARIANCE * earlier).max(least_share * later);
    Some((last.value - first.value) / variance.sqrt())
}

/// Those that make a run at least `factor` times as long.
fn rungs(factor: f64) -> usize {
    (ln(factor) / ln(ROUND_GROWTH)).ceil() as usize
}

/// What bounds a climb.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// The most updates of any round but the first.
    pub budget: f64,
    /// Of the last round, until an error is known.
    pub guessed_updates: f64,
    /// Whether to stop at a misplaced state, since another can be tuned.
    pub may_move: bool,
}

/// The production runs of one case, at any length.
pub(super) trait Production {
    /// Attempted updates in one stream of `round`.
    fn updates_per_stream(&self, round: usize) -> f64;

    fn streams(&self) -> usize;

    /// In all streams of `round`.
    fn updates(&self, round: usize) -> f64 {
        self.updates_per_stream(round) * self.streams() as f64
    }

    /// Asks for the streams of `round`, and says how many are missing.
    fn need(&self, tasks: &mut TaskList, round: usize) -> Result<usize>;

    /// Tells `round` from that of any other case.
    fn name(&self, round: usize) -> String;

    /// With default settings and the sampling error alone, so that analysis never changes the
    /// sampling. `None` if the streams cannot be read.
    fn judge(&self, store: &Store, round: usize) -> Result<Option<Verdict>>;
}

/// How far up its ladder a case has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Climb {
    /// The longest round that is stored, or else the first.
    pub round: usize,
    /// Whether the target is met or given up.
    pub is_finished: bool,
    /// Of that round.
    pub verdict: Verdict,
    /// Attempted in that round, from the start of its streams.
    pub updates: f64,
    /// The change since the first round that had a number, in its own standard errors. Of several
    /// watched quantities it is the largest.
    pub drift: Option<f64>,
    /// The error that is wanted of that round's estimate.
    pub target: f64,
    /// Why sampling ended before its target.
    pub shortfall: Option<Status>,
    /// An estimate; zero when the case is complete.
    pub updates_left: f64,
}

impl Climb {
    pub fn waiting(updates_left: f64) -> Self {
        Self { shortfall: Some(Status::Unfinished), updates_left, ..Self::default() }
    }

    /// The change since an `earlier` round.
    fn drift_since(&self, earlier: &Self) -> Option<f64> {
        let (first, last) = (&earlier.verdict, &self.verdict);
        // Short blocks understate the first error, while the lengths of the runs tell what it must be.
        let of_watched = |(first, last): (&Option<Estimate>, Option<Estimate>)| {
            drift((*first)?, last?, self.updates / earlier.updates - 1.0).filter(|drift| drift.is_finite())
        };
        let watched = first.watched.iter().zip(last.watched).filter_map(of_watched);
        watched
            .max_by(|a, b| a.abs().nan_last(&b.abs()))
            .or_else(|| drift(first.estimate?, last.estimate?, 0.0))
    }
}

/// Verdicts on finished rounds, by the names of their first files. They outlive a plan.
#[derive(Default)]
pub(super) struct Rounds(BTreeMap<String, Verdict>);

impl Rounds {
    /// Follows `production` through its stored rounds, and asks for the next if one is needed.
    /// `target` gives the error that is wanted of a value.
    pub fn climb(
        &mut self,
        tasks: &mut TaskList,
        production: &impl Production,
        target: impl Fn(f64) -> f64,
        Limits { budget, guessed_updates, may_move }: Limits,
    ) -> Result<Climb> {
        let updates = |round: usize| production.updates(round);
        let (mut round, mut retries, mut extensions, mut done, mut expected) =
            (0, 0, 0, 0.0, guessed_updates);
        let (mut progress, mut first) = (Climb::default(), None);
        loop {
            let missing = production.need(tasks, round)?;
            let Some(verdict) =
                (if missing > 0 { None } else { self.verdict(tasks.store, production, round)? })
            else {
                let later = (expected.min(budget) - updates(round)).max(0.0);
                let updates_left = (production.updates_per_stream(round) - done) * missing as f64 + later;
                return Ok(Climb { shortfall: Some(Status::Unfinished), updates_left, ..progress });
            };
            let target = verdict.estimate.map_or(f64::NAN, |estimate| target(estimate.value));
            let last = progress;
            first = first.or(last.verdict.estimate.map(|_| last));
            progress = Climb { round, verdict, updates: updates(round), target, ..last };
            progress.drift = first.and_then(|first| progress.drift_since(&first));
            let is_moving = verdict.watched[0].is_some()
                && progress.drift_since(&last).is_some_and(|drift| drift.abs() > UNSETTLED);
            let error = verdict.error();
            let wanted = match error {
                _ if verdict.is_final || (verdict.is_misplaced && may_move) => 0,
                Some(error) if error > target => rungs(square(error / target)),
                Some(_) if verdict.has_long_blocks && !is_moving => 0,
                Some(_) => {
                    extensions += 1;
                    let fitted = |lack: f64| rungs(lack).clamp(FITTED_EXTENSION.0, FITTED_EXTENSION.1);
                    if extensions > EXTENSIONS { 0 } else { verdict.lacking_length.map_or(EXTENSION, fitted) }
                }
                None => {
                    retries += 1;
                    if retries > RETRIES { 0 } else { RETRY_JUMP }
                }
            };
            let jump = if wanted > SURE_JUMP { (wanted - 1).min(LONGEST_JUMP) } else { wanted };
            let Some(next) = (round + 1..=round + jump).rfind(|&next| updates(next) <= budget) else {
                let shortfall = if error.is_some_and(|error| error <= target) {
                    (!verdict.has_long_blocks && !verdict.is_final).then_some(Status::ShortBlocks)
                } else {
                    (wanted > 0).then_some(Status::TargetMissed)
                };
                return Ok(Climb { is_finished: true, shortfall, ..progress });
            };
            (expected, done, round) = (updates(round + wanted), production.updates_per_stream(round), next);
        }
    }

    fn verdict(
        &mut self,
        store: &Store,
        production: &impl Production,
        round: usize,
    ) -> Result<Option<Verdict>> {
        let name = production.name(round);
        if !self.0.contains_key(&name) {
            self.0.extend(production.judge(store, round)?.map(|verdict| (name.clone(), verdict)));
        }
        Ok(self.0.get(&name).copied())
    }
}
