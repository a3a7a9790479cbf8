//! What mean-field theory says of the same question, to stand beside a result.

use std::{fmt::Debug, panic::RefUnwindSafe};

use crate::{Flash, Origin, PhaseChange, math::Ranked};

/// Phases whose densities differ by more than this in all are not counterparts.
const UNLIKE: f64 = 0.7;

/// One phase in mean-field theory, which for the lattice is that of Flory and Huggins. It is no result of the simulation.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).dilution_line().run()?;
/// let gas = &samples.flash(0.4)?.phases[0];
/// // Mean-field theory separates too readily.
/// assert!(gas.mean_field.as_ref().is_some_and(|theory| theory.density < gas.density.value));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeanFieldPhase {
    /// Of the sample's volume.
    pub volume_share: f64,
    /// Particles per site.
    pub density: f64,
    /// ρ(σ), as in [`FlashPhase::densities`](crate::FlashPhase::densities).
    pub densities: Vec<f64>,
    /// Whether alternate sites hold different species.
    pub is_chessboard: bool,
}

impl MeanFieldPhase {
    #[doc(hidden)]
    pub fn new(volume_share: f64, densities: Vec<f64>, is_chessboard: bool) -> Self {
        Self { volume_share, density: densities.iter().sum(), densities, is_chessboard }
    }
}

/// Where a phase appears or vanishes in that theory.
#[derive(Clone, Debug)]
pub struct MeanFieldBoundary {
    pub density: f64,
    pub change: PhaseChange,
    /// Of that phase, at each node.
    pub densities: Vec<f64>,
}

/// That theory, for one parent at one temperature.
pub trait MeanField: Debug + RefUnwindSafe + Send + Sync {
    /// The phases' densities are those at the nodes.
    fn flash(&self, density: f64) -> Option<Vec<MeanFieldPhase>>;

    /// By rising density.
    fn boundaries(&self) -> Vec<MeanFieldBoundary>;
}

/// For each of `count` things, which of the `others` is its counterpart. The most alike are paired first.
pub(crate) fn counterparts(
    count: usize,
    others: usize,
    distance: impl Fn(usize, usize) -> f64,
) -> Vec<Option<usize>> {
    let all = (0..count).flat_map(|own| (0..others).map(move |other| (own, other)));
    let mut pairs: Vec<_> = all.map(|(own, other)| (distance(own, other), own, other)).collect();
    pairs.sort_by(|a, b| a.0.nan_last(&b.0));
    let mut found = vec![None; count];
    for (distance, own, other) in pairs {
        if distance < UNLIKE && found[own].is_none() && !found.contains(&Some(other)) {
            found[own] = Some(other);
        }
    }
    found
}

impl Flash {
    pub(crate) fn beside(mut self, Origin { composition, mean_field, .. }: &Origin) -> Self {
        let of_phase = |phase: MeanFieldPhase| MeanFieldPhase {
            densities: composition.at_points(phase.densities),
            ..phase
        };
        let Some(phases) = mean_field.as_ref().and_then(|theory| theory.flash(self.parent_density)) else {
            return self;
        };
        let mut phases: Vec<MeanFieldPhase> = phases.into_iter().map(of_phase).collect();
        phases.sort_by(|a, b| a.density.nan_last(&b.density));
        let distance = |own, other: usize| self.distance(own, phases[other].densities.iter().copied());
        let found = counterparts(self.phases.len(), phases.len(), distance);
        for (phase, other) in self.phases.iter_mut().zip(found) {
            phase.mean_field = other.map(|other| phases[other].clone());
        }
        Self { mean_field: Some(phases), ..self }
    }
}
