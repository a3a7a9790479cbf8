//! A pair potential that is given as a function, made into a table.

use std::{collections::BTreeMap, ops::RangeInclusive};

use cloudpoint_core::{
    BadArgument, EnergyTable, is_positive,
    math::{largest, linear_grid, significant},
    require,
};

/// A feature that falls between two of these rows and their midpoint is missed.
const FIRST_ROWS: usize = 1025;
const MOST_ROWS: usize = 16_000;
/// The table's greatest error, as a share of the well's depth or of a larger energy.
const TOLERANCE: f64 = 1e-6;
/// Of each energy. The last bit of the caller's exp or pow differs between machines, and would change every sample.
const DIGITS: usize = 9;
/// What changes within this share of the cutoff is a step.
const RESOLUTION: f64 = 1e-11;

/// The function, which is called once for each distance.
struct Energies<F> {
    energy: F,
    known: BTreeMap<u64, f64>,
}

impl<F: FnMut(f64) -> f64> Energies<F> {
    fn row(&mut self, distance: f64) -> Result<(f64, f64), BadArgument> {
        let energy = *self
            .known
            .entry(distance.to_bits())
            .or_insert_with(|| significant((self.energy)(distance), DIGITS));
        require(
            energy.abs() < 1e100,
            "energy",
            format!("the energy at r/σ = {distance} is {energy}"),
            "it must be finite from the hard core to the cutoff; raise `core` if it diverges there",
        )?;
        Ok((distance, energy))
    }

    /// The least distance at which the energy is not +∞, or else the cutoff.
    fn edge_of_core(&mut self, mut inside: f64, mut outside: f64) -> f64 {
        if (self.energy)(inside) != f64::INFINITY {
            return inside;
        }
        while inside.next_up() < outside {
            let middle = inside.midpoint(outside);
            *if (self.energy)(middle) == f64::INFINITY { &mut inside } else { &mut outside } = middle;
        }
        outside
    }
}

/// Tabulates u against r/σᵢⱼ, for a hard core below `span` and no energy beyond it.
///
/// Rows are added until the table follows `energy` to a millionth of the well's depth. Steps are found and kept sharp.
///
/// ```
/// let yukawa = |r: f64| -cloudpoint::libm::exp(-1.8 * (r - 1.0)) / r;
/// let table = cloudpoint::import::tabulate_potential(yukawa, 1.0..=2.5)?;
/// assert!((table.at(1.234) - yukawa(1.234)).abs() < 1e-6 && table.at(2.5) == 0.0);
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
pub fn tabulate_potential(
    energy: impl FnMut(f64) -> f64,
    span: RangeInclusive<f64>,
) -> Result<EnergyTable, BadArgument> {
    let (core, cutoff) = span.into_inner();
    require(
        is_positive(core) && core * (1.0 + 1e-6) < cutoff && cutoff < 1e6,
        "cutoff",
        format!("the potential runs from r/σ = {core} to {cutoff}"),
        "give a positive `core`, and a larger `cutoff`",
    )?;
    let mut energies = Energies { energy, known: BTreeMap::new() };
    let edge = energies.edge_of_core(core, cutoff);
    let remedy = "it may be infinite only in the hard core; raise `cutoff`";
    require(edge * (1.0 + 1e-6) < cutoff, "energy", "the energy is infinite up to the cutoff", remedy)?;
    let inner = linear_grid(edge, cutoff, FIRST_ROWS).into_iter().take(FIRST_ROWS - 1);
    let mut rows = inner.map(|distance| energies.row(distance)).collect::<Result<Vec<_>, _>>()?;
    rows.push((cutoff, energies.row(cutoff.next_down())?.1));
    loop {
        let table = EnergyTable::new(&[&rows[..], &[(cutoff, 0.0)]].concat())?;
        let depth = largest(rows.iter().map(|row| -row.1));
        let depth = if depth > 0.0 { depth } else { 1.0 };
        let mut refined = vec![rows[0]];
        for pair in rows.windows(2) {
            let [left, right] = [pair[0], pair[1]];
            if right.0 - left.0 > RESOLUTION * cutoff {
                let middle = energies.row(left.0.midpoint(right.0))?;
                let is_missed = (table.at(middle.0) - middle.1).abs() > TOLERANCE * depth.max(middle.1.abs());
                refined.extend(is_missed.then_some(middle));
            }
            refined.push(right);
        }
        if refined.len() == rows.len() {
            return Ok(table);
        }
        require(
            refined.len() <= MOST_ROWS,
            "energy",
            format!("{MOST_ROWS} rows do not follow the energy"),
            "smooth it if it is noisy, or raise `core` if it is steep there",
        )?;
        rows = refined;
    }
}

#[cfg(test)]
mod tests {
    use cloudpoint_core::math::{exp, pow};

    use super::*;

    type Energy = fn(f64) -> f64;

    #[test]
    fn the_table_follows_smooth_steep_and_stepped_functions() {
        let cases: [(Energy, f64); 5] = [
            (|r| 4.0 * (pow(r, -12.0) - pow(r, -6.0)), 0.6),
            (|r| -exp(-200.0 * (r - 1.0)) / r, 1.0),
            (
                |r| {
                    if r < 1.2345 {
                        3.0
                    } else if r < 1.7 {
                        -1.0
                    } else {
                        0.0
                    }
                },
                1.0,
            ),
            (|r| if r <= 1.0 { f64::INFINITY } else { -0.01 / (r - 0.999) }, 0.5),
            (|r| if r < 2.5 { -120.0 } else { 0.0 }, 1.0),
        ];
        for (case, (energy, core)) in cases.into_iter().enumerate() {
            let table = tabulate_potential(energy, core..=2.5).unwrap();
            let distances = (1..200_003).map(|step| core + (2.5 - core) * f64::from(step) / 200_003.0);
            let depth = largest(distances.clone().map(|r| -energy(r)));
            for r in distances {
                let error = if table.at(r) == energy(r) { 0.0 } else { (table.at(r) - energy(r)).abs() };
                assert!(error < 5.0 * TOLERANCE * depth.max(energy(r).abs()), "case {case}: {error} at {r}");
            }
            assert_eq!([table.at(0.99 * core), table.at(2.5)], [f64::INFINITY, 0.0]);
        }
    }

    #[test]
    fn the_last_bit_of_the_energy_changes_no_row() {
        let table = |nudge: Energy| tabulate_potential(|r| nudge(-exp(1.0 - r) / r), 1.0..=2.5).unwrap();
        assert_eq!(table(f64::next_up), table(f64::next_down));
    }

    #[test]
    fn a_function_that_no_table_can_follow_is_refused() {
        let cases: [(Energy, f64, &str); 6] = [
            (|_| -1.0, 1.0, "a larger `cutoff`"),
            (|_| -1.0, f64::NAN, "a larger `cutoff`"),
            (|_| f64::INFINITY, 2.0, "infinite up to the cutoff"),
            (|r| -1.0 / (r - 1.0), 2.0, "at r/σ = 1 is -inf"),
            (|r| (1.5 - r).sqrt(), 2.0, "is NaN"),
            (|r| -(1e9 * r * r).fract(), 2.0, "smooth it"),
        ];
        for (energy, cutoff, words) in cases {
            let fault = tabulate_potential(energy, 1.0..=cutoff).unwrap_err().to_string();
            assert!(fault.contains(words), "{fault}");
        }
    }
}
