//! Where a file has its potential: in the cells that are named, or in a table below its headings.

use cloudpoint_core::{Result, require};

use super::{Curve, columns::Table, lammps};
use crate::{
    Decimal, InputFile, PotentialFile, Separator,
    text::{Area, CellRange, NamedCells, Punctuation, Row, Sheet, excerpt, parse_number},
};

pub(super) const BY_CELLS: &str =
    "or name the cells, as in `distance_cells: A2:A400` and `energy_cells: B2:B400`";
const MAX_CELLS: usize = 1 << 22;

/// Takes Fortran's D exponents, and the usual words for a hard core.
fn value(decimal: Decimal, cell: &str) -> Option<f64> {
    let is_infinite =
        ["inf", "infinity", "∞"].iter().any(|word| cell.trim_start_matches('+').eq_ignore_ascii_case(word));
    if is_infinite { Some(f64::INFINITY) } else { parse_number(decimal, &cell.replace(['D', 'd'], "e")) }
}

pub(super) fn is_value(cell: &str) -> bool {
    value(Decimal::Point, cell).or(value(Decimal::Comma, cell)).is_some()
}

fn is_grace(row: &Row) -> bool {
    row.cell(0).starts_with(['@', '&'])
}

pub(super) struct Reader<'a> {
    pub file: &'a InputFile,
    pub keys: &'a PotentialFile,
    decimal: Decimal,
}

impl<'a> Reader<'a> {
    pub fn numbers(&self, area: &Area) -> Result<Vec<f64>> {
        area.require_one_format(self.file)?;
        let number = |(row, column): (&Row, usize)| {
            let cause = || format!("`{}` is not a number", excerpt(row.cell(column)));
            value(self.decimal, row.cell(column))
                .ok_or_else(|| self.file.error(row.line(), cause(), "repair or remove the line"))
        };
        area.cells().map(number).collect()
    }

    pub fn curve(&self, distances: &Area, energies: &Area) -> Result<Curve> {
        let rows = self.numbers(distances)?.into_iter().zip(self.numbers(energies)?).collect();
        Ok(Curve { rows, lines: energies.cells().map(|cell| cell.0.line()).collect(), ..Curve::default() })
    }

    fn in_cells(&self, rows: &[Row], cells: &NamedCells) -> Result<Curve> {
        let (distances, is_across) = cells.first.strips(rows, None)?;
        let energies = cells
            .second
            .as_ref()
            .map_or(Ok((Vec::new(), is_across)), |range| range.strips(rows, Some(is_across)))?
            .0;
        let is_paired =
            distances.len() == 1 && energies.len() == 1 && distances[0].len() == energies[0].len();
        let remedy = "give one row or column as `distance_cells`, and an equally long one as `energy_cells`";
        require(is_paired, "energy_cells", "the cells do not pair up", remedy)?;
        self.curve(&distances[0], &energies[0])
    }

    fn table(&'a self, rows: &'a [Row]) -> Result<Table<'a>> {
        let damaged = |row: &Row, cause: String| {
            self.file.error(row.line(), cause, format!("repair or remove the line, {BY_CELLS}"))
        };
        let is_data = |row: &Row| {
            row.numeric_cells() > 0 && !is_grace(row) && row.cells().filter(|cell| is_value(cell)).count() > 1
        };
        // VOTCA flags the rows that have no value.
        let Some(first) = rows.iter().position(|row| is_data(row) && row.cell(2) != "u") else {
            let remedy = format!("give two columns, r/σ and then u; {BY_CELLS}");
            return Err(self.file.error(None, "no rows of two numbers were found", remedy));
        };
        let (data, width) = (
            Vec::from_iter(rows[first..].iter().filter(|row| !row.is_comment && !is_grace(row))),
            rows[first].width(),
        );
        if let Some(row) = data.iter().find(|row| row.width() != width) {
            return Err(damaged(
                row,
                format!("the row has {} cells where {width} are expected", row.width()),
            ));
        }
        let is_of_votca = data.iter().all(|row| ["i", "o", "u"].contains(&row.cell(width - 1)));
        if let Some(row) = data.iter().find(|row| is_of_votca && row.cell(2) == "u") {
            return Err(damaged(row, "the row is flagged as undefined".to_owned()));
        }
        // VOTCA's comments name folders and versions, and no columns.
        let above = if is_of_votca { &[] } else { &rows[..first] };
        // A damaged first row must not pass for the heading, which would move the hard core.
        let is_like_number = |cell: &str| is_value(cell) || cell.starts_with(char::is_numeric);
        if let Some(row) = above.last().filter(|row| !is_grace(row) && row.cells().any(is_like_number)) {
            return Err(damaged(
                row,
                "the row is neither a heading nor a distance with its energy".to_owned(),
            ));
        }
        let headings = headings(above, width);
        let is_bare = headings.iter().all(String::is_empty);
        Ok(Table {
            reader: self,
            rows: Area::new(data, None),
            title: above.last().filter(|_| is_bare).map(Row::text).unwrap_or_default(),
            headings,
            usual_columns: is_of_votca.then_some([0, 1]),
            is_of_gromacs: above.iter().any(is_grace) || (is_bare && width == 7),
        })
    }
}

/// One for each of `width` columns: the labels of a Grace file's axes, or else the line `above` the numbers.
fn headings(above: &[Row], width: usize) -> Vec<String> {
    let label = |axis: &str| {
        above.iter().find_map(|row| Some(row.text().split_once(&format!("{axis} label "))?.1.to_owned()))
    };
    let mut headings =
        Vec::from_iter(label("xaxis").zip(label("yaxis")).map(<[String; 2]>::from).into_iter().flatten());
    for cell in above.last().filter(|_| headings.is_empty()).iter().flat_map(|row| row.cells()) {
        // Where spaces part the columns, they also part a name from its unit.
        match headings
            .last_mut()
            .filter(|_| cell.starts_with(['(', '[']) && above[above.len() - 1].width() > width)
        {
            Some(name) => *name += &format!(" {cell}"),
            None => headings.push(cell.to_owned()),
        }
    }
    if headings.len() == width { headings } else { vec![String::new(); width] }
}

pub(super) fn read(file: &InputFile, keys: &PotentialFile, notes: &mut Vec<String>) -> Result<Curve> {
    let has_columns =
        keys.section.is_some() || keys.distance_column.is_some() || keys.energy_column.is_some();
    let cells = CellRange::pair(
        [("distance_cells", &keys.distance_cells), ("energy_cells", &keys.energy_cells)],
        has_columns,
    )?;
    let section = if cells.is_some() { None } else { lammps::section(file, keys.section.as_ref())? };
    let marks = Punctuation {
        decimal: keys.decimal,
        separator: keys.separator.or(section.as_ref().map(|_| Separator::Space)),
        lines: cells
            .as_ref()
            .map(|cells| &cells.lines)
            .or(section.as_ref().map(|section| &section.lines))
            .cloned(),
    };
    let Sheet { rows, decimal } = Sheet::read(file, &marks)?;
    if rows.iter().map(Row::width).sum::<usize>() > MAX_CELLS {
        return Err(file.error(
            None,
            format!("the table exceeds the limit of {MAX_CELLS} cells"),
            "thin its rows",
        ));
    }
    let reader = Reader { file, keys, decimal };
    match (cells, section) {
        (Some(cells), _) => reader.in_cells(&rows, &cells),
        (_, None) => reader.table(&rows)?.curve(notes),
        (_, Some(section)) => {
            notes.push(format!("the section `{}`", excerpt(&section.keyword)));
            let mut curve = Table { usual_columns: Some([1, 2]), ..reader.table(&rows)? }.curve(notes)?;
            section.apply(file, &mut curve)?;
            Ok(curve)
        }
    }
}
