//! The reasons why there may be no result.

use serde::{Deserialize, Serialize};

/// Why the data give no coexistence result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub(crate) enum Unsolved {
    /// p(n) has one peak at every activity.
    #[error("no coexistence: p(n) has no valley deeper than at a critical point; lower the temperature")]
    NoPhaseSplit,
    /// A second peak exists, but never reaches the parent's weight.
    #[error(
        "no coexistence: the dilution line misses the two-phase region, so the temperature is above the top of the cloud curve at this size"
    )]
    AboveCloudCurve,
    /// The valley closes before the dilution line reaches its second cloud point.
    #[error(
        "no cloud point at this end: the phases merge first, so it lies too near the critical point for this size"
    )]
    MergesAtCriticalPoint,
    /// The parent density lies outside the two-phase region.
    #[error("no coexistence: this parent density lies outside the two-phase region")]
    OutsideCoexistence,
    /// One side of the threshold, or the way between the peaks, holds no samples.
    #[error(
        "one phase, or the valley between the phases, was not visited; sample for longer or on a smaller system"
    )]
    PhaseUnvisited,
    /// Interfaces cost so much that replicas cannot cross between the phases.
    #[error(
        "the valley of p(n) is too deep to cross at this size; so far from criticality finite-size effects are tiny, so use L = {easy_size}"
    )]
    ValleyTooDeep { easy_size: usize },
    /// The solution lies where there are too few samples.
    #[error(
        "poor overlap: the solution lies beyond the sampled states; simulate next at ln z = {ln_activities:.4?}"
    )]
    PoorOverlap {
        /// The best estimate of the activities at the solution.
        ln_activities: Vec<f64>,
    },
    /// A peak runs into the edge of the data.
    #[error(
        "a peak of p(n) is cut off by the edge of the data; extend the range of counts, at ln z = {ln_activities:.4?}"
    )]
    PeakCutOff {
        /// The best estimate of the activities at the solution.
        ln_activities: Vec<f64>,
    },
    /// The iteration found no solution.
    #[error("the equations did not converge; the phases may be too alike, or a third may be present")]
    NotConverged,
    /// The user's threshold does not separate the peaks. Positions are values of the order parameter.
    #[error(
        "`threshold` is not between the peaks of p(n), at counts {:.0} and {:.0} (densities {:.4} and {:.4}); move it there, or leave it out",
        peaks[0], peaks[1], peaks[0] / volume, peaks[1] / volume
    )]
    ThresholdOutsideValley { peaks: [f64; 2], volume: f64 },
}

impl Unsolved {
    /// A name for tables and scripts.
    pub fn name(&self) -> &'static str {
        match self {
            Self::NoPhaseSplit | Self::AboveCloudCurve | Self::OutsideCoexistence => "no_coexistence",
            Self::MergesAtCriticalPoint => "near_critical",
            Self::PhaseUnvisited => "phase_unvisited",
            Self::ValleyTooDeep { .. } => "valley_too_deep",
            Self::PoorOverlap { .. } => "poor_overlap",
            Self::PeakCutOff { .. } => "peak_cut_off",
            Self::NotConverged => "not_converged",
            Self::ThresholdOutsideValley { .. } => "bad_threshold",
        }
    }
}
