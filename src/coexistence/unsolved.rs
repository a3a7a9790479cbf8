//! The reasons why there may be no result.

use serde::{Deserialize, Serialize};

use crate::{argument::BadArgument, statistics::FitError};

/// Why the samples give no result.
///
/// ```
/// use cloudpoint::{Branch, LatticeGas, Parent, Simulation, Unsolved};
///
/// let parent = Parent::discrete(&[1.0], &[1.0])?;
/// let hot = Simulation::new(LatticeGas::with_side(4)?, &parent, 1.6).run()?;
/// assert_eq!(hot.cloud_point(Branch::Gas).unwrap_err(), Unsolved::NoPhaseSplit);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
// Tuning stores the reasons that it finds by their position here, and serde loses count after a
// skipped variant. So add those that are stored just before `NoPeak`, and others at the end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Unsolved {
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
    ValleyTooDeep {
        /// A side L whose valley can be crossed.
        easy_size: usize,
    },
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
    /// The user's threshold does not separate the peaks.
    #[error(
        "`threshold` is not between the peaks of p(n), at counts {:.0} and {:.0} (densities {:.4} and {:.4}); move it there, or leave it out",
        peaks[0], peaks[1], peaks[0] / volume, peaks[1] / volume
    )]
    ThresholdOutsideValley {
        /// The order parameter at the two peaks, as a count.
        peaks: [f64; 2],
        /// Divides those into densities.
        volume: f64,
    },
    /// Sampling was stopped before there was enough to analyse.
    #[error("too few blocks are stored yet")]
    Unfinished,
    /// Sampling was stopped between the cloud point and the states along the dilution line.
    #[error("the dilution line is not sampled yet")]
    LineUnfinished,
    /// The liquid has begun to crystallise.
    #[error(
        "the liquid froze, so its coexistence with the gas is at best metastable here; weaken the attraction (a higher `temperature`, a lower `polymer_fraction`), lengthen its range, or broaden the parent"
    )]
    Frozen,
    /// The liquid's number of particles has all but stopped changing.
    #[error(
        "the liquid stopped relaxing: its number of particles hardly changes; weaken the attraction (a higher `temperature`, a lower `polymer_fraction`), or use a smaller box"
    )]
    Arrested,
    /// Method A's curve has no whole peak to fit, as in small systems.
    #[error("method A gives no cloud point: {0}")]
    #[serde(skip)]
    NoPeak(FitError),
    /// The result rests on a single block.
    #[error("the solution is lost when one block is left out, so the samples cannot support it")]
    Unstable,
    /// The simulation was not asked for the states that this result needs.
    #[error("these samples do not cover {what}; {remedy}")]
    #[serde(skip)]
    NotSampled {
        /// The states that are needed.
        what: String,
        /// How to ask for them.
        remedy: String,
    },
    /// The question does not fit the samples.
    #[error(transparent)]
    #[serde(skip)]
    Argument(#[from] BadArgument),
    /// The parent separates at every density above its gas-side cloud point, so there is no dense end.
    #[error(
        "the parent demixes before it boils: even at the highest density it sheds a second dense phase of mean σ ≈ {mean_sigma:.2}, so the two-phase region has no dense end; raise the temperature or narrow the parent"
    )]
    #[serde(skip)]
    Demixed {
        /// That of the new phase, by theory.
        mean_sigma: f64,
    },
    /// The dilution line enters a region of three phases before this density.
    #[error(
        "a third phase, of mean σ ≈ {mean_sigma:.2}, appears at parent density ≈ {density:.3e}, and the line is not followed beyond it"
    )]
    #[serde(skip)]
    ThirdPhase {
        /// Where, by theory.
        density: f64,
        /// That of the third phase, by theory.
        mean_sigma: f64,
    },
    /// A phase that was simulated alone turned into another.
    #[error(
        "a phase that was simulated alone turned into the other; use a larger system, or `route: interface`"
    )]
    #[serde(skip)]
    PhaseEscaped,
    /// The theory is sure of a cloud point that sampling did not find.
    #[error(
        "theory expects a cloud point near n = {density:.3e}, but sampling finds none; the temperature is at the very top of the cloud curve, the system is too small, or the given `route` cannot reach that shadow"
    )]
    #[serde(skip)]
    Unconfirmed {
        /// The theory's estimate.
        density: f64,
    },
    /// The theory puts the cloud point near a critical point, and no route could resolve it.
    #[error(
        "no cloud point at this end: theory puts one at n ≈ {density:.3}, but so near a critical point that the phases cannot be told apart at this size"
    )]
    #[serde(skip)]
    TooAlike {
        /// The theory's estimate.
        density: f64,
    },
    /// The theory is sure of two phases at this parent density, but the samples do not lead there.
    #[error("the samples lose the dilution line before this density; use `route: separate`")]
    #[serde(skip)]
    LineLost,
}
