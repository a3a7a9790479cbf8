//! A state at which any number of phases are simulated, and what its runs show.

use std::sync::Arc;

use cloudpoint_core::{
    Activities, Candidates, Constraint, Division, Jackknife, MeasuredSet, Origin, Size, Species, Status,
    Unsolved, Warning,
    math::{Ranked, ln, square},
};
use serde::{Deserialize, Serialize};

use super::stream::sweeps_in_round;
use crate::{ExpectedPhase, ManyPhases, PhaseDesign, PhasePool, PhaseSet, Review};

/// A phase's distance from a wall, in its standard deviations, is 1.3 for half of a Gaussian, and this at the Ising
/// critical point. With less it has no peak of its own.
pub(super) const CRITICAL_MARGIN: f64 = 2.05;
/// With less than this the valley is not 2 deep.
const TRUSTED_MARGIN: f64 = 2.7;
/// A susceptibility above this multiple of L² has its correlations cut off by the box. At the critical point it is 1.3.
const NEARLY_CRITICAL: f64 = 0.5;
/// Below this one, L is more than six correlation lengths.
const UNCONFINED: f64 = 0.14;
/// A reference state that meets a wall more often is not the one whose pressure is known.
const MOST_EARLY_WALLS: f64 = 0.05;

/// The state to tune to. Its serialised form seeds the random numbers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum SetAim {
    /// The sample of this density.
    Flash(f64),
    /// The theory's boundary of this number. Its phase stays the first.
    Boundary(usize),
}

impl SetAim {
    pub fn constraint(self) -> Constraint {
        if let Self::Flash(density) = self { Constraint::Flash(density) } else { Constraint::Onset(0) }
    }
}

/// Why no set of phases was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetFailure {
    Alike,
    Unsettled,
    /// The phase of a boundary is only the theory's.
    Merges,
    Frozen,
    Arrested,
}

impl SetFailure {
    /// At about this parent `density`.
    pub fn reason(self, density: f64) -> Unsolved {
        match self {
            Self::Alike => Unsolved::AlikePhases { density },
            Self::Unsettled => Unsolved::PhasesUnsettled { density },
            Self::Merges => Unsolved::NoSuchPhase { density },
            Self::Frozen => Unsolved::Frozen,
            Self::Arrested => Unsolved::Arrested,
        }
    }
}

/// A rival has no share.
#[derive(Clone, Debug, PartialEq)]
pub struct TunedSet {
    pub activities: Activities,
    /// The parent's.
    pub density: f64,
    pub shares: Vec<f64>,
    pub phases: Vec<ExpectedPhase>,
}

impl From<PhaseSet> for TunedSet {
    fn from(PhaseSet { activities, density, phases, shares }: PhaseSet) -> Self {
        Self { activities, density, shares, phases }
    }
}

impl Review {
    /// The phase beyond its nearest wall, and its margin there.
    pub(super) fn nearest(&self) -> Option<(usize, f64)> {
        self.margins.iter().copied().min_by(|a, b| a.1.nan_last(&b.1))
    }

    pub(super) fn margin(&self) -> f64 {
        self.nearest().map_or(f64::INFINITY, |nearest| nearest.1)
    }

    pub(super) fn has_known_pressure(&self) -> bool {
        self.early_walls <= MOST_EARLY_WALLS
    }

    /// What to be wary of, if the phase is present.
    fn doubt(&self, own: usize, side: f64) -> Option<Warning> {
        match self.nearest().filter(|nearest| nearest.1 < TRUSTED_MARGIN) {
            Some((other, _)) if other == own => Some(Warning::NearOrdering),
            Some(_) => Some(Warning::AlikePhases),
            None => (self.susceptibility > NEARLY_CRITICAL * square(side)).then_some(Warning::NearlyCritical),
        }
    }
}

impl TunedSet {
    pub fn design(&self, model: &dyn ManyPhases, species: &Species) -> PhaseDesign {
        PhaseDesign::of_set(model, species, &self.activities, &self.phases, model.burn_in(&self.phases))
    }

    pub fn sweeps_in_round(&self, model: &dyn ManyPhases, round: usize) -> u64 {
        sweeps_in_round(model.burn_in(&self.phases), round)
    }

    /// Whether a box of this side is so much wider than any present phase's correlations that it does not matter.
    pub fn fits(&self, side: f64) -> bool {
        let mut present = self.phases.iter().zip(&self.shares).filter(|own| *own.1 > 0.0);
        present.all(|(phase, _)| 1.0 / (1.0 - phase.softness) < UNCONFINED * square(side))
    }

    pub(super) fn division(&self, aim: SetAim) -> Division {
        let is_member =
            |&phase: &usize| self.shares[phase] > 0.0 || aim.constraint() == Constraint::Onset(phase);
        Division {
            activities: self.activities.clone(),
            ln_density: ln(self.density),
            shares: self.shares.clone(),
            members: (0..self.phases.len()).filter(is_member).collect(),
        }
    }

    /// From its production.
    pub fn measured(
        &self,
        aim: SetAim,
        pool: &PhasePool,
        origin: &Arc<Origin>,
        shortfall: Option<Status>,
    ) -> MeasuredSet {
        MeasuredSet { shortfall, ..self.with_candidates(aim, pool, origin, pool.sets()) }
    }

    /// The same with only the errors that a longer run would lessen.
    pub fn measured_plainly(&self, aim: SetAim, pool: &PhasePool, origin: &Arc<Origin>) -> MeasuredSet {
        self.with_candidates(aim, pool, origin, pool.plain_sets())
    }

    fn with_candidates(
        &self,
        aim: SetAim,
        pool: &PhasePool,
        origin: &Arc<Origin>,
        candidates: Jackknife<Candidates>,
    ) -> MeasuredSet {
        let (reviews, side) = (pool.reviews(&self.activities), origin.size.map_or(f64::NAN, Size::side));
        let doubt = |(own, review): (usize, &Review)| match (pool.diagnosis(own), review.has_known_pressure())
        {
            (Some(reason), _) => Err(reason),
            (None, true) => Ok(review.doubt(own, side)),
            (None, false) => Err(SetFailure::Alike.reason(self.density)),
        };
        MeasuredSet {
            origin: Arc::clone(origin),
            candidates,
            constraint: aim.constraint(),
            start: self.division(aim),
            chessboards: self.phases.iter().map(|phase| phase.is_chessboard).collect(),
            doubts: reviews.iter().enumerate().map(doubt).collect(),
            shortfall: None,
        }
    }
}
