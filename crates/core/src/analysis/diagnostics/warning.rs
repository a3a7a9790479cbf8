//! What to be wary of in a result that has numbers.

use std::fmt;

use crate::{Audience, Remedy, TRUSTED_DEPTH};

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
    /// A limit of the model's own validity, in its words.
    Caveat(&'static str),
    /// Imported runs are too short for their blocks to be independent.
    ShortRuns,
    /// Imported data show no second phase, which does not prove that the fluid has none.
    OnePhase,
    /// No imported sample lies between the phases, so the valley is deeper than it seems.
    UnsampledValley,
    /// Sizes were grown as far as they could be, and not as far as the target asks.
    LargestSize {
        /// The largest L that gave a result.
        side: f64,
    },
    /// A rare species was seen too seldom. Its activity and its density in the shadow are left out.
    RareSpecies {
        /// Its σ; of several, the smallest.
        sigma: f64,
    },
    /// The parent is a table of molar masses, and the model is not one of chains.
    MolarMasses,
    /// A cloud temperature changes by more than its error when n* is moved.
    TemperatureDependsOnThreshold,
    /// A sample is so near a cloud point that it may be one phase or two.
    NearCloudPoint,
    /// A sample is so near a density at which a phase appears or vanishes that it may have one more or one fewer.
    NearPhaseBoundary,
    /// Two of a sample's phases overlap, as the peaks of a shallow valley do.
    AlikePhases,
    /// A phase fluctuates on the scale of the box.
    NearlyCritical,
    /// A phase's chessboard order comes and goes.
    NearOrdering,
    /// Theory finds that a liquid of spheres may split in two, here or further along the dilution line.
    LiquidMayDemix,
    /// The numbers are those of a mean-field theory.
    MeanField,
    /// Within the errors of the fitted χ this result may not exist, so its own errors say too little.
    LooseFit,
    /// Measured cloud points scatter about the fit by more than their errors allow.
    Misfit {
        /// The chance of so large a χ².
        p_value: f64,
    },
    /// Measured cloud points do not fix this coefficient of χ.
    Undetermined(&'static str),
    /// A shadow consists of chains so rare in the parent that their activities are extrapolated.
    RareLongChains,
}

/// " of mean σ ≈ 1.20". Where a matrix tells the species apart, theory gives a mean σ of zero, and it is left out.
pub fn of_mean_sigma(mean_sigma: f64, decimals: usize) -> String {
    if mean_sigma > 0.0 { format!(" of mean σ ≈ {mean_sigma:.decimals$}") } else { String::new() }
}

/// A phase above this density is called dense.
pub const DENSE: f64 = 0.5;
/// And spheres above this volume fraction.
pub const DENSE_PACKING: f64 = 0.2;

/// Below this share of the cloud density, the effect of n* is an ordinary finite-size correction.
pub(crate) const MAX_SENSITIVITY: f64 = 0.005;
/// Beyond this many errors, even such a correction makes the error misleading.
pub(crate) const MAX_SENSITIVITY_IN_ERRORS: f64 = 10.0;

impl Warning {
    /// Whether an error that includes the effect of n* makes it needless.
    pub(crate) fn is_about_threshold(&self) -> bool {
        matches!(
            self,
            Self::DependsOnThreshold | Self::ThresholdOutweighsError | Self::TemperatureDependsOnThreshold
        )
    }

    pub(crate) fn is_caveat(&self) -> bool {
        matches!(self, Self::Caveat(_) | Self::OnePhase | Self::MolarMasses)
    }

    /// Whether a number may be off by more than its error, or may not be the one that was sought.
    pub(crate) fn is_doubt(&self) -> bool {
        matches!(
            self,
            Self::ShallowValley
                | Self::DependsOnThreshold
                | Self::ThresholdOutweighsError
                | Self::TemperatureDependsOnThreshold
                | Self::ShortBlocks
                | Self::ShortRuns
                | Self::PoorFit { .. }
                | Self::Metastable { .. }
                | Self::TooFewSpecies
                | Self::NearCloudPoint
                | Self::NearPhaseBoundary
                | Self::AlikePhases
                | Self::NearlyCritical
                | Self::NearOrdering
                | Self::Drift
                | Self::ThirdPeak
                | Self::MayDemix
                | Self::LiquidMayDemix
                | Self::RareSpecies { .. }
                | Self::MolarMasses
                | Self::LooseFit
                | Self::Misfit { .. }
                | Self::Undetermined(_)
                | Self::RareLongChains
        )
    }

    pub(crate) fn problem(&self) -> String {
        match self {
            Self::BudgetSpent => "the budget was spent before the target was reached".into(),
            Self::ShallowValley => {
                format!("the valley of p(n) is less than {TRUSTED_DEPTH} deep, so this point depends on n* and on L")
            }
            Self::DependsOnThreshold => format!(
                "moving n* changes the cloud density by more than its error and more than {} %",
                100.0 * MAX_SENSITIVITY
            ),
            Self::ThresholdOutweighsError => {
                format!("moving n* changes the cloud density by more than {MAX_SENSITIVITY_IN_ERRORS} times its error")
            }
            Self::TemperatureDependsOnThreshold => "moving n* shifts the cloud point by more than its error".into(),
            Self::NearCloudPoint => "the sample is within the errors of a cloud point, so it may be one phase or two".into(),
            Self::NearPhaseBoundary => {
                "the sample is within the errors of a phase boundary, so it may have one phase more or one fewer".into()
            }
            Self::AlikePhases => "two of the phases overlap, so their shares depend on L, and they may be one".into(),
            Self::NearlyCritical => "a phase is near a critical point, so the result depends on L, and that phase may be two".into(),
            Self::NearOrdering => "a phase's chessboard order is weak, so the result depends on L, and it may not be ordered".into(),
            Self::LiquidMayDemix => "theory finds that the liquid may demix into two, and a crossing of the interface samples only one".into(),
            Self::PilesUpAtCutoff => "the shadow piles up at the upper cutoff, so the result depends on `max`".into(),
            Self::CompetingPhase { mean_sigma, density, cloud_density } => format!(
                "a competing phase{} would appear later, with n ≈ {density:.2e}, at parent density ≈ {cloud_density:.3e} by theory",
                of_mean_sigma(*mean_sigma, 2)
            ),
            Self::Metastable { mean_sigma } => format!(
                "theory finds that a competing phase{} appears first, so this is not the first cloud point",
                of_mean_sigma(*mean_sigma, 2)
            ),
            Self::NearMiss { mean_sigma, cloud_density } => format!(
                "a competing phase{} only just fails to appear near parent density {cloud_density:.3e}, so a slightly lower temperature would move the cloud point there",
                of_mean_sigma(*mean_sigma, 2)
            ),
            Self::Demixes => "the parent demixes before it boils: the shadow is a second dense phase".into(),
            Self::MayDemix => {
                "theory finds that the parent may demix before it boils, but is too near its own critical point to be sure".into()
            }
            Self::TooFewSpecies => "more species would change the result by more than its error".into(),
            Self::Caveat(caveat) => (*caveat).into(),
            Self::ThirdPeak => "p(n) has a third peak, and the methods assume two phases".into(),
            Self::ShortBlocks => {
                "the blocks are shorter than ten correlation times or two round trips, so the error may be too small".into()
            }
            Self::ShortRuns => "a block of the runs holds fewer than ten correlation times or two round trips between the phases, so the result may be off by more than its error".into(),
            Self::OnePhase => {
                "the data hold one phase only: either the temperature is above the critical one, or no run reached the other phase".into()
            }
            Self::UnsampledValley => {
                "no sample lies between the phases, so the valley is deeper than these few samples can show".into()
            }
            Self::LargestSize { side } => format!(
                "sizes got as far as L = {side}, which does not bring the finite-size correction below the target"
            ),
            Self::Drift => "the estimate drifted as the run grew, so it may not be in equilibrium".into(),
            Self::PoorFit { p_value } => {
                format!("the finite-size form fits poorly (p = {p_value:.0e}), and the error is enlarged to match")
            }
            Self::MeanField => "this is mean-field theory, and not exact".into(),
            Self::LooseFit => "within the errors of the fit this result may not exist, so its own errors say too little".into(),
            Self::Misfit { p_value } => {
                format!("χ fits the measured cloud points poorly (p = {p_value:.0e}), and the errors are enlarged to match")
            }
            Self::Undetermined(name) => format!("the measured cloud points do not fix the coefficient `{name}` of χ"),
            Self::UndeterminedDecay => "the data do not determine κ".into(),
            Self::LimitDependsOnThreshold => "even the largest size depends on n*, and the error includes that".into(),
            Self::RareSpecies { sigma } => format!(
                "the rare species of σ = {sigma:.4} was seen too seldom, so its activity and its share of the shadow are left out"
            ),
            Self::RareLongChains => {
                "the shadow gathers chains so rare in the parent that their activities are extrapolated, which its errors leave out".into()
            }
            Self::MolarMasses => {
                "the table holds molar masses, and this model is not one of chains: it takes M/Mn for a particle's σ, so the result is not that of a polymer solution".into()
            }
        }
    }

    /// `None` if it only informs.
    pub(crate) fn remedy(&self) -> Option<Remedy> {
        Some(match self {
            Self::BudgetSpent | Self::LargestSize { .. } => Remedy::RaiseBudget,
            Self::ShallowValley
            | Self::AlikePhases
            | Self::NearlyCritical
            | Self::NearOrdering
            | Self::DependsOnThreshold
            | Self::ThresholdOutweighsError
            | Self::TemperatureDependsOnThreshold => Remedy::Enlarge,
            Self::ShortBlocks | Self::ShortRuns | Self::Drift | Self::UnsampledValley => Remedy::SampleLonger,
            Self::PilesUpAtCutoff => Remedy::VaryCutoff,
            Self::Metastable { .. } => Remedy::DefaultRoute,
            Self::MayDemix | Self::LiquidMayDemix | Self::ThirdPeak => Remedy::Warm,
            Self::TooFewSpecies | Self::RareLongChains => Remedy::LowerCutoff,
            Self::OnePhase => Remedy::AddOtherPhase,
            Self::PoorFit { .. } => Remedy::DropSmallestSizes,
            Self::LimitDependsOnThreshold => Remedy::AddLargerSizes,
            Self::RareSpecies { .. } => Remedy::DropRareSpecies,
            Self::MolarMasses => Remedy::UseSizes,
            Self::LooseFit | Self::Undetermined(_) => Remedy::MeasureMore,
            Self::CompetingPhase { .. }
            | Self::NearMiss { .. }
            | Self::Demixes
            | Self::NearCloudPoint
            | Self::NearPhaseBoundary
            | Self::Caveat(_)
            | Self::MeanField
            | Self::Misfit { .. }
            | Self::UndeterminedDecay => return None,
        })
    }

    #[doc(hidden)]
    pub fn worded(&self, audience: &Audience) -> String {
        self.remedy().map_or_else(|| self.problem(), |remedy| remedy.after(self.problem(), audience))
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(&Audience::Library))
    }
}
