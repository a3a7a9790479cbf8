//! The two ends of the two-phase region.

use serde::{Deserialize, Serialize};

use crate::reweighting::Phase;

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
    pub(crate) fn inward(self) -> f64 {
        if self == Self::Gas { 1.0 } else { -1.0 }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Gas { Self::Liquid } else { Self::Gas }
    }

    /// The parent phase below T_c.
    pub(crate) fn usual_parent(self) -> Phase {
        if self == Self::Gas { Phase::Gas } else { Phase::Liquid }
    }
}
