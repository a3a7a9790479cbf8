//! The whole phase diagram of a polymer solution.

use crate::{Estimate, LandmarkKind, SolutionCloud};

/// Where a solution turns unstable.
///
/// ```
/// use cloudpoint::{Chi, Parent, PolymerSolution, SpinodalPoint};
///
/// let diagram = PolymerSolution::new(Chi::default(), &Parent::discrete(&[100.0], &[1.0])?)?.diagram();
/// let SpinodalPoint { volume_fraction: phi, chi, .. } = diagram.spinodals[0][0];
/// assert!((2.0 * chi.value - 1.0 / (100.0 * phi) - 1.0 / (1.0 - phi)).abs() < 1e-9);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpinodalPoint {
    /// φ.
    pub volume_fraction: f64,
    /// Without its terms in φ.
    pub chi: Estimate,
    /// In kelvin; `None` where χ does not depend on it.
    pub temperature: Option<Estimate>,
}

impl SpinodalPoint {
    #[doc(hidden)]
    pub fn new(volume_fraction: f64, chi: Estimate, temperature: Option<Estimate>) -> Self {
        Self { volume_fraction, chi, temperature }
    }
}

/// A place on such a diagram that is worth a remark.
///
/// ```
/// use cloudpoint::{Chi, LandmarkKind, Parent, PolymerSolution, SolutionLandmark};
///
/// let diagram = PolymerSolution::new(Chi::default(), &Parent::schulz_zimm(1000.0, 2.0)?)?.diagram();
/// let SolutionLandmark { kind, point, .. } = &diagram.landmarks[1];
/// assert!(*kind == LandmarkKind::Top && point.chi.value < diagram.landmarks[0].point.chi.value);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolutionLandmark {
    /// A critical point, the top of a cloud curve, or the kink at which three phases meet.
    pub kind: LandmarkKind,
    /// Where it is.
    pub point: SolutionCloud,
    /// A sentence for the reader.
    pub remark: String,
}

impl SolutionLandmark {
    #[doc(hidden)]
    pub fn new(kind: LandmarkKind, point: SolutionCloud, remark: impl Into<String>) -> Self {
        Self { kind, point, remark: remark.into() }
    }
}

/// The cloud, shadow and spinodal curves of one parent, in mean-field theory. It is empty if the parent never separates.
///
/// ```
/// use cloudpoint::{Chi, LandmarkKind, Parent, PolymerSolution, SolutionLandmark, SpinodalPoint};
///
/// let diagram = PolymerSolution::new(Chi::new(0.0, 1.0), &Parent::discrete(&[100.0], &[1.0])?)?.diagram();
/// let SolutionLandmark { kind, point, .. } = &diagram.landmarks[0];
/// assert_eq!(*kind, LandmarkKind::CriticalPoint);
/// assert!((point.chi.value - 0.605).abs() < 1e-9);
/// assert!(diagram.spinodals[0].iter().all(|SpinodalPoint { chi, .. }| chi.value > 0.604));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SolutionDiagram {
    /// Each unbroken stretch of the cloud and shadow curves, by rising volume fraction.
    pub curves: Vec<Vec<SolutionCloud>>,
    /// The same for the spinodal.
    pub spinodals: Vec<Vec<SpinodalPoint>>,
    /// The critical points come first.
    pub landmarks: Vec<SolutionLandmark>,
}
