//! The special points of the dilution line.

use serde::{Deserialize, Serialize};

use crate::Phase;

/// Which end of the two-phase stretch of the dilution line a cloud point is.
///
/// Between T_c and the top of the cloud curve the parent is the lighter phase on both branches.
///
/// ```
/// use cloudpoint::Branch;
///
/// assert_eq!(Branch::Liquid.to_string(), "liquid");
/// ```
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[strum(serialize_all = "snake_case")]
pub enum Branch {
    /// The dilute end.
    #[serde(rename = "Dilute")]
    Gas,
    /// The dense end.
    #[serde(rename = "Dense")]
    Liquid,
}

impl Branch {
    /// +1 if the two-phase region lies at higher densities.
    #[doc(hidden)]
    pub fn inward(self) -> f64 {
        if self == Self::Gas { 1.0 } else { -1.0 }
    }

    #[doc(hidden)]
    pub fn other(self) -> Self {
        if self == Self::Gas { Self::Liquid } else { Self::Gas }
    }

    /// The one whose usual parent this is.
    #[doc(hidden)]
    pub fn of_parent(parent: Phase) -> Self {
        if parent == Phase::Gas { Self::Gas } else { Self::Liquid }
    }

    /// The parent phase below T_c.
    #[doc(hidden)]
    pub fn usual_parent(self) -> Phase {
        if self == Self::Gas { Phase::Gas } else { Phase::Liquid }
    }
}

/// The state that a simulation is tuned to.
///
/// ```
/// use cloudpoint::{Branch, Phase, model::Goal};
///
/// assert_eq!(Goal::Cloud(Branch::Gas).parent(), Some(Phase::Gas));
/// assert_eq!(Goal::Critical.parent(), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Goal {
    /// The cloud point of one branch.
    Cloud(Branch),
    /// The critical point on the dilution line.
    Critical,
}

impl Goal {
    /// The phase that has the parent's composition there, below T_c.
    pub fn parent(self) -> Option<Phase> {
        match self {
            Self::Cloud(branch) => Some(branch.usual_parent()),
            Self::Critical => None,
        }
    }
}
