//! Which columns of a table hold the distances and the energies.

use cloudpoint_core::{
    Error, Result,
    math::{index_of_largest, significant},
};

use super::{
    Curve,
    layout::{BY_CELLS, Reader, is_value},
};
use crate::{
    ColumnName,
    text::{Area, excerpt, line_ranges, listed, mentions},
};

/// Headings, in lower case and up to their first space, bracket or slash.
const DISTANCE_NAMES: [&str; 5] = ["r", "x", "distance", "separation", "r_over_sigma"];
const ENERGY_NAMES: [&str; 7] = ["u", "v", "e", "energy", "potential", "phi", "u_over_epsilon"];
const OTHER_NAMES: [&str; 11] = ["f", "force", "forces", "du", "-du", "dv", "-dv", "de", "-de", "rdf", "u'"];
/// Each of so many columns is compared with every other.
const MAX_COMPARED: usize = 32;

fn is_named(heading: &str, names: &[&str]) -> bool {
    heading.to_lowercase().split([' ', '(', '[', '/', '*']).next().is_some_and(|word| names.contains(&word))
}

/// Whether most `slopes` are those of `values`, with either sign.
fn is_slope(slopes: &[f64], values: &[f64], distances: &[f64]) -> bool {
    let inner = (1..values.len().saturating_sub(1)).filter(|&row| slopes[row] != 0.0);
    let slope = |row: usize| (values[row + 1] - values[row - 1]) / (distances[row + 1] - distances[row - 1]);
    let count = inner.clone().count();
    count > 4
        && 2 * inner.filter(|&row| (0.9..1.1).contains(&(slope(row) / slopes[row]).abs())).count() > count
}

pub(super) struct Table<'a> {
    pub reader: &'a Reader<'a>,
    pub rows: Area<'a>,
    /// One for each column.
    pub headings: Vec<String>,
    /// The line above the numbers, if it cannot be parted into headings. It may still name the units.
    pub title: String,
    /// Those of the distance and the energy, if the file is of a program that fixes them.
    pub usual_columns: Option<[usize; 2]>,
    pub is_of_gromacs: bool,
}

impl Table<'_> {
    fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.reader.file.error(self.rows.rows[0].line(), cause, remedy)
    }

    fn describe(&self, columns: impl IntoIterator<Item = usize>) -> String {
        listed(columns.into_iter().map(|column| (column, self.headings[column].as_str())))
    }

    /// The one that the `key` names, or else the program, or else the only one of `numeric` with one of these `names`.
    fn column(
        &self,
        key: &Option<ColumnName>,
        usual: Option<usize>,
        numeric: &[usize],
        names: &[&str],
    ) -> Result<Option<usize>> {
        let Some(wanted) = key.clone().or(usual.map(|column| ColumnName::Position(column + 1))) else {
            let mut headed =
                numeric.iter().copied().filter(|&column| is_named(&self.headings[column], names));
            return Ok(headed.next().filter(|_| headed.next().is_none()));
        };
        let remedy = || format!("the columns are {}", self.describe(0..self.headings.len()));
        wanted
            .among(&self.headings)
            .map(Some)
            .ok_or_else(|| self.error(format!("there is no column {wanted}"), remedy()))
    }

    fn numbers_rows(&self, column: usize) -> bool {
        let numbers = self.rows.rows.iter().map(|row| row.cell(column).parse::<u32>().map(u64::from));
        numbers.clone().zip(numbers.skip(1)).all(|pair| matches!(pair, (Ok(a), Ok(b)) if a + 1 == b))
    }

    /// What is left of `columns` without the zeros and the forces.
    fn only_energy(&self, distance: usize, columns: &[usize]) -> Result<usize> {
        if let [only] = *columns {
            return Ok(only);
        }
        let of = |column: usize| Ok((column, self.reader.numbers(&self.rows.with_columns([column]))?));
        let (distances, all) =
            (of(distance)?.1, columns.iter().copied().map(of).collect::<Result<Vec<_>>>()?);
        let is_force = |values: &[f64]| {
            all.len() <= MAX_COMPARED && all.iter().any(|other| is_slope(values, &other.1, &distances))
        };
        let left = Vec::from_iter(
            all.iter().filter(|(_, values)| values.iter().any(|&u| u != 0.0) && !is_force(values)),
        );
        let describe = |(column, values): &&(usize, Vec<f64>)| {
            let row = index_of_largest(values.iter().map(|value| -value));
            format!(
                "{}, least {} at r = {}",
                self.describe([*column]),
                significant(values[row], 4),
                distances[row]
            )
        };
        match left[..] {
            [only] => Ok(only.0),
            [] => Err(self.error("no column holds an energy", "check that this is the right file")),
            _ => {
                let choices = Vec::from_iter(left.iter().take(8).map(describe)).join("; ");
                let remedy =
                    format!("set `energy_column` beside `path` to one of them: {choices}; {BY_CELLS}");
                Err(self.error(format!("{} columns could hold the energy", left.len()), remedy))
            }
        }
    }

    fn columns(&self) -> Result<[usize; 2]> {
        let is_numeric =
            |&column: &usize| self.rows.rows.iter().take(3).any(|row| is_value(row.cell(column)));
        let mut left: Vec<usize> = (0..self.headings.len()).filter(is_numeric).collect();
        let (keys, usual) =
            (self.reader.keys, |place: usize| self.usual_columns.map(|columns| columns[place]));
        let distance = self.column(&keys.distance_column, usual(0), &left, &DISTANCE_NAMES)?;
        let energy = self.column(&keys.energy_column, usual(1), &left, &ENERGY_NAMES)?;
        let index = left.first().copied().filter(|&first| left.len() > 2 && self.numbers_rows(first));
        left.retain(|&column| ![index, energy, distance].contains(&Some(column)));
        // Every table has two columns of numbers.
        let distance = distance.unwrap_or_else(|| left.remove(0));
        Ok([distance, energy.map_or_else(|| self.only_energy(distance, &left), Ok)?])
    }

    pub fn curve(&self, notes: &mut Vec<String>) -> Result<Curve> {
        let columns @ [distance, energy] = self.columns()?;
        let headings = columns.map(|column| self.headings[column].clone() + &self.title);
        // VOTCA tells its forces by the file's name alone.
        let kind = self.reader.file.path.extension().filter(|kind| *kind == "force").map(|_| "force");
        let is_force = is_named(&self.headings[energy], &OTHER_NAMES)
            || (self.headings.len() == 2
                && mentions(&headings[1], &["force"])
                && !mentions(&headings[1], &["energy", "potential", "u", "field"]));
        if let Some(name) =
            kind.or(is_force.then_some(&headings[1])).filter(|_| self.reader.keys.energy_column.is_none())
        {
            let remedy = format!(
                "give the energy, which is the force's integral; if column {0} is one, set `energy_column: {0}`",
                energy + 1
            );
            return Err(self.error(format!("`{}` is no energy", excerpt(name)), remedy));
        }
        let (lines, places) = (
            line_ranges(self.rows.rows.iter().map(|row| row.line())),
            columns.map(|column| self.describe([column])),
        );
        notes.push(format!(
            "{lines}: distances from column {}, and energies from column {}",
            places[0], places[1]
        ));
        let curve =
            self.reader.curve(&self.rows.with_columns([distance]), &self.rows.with_columns([energy]))?;
        Ok(Curve { headings, is_of_simulator: self.usual_columns.is_some() || self.is_of_gromacs, ..curve })
    }
}
