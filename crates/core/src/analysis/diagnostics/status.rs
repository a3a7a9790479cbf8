//! How far a result can be trusted, and why.

use crate::{Route, TRUSTED_DEPTH, Unsolved};

/// The verdict on a result, or on its absence. It prints as the tables' `status` column.
///
/// ```
/// use cloudpoint::{Status, Unsolved};
///
/// assert_eq!(Status::of(&Unsolved::AboveCloudCurve), Status::NoCoexistence);
/// assert_eq!(Status::ShallowValley.to_string(), "shallow_valley");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The target was met. There may still be warnings.
    Ok,
    /// The peaks of p(n) overlap so much that the result depends on n* and on L.
    ShallowValley,
    /// The budget ran out before the target error was reached.
    TargetMissed,
    /// The blocks are too short to trust the error, though it meets any target.
    ShortBlocks,
    /// Sampling was stopped, or the states were never asked for.
    Unfinished,
    /// There are no two phases here.
    NoCoexistence,
    /// The phases merge before this end of the two-phase region is reached.
    NearCritical,
    /// Method A's curve has no whole peak.
    NoPeak,
    /// The given threshold is not between the peaks.
    BadThreshold,
    /// The question does not fit the samples.
    BadArgument,
    /// Replicas cannot cross between the phases at this size.
    ValleyTooDeep,
    /// A phase, or the way between the phases, holds no samples.
    PhaseUnvisited,
    /// The solution lies beyond the sampled states.
    PoorOverlap,
    /// A peak runs into the edge of the data.
    PeakCutOff,
    /// The iteration found no solution.
    NotConverged,
    /// The solution is lost when one block is left out.
    Unstable,
    /// Moving n* changes the result by much more than its error, so a larger system would too.
    DependsOnThreshold,
    /// The parent separates even at the highest density, so there is no dense end.
    Demixed,
    /// A third phase appears before this parent density is reached.
    ThirdPhase,
    /// The two phases coexist, but theory finds that another appears first.
    Metastable,
    /// Theory expects a cloud point that sampling did not find.
    Unconfirmed,
    /// A phase that was simulated alone turned into another.
    PhaseEscaped,
    /// The liquid crystallised.
    Frozen,
    /// The liquid stopped relaxing.
    Arrested,
    /// Tuning and the shortest useful run need more than the budget allows.
    OverBudget,
    /// A rare species' activity cannot be measured, and the cloud point may depend on it.
    RareSpecies,
    /// A sample is so near a cloud point that it may be one phase or two.
    NearCloudPoint,
    /// The cloud point is too dilute for a double to hold, or the sample is cloudy at every temperature.
    Insoluble,
    /// Measured cloud points do not fix this coefficient of χ.
    Undetermined,
}

impl Status {
    /// The status of a result that is absent for `reason`.
    pub fn of(reason: &Unsolved) -> Self {
        match reason {
            Unsolved::NoPhaseSplit
            | Unsolved::AboveCloudCurve
            | Unsolved::OutsideCoexistence
            | Unsolved::NeverClouds { .. }
            | Unsolved::NoSuchPhase { .. }
            | Unsolved::Miscible
            | Unsolved::NoAttraction => Self::NoCoexistence,
            Unsolved::Insoluble | Unsolved::NeverClears => Self::Insoluble,
            Unsolved::MergesAtCriticalPoint
            | Unsolved::TooAlike { .. }
            | Unsolved::AlikePhases { .. }
            | Unsolved::NearCriticalDensity => Self::NearCritical,
            Unsolved::PhaseUnvisited => Self::PhaseUnvisited,
            Unsolved::ValleyTooDeep { .. } => Self::ValleyTooDeep,
            Unsolved::PoorOverlap { .. } | Unsolved::LineLost => Self::PoorOverlap,
            Unsolved::PeakCutOff { .. } => Self::PeakCutOff,
            Unsolved::NotConverged | Unsolved::PhasesUnsettled { .. } => Self::NotConverged,
            Unsolved::ThresholdOutsideValley { .. } => Self::BadThreshold,
            Unsolved::Unfinished | Unsolved::LineUnfinished | Unsolved::NotSampled { .. } => Self::Unfinished,
            Unsolved::NoPeak(_) => Self::NoPeak,
            Unsolved::Unstable => Self::Unstable,
            Unsolved::Argument(_) => Self::BadArgument,
            Unsolved::Demixed { .. } | Unsolved::LiquidDemixes => Self::Demixed,
            Unsolved::ThirdPhase { .. } => Self::ThirdPhase,
            Unsolved::Unconfirmed { .. } => Self::Unconfirmed,
            Unsolved::PhaseEscaped => Self::PhaseEscaped,
            Unsolved::Frozen => Self::Frozen,
            Unsolved::Arrested => Self::Arrested,
            Unsolved::OverBudget { .. } => Self::OverBudget,
            Unsolved::RareSpecies { .. } => Self::RareSpecies,
        }
    }

    /// Whether it says something about the fluid, and not about a failure of the run.
    pub fn is_finding(self) -> bool {
        matches!(
            self,
            Self::Ok
                | Self::ShallowValley
                | Self::DependsOnThreshold
                | Self::NoCoexistence
                | Self::NearCritical
                | Self::NoPeak
                | Self::Demixed
                | Self::ThirdPhase
                | Self::Metastable
                | Self::Unconfirmed
                | Self::NearCloudPoint
                | Self::Insoluble
        )
    }

    pub(crate) fn of_depth(valley_depth: f64) -> Self {
        if valley_depth < TRUSTED_DEPTH { Self::ShallowValley } else { Self::Ok }
    }

    /// For a fit across sizes: the first of theirs that is a failure of the run.
    pub(crate) fn combined(statuses: impl IntoIterator<Item = Self>) -> Self {
        statuses.into_iter().find(|status| !status.is_finding()).unwrap_or(Self::Ok)
    }
}

/// How the sampling behind a result went. Imported samples give only their round trips and blocks.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let effort = samples.cloud_point(cloudpoint::Branch::Gas)?.effort;
/// assert!(effort.block_length >= Some(10.0) && !effort.has_short_blocks);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effort {
    /// Across the slowest window; for free replicas, from peak to peak.
    pub round_trips: Option<u64>,
    /// In correlation times.
    pub block_length: Option<f64>,
    /// Whether a block holds too few correlation times or round trips for its error to be trusted.
    pub has_short_blocks: bool,
    /// The change since the first round, in its own standard errors.
    pub drift: Option<f64>,
    /// Attempted updates of production.
    pub updates: Option<u64>,
    /// How the phases were brought to the same pressure.
    pub route: Option<Route>,
    /// How many stood for the parent; `None` where σ is continuous.
    pub species: Option<usize>,
    /// By theory, the relative change of a cloud density or a shadow's mean σ with at least twice as many.
    pub species_sensitivity: Option<f64>,
    /// Why sampling ended before its target: `TargetMissed`, `ShortBlocks` or `Unfinished`.
    #[doc(hidden)]
    pub shortfall: Option<Status>,
}
