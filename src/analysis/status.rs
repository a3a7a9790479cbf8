//! How far a result can be trusted, and why.

use std::fmt;

use crate::coexistence::{Route, TRUSTED_DEPTH, Unsolved};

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
    /// The target is met, but the blocks are too short to trust the error.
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
}

impl Status {
    /// The status of a result that is absent for `reason`.
    pub fn of(reason: &Unsolved) -> Self {
        match reason {
            Unsolved::NoPhaseSplit | Unsolved::AboveCloudCurve | Unsolved::OutsideCoexistence => {
                Self::NoCoexistence
            }
            Unsolved::MergesAtCriticalPoint | Unsolved::TooAlike { .. } => Self::NearCritical,
            Unsolved::PhaseUnvisited => Self::PhaseUnvisited,
            Unsolved::ValleyTooDeep { .. } => Self::ValleyTooDeep,
            Unsolved::PoorOverlap { .. } => Self::PoorOverlap,
            Unsolved::PeakCutOff { .. } => Self::PeakCutOff,
            Unsolved::NotConverged => Self::NotConverged,
            Unsolved::ThresholdOutsideValley { .. } => Self::BadThreshold,
            Unsolved::Unfinished | Unsolved::LineUnfinished | Unsolved::NotSampled { .. } => Self::Unfinished,
            Unsolved::NoPeak(_) => Self::NoPeak,
            Unsolved::Unstable => Self::Unstable,
            Unsolved::Argument(_) => Self::BadArgument,
            Unsolved::Demixed { .. } => Self::Demixed,
            Unsolved::ThirdPhase { .. } => Self::ThirdPhase,
            Unsolved::Unconfirmed { .. } => Self::Unconfirmed,
            Unsolved::PhaseEscaped => Self::PhaseEscaped,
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
        )
    }

    pub(super) fn of_depth(valley_depth: f64) -> Self {
        if valley_depth < TRUSTED_DEPTH { Self::ShallowValley } else { Self::Ok }
    }

    /// For a fit across sizes: the first of theirs that is a failure of the run.
    pub(super) fn combined(statuses: impl IntoIterator<Item = Self>) -> Self {
        statuses.into_iter().find(|status| !status.is_finding()).unwrap_or(Self::Ok)
    }
}

/// Why sampling ended before its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortfall {
    Budget,
    /// The target is met, but the budget or the extensions ran out with the blocks too short.
    ShortBlocks,
    Unfinished,
}

impl Shortfall {
    pub fn status(self) -> Status {
        match self {
            Self::Budget => Status::TargetMissed,
            Self::ShortBlocks => Status::ShortBlocks,
            Self::Unfinished => Status::Unfinished,
        }
    }
}

/// How the sampling behind a result went. Empty for imported data.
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
    /// How many stood for the parent.
    pub species: Option<usize>,
    /// By theory, the relative change of a cloud density or a shadow's mean σ with at least twice as many.
    pub species_sensitivity: Option<f64>,
    pub(crate) shortfall: Option<Shortfall>,
}

/// Something to be wary of in a result that has numbers. It prints with its remedy.
///
/// ```
/// use cloudpoint::{Branch, LatticeGas, Parent, Simulation, Warning};
///
/// let broad = Parent::schulz(10.0, 0.3..=1.7)?;
/// let samples = Simulation::new(LatticeGas::with_side(4)?, &broad, 1.171).target_error(1e-3).run()?;
/// assert!(samples.cloud_point(Branch::Gas)?.warnings.contains(&Warning::PilesUpAtCutoff));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The budget ran out before the target error was reached.
    BudgetSpent,
    /// The peaks of p(n) overlap.
    ShallowValley,
    /// The cloud density changes noticeably when n* is moved.
    DependsOnThreshold,
    /// The shadow leans on the parent's upper cutoff.
    PilesUpAtCutoff,
    /// p(n) has more than two peaks.
    ThirdPeak,
    /// The blocks may not be independent.
    ShortBlocks,
    /// The estimate moved by more than chance as the run grew.
    Drift,
    /// The finite-size form does not describe the sizes.
    PoorFit {
        /// The chance of so large a χ².
        p_value: f64,
    },
    /// The sizes do not determine method B's decay constant κ.
    UndeterminedDecay,
    /// Even the largest size depends on n*.
    LimitDependsOnThreshold,
    /// Moving n* changes the cloud density only slightly, but by many times its error.
    ThresholdOutweighsError,
    /// Theory finds another shadow, which would appear further along the dilution line.
    CompetingPhase {
        /// Its mean σ.
        mean_sigma: f64,
        /// Its own density.
        density: f64,
        /// The parent density at which it would appear.
        cloud_density: f64,
    },
    /// Theory finds that another phase appears before the one that was sampled.
    Metastable {
        /// Its mean σ.
        mean_sigma: f64,
    },
    /// Theory finds another shadow first, but in the simulation that one just fails to appear.
    NearMiss {
        /// Its mean σ.
        mean_sigma: f64,
        /// The parent density at which theory has it appear.
        cloud_density: f64,
    },
    /// The shadow at the dense end is a second dense phase, and not a gas.
    Demixes,
    /// Theory finds that the parent demixes before it boils, but by too little to be sure.
    MayDemix,
    /// Doubling the species changes the theory's cloud point by more than the error.
    TooFewSpecies,
}

/// A phase above this density is called dense.
pub(crate) const DENSE: f64 = 0.5;

/// Below this share of the cloud density, the effect of n* is an ordinary finite-size correction.
pub(super) const MAX_SENSITIVITY: f64 = 0.005;
/// Beyond this many errors, even such a correction makes the error misleading.
pub(super) const MAX_SENSITIVITY_IN_ERRORS: f64 = 10.0;

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BudgetSpent => {
                write!(f, "the budget was spent before the target was reached; raise `budget`")
            }
            Self::ShallowValley => write!(
                f,
                "the valley of p(n) is less than {TRUSTED_DEPTH} deep, so this point depends on n* and on L; use a larger system"
            ),
            Self::DependsOnThreshold => write!(
                f,
                "moving n* changes the cloud density by more than its error and more than {} %; use a larger system",
                100.0 * MAX_SENSITIVITY
            ),
            Self::ThresholdOutweighsError => write!(
                f,
                "moving n* changes the cloud density by more than {MAX_SENSITIVITY_IN_ERRORS} times its error; use a larger system"
            ),
            Self::PilesUpAtCutoff => {
                write!(f, "the shadow piles up at the upper cutoff, so the result depends on `max`")
            }
            Self::CompetingPhase { mean_sigma, density, cloud_density } => write!(
                f,
                "a competing {} of mean σ ≈ {mean_sigma:.2} would appear later, at parent density ≈ {cloud_density:.3e} by theory",
                if *density > DENSE { "dense phase" } else { "gas" }
            ),
            Self::Metastable { mean_sigma } => write!(
                f,
                "theory finds that a competing phase of mean σ ≈ {mean_sigma:.2} appears first, so this is not the first cloud point; run with the default `route` and `scheme`, or on a larger system"
            ),
            Self::NearMiss { mean_sigma, cloud_density } => write!(
                f,
                "a competing phase of mean σ ≈ {mean_sigma:.2} only just fails to appear near parent density {cloud_density:.3e}, so a slightly lower temperature would move the cloud point there"
            ),
            Self::Demixes => {
                write!(f, "the parent demixes before it boils: the shadow is a second dense phase")
            }
            Self::MayDemix => write!(
                f,
                "theory finds that the parent may demix before it boils, but is too near its own critical point to be sure"
            ),
            Self::TooFewSpecies => {
                write!(f, "more species would change the result by more than its error; lower `max`")
            }
            Self::ThirdPeak => write!(f, "p(n) has a third peak, and the methods assume two phases"),
            Self::ShortBlocks => write!(
                f,
                "the blocks are shorter than ten correlation times or two round trips, so the error may be too small; use a smaller lattice, or sample longer with a lower `target_error` and a higher `budget`"
            ),
            Self::Drift => write!(f, "the estimate drifted as the run grew, so it may not be in equilibrium"),
            Self::PoorFit { p_value } => write!(
                f,
                "the finite-size form fits poorly (p = {p_value:.0e}), and the error is enlarged to match; try it without the smallest sizes"
            ),
            Self::UndeterminedDecay => write!(f, "the data do not determine κ"),
            Self::LimitDependsOnThreshold => {
                write!(
                    f,
                    "even the largest size depends on n*, and the error includes that; add larger sizes"
                )
            }
        }
    }
}
