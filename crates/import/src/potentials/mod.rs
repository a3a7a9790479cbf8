//! A pair potential as a table. `layout`, `lammps` and `columns` find its numbers, and `units` what they are in.

mod columns;
mod lammps;
mod layout;
mod units;

use std::path::Path;

use cloudpoint_core::{
    EnergyTable, PotentialUnit, Result, is_positive,
    math::{interpolate, significant},
    require,
};

use crate::{InputFile, MAX_TABLE_BYTES, PotentialFile, containers::Unpacking};

/// A potential as its file has it.
#[derive(Default)]
struct Curve {
    /// (r, u), and the line of each.
    rows: Vec<(f64, f64)>,
    lines: Vec<usize>,
    /// What is written above the distances and the energies.
    headings: [String; 2],
    /// Whether it is a simulator's, whose distances are r/σ only by chance.
    is_of_simulator: bool,
}

/// Reads u against r/σᵢⱼ from a file that needs no keys. [`read_potential_file`] takes them, and tells what it assumed.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("well.csv");
/// std::fs::write(&path, "r;u\n1,0;-1\n1,5;-1\n1,5;0\n")?;
/// assert_eq!(cloudpoint::import::read_potential(&path)?.span(), (1.0, 1.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_potential(path: impl AsRef<Path>) -> Result<EnergyTable> {
    Ok(parse_potential(InputFile::read(path.as_ref(), MAX_TABLE_BYTES)?, &PotentialFile::default())?.0)
}

/// The potential of a spreadsheet, a script, LAMMPS, GROMACS or VOTCA, and remarks on how it was understood.
///
/// [`PotentialFile`] has an example.
pub fn read_potential_file(keys: &PotentialFile) -> Result<(EnergyTable, Vec<String>)> {
    parse_potential(InputFile::read(keys.path.as_ref(), MAX_TABLE_BYTES)?, keys)
}

pub fn parse_potential(file: InputFile, keys: &PotentialFile) -> Result<(EnergyTable, Vec<String>)> {
    for (key, value) in [("diameter", keys.diameter), ("cutoff", keys.cutoff)] {
        require(value.is_none_or(is_positive), key, format!("`{key}` is not positive"), "give a length")?;
    }
    let mut notes = Vec::new();
    let file = &file.unpacked(Unpacking::of_table(keys.sheet.as_ref(), keys.decimal), &mut notes)?;
    let mut curve = layout::read(file, keys, &mut notes)?;
    // GROMACS writes zeros where the energy would overflow.
    let zeros = curve.rows.iter().take_while(|row| row.1 == 0.0).count();
    if curve.rows.get(zeros).is_some_and(|first| zeros > 0 && curve.rows.iter().all(|row| row.1 <= first.1)) {
        notes.push(format!("the zeros up to line {} lie within the core", curve.lines[zeros - 1]));
        (curve.rows, curve.lines) = (curve.rows.split_off(zeros), curve.lines.split_off(zeros));
    }
    let diameter = curve.diameter(file, keys, &mut notes)?;
    let unit = curve.energy_unit(file, keys, &mut notes)?;
    let rows =
        curve.rows.iter().map(|&(distance, energy)| (distance / diameter, units::in_kelvin(energy, unit)));
    let rows = cut_off(rows.collect(), keys.cutoff)?;
    let mut table = EnergyTable::checked(&rows).map_err(|fault| {
        let remedy = match fault.lacks_cutoff {
            true => format!(
                "set `cutoff: {}` beside `path` to cut it off there, or a smaller r/σ",
                significant(rows[rows.len() - 1].0, 12)
            ),
            false => fault.remedy,
        };
        file.error(fault.row.and_then(|row| curve.lines.get(row).copied()), fault.cause, remedy)
    })?;
    table.is_over_kt = unit == PotentialUnit::Kt;
    let (core, range) = table.span();
    notes.push(format!(
        "the potential is a hard core below r/σ = {}, and zero from {}",
        significant(core, 6),
        significant(range, 6)
    ));
    Ok((table, notes))
}

/// With a step to zero at the `cutoff`.
fn cut_off(mut rows: Vec<(f64, f64)>, cutoff: Option<f64>) -> Result<Vec<(f64, f64)>> {
    let Some(cutoff) = cutoff else { return Ok(rows) };
    let beyond = rows.iter().position(|row| row.0 >= cutoff * (1.0 - 1e-9)).unwrap_or(0);
    let cause = format!("the table runs from r/σ = {} to {}", rows[0].0, rows[rows.len() - 1].0);
    require(
        beyond > 0 && rows[beyond - 1].1.is_finite(),
        "cutoff",
        cause,
        "cut it off within that span, and outside its core",
    )?;
    let energy = interpolate(&rows[beyond - 1..=beyond], cutoff);
    rows.splice(beyond.., [(cutoff, energy), (cutoff, 0.0)]);
    Ok(rows)
}
