//! A table of measured cloud points: a column of concentrations, one of temperatures, and perhaps their errors.

use cloudpoint_core::{
    Amount, CloudPointFile, Decimal, Dimension, Error, Estimate, MeasuredCloudPoint, Result, Unit,
};

use crate::{
    InputFile,
    containers::Unpacking,
    text::{Punctuation, Row, Sheet, excerpt, mentions, parse_number, plain},
};

const LAYOUT: &str = "head the columns as in `volume fraction, temperature (°C), error`";
const PARTING: [char; 9] = [' ', '(', ')', '（', '）', '[', ']', '_', ','];
const ERRORS: [&str; 9] = ["error", "err", "uncertainty", "sd", "std", "stdev", "sigma", "σ", "δt"];
const TEMPERATURES: [&str; 6] = ["temperature", "temp", "t", "tcp", "tcloud", "tc"];
const BY_VOLUME: [&str; 7] = ["phi", "φ", "ϕ", "phi2", "φ2", "volume", "vol"];
const BY_MASS: [&str; 6] = ["weight", "wt", "mass", "w", "w2", "wp"];

/// What the concentrations are.
enum Basis {
    Volume,
    Mass,
    PerVolume(Unit),
}

fn unit_of(word: &str) -> Option<Unit> {
    word.parse().or_else(|_| plain(word).parse()).ok()
}

/// The unit that a heading ends in, such as `(mg/mL)`, `[K]` or `/ °C`.
fn unit_in(heading: &str, dimension: Dimension) -> Option<Unit> {
    let words = heading.split(PARTING).filter(|word| !word.is_empty());
    let tails = words.rev().flat_map(|word| [word, word.split_once('/').map_or(word, |parts| parts.1)]);
    let spelt = tails.map(|word| match plain(word).as_str() {
        "celsius" => "°C",
        "kelvin" => "K",
        _ => word,
    });
    spelt.filter_map(unit_of).find(|unit| unit.dimension == dimension)
}

struct Table<'a> {
    file: &'a InputFile,
    header: &'a Row,
    /// Each with any unit from a row below it.
    headings: Vec<String>,
    decimal: Decimal,
}

impl Table<'_> {
    fn fault(&self, cause: impl Into<String>, remedy: &str) -> Error {
        self.file.error(self.header.line(), cause, remedy)
    }

    /// The one column that `is_it`, if there is any.
    fn column(&self, what: &str, is_it: impl Fn(&str) -> bool) -> Result<Option<usize>> {
        match (0..self.headings.len()).filter(|&column| is_it(&self.headings[column])).collect::<Vec<_>>()[..]
        {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|column| excerpt(&self.headings[column]));
                Err(self.fault(
                    format!("both `{first}` and `{second}` may hold the {what}"),
                    "remove one, or rename it",
                ))
            }
        }
    }

    fn number(&self, row: &Row, column: usize) -> Result<f64> {
        let (cell, heading) = (row.cell(column), excerpt(&self.headings[column]));
        let cause = if cell.is_empty() {
            format!("`{heading}` is empty")
        } else {
            format!("`{heading}` is `{}`", excerpt(cell))
        };
        parse_number(self.decimal, cell)
            .ok_or_else(|| self.file.error(row.line(), cause, "give a number, or remove the row"))
    }
}

/// As plotting programs put them, below the names.
fn holds_units(row: &Row) -> bool {
    let is_unit = |cell: &str| cell.contains('%') || cell.chars().count() < 2 || unit_of(cell).is_some();
    (0..row.width()).all(|column| is_unit(row.cell(column).trim_matches(PARTING)))
}

fn is_error(heading: &str) -> bool {
    mentions(heading, &ERRORS) || heading.contains('±') || heading.contains("+/-")
}

fn basis_of(heading: &str) -> Option<Basis> {
    let is_fraction = heading.contains('%') || mentions(heading, &["fraction", "percent", "w", "w2", "wp"]);
    match unit_in(heading, Dimension::Concentration) {
        _ if is_error(heading) => None,
        Some(unit) => Some(Basis::PerVolume(unit)),
        None if mentions(heading, &BY_VOLUME) => Some(Basis::Volume),
        None => (mentions(heading, &BY_MASS) && is_fraction).then_some(Basis::Mass),
    }
}

/// With the polymer's mass per volume in the SI, if it is known. Gives the unit of the temperatures too, and tells how the
/// table was understood.
pub fn parse_cloud_points(
    file: InputFile,
    keys: &CloudPointFile,
    polymer_density: Option<f64>,
) -> Result<(Vec<MeasuredCloudPoint>, Unit, Vec<String>)> {
    let mut notes = Vec::new();
    let file = &file.unpacked(Unpacking::of_table(keys.sheet.as_ref(), keys.decimal), &mut notes)?;
    let Sheet { rows, decimal } =
        Sheet::read(file, &Punctuation { decimal: keys.decimal, ..Punctuation::default() })?;
    let first = rows.iter().position(|row| row.numeric_cells() > 1 && !row.is_comment);
    let first = first.ok_or_else(|| file.error(None, "the table holds no cloud points", LAYOUT))?;
    let mut above = rows[..first].iter().rev().filter(|row| row.width() > 1 && row.numeric_cells() == 0);
    let header = above.next();
    let header =
        header.ok_or_else(|| file.error(rows[first].line(), "the columns have no headings", LAYOUT))?;
    let names = above.next().filter(|_| holds_units(header));
    let heading = |column: usize| match names {
        Some(names) => format!("{} {}", names.cell(column), header.cell(column)).trim().to_owned(),
        None => header.cell(column).to_owned(),
    };
    let headings = (0..header.width().max(names.map_or(0, Row::width))).map(heading).collect();
    let table = Table { file, header, headings, decimal };
    let is_temperature = |heading: &str| {
        (mentions(heading, &TEMPERATURES) || unit_in(heading, Dimension::Temperature).is_some())
            && !is_error(heading)
            && basis_of(heading).is_none()
    };
    let missing = |what: &str| table.fault(format!("no heading names the {what}"), LAYOUT);
    let of_temperature =
        table.column("temperatures", is_temperature)?.ok_or_else(|| missing("temperature"))?;
    let of_amount = table.column("concentrations", |heading| basis_of(heading).is_some())?;
    let (of_amount, basis) =
        of_amount.and_then(|column| Some((column, basis_of(&table.headings[column])?))).ok_or_else(|| {
            missing("concentration, as a volume fraction, a mass fraction or a mass per volume with its unit")
        })?;
    let of_error = table.column("errors", |heading| {
        is_error(heading) && !mentions(heading, &[&BY_VOLUME[..], &BY_MASS].concat())
    })?;
    let body =
        || rows.iter().filter(|row| row.line() > header.line() && !row.is_comment && row.numeric_cells() > 0);
    let of_error = of_error.filter(|&column| body().any(|row| !row.cell(column).is_empty()));
    let unit = temperature_unit(&table, of_temperature, keys)?;
    let to_fraction = converter(&table, &basis, keys, polymer_density)?;
    let kelvin =
        |value: f64| Amount { value, unit: Some(unit.clone()) }.in_si("temperature", Dimension::Temperature);
    let is_percent =
        table.headings[of_amount].contains('%') || mentions(&table.headings[of_amount], &["percent"]);
    let point = |row: &Row| {
        let share = if is_percent || row.cell(of_amount).ends_with('%') { 0.01 } else { 1.0 };
        let (volume_fraction, value) =
            (to_fraction(share * table.number(row, of_amount)?), table.number(row, of_temperature)?);
        let error = of_error.map(|column| table.number(row, column)).transpose()?;
        let [temperature, above] =
            [value, value + error.unwrap_or(0.0)].map(|own| kelvin(own).ok().flatten().unwrap_or(f64::NAN));
        let faults = [
            (
                !(volume_fraction > 0.0 && volume_fraction < 1.0),
                format!("this is a volume fraction of {volume_fraction}"),
                "it lies between 0 and 1; head a column of percentages with `%`",
            ),
            (
                temperature <= 0.0,
                format!("{value} {unit} is not above absolute zero"),
                "correct it, or the heading's unit",
            ),
            (
                error.is_some_and(|error| error <= 0.0),
                "the error is not above zero".to_owned(),
                "give every point an error, or remove the column",
            ),
        ];
        match faults.into_iter().find(|fault| fault.0) {
            Some((_, cause, remedy)) => Err(file.error(row.line(), cause, remedy)),
            None => Ok(MeasuredCloudPoint {
                volume_fraction,
                temperature: Estimate::new(temperature, above - temperature),
            }),
        }
    };
    let points = body().map(point).collect::<Result<Vec<_>>>()?;
    let what = match basis {
        Basis::Volume => "volume fractions",
        Basis::Mass => "mass fractions, of volumes that add",
        Basis::PerVolume(_) => "masses per volume",
    };
    let errors = of_error.map_or("without errors".to_owned(), |column| {
        format!("with errors `{}`", excerpt(&table.headings[column]))
    });
    let [amounts, temperatures] = [of_amount, of_temperature].map(|column| excerpt(&table.headings[column]));
    notes.push(format!(
        "{} cloud points: `{amounts}` as {what}, and `{temperatures}` in {unit}, {errors}",
        points.len()
    ));
    Ok((points, unit, notes))
}

fn temperature_unit(table: &Table, column: usize, keys: &CloudPointFile) -> Result<Unit> {
    let zero = |unit: &Unit| {
        Amount { value: 0.0, unit: Some(unit.clone()) }.in_si("fit.temperature_unit", Dimension::Temperature)
    };
    match (unit_in(&table.headings[column], Dimension::Temperature), &keys.temperature_unit) {
        (Some(stated), Some(given)) if zero(&stated)? != zero(given)? => Err(table.fault(
            format!("the heading says {stated}, and `temperature_unit` says {given}"),
            "remove the key, or correct the heading",
        )),
        (_, Some(given)) => Ok(zero(given).map(|_| given.clone())?),
        (stated, None) => stated.ok_or_else(|| {
            table.fault(
                "the temperatures have no unit",
                "write it in the heading, as in `temperature (°C)`, or add `temperature_unit` beside `path`",
            )
        }),
    }
}

/// From a concentration to a volume fraction.
fn converter(
    table: &Table,
    basis: &Basis,
    keys: &CloudPointFile,
    polymer: Option<f64>,
) -> Result<Box<dyn Fn(f64) -> f64>> {
    let polymer = || {
        polymer.ok_or_else(|| {
            table.fault(
                "the concentrations are by mass, and the polymer's density is not known",
                "add `particle_density` in `parent`, such as `1.05 g/mL`",
            )
        })
    };
    Ok(match basis {
        Basis::Volume => Box::new(|fraction| fraction),
        Basis::PerVolume(unit) => {
            let factor = Amount { value: 1.0, unit: Some(unit.clone()) }
                .required_in_si("fit", Dimension::Concentration)?
                / polymer()?;
            Box::new(move |concentration| factor * concentration)
        }
        Basis::Mass => {
            let lack = || {
                table.fault(
                    "mass fractions need the solvent's density",
                    "add `solvent_density` beside `path`, such as `0.78 g/mL`",
                )
            };
            let solvent = keys
                .solvent_density
                .as_ref()
                .ok_or_else(lack)?
                .required_in_si("fit.solvent_density", Dimension::Concentration)?;
            let ratio = polymer()? / solvent;
            Box::new(
                move |fraction| {
                    if fraction < 1.0 { fraction / (fraction + ratio * (1.0 - fraction)) } else { fraction }
                },
            )
        }
    })
}
