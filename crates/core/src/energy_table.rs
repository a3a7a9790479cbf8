//! A pair energy that is known at a list of distances.

use serde::{Deserialize, Serialize};

use crate::{
    BadArgument,
    math::{Ranked, largest, square},
};

/// Fewer rows have no shape; more would swell every stored file.
const ROWS: std::ops::RangeInclusive<usize> = 2..=20_000;
/// An energy below this share of the well's depth is a zero that was rounded.
const ROUNDING: f64 = 1e-5;

/// u against r/σᵢⱼ, the same for all pairs.
///
/// It is infinite below the first distance and zero beyond the last. Between rows it follows
/// Steffen's monotone cubic, which never overshoots them. A distance that is
/// given twice is a step. `import::read_potential` reads one from a file.
///
/// ```
/// use cloudpoint::EnergyTable;
///
/// let well = EnergyTable::new(&[(1.0, -1.0), (1.5, -1.0), (1.5, 0.0)])?;
/// assert_eq!([0.9, 1.2, 1.6].map(|r| well.at(r)), [f64::INFINITY, -1.0, 0.0]);
/// assert!(EnergyTable::new(&[(1.0, -1.0), (1.5, -1.0)]).is_err());
/// # Ok::<(), cloudpoint::BadArgument>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<(f64, f64)>", into = "Vec<(f64, f64)>")]
pub struct EnergyTable {
    rows: Vec<(f64, f64)>,
    /// The cubic in the distance from each row, lowest power first.
    cubics: Vec<[f64; 4]>,
    /// The row that the search starts from, for each of many equal steps of the distance.
    starts: Vec<u32>,
    steps_per_distance: f64,
    /// Whether the energies were already divided by kT. It is checked before sampling, and not stored.
    #[doc(hidden)]
    pub is_over_kt: bool,
}

/// What is wrong with a table, and in which row.
pub struct RowFault {
    /// Counted from 0.
    pub row: Option<usize>,
    pub cause: String,
    pub remedy: String,
    /// Whether all that is wrong is that the energy does not reach zero.
    pub lacks_cutoff: bool,
}

impl RowFault {
    fn at(row: impl Into<Option<usize>>, cause: String, remedy: impl Into<String>) -> Self {
        Self { row: row.into(), cause, remedy: remedy.into(), lacks_cutoff: false }
    }
}

impl EnergyTable {
    /// From rows of (r/σᵢⱼ, u) in rising distance. The first may be infinite; the last must be zero.
    pub fn new(rows: &[(f64, f64)]) -> Result<Self, BadArgument> {
        Self::checked(rows).map_err(|RowFault { row, cause, remedy, .. }| {
            let place = row.map(|row| format!("row {}: ", row + 1)).unwrap_or_default();
            BadArgument::new("model.path", format!("{place}{cause}"), remedy)
        })
    }

    #[doc(hidden)]
    pub fn checked(rows: &[(f64, f64)]) -> Result<Self, RowFault> {
        let core = rows.iter().take_while(|row| row.1 == f64::INFINITY).count();
        (0..rows.len()).try_for_each(|index| check_row(rows, index, core))?;
        if !ROWS.contains(&(rows.len() - core)) {
            let cause = format!("the table has {} rows with a finite energy", rows.len() - core);
            let remedy = format!("give {} to {} rows of r/σ and u", ROWS.start(), ROWS.end());
            return Err(RowFault::at(None, cause, remedy));
        }
        let (distance, energy) = rows[rows.len() - 1];
        if energy.abs() > ROUNDING * largest(rows.iter().map(|row| -row.1)).max(0.0) {
            let fault = RowFault::at(
                rows.len() - 1,
                format!("the energy does not reach zero: the table ends with u = {energy}"),
                format!(
                    "extend or shift it; to cut the potential off there, add a row with r = {distance} and u = 0"
                ),
            );
            return Err(RowFault { lacks_cutoff: true, ..fault });
        }
        // Zeros beyond the first would only lengthen the range.
        let zeros = rows.iter().rev().take_while(|row| row.1 == 0.0).count();
        Ok(Self::interpolating(rows[core..(rows.len() + 1 - zeros).clamp(core + 2, rows.len())].to_vec()))
    }

    fn interpolating(rows: Vec<(f64, f64)>) -> Self {
        let smooth_parts = rows.chunk_by(|a, b| a.0 < b.0);
        let cubics = smooth_parts.flat_map(cubics).collect();
        let steps_per_distance = (4 * rows.len()) as f64 / rows[rows.len() - 1].0;
        // One row early, so that rounding cannot pass the right one.
        let start = |step: usize| rows.partition_point(|row| row.0 * steps_per_distance < step as f64);
        let starts = (0..=4 * rows.len()).map(|step| start(step).saturating_sub(1) as u32).collect();
        Self { rows, cubics, starts, steps_per_distance, is_over_kt: false }
    }

    /// The r/σᵢⱼ from which the energy is finite, and that from which it is zero.
    #[inline]
    pub fn span(&self) -> (f64, f64) {
        (self.rows[0].0, self.rows[self.rows.len() - 1].0)
    }

    /// The r/σᵢⱼ of each row.
    #[doc(hidden)]
    pub fn distances(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|row| row.0)
    }

    /// The (r/σᵢⱼ, u) of the deepest row, if any attracts.
    #[doc(hidden)]
    pub fn well(&self) -> Option<(f64, f64)> {
        self.rows.iter().copied().filter(|row| row.1 < 0.0).min_by(|a, b| a.1.nan_last(&b.1))
    }

    /// u at r/σᵢⱼ = `distance`.
    #[inline(always)]
    pub fn at(&self, distance: f64) -> f64 {
        let (first, last) = self.span();
        if distance < first {
            return f64::INFINITY;
        }
        if distance >= last || distance.is_nan() {
            return 0.0;
        }
        let mut row = self.starts[(distance * self.steps_per_distance) as usize] as usize;
        while self.rows[row + 1].0 <= distance {
            row += 1;
        }
        let (x, [a, b, c, d]) = (distance - self.rows[row].0, self.cubics[row]);
        a + x * (b + x * (c + x * d))
    }
}

/// The first `core` rows are infinite.
fn check_row(rows: &[(f64, f64)], index: usize, core: usize) -> Result<(), RowFault> {
    let (distance, energy) = rows[index];
    let before = |back: usize| index.checked_sub(back).map(|row| rows[row].0);
    let (cause, remedy) = if !(0.0..1e6).contains(&distance) {
        (format!("the distance is {distance}"), "the first column is r/σ, which is not negative")
    } else if let Some(previous) = before(1).filter(|&previous| previous > distance) {
        (
            format!("the distances are not in order: {distance} follows {previous}"),
            "sort the rows by rising r/σ",
        )
    } else if before(2) == Some(distance) {
        (format!("the distance {distance} is given three times"), "give it once, or twice for a step")
    } else if index >= core && !(-1e100..1e100).contains(&energy) {
        (format!("the energy is {energy}"), "only the first rows, which are the hard core, may be infinite")
    } else {
        return Ok(());
    };
    Err(RowFault::at(index, cause, remedy))
}

/// One for each of `rows`, whose distances differ.
fn cubics(rows: &[(f64, f64)]) -> Vec<[f64; 4]> {
    let chords: Vec<(f64, f64)> = rows
        .windows(2)
        .map(|ends| (ends[1].0 - ends[0].0, (ends[1].1 - ends[0].1) / (ends[1].0 - ends[0].0)))
        .collect();
    let slope = |row: usize| match (row.checked_sub(1).map(|before| chords[before]), chords.get(row)) {
        (Some((left, before)), Some(&(right, after))) if before * after > 0.0 => {
            let parabola = (before * right + after * left) / (left + right);
            parabola.abs().min(2.0 * before.abs().min(after.abs())).copysign(after)
        }
        (Some((_, only)), None) | (None, Some(&(_, only))) => only,
        _ => 0.0,
    };
    let cubic = |row: usize| {
        let Some(&(width, chord)) = chords.get(row) else { return [rows[row].1, 0.0, 0.0, 0.0] };
        let (from, to) = (slope(row), slope(row + 1));
        [
            rows[row].1,
            from,
            (3.0 * chord - 2.0 * from - to) / width,
            (from + to - 2.0 * chord) / square(width),
        ]
    };
    (0..rows.len()).map(cubic).collect()
}

impl TryFrom<Vec<(f64, f64)>> for EnergyTable {
    type Error = BadArgument;

    fn try_from(rows: Vec<(f64, f64)>) -> Result<Self, BadArgument> {
        Self::new(&rows)
    }
}

impl From<EnergyTable> for Vec<(f64, f64)> {
    fn from(table: EnergyTable) -> Self {
        table.rows
    }
}
