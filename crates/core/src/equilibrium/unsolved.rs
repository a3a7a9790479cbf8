//! The reasons why there may be no result.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Audience, BadArgument, FitError, Remedy, of_mean_sigma};

/// Why the samples give no result. It prints with its remedy.
///
/// ```
/// use cloudpoint::{Branch, LatticeGas, Parent, Simulation, Unsolved};
///
/// let parent = Parent::discrete(&[1.0], &[1.0])?;
/// let hot = Simulation::new(LatticeGas::with_side(4)?, &parent, 1.6).run()?;
/// assert_eq!(hot.cloud_point(Branch::Gas).unwrap_err(), Unsolved::NoPhaseSplit);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
// serde loses count after a skipped variant, so those come last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Unsolved {
    /// p(n) has one peak at every activity.
    NoPhaseSplit,
    /// A second peak exists, but never reaches the parent's weight.
    AboveCloudCurve,
    /// The valley closes before the dilution line reaches its second cloud point.
    MergesAtCriticalPoint,
    /// The parent density lies outside the two-phase region.
    OutsideCoexistence,
    /// One side of the threshold, or the way between the peaks, holds no samples.
    PhaseUnvisited,
    /// Interfaces cost so much that replicas cannot cross between the phases.
    ValleyTooDeep {
        /// A side L whose valley can be crossed.
        easy_size: usize,
    },
    /// The solution lies where there are too few samples.
    PoorOverlap {
        /// The best estimate of the activities at the solution.
        ln_activities: Vec<f64>,
    },
    /// A peak runs into the edge of the data.
    PeakCutOff {
        /// The best estimate of the activities at the solution.
        ln_activities: Vec<f64>,
    },
    /// The iteration found no solution.
    NotConverged,
    /// The user's threshold does not separate the peaks.
    ThresholdOutsideValley {
        /// The order parameter at the two peaks, as a count.
        peaks: [f64; 2],
        /// Divides those into densities.
        volume: f64,
    },
    /// Sampling was stopped before there was enough to analyse.
    Unfinished,
    /// Sampling was stopped between the cloud point and the states along the dilution line.
    LineUnfinished,
    /// The liquid has begun to crystallise.
    Frozen,
    /// The liquid's number of particles has all but stopped changing.
    Arrested,
    /// No test particle of a rare species fitted into the parent, so nothing fixes its activity.
    RareSpecies {
        /// Its σ.
        sigma: f64,
    },
    /// The result rests on a single block.
    Unstable,
    /// The simulation was not asked for the states that this result needs.
    NotSampled {
        /// The states that are needed.
        what: String,
        /// How to ask for them.
        remedy: String,
    },
    /// The parent separates at every density above its gas-side cloud point, so there is no dense end.
    Demixed {
        /// That of the new phase, by theory.
        mean_sigma: f64,
    },
    /// The dilution line enters a region of three phases before this density.
    ThirdPhase {
        /// Where, by theory.
        density: f64,
        /// That of the third phase, by theory.
        mean_sigma: f64,
    },
    /// A phase that was simulated alone turned into another.
    PhaseEscaped,
    /// The theory is sure of a cloud point that sampling did not find.
    Unconfirmed {
        /// The theory's estimate.
        density: f64,
    },
    /// The theory puts the cloud point near a critical point, and no route could resolve it.
    TooAlike {
        /// The theory's estimate.
        density: f64,
    },
    /// The theory is sure of two phases at this parent density, but the samples do not lead there.
    LineLost,
    /// Tuning and the shortest useful run need more updates than the budget allows.
    OverBudget {
        /// How many, once tuning has ended.
        needed: Option<f64>,
    },
    /// The potential is nowhere negative.
    NoAttraction,
    /// By theory, a sample of this density is one phase at every temperature that can be simulated.
    NeverClouds {
        /// Whether it is too dilute, and not too dense.
        is_dilute: bool,
    },
    /// The sample is so near the critical density that its phases cannot be told apart.
    NearCriticalDensity,
    /// Two of several phases are so alike that neither has a pressure of its own.
    AlikePhases {
        /// The parent's density, by theory where it was not given.
        density: f64,
    },
    /// Pilot runs did not settle which phases form, and at what activities.
    PhasesUnsettled {
        /// The parent's density, by theory where it was not given.
        density: f64,
    },
    /// Theory has a phase appear or vanish, but in the simulation it is one with another, or never forms.
    NoSuchPhase {
        /// The parent's density there, by theory.
        density: f64,
    },
    /// A liquid of spheres splits in two, by its fluctuations or by theory.
    LiquidDemixes,
    /// The longest chains come out of solution at every concentration that a double can hold.
    Insoluble,
    /// The free energy is convex at every concentration, or at every temperature that is allowed.
    Miscible,
    /// A sample is cloudy at every temperature that is allowed.
    NeverClears,
    /// Method A's curve has no whole peak to fit, as in small systems.
    #[serde(skip)]
    NoPeak(FitError),
    /// The question does not fit the samples.
    #[serde(skip)]
    Argument(BadArgument),
}

impl Unsolved {
    /// Its message without the remedy.
    pub fn problem(&self) -> String {
        match self {
            Self::NoPhaseSplit => "no coexistence: p(n) has no valley deeper than at a critical point",
            Self::AboveCloudCurve => {
                "no coexistence: the dilution line misses the two-phase region, so this state is beyond the top of the cloud curve at this size"
            }
            Self::Insoluble => {
                "the cloud point lies below a volume fraction of 1e-300: the longest chains are as good as insoluble"
            }
            Self::Miscible => "no coexistence: χ is too low for polymer and solvent to separate",
            Self::NeverClears => "this sample has no cloud temperature: χ keeps it cloudy at every temperature",
            Self::NoAttraction => "no coexistence: nothing attracts, so the fluid condenses at no temperature",
            Self::NeverClouds { is_dilute: true } => {
                "this sample never clouds: by theory it is too dilute to condense under the strongest attraction that can be simulated"
            }
            Self::NeverClouds { is_dilute: false } => {
                "this sample never clouds: by theory it is denser than the liquid under the strongest attraction that can be simulated, though it may freeze"
            }
            Self::NearCriticalDensity => {
                "this sample is so near the critical density that its phases cannot be told apart at this size, and it clouds close to the critical point"
            }
            Self::MergesAtCriticalPoint => {
                "no cloud point at this end: the phases merge first, so it lies too near the critical point for this size"
            }
            Self::OutsideCoexistence => "no coexistence: this parent density lies outside the two-phase region",
            Self::PhaseUnvisited => "one phase, or the valley between the phases, was not visited",
            Self::ValleyTooDeep { .. } => {
                "the valley of p(n) is too deep to cross at this size, and so far from criticality finite-size effects are tiny"
            }
            Self::PoorOverlap { .. } => "poor overlap: the solution lies beyond the sampled states",
            Self::PeakCutOff { .. } => "a peak of p(n) is cut off by the edge of the data",
            Self::NotConverged => {
                "the equations did not converge: the phases may be too alike, or a third may be present"
            }
            Self::Unfinished => "too few blocks are stored yet",
            Self::LineUnfinished => "the dilution line is not sampled yet",
            Self::Frozen => "the liquid froze, so its coexistence with the gas is at best metastable here",
            Self::Arrested => "the liquid stopped relaxing: its number of particles hardly changes",
            Self::Unstable => "the solution is lost when one block is left out, so the samples cannot support it",
            Self::PhaseEscaped => "a phase that was simulated alone turned into the other",
            Self::PhasesUnsettled { density } => {
                return format!("near parent density {density:.3e} the pilot runs did not settle which phases form");
            }
            Self::NoSuchPhase { density } => {
                return format!(
                    "theory has a phase boundary near parent density {density:.3e}, but at this size that phase is one with another, or never forms"
                );
            }
            Self::LiquidDemixes => "the liquid demixes into two, which a crossing of the interface cannot tell apart",
            Self::AlikePhases { density } => {
                return format!(
                    "near parent density {density:.3e} two phases are so close to their critical point that they cannot be kept apart at this size"
                );
            }
            Self::LineLost => "the samples lose the dilution line before this density",
            Self::OverBudget { needed: None } => "tuning needs more updates than the budget allows",
            Self::OverBudget { needed: Some(needed) } => {
                return format!("tuning and the shortest useful run need {needed:.1e} updates, which the budget does not allow");
            }
            Self::ThresholdOutsideValley { peaks: [gas, liquid], volume } => {
                return format!(
                    "`threshold` is not between the peaks of p(n), at counts {gas:.0} and {liquid:.0} (densities {:.4} and {:.4})",
                    gas / volume,
                    liquid / volume
                );
            }
            Self::RareSpecies { sigma } => {
                return format!("the rare species of σ = {sigma:.4} never fitted into the parent, so its activity is unknown");
            }
            Self::NoPeak(fault) => return format!("method A gives no cloud point: {fault}"),
            Self::NotSampled { what, .. } => return format!("these samples do not cover {what}"),
            Self::Argument(fault) => &fault.cause,
            Self::Demixed { mean_sigma } => {
                return format!(
                    "the parent demixes before it boils: even at the highest density it sheds a second dense phase{}, so the two-phase region has no dense end, and a flash gives its phases there",
                    of_mean_sigma(*mean_sigma, 2)
                );
            }
            Self::ThirdPhase { density, mean_sigma } => {
                return format!(
                    "a third phase{} appears at parent density ≈ {density:.3e}, and beyond it only a flash gives the phases",
                    of_mean_sigma(*mean_sigma, 2)
                );
            }
            Self::Unconfirmed { density } => {
                return format!(
                    "theory expects a cloud point near n = {density:.3e}, but sampling finds none: this state is at the very top of the cloud curve, the system is too small, or its route cannot reach that shadow"
                );
            }
            Self::TooAlike { density } => {
                return format!(
                    "no cloud point at this end: theory puts one at n ≈ {density:.3}, but so near a critical point that the phases cannot be told apart at this size"
                );
            }
        }
        .to_owned()
    }

    /// Where T is free, two phases are lost only on the way to a critical point.
    #[doc(hidden)]
    pub fn at_given_density(self) -> Self {
        if matches!(self, Self::NoPhaseSplit | Self::AboveCloudCurve) {
            Self::NearCriticalDensity
        } else {
            self
        }
    }

    pub(crate) fn remedy(&self) -> Remedy {
        match self {
            Self::NoPhaseSplit | Self::AboveCloudCurve => Remedy::Cool,
            Self::Frozen | Self::Arrested | Self::Demixed { .. } | Self::LiquidDemixes => Remedy::Warm,
            Self::NoAttraction => Remedy::AddAttraction,
            Self::Miscible => Remedy::RaiseChi,
            Self::Insoluble | Self::NeverClears => Remedy::LowerChi,
            Self::MergesAtCriticalPoint
            | Self::TooAlike { .. }
            | Self::NearCriticalDensity
            | Self::AlikePhases { .. }
            | Self::PhasesUnsettled { .. }
            | Self::NoSuchPhase { .. }
            | Self::NoPeak(_)
            | Self::NotConverged
            | Self::Unconfirmed { .. }
            | Self::PhaseEscaped => Remedy::Enlarge,
            Self::NeverClouds { is_dilute: true } => Remedy::Concentrate,
            Self::NeverClouds { is_dilute: false } => Remedy::Dilute,
            Self::OutsideCoexistence => Remedy::ChooseDensityInside,
            Self::ThirdPhase { .. } => Remedy::ChooseEarlierDensity,
            Self::PhaseUnvisited | Self::Unstable => Remedy::SampleLonger,
            Self::ValleyTooDeep { easy_size } => Remedy::UseSide(*easy_size),
            Self::PoorOverlap { ln_activities } => Remedy::SampleAt(ln_activities.clone()),
            Self::PeakCutOff { ln_activities } => Remedy::ExtendRange(ln_activities.clone()),
            Self::ThresholdOutsideValley { .. } => Remedy::MoveThreshold,
            Self::Unfinished | Self::LineUnfinished => Remedy::RunAgain,
            Self::RareSpecies { .. } => Remedy::DropRareSpecies,
            Self::NotSampled { remedy, .. } | Self::Argument(BadArgument { remedy, .. }) => {
                Remedy::Call(remedy.clone())
            }
            Self::LineLost => Remedy::SeparatePhases,
            Self::OverBudget { .. } => Remedy::RaiseBudget,
        }
    }

    #[doc(hidden)]
    pub fn worded(&self, audience: &Audience) -> String {
        self.remedy().after(self.problem(), audience)
    }
}

impl fmt::Display for Unsolved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Argument(fault) => fault.fmt(f),
            _ => f.write_str(&self.worded(&Audience::Library)),
        }
    }
}

impl std::error::Error for Unsolved {}

impl From<BadArgument> for Unsolved {
    fn from(fault: BadArgument) -> Self {
        Self::Argument(fault)
    }
}
