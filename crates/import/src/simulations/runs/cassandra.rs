//! Cassandra's shifted μ absorbs part of a molecule's internal partition function, but its total energy holds all of it.

use std::collections::BTreeMap;

use super::{Caveat, SampleRun};
use crate::{simulations::header::Header, text::Block};

/// Enough for the same counts to recur.
const PROBED_ROWS: usize = 5000;
/// Of the total energy; above the rounding of its digits.
const ROUNDING: f64 = 1e-5;

/// What keeps the `total` column from being reweighted to another temperature.
pub(super) fn internal_energy(
    header: &Header,
    block: &Block,
    run: &SampleRun,
    total: usize,
) -> Option<Caveat> {
    let column =
        |name: &str| header.columns(|own| own.strip_prefix("energy_") == Some(name)).first().copied();
    let (inter, parts) = (column("inter"), ["intra", "bond", "angle", "dihedral", "improper"].map(column));
    let internal = |row: usize| match inter {
        Some(inter) => block.value(row, total) - block.value(row, inter),
        None => parts.iter().flatten().map(|&part| block.value(row, part)).sum(),
    };
    // That of rigid molecules is fixed by their counts.
    let mut first = BTreeMap::new();
    let is_flexible = run.samples().take(PROBED_ROWS).enumerate().any(|(row, (counts, _))| {
        let other = *first.entry(Vec::from_iter(counts.iter().map(|&count| count as u32))).or_insert(row);
        (internal(row) - internal(other)).abs()
            > ROUNDING * (1.0 + block.value(row, total).abs() + block.value(other, total).abs())
    });
    let advice = "`Energy_Total` holds the energy within flexible molecules, whose angles Cassandra's μ absorbs; if they have no other such energy, set `columns: {energy: Energy_Inter}` under `data`";
    match is_flexible {
        true => Some(Caveat::Certain(advice.to_owned())),
        false => (inter.is_none() && parts[0].is_none())
            .then(|| Caveat::Possible(format!("the molecules are taken to be rigid: {advice}"))),
    }
}
