//! A number for each pair of species.

use serde::{Deserialize, Serialize};

use crate::{BadArgument, Parent, require};

/// The most species that a matrix may have.
pub const MAX_MATRIX_SPECIES: usize = 64;
/// Mirrored entries may differ by this share of the largest, as rounding leaves them.
const ROUNDING: f64 = 1e-9;

/// A symmetric matrix with a row for each species, of which there are at most 64.
///
/// ```
/// use cloudpoint::PairMatrix;
///
/// let matrix = PairMatrix::new(&[[1.0, 0.4], [0.4, 0.9]])?.named(&["A", "B"])?;
/// assert_eq!(matrix.rows()[1], [0.4, 0.9]);
/// let error = PairMatrix::new(&[[1.0, 0.4], [0.5, 0.9]]).unwrap_err();
/// assert!(error.cause.contains("row 2, column 1"));
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PairMatrix {
    rows: Vec<Vec<f64>>,
    /// Names must not change a random number.
    #[serde(skip)]
    names: Vec<String>,
}

const KEY: &str = "matrix";

impl PairMatrix {
    /// With its rows in the order of the parent's species.
    pub fn new(rows: &[impl AsRef<[f64]>]) -> Result<Self, BadArgument> {
        Self::labelled(rows.iter().map(|row| row.as_ref().to_vec()).collect(), Vec::new())
    }

    /// With a name for each row. They are matched with the parent's, in any order.
    pub fn named(self, names: &[impl AsRef<str>]) -> Result<Self, BadArgument> {
        let cause = format!("there are {} names for {} rows", names.len(), self.rows.len());
        require(names.len() == self.rows.len(), KEY, cause, "give one name for each row")?;
        Self::labelled(self.rows, names.iter().map(|name| name.as_ref().trim().to_owned()).collect())
    }

    /// Faults are told by these `names`, of which there is one for each row, or none.
    #[doc(hidden)]
    pub fn labelled(rows: Vec<Vec<f64>>, names: Vec<String>) -> Result<Self, BadArgument> {
        let (count, mut matrix) = (rows.len(), Self { rows, names });
        let remedy = format!("use 1 to {MAX_MATRIX_SPECIES} species");
        require(
            (1..=MAX_MATRIX_SPECIES).contains(&count),
            KEY,
            format!("the matrix has {count} rows"),
            remedy,
        )?;
        for (i, row) in matrix.rows.iter().enumerate() {
            let (label, length) = (matrix.label(i), row.len());
            let cause = format!(
                "the matrix is not square: it has {count} rows, and row {label} has {length} columns"
            );
            require(length == count, KEY, cause, "give every row one number for each species")?;
            let is_repeated = matrix.names.get(i).is_some_and(|name| matrix.names[..i].contains(name));
            require(!is_repeated, KEY, format!("row {label} repeats a name"), "give each species one row")?;
        }
        matrix.require_each(f64::is_finite, "give a number")?;
        let largest = matrix.largest();
        for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let (lower, upper) = (matrix.rows[i][j], matrix.rows[j][i]);
            let (here, there) = (matrix.place(i, j), matrix.place(j, i));
            let cause = format!("the matrix is not symmetric: {here} is {lower}, but {there} is {upper}");
            require((lower - upper).abs() <= ROUNDING * largest, KEY, cause, "give both the same number")?;
            matrix.rows[i][j] = upper;
        }
        Ok(matrix)
    }

    /// Its numbers.
    pub fn rows(&self) -> &[Vec<f64>] {
        &self.rows
    }

    /// Those of its rows; empty if they have none.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The largest size of any entry.
    #[doc(hidden)]
    pub fn largest(&self) -> f64 {
        crate::math::largest(self.rows.iter().flatten().map(|entry| entry.abs()))
    }

    fn label(&self, index: usize) -> String {
        self.names.get(index).map_or((index + 1).to_string(), |name| format!("{} (`{name}`)", index + 1))
    }

    fn place(&self, row: usize, column: usize) -> String {
        format!("row {}, column {}", self.label(row), self.label(column))
    }

    /// Refuses the first entry that is not valid.
    #[doc(hidden)]
    pub fn require_each(&self, is_valid: impl Fn(f64) -> bool, remedy: &str) -> Result<(), BadArgument> {
        let mut entries = self
            .rows
            .iter()
            .enumerate()
            .flat_map(|(i, row)| (0..).zip(row).map(move |(j, &entry)| (i, j, entry)));
        match entries.find(|entry| !is_valid(entry.2)) {
            Some((i, j, entry)) => {
                Err(BadArgument::new(KEY, format!("{} is {entry}", self.place(i, j)), remedy))
            }
            None => Ok(()),
        }
    }

    /// With its rows in the order of `parent`'s species, and without names.
    #[doc(hidden)]
    pub fn for_parent(&self, parent: &Parent) -> Result<Self, BadArgument> {
        let remedy = "list the species, as in `parent: {distribution: discrete, names: [A, B], fractions: [0.8, 0.2]}`";
        let cause = "a matrix needs a discrete parent, with a share for each species";
        let species = parent.listed().ok_or_else(|| BadArgument::new(KEY, cause, remedy))?.len();
        let (own, wanted) = (&self.names, parent.names());
        let order: Vec<usize> = if own.is_empty() || wanted.is_empty() {
            let cause =
                format!("the matrix has {} rows, and the parent has {species} species", self.rows.len());
            require(self.rows.len() == species, KEY, cause, "give one row and one column for each species")?;
            (0..species).collect()
        } else {
            let remedy = format!("the parent's `names` are {}", wanted.join(", "));
            if let Some(stranger) = own.iter().position(|name| !wanted.contains(name)) {
                let cause =
                    format!("row and column {} belong to no species of the parent", self.label(stranger));
                return Err(BadArgument::new(KEY, cause, remedy));
            }
            let row = |name: &String| {
                let cause = format!("the matrix has no row and column for `{name}`");
                let missing =
                    || BadArgument::new(KEY, cause, "add them, or leave that species out of the parent");
                own.iter().position(|own| own == name).ok_or_else(missing)
            };
            wanted.iter().map(row).collect::<Result<_, _>>()?
        };
        let rows = order.iter().map(|&i| order.iter().map(|&j| self.rows[i][j]).collect()).collect();
        Ok(Self { rows, names: Vec::new() })
    }
}
