//! The lattice gas's side of the route without an interface.

use cloudpoint_core::{Activities, Branch, Species, math::square};
use cloudpoint_sampling::{Candidate, LineSurvey, PhaseModel, PhaseSampler, Survey};

use super::sampler::{CHAINS, LatticePhase};
use crate::lattice_gas::{
    kernel::rules::{MAX_EXPONENT, NEIGHBOURS},
    theory::{bethe::Bethe, dilution_line, shadows},
};

/// Largest 6σ²/T whose exponential a double can hold, with room for the activities.
pub(crate) const MAX_SINGLE_PHASE_EXPONENT: f64 = 600.0;
/// The Bethe approximation puts T_c of one species 9.3 % too high.
const TEMPERATURE_MARGIN: f64 = 1.11;

pub(crate) struct LatticePhases {
    pub side: usize,
}

impl PhaseModel for LatticePhases {
    fn survey(&self, species: &Species, temperature: f64) -> Survey {
        shadows::survey(&Bethe::new(species, temperature))
    }

    fn temperature_margin(&self) -> f64 {
        TEMPERATURE_MARGIN
    }

    fn follow_line(
        &self,
        species: &Species,
        from: &Candidate,
        branch: Branch,
        until: Option<f64>,
    ) -> LineSurvey {
        dilution_line::follow(
            &Bethe::new(species, from.pair.activities.temperature()).into(),
            &from.pair,
            branch,
            until,
        )
    }

    fn can_cross(&self, species: &Species, temperature: f64) -> bool {
        temperature >= NEIGHBOURS * square(species.range().1) / MAX_EXPONENT
    }

    fn sampler(&self, species: &Species, activities: &Activities, order: f64) -> Box<dyn PhaseSampler> {
        Box::new(LatticePhase::new(self.side, species, activities, order))
    }

    /// Each state that a site is offered counts as one attempt.
    fn updates_per_sweep(&self, species: &Species) -> u64 {
        (CHAINS * self.side.pow(3) * (species.len() + 1)) as u64
    }
}
