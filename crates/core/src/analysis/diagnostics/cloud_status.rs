//! Deciding the status and the warnings of a cloud point.

use super::warning::{MAX_SENSITIVITY, MAX_SENSITIVITY_IN_ERRORS};
use crate::{
    CloudPoint, Effort, Estimate, Status, TwoPhases, Unsolved, Warning,
    analysis::results::resampled_cloud::Cloud,
};

/// A drift of this many standard errors is unlikely to be chance.
const MAX_DRIFT: f64 = 4.0;

impl Cloud {
    /// Sampling that fell short goes before a shallow valley, and that before the effect of n*.
    pub fn status(&self, effort: &Effort) -> Status {
        let of_threshold = self.threshold_warning().map(|_| Status::DependsOnThreshold);
        effort.shortfall.or(of_threshold).unwrap_or(self.state.status)
    }

    pub fn warnings(&self, effort: &Effort) -> Vec<Warning> {
        let (state, of_threshold) = (&self.state, self.threshold_warning());
        let checks = [
            (effort.shortfall == Some(Status::TargetMissed), Warning::BudgetSpent),
            (state.status == Status::ShallowValley, Warning::ShallowValley),
            (of_threshold.is_some(), of_threshold.unwrap_or(Warning::DependsOnThreshold)),
            (
                state.solved.origin.composition.piles_up(self.solution(), self.parent.other()),
                Warning::PilesUpAtCutoff,
            ),
            (
                state.solved.origin.composition.outreaches_nodes(self.solution(), self.parent.other()),
                Warning::RareLongChains,
            ),
            (self.has_third_peak, Warning::ThirdPeak),
            (
                effort.has_short_blocks,
                if state.size.is_some() { Warning::ShortBlocks } else { Warning::ShortRuns },
            ),
            (effort.drift.is_some_and(|drift| drift.abs() > MAX_DRIFT), Warning::Drift),
        ];
        let rare = state.solved.unmeasured().first().map(|&sigma| Warning::RareSpecies { sigma });
        checks.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).chain(rare).collect()
    }

    /// Whether n* matters too much. A shallow valley has a warning of its own.
    fn threshold_warning(&self) -> Option<Warning> {
        let effect = self.threshold_effect(&TwoPhases::unknown);
        let Estimate { value, error } = self.state.solved.estimate(&TwoPhases::unknown);
        if self.state.status == Status::ShallowValley {
            None
        } else if self.solution().is_at_given_density() {
            (effect > error.unwrap_or(0.0)).then_some(Warning::TemperatureDependsOnThreshold)
        } else if effect > error.unwrap_or(0.0).max(MAX_SENSITIVITY * value) {
            Some(Warning::DependsOnThreshold)
        } else {
            error
                .filter(|error| effect > MAX_SENSITIVITY_IN_ERRORS * error)
                .map(|_| Warning::ThresholdOutweighsError)
        }
    }
}

impl CloudPoint {
    /// With what the theory has to say about it.
    pub(crate) fn remarked(mut self, remarks: &[Warning]) -> Self {
        self.warnings.extend(remarks.iter().filter(|remark| **remark != Warning::OnePhase));
        if remarks.contains(&Warning::UnsampledValley) {
            // Its advice would mislead.
            self.warnings.retain(|warning| *warning != Warning::ShallowValley);
        }
        if self.status.is_finding()
            && remarks.iter().any(|remark| matches!(remark, Warning::Metastable { .. }))
        {
            self.status = Status::Metastable;
        }
        self
    }

    /// For data in blocks: a point that lost its replicas rests on one of them.
    pub(crate) fn requiring_replicas(self, is_required: bool) -> Self {
        if is_required && self.density_replicas.replicas.is_empty() {
            return Self { status: Status::Unstable, ..self };
        }
        self
    }

    /// An unstable point has diagnostics, but no numbers to report.
    #[doc(hidden)]
    pub fn supported(&self) -> Result<&Self, Unsolved> {
        if self.status == Status::Unstable { Err(Unsolved::Unstable) } else { Ok(self) }
    }

    #[doc(hidden)]
    pub fn is_shallow(&self) -> bool {
        self.cloud.state.status == Status::ShallowValley
    }
}
