//! Sampling until the target is met.
//!
//! Stream lengths come from a fixed ladder. Each round's error predicts the rung that will
//! do, so a run looks at its error only two or three times, which keeps the bias from
//! stopping on a lucky estimate small.

use std::collections::BTreeMap;

use super::ledger::Ledger;
use crate::{
    Result,
    analysis::{Samples, SizedPoint, Status},
    coexistence::{Goal, Unsolved},
    math::{ln, square},
    sampling::ROUND_GROWTH,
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

/// Errors are noisy, so the variance of a drift is taken as at least this share of the first one's.
const LEAST_DRIFT_VARIANCE: f64 = 0.2;

#[derive(Clone, Copy, Default)]
pub(super) struct Verdict {
    pub estimate: Option<Estimate>,
    /// Σσ/V of a cloud point's shadow.
    pub shadow_order: Option<f64>,
    /// A cloud point that has errors, and else why there is none.
    pub point: Option<SizedPoint>,
    pub absence: Option<Status>,
    pub has_long_blocks: bool,
    /// Sampling on would not help: the number depends on n* and L, or a phase has escaped or frozen.
    pub is_final: bool,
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
                    estimate: Some(point.density),
                    shadow_order: point
                        .shadow
                        .mean_sigma
                        .map(|sigma| sigma.value * point.shadow.density.value),
                    point: SizedPoint::of(point),
                    absence: point.supported().err().map(|reason| Status::of(&reason)),
                    has_long_blocks,
                    is_final: point.is_shallow(),
                },
                Err(reason) => Self { absence: Some(Status::of(&reason)), ..unsolved },
            },
            Goal::Critical => Self {
                estimate: samples.critical_or_unstable().ok().map(|point| point.temperature),
                ..unsolved
            },
        }
    }
}

/// The production runs of one case, at any length.
pub(super) trait Ladder {
    /// Attempted updates in one stream of `round`.
    fn updates_per_stream(&self, round: usize) -> f64;

    fn streams(&self) -> usize;

    /// Asks for the streams of `round`, and says how many are missing.
    fn need(&self, ledger: &mut Ledger, round: usize) -> Result<usize>;

    /// Tells `round` from that of any other case.
    fn name(&self, round: usize) -> String;

    /// With default settings and the sampling error alone, so that analysis never changes the
    /// sampling. `None` if the streams cannot be read.
    fn judge(&self, store: &Store, round: usize) -> Result<Option<Verdict>>;
}

/// How far up its ladder a case has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// The longest round that is stored, or else the first.
    pub round: usize,
    /// Whether the target is met or given up.
    pub is_finished: bool,
    /// Of that round.
    pub verdict: Verdict,
    /// Attempted in that round, from the start of its streams.
    pub updates: f64,
    first_estimate: Option<Estimate>,
    /// The error that is wanted of that round's estimate.
    pub target: f64,
    pub shortfall: Option<Status>,
    /// An estimate; zero when the case is complete.
    pub updates_left: f64,
}

impl Progress {
    pub fn waiting(updates_left: f64) -> Self {
        Self { shortfall: Some(Status::Unfinished), updates_left, ..Self::default() }
    }

    /// The change since the first round, in its own standard errors.
    pub fn drift(&self) -> Option<f64> {
        // The later estimate contains the earlier, so their variances subtract.
        let (first, last) = (self.first_estimate?, self.verdict.estimate?);
        let variance = square(first.error?) - square(last.error?);
        Some((last.value - first.value) / variance.max(LEAST_DRIFT_VARIANCE * square(first.error?)).sqrt())
    }
}

/// Verdicts on finished rounds, by the names of their first files. They outlive a plan.
#[derive(Default)]
pub(super) struct Rounds(BTreeMap<String, Verdict>);

impl Rounds {
    /// Follows `ladder` through its stored rounds, and asks for the next if one is needed.
    /// `target` gives the error that is wanted of a value.
    pub fn climb(
        &mut self,
        ledger: &mut Ledger,
        ladder: &impl Ladder,
        target: impl Fn(f64) -> f64,
        budget: f64,
        guessed_updates: f64,
    ) -> Result<Progress> {
        let updates = |round: usize| ladder.updates_per_stream(round) * ladder.streams() as f64;
        let (mut round, mut retries, mut extensions, mut done, mut expected) =
            (0, 0, 0, 0.0, guessed_updates);
        let mut progress = Progress::default();
        loop {
            let missing = ladder.need(ledger, round)?;
            let Some(verdict) = (if missing > 0 { None } else { self.verdict(ledger.store, ladder, round)? })
            else {
                let later = (expected.min(budget) - updates(round)).max(0.0);
                let updates_left = (ladder.updates_per_stream(round) - done) * missing as f64 + later;
                return Ok(Progress { shortfall: Some(Status::Unfinished), updates_left, ..progress });
            };
            let target = verdict.estimate.map_or(f64::NAN, |estimate| target(estimate.value));
            let first_estimate = progress.first_estimate.or(progress.verdict.estimate);
            progress =
                Progress { round, verdict, updates: updates(round), first_estimate, target, ..progress };
            let error = verdict.estimate.and_then(|estimate| estimate.error);
            let wanted = match error {
                _ if verdict.is_final => 0,
                Some(error) if error > target => {
                    (ln(square(error / target)) / ln(ROUND_GROWTH)).ceil() as usize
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
            let Some(next) = (round + 1..=round + jump).rfind(|&next| updates(next) <= budget) else {
                let shortfall = if error.is_some_and(|error| error <= target) {
                    (!verdict.has_long_blocks && !verdict.is_final).then_some(Status::ShortBlocks)
                } else {
                    (wanted > 0).then_some(Status::TargetMissed)
                };
                return Ok(Progress { is_finished: true, shortfall, ..progress });
            };
            (expected, done, round) = (updates(round + wanted), ladder.updates_per_stream(round), next);
        }
    }

    fn verdict(&mut self, store: &Store, ladder: &impl Ladder, round: usize) -> Result<Option<Verdict>> {
        let name = ladder.name(round);
        if !self.0.contains_key(&name) {
            self.0.extend(ladder.judge(store, round)?.map(|verdict| (name.clone(), verdict)));
        }
        Ok(self.0.get(&name).copied())
    }
}
