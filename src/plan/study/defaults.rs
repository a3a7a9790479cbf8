//! The sizes and errors of a study whose user names none.

use cloudpoint_core::{
    BadArgument, Branch, EnergyTable, Goal, Parent, Precision,
    math::{pow, significant, square},
};
use cloudpoint_models::{Keys, Space};
use cloudpoint_sampling::{Defaults, Model};

use super::Settings;

/// Each is about a third longer than the last at first, so that the change between two is a fair
/// part of the correction. Later steps are shorter, since the cost grows as L⁵.
const LATTICE_SIDES: [f64; 10] = [8.0, 12.0, 16.0, 24.0, 32.0, 40.0, 48.0, 64.0, 80.0, 96.0];
/// In units of the parent's typical σ.
const BOX_SIDES: [f64; 9] = [6.0, 8.0, 10.0, 12.0, 15.0, 18.0, 22.0, 27.0, 33.0];
/// For the critical point of a broad parent, whose largest particles relax slowly.
const BROAD_CRITICAL_SIDES: [f64; 4] = [6.0, 7.0, 8.0, 10.0];
/// A critical point takes so many.
pub(crate) const FEWEST_SIDES: usize = 3;
/// Up to this breadth of the parent, a diagram has the usual targets.
const NARROW: f64 = 0.14;
const LOOSEST: f64 = 8.0;

/// Whether a box of this side is neither too small for `parent` nor too large.
pub(crate) fn fits<K: Keys>(
    keys: &K,
    table: Option<&EnergyTable>,
    parent: &Parent,
    side: f64,
) -> Result<bool, BadArgument> {
    let model = keys.with_side(side, table)?.for_parent(parent)?;
    let fault = model.check(parent, model.critical_temperature_guess(parent), Goal::Cloud(Branch::Gas)).err();
    // Any other fault holds for every size, and is reported with the study's.
    Ok(fault.is_none_or(|fault| fault.key != "box_sizes"))
}

/// The sides that the model accepts for `parent`, ascending.
pub(crate) fn sides<K: Keys>(
    keys: &K,
    table: Option<&EnergyTable>,
    parent: &Parent,
) -> Result<Vec<f64>, BadArgument> {
    if K::SPACE == Space::Lattice {
        return Ok(keys.own_sides(parent)?.unwrap_or_else(|| LATTICE_SIDES.to_vec()));
    }
    let unit = significant(pow(parent.measure().average(|sigma| sigma * sigma * sigma), 1.0 / 3.0), 2);
    let mut sides = Vec::new();
    for side in BOX_SIDES.map(|side| significant(side * unit, 4)) {
        sides.extend(fits(keys, table, parent, side)?.then_some(side));
    }
    if sides.len() < FEWEST_SIDES {
        let cause = "the potential reaches too far between the largest particles for boxes to be chosen";
        return Err(BadArgument::new("parent", cause, "lower `max`, shorten the range, or give `box_sizes`"));
    }
    Ok(sides)
}

/// The model's own for the critical point.
pub(crate) fn plain_critical_sides<K: Keys>(keys: &K, parent: &Parent) -> Result<Vec<f64>, BadArgument> {
    Ok(match keys.own_sides(parent)? {
        Some(own) => own.into_iter().take(FEWEST_SIDES).collect(),
        None => K::CRITICAL_SIDES.iter().map(|&side| side as f64).collect(),
    })
}

/// Those of a diagram's critical point, which follow the scale of σ.
pub(crate) fn critical_sides<K: Keys>(
    keys: &K,
    table: Option<&EnergyTable>,
    settings: &Settings,
) -> Result<Vec<f64>, BadArgument> {
    Ok(match K::SPACE {
        Space::Lattice if settings.has_broad_parent() && !K::HOLDS_CHAINS => BROAD_CRITICAL_SIDES.to_vec(),
        Space::Lattice => plain_critical_sides(keys, &settings.parent)?,
        Space::Box => sides(keys, table, &settings.parent)?[..FEWEST_SIDES].to_vec(),
    })
}

/// Of a diagram's cloud points, and of its critical temperature. T_c's error is that of n_c times the
/// cloud curve's slope there, which grows as δ², and the band is no better than its anchor.
pub(crate) fn diagram_errors<K: Keys>(settings: &Settings) -> (Precision, Precision) {
    let looseness = match K::SPACE {
        Space::Lattice if !K::HOLDS_CHAINS => square(settings.breadth() / NARROW).round().clamp(1.0, LOOSEST),
        _ => 1.0,
    };
    let Defaults { diagram_error, critical_error, .. } = K::Model::DEFAULTS;
    (diagram_error.times(looseness), Precision::Relative(critical_error * looseness))
}
