//! Mean-field theory for the first guess, and the Bethe approximation for all else.

mod bethe;
mod dilution_line;
pub(super) mod mean_field;
mod shadows;

pub(crate) use bethe::normalised;
pub(crate) use dilution_line::SOFTEST;
pub(crate) use shadows::line_grid;

use cloudpoint_core::{Branch, Species, math::square};
use cloudpoint_sampling::{Candidate, LineSurvey, Survey, Theory};

use self::bethe::Bethe;
use super::kernel::{MAX_EXPONENT, NEIGHBOURS};

/// The Bethe approximation puts T_c of one species 9.3 % too high.
pub(crate) const TEMPERATURE_MARGIN: f64 = 1.11;

pub(crate) struct BetheTheory;

impl Theory for BetheTheory {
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
}
