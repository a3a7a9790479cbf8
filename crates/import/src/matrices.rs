//! A matrix as a table: its numbers, and a name above each column and before each row.

use std::path::Path;

use cloudpoint_core::{Decimal, MAX_MATRIX_SPECIES, PairMatrix, Result};

use crate::{
    InputFile, MAX_TABLE_BYTES,
    containers::Unpacking,
    text::{Row, any_number, excerpt, listed, parse_number},
};

/// Of equally good ones, the last is taken.
const DELIMITERS: [u8; 4] = *b" ,;\t";
/// With room for titles and notes. The rest of a longer file is no matrix's.
const MOST_LINES: usize = 16 * MAX_MATRIX_SPECIES;
const LAYOUT: &str = "write the names above the columns and before the rows, and a number in every cell";

/// Reads a matrix from text or a workbook, and tells how it was understood.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("attractions.csv");
/// std::fs::write(&path, ";B;A\nA;0,4;1\nB;0,9;0,4\n")?;
/// let (matrix, _notes) = cloudpoint::import::read_matrix(&path)?;
/// assert_eq!(matrix.rows(), [[1.0, 0.4], [0.4, 0.9]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_matrix(path: impl AsRef<Path>) -> Result<(PairMatrix, Vec<String>)> {
    parse_matrix(InputFile::read(path.as_ref(), MAX_TABLE_BYTES)?)
}

pub fn parse_matrix(file: InputFile) -> Result<(PairMatrix, Vec<String>)> {
    let mut notes = Vec::new();
    let file = &file.unpacked(Unpacking::of_table(None, None), &mut notes)?;
    let text = file.text()?;
    let lines = || (1..).zip(text.lines()).filter(|line| !line.1.trim().is_empty()).take(MOST_LINES);
    let splits = DELIMITERS.map(|delimiter| Row::split(lines(), delimiter));
    let numbers = |rows: &Vec<Row>| rows.iter().map(Row::numeric_cells).sum::<usize>();
    let rows = splits.into_iter().max_by_key(numbers).unwrap_or_default();
    let table = Table::find(&rows).ok_or_else(|| file.error(None, "the table holds no matrix", LAYOUT))?;
    let has_comma = |row: &Row| table.entries(row).any(|cell| cell.contains(','));
    let decimal = if table.body.iter().copied().any(has_comma) { Decimal::Comma } else { Decimal::Point };

    let (names, order) = table.names(file)?;
    let read = |(index, row): (usize, &&Row)| {
        let entry = |&column: &usize| {
            let cell = row.cell(table.first_column + column);
            let place = format!("row {}, column {}", index + 1, column + 1);
            let cause = if cell.is_empty() {
                format!("{place} is empty")
            } else {
                format!("{place} is `{}`", excerpt(cell))
            };
            let number = parse_number(decimal, cell).filter(|_| !cell.ends_with('%'));
            number.ok_or_else(|| {
                file.error(row.line(), cause, "give a number, also where the mirrored cell has it")
            })
        };
        let (width, count) = (table.entries(row).count(), table.body.len());
        if width != count {
            let cause = format!(
                "the matrix is not square: it has {count} rows, and row {} has {width} columns",
                index + 1
            );
            return Err(file.error(row.line(), cause, LAYOUT));
        }
        order.iter().map(entry).collect()
    };
    let entries = table.body.iter().enumerate().map(read).collect::<Result<_>>()?;
    notes.push(match &names[..] {
        [] => format!(
            "a matrix of {} rows without names, taken in the order of the parent's species",
            order.len()
        ),
        names => format!(
            "a matrix with rows and columns for {}",
            listed(names.iter().map(String::as_str).enumerate())
        ),
    });
    let matrix =
        PairMatrix::labelled(entries, names).map_err(|fault| file.error(None, fault.cause, fault.remedy))?;
    Ok((matrix, notes))
}

/// Where the parts of a matrix lie among the rows of a file.
struct Table<'a> {
    header: Option<&'a Row>,
    body: Vec<&'a Row>,
    /// That of the first numbers. Any names are in the one before.
    first_column: usize,
    has_row_names: bool,
}

impl<'a> Table<'a> {
    fn find(rows: &'a [Row]) -> Option<Self> {
        let is_word = |cell: &str| !cell.is_empty() && any_number(cell).is_none();
        let mut start = rows.iter().position(|row| row.numeric_cells() > 0)?;
        // Species may be numbered. Their header is then known by its corner.
        let is_numbered = rows.get(start + 1).is_some_and(|next| {
            let corner = rows[start].cell(next.lead());
            !is_word(next.cell(next.lead())) && (is_word(corner) || corner.is_empty())
        });
        let has_number_as_name = rows.get(start + 1).is_some_and(|next| rows[start].lead() > next.lead());
        start += usize::from(is_numbered || has_number_as_name);
        let end = rows.iter().rposition(|row| row.numeric_cells() > 0)?;
        let body: Vec<&Row> = rows[start..=end.max(start)].iter().filter(|row| !row.is_comment).collect();
        let lead = body.iter().map(|row| row.lead()).min()?;
        let has_row_names = is_numbered || is_word(body[0].cell(lead));
        let names_columns = |row: &&Row| {
            !row.is_comment || (body.len()..=body.len() + 1).contains(&(row.width() - row.lead()))
        };
        let header = rows[..start].last().filter(names_columns);
        Some(Self { header, body, first_column: lead + usize::from(has_row_names), has_row_names })
    }

    fn entries(&self, row: &'a Row) -> impl Iterator<Item = &'a str> {
        row.cells().skip(self.first_column)
    }

    /// Those of the rows, if there are any, and for each the column of the same species.
    fn names(&self, file: &InputFile) -> Result<(Vec<String>, Vec<usize>)> {
        let count = self.body.len();
        let of_rows = self
            .body
            .iter()
            .filter(|_| self.has_row_names)
            .map(|row| row.cell(self.first_column - 1).to_owned());
        let (of_rows, in_order): (Vec<String>, Vec<usize>) = (of_rows.collect(), (0..count).collect());
        let Some(header) = self.header else { return Ok((of_rows, in_order)) };
        let mut of_columns: Vec<&str> = header.cells().skip(header.lead()).collect();
        // Some programs write a heading above the names of the rows, and some leave out even its cell.
        if self.has_row_names && of_columns.len() > self.entries(self.body[0]).count() {
            of_columns.remove(0);
        }
        let fault = |cause: String| file.error(header.line(), cause, LAYOUT);
        if of_columns.len() != count {
            return Err(fault(format!(
                "the matrix is not square: it has {count} rows, and {} columns have names",
                of_columns.len()
            )));
        } else if !self.has_row_names {
            return Ok((of_columns.into_iter().map(str::to_owned).collect(), in_order));
        }
        let column = |(index, name): (usize, &String)| {
            let missing =
                || fault(format!("row {} is named `{}`, but no column is", index + 1, excerpt(name)));
            of_columns.iter().position(|own| own == name).ok_or_else(missing)
        };
        let order = of_rows.iter().enumerate().map(column).collect::<Result<_>>()?;
        Ok((of_rows, order))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<PairMatrix> {
        Ok(parse_matrix(InputFile::new("matrix.csv", text.into()))?.0)
    }

    #[test]
    fn every_usual_layout_gives_the_same_matrix() {
        let layouts = [
            (",A,B\nA,1,-0.4\nB,-0.4,0.9\n", "A B"),
            ("species;B;A\r\nA;−0,4;1\r\nB;0,9;-0,4\r\n", "A B"),
            ("\"A\" \"B\"\n\"A\" 1 -0.4\n\"B\" -0.4 0.9\n", "A B"),
            ("Pair energies\n\n\t\tA\tB\n\tA\t1\t-0.4\n\tB\t-0.4\t0.9\nfrom a fit\n", "A B"),
            ("# A B\n1.0e0 -4e-1\n-4e-1 9e-1\n", "A B"),
            ("A,B\n1,-0.4\n-0.4,0.9\n", "A B"),
            ("A, 1, -0.4\nB, -0.4, 0.9\n", "A B"),
            (",0,1\n0,1,-0.4\n1,-0.4,0.9\n", "0 1"),
            (",A,53\nA,1,-0.4\n53,-0.4,0.9\n", "A 53"),
            ("# made by a script of ours\n1 -0.4\n-0.4 0.9\n", ""),
        ];
        for (text, names) in layouts {
            let matrix = parsed(text).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!(matrix.rows(), [[1.0, -0.4], [-0.4, 0.9]], "{text}");
            assert_eq!(matrix.names().join(" "), names, "{text}");
        }
    }

    #[test]
    fn a_fault_is_told_by_its_row_and_column() {
        let faults = [
            ("", "holds no matrix"),
            (
                ",A,B\nA,1,0.4\nB,0.5,0.9\n",
                "row 2 (`B`), column 1 (`A`) is 0.5, but row 1 (`A`), column 2 (`B`) is 0.4",
            ),
            (
                ",A,B\nA,1,0.4\nB,0.4\n",
                ":3: the matrix is not square: it has 2 rows, and row 2 has 1 columns",
            ),
            (",A,B,C\nA,1,0.4,0\nB,0.4,0.9,0\n", "2 rows, and 3 columns have names"),
            (",A,B\nA,1,0.4\nC,0.4,0.9\n", "row 2 is named `C`, but no column is"),
            (",A,B\nA,1,0.4\nB,,0.9\n", ":3: row 2, column 1 is empty"),
            (",A,B\nA,1,n/a\nB,0.4,0.9\n", ":2: row 1, column 2 is `n/a`"),
            (",A,A\nA,1,1\nA,1,1\n", "row 2 (`A`) repeats a name"),
        ];
        for (text, expected) in faults {
            let error = parsed(text).unwrap_err().to_string();
            assert!(error.contains(expected), "{text}: {error}");
        }
    }
}
