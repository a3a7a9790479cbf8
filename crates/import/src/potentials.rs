//! A pair potential as a table of energies against distance.

use std::path::Path;

use cloudpoint_core::{EnergyTable, Result};

use crate::{
    Decimal, InputFile, MAX_TABLE_BYTES,
    containers::Unpacking,
    text::{Punctuation, Row, Sheet, excerpt, parse_number},
};

const LAYOUT: &str = "give two columns, r/σ and then u, with at most a heading above them";
/// Headings of the two columns, in lower case and up to their first space, bracket or slash.
const DISTANCE_NAMES: [&str; 5] = ["r", "x", "distance", "separation", "r_over_sigma"];
const ENERGY_NAMES: [&str; 7] = ["u", "v", "e", "energy", "potential", "phi", "u_over_epsilon"];

/// Reads u against r/σᵢⱼ from a CSV file, or one like it, as a spreadsheet or a script saves it.
///
/// Of more than two columns, the headings must name the two, as `r` and `u` do.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("well.csv");
/// std::fs::write(&path, "r;u\n1,0;-1\n1,5;-1\n1,5;0\n")?;
/// assert_eq!(cloudpoint::import::read_potential(&path)?.span(), (1.0, 1.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_potential(path: impl AsRef<Path>) -> Result<EnergyTable> {
    parse_potential(InputFile::read(path.as_ref(), MAX_TABLE_BYTES)?)
}

pub fn parse_potential(file: InputFile) -> Result<EnergyTable> {
    let file =
        &file.unpacked(Unpacking { limit: MAX_TABLE_BYTES, ..Unpacking::default() }, &mut Vec::new())?;
    let Sheet { mut rows, decimal } = Sheet::read(file, &Punctuation::default())?;
    let is_data =
        |row: &Row| row.numeric_cells() > 0 && row.cells().filter(|cell| is_value(cell)).count() > 1;
    let first = rows
        .iter()
        .position(is_data)
        .ok_or_else(|| file.error(None, "no rows of two numbers were found", LAYOUT))?;
    let mut data = rows.split_off(first);
    // A damaged first row must not pass for the heading, which would move the hard core.
    let is_like_number = |cell: &str| is_value(cell) || cell.starts_with(char::is_numeric);
    if let Some(broken) = rows.last().filter(|row| row.cells().any(is_like_number)) {
        let cause = "the row is neither a heading nor a distance with its energy";
        return Err(file.error(broken.line(), cause, "repair or remove the line"));
    }
    data.retain(|row| !row.is_comment);
    let columns = columns(file, &rows, &data[0])?;
    let read = |row: &Row| {
        let fault = |cause: String| file.error(row.line(), cause, "repair or remove the line");
        if row.width() != data[0].width() {
            return Err(fault(format!(
                "the row has {} cells where {} are expected",
                row.width(),
                data[0].width()
            )));
        }
        let [distance, energy] = columns.map(|column| {
            let cell = row.cell(column);
            value(decimal, cell).ok_or_else(|| fault(format!("`{}` is not a number", excerpt(cell))))
        });
        Ok((distance?, energy?))
    };
    EnergyTable::checked(&data.iter().map(read).collect::<Result<Vec<_>>>()?)
        .map_err(|fault| file.error(fault.row.map(|row| data[row].line()), fault.cause, fault.remedy))
}

/// Takes Fortran's D exponents, and the usual words for a hard core.
fn value(decimal: Decimal, cell: &str) -> Option<f64> {
    let is_infinite =
        ["inf", "infinity", "∞"].contains(&cell.trim_start_matches('+').to_lowercase().as_str());
    if is_infinite { Some(f64::INFINITY) } else { parse_number(decimal, &cell.replace(['D', 'd'], "e")) }
}

fn is_value(cell: &str) -> bool {
    value(Decimal::Point, cell).or(value(Decimal::Comma, cell)).is_some()
}

/// Those of the distance and of the energy.
fn columns(file: &InputFile, above: &[Row], first: &Row) -> Result<[usize; 2]> {
    let filled: Vec<usize> = (0..first.width()).filter(|&column| !first.cell(column).is_empty()).collect();
    let named = |names: &[&str]| {
        let headings = above.last().filter(|row| row.width() == first.width())?;
        let is_named = |&column: &usize| {
            let heading = headings.cell(column).to_lowercase();
            heading.split([' ', '(', '[', '/', '*']).next().is_some_and(|word| names.contains(&word))
        };
        let mut found = filled.iter().copied().filter(is_named);
        found.next().filter(|_| found.next().is_none())
    };
    match (named(&DISTANCE_NAMES), named(&ENERGY_NAMES), &filled[..]) {
        (Some(distance), Some(energy), _) | (_, _, &[distance, energy]) => Ok([distance, energy]),
        _ => Err(file.error(
            first.line(),
            format!("the table has {} columns, and it is not clear which to use", filled.len()),
            "keep two, or head those two `r` and `u`",
        )),
    }
}
