//! How far fractionation raises the critical temperature and the top of the cloud curve, by perturbation theory.

use cloudpoint_core::{Phase, Species, math::linear_grid};
use cloudpoint_sampling::{Fractionation, Theory};

use super::{critical_temperature, perturbation::Perturbation};
use crate::{PairFluid, PairPotential};

/// The searches for a critical point mend a smaller gain themselves. No larger one than the second is sought.
const GAINS: (f64, f64) = (1.15, 2.5);
/// This theory's T_c over the van der Waals one's lies between these.
const RATIOS: (f64, f64) = (0.6, 1.6);
/// Of the cloud curve, over T_c.
const HIGHEST_TOP: f64 = 2.0;
const HALVINGS: usize = 6;
/// A loop of the pressure is sought at so many fillings, up to this one.
const LOOP: (usize, f64) = (40, 0.6);

/// The highest temperature between the two that `is_cold`.
fn highest((cold, hot): (f64, f64), is_cold: impl Fn(f64) -> bool) -> f64 {
    let halve = |(cold, hot): (f64, f64), _| match (cold * hot).sqrt() {
        middle if is_cold(middle) => (middle, hot),
        middle => (cold, middle),
    };
    let (cold, hot) = (0..HALVINGS).fold((cold, hot), halve);
    (cold * hot).sqrt()
}

/// Whether the pressure ever falls as the parent is compressed, with its composition fixed.
fn has_loop(potential: &impl PairPotential, species: &Species, temperature: f64) -> bool {
    let theory = Perturbation::new(potential, species.sigma(), temperature);
    let pressure = |filling: f64| {
        let density = filling / theory.filling(species.fractions());
        theory.excess(&Vec::from_iter(species.fractions().iter().map(|share| share * density))).1
    };
    !linear_grid(0.0, LOOP.1, LOOP.0).into_iter().skip(1).map(pressure).is_sorted()
}

/// `None` unless the critical temperature is far above that of a fluid whose composition is fixed.
pub(super) fn of<P: PairPotential>(fluid: &PairFluid<P>, species: &Species) -> Option<Fractionation> {
    let rough = critical_temperature(&fluid.potential, species).filter(|_| species.len() > 1)?;
    let fixed = highest((RATIOS.0 * rough, RATIOS.1 * rough), |own| has_loop(&fluid.potential, species, own));
    // Above the critical point even the dense end of the line has a shadow that is fuller than the parent.
    let is_subcritical = |temperature: f64| {
        fluid.survey(species, temperature).from_liquid.first().is_some_and(|end| end.parent == Phase::Liquid)
    };
    let critical = is_subcritical(GAINS.0 * fixed)
        .then(|| highest((GAINS.0 * fixed, GAINS.1 * fixed), is_subcritical))?;
    let top =
        highest((critical, HIGHEST_TOP * critical), |own| !fluid.survey(species, own).from_gas.is_empty());
    Some(Fractionation { gain: critical / fixed, top })
}
