//! What FEASST and RASPA mean by the rest of their tables of ln Π.

use std::ops::{Range, RangeInclusive};

use cloudpoint_core::math::{largest, ln, smallest};

use crate::{simulations::header::Header, text::Block};

/// ln Π bends by ln 2 between N = 0, 1 and 2, less a little for attractions, and by at most ln 1.5 further on.
const LEAST_BEND_AT_ZERO: f64 = 0.55;
/// So many equal values at one end of a table stand for states that were not sampled.
const LEAST_FILLED: usize = 4;
/// In ln Π, so 1 % of Π.
const STALE: f64 = 0.01;

/// FEASST lists every state, but samples only these rows, which its comment above the table gives.
pub(super) fn soft_window(comment: &str) -> Option<RangeInclusive<usize>> {
    let lower = comment.to_lowercase();
    let value = |key: &str| {
        let rest = lower.split_once(key)?.1.trim_start_matches(['"', ':', ' ']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    Some(value("soft_min")?..=value("soft_max")?)
}

/// Whether FEASST spliced this table, and so numbered its rows from 0, though `ln_pi` does not start at N = 0.
pub(super) fn is_offset_splice(header: &Header, comment: &str, ln_pi: &[f64]) -> bool {
    let has = |name: &str| header.names.iter().any(|known| known == name);
    let is_splice = has("state")
        && has("delta_ln_prob")
        && has("p_down")
        && (comment.is_empty() || comment.to_lowercase().contains("hours"));
    is_splice && matches!(ln_pi, [a, b, c, ..] if 2.0 * b - a - c < LEAST_BEND_AT_ZERO)
}

/// The rows that `ln_pi` rests on samples for: the longest stretch across which the program did not just copy it.
pub(super) fn sampled_rows(header: &Header, block: &Block, ln_pi: &[f64]) -> Range<usize> {
    let column = |names: &[&str]| {
        header.columns(|name| names.contains(&name)).into_iter().find(|&column| {
            column < block.width && (0..block.rows()).any(|row| block.value(row, column) > 0.0)
        })
    };
    let (up, down) = (column(&["p_up", "cm[1]"]), column(&["p_down", "cm[-1]"]));
    let (trials, last) = (column(&["n_trials"]), ln_pi.len() - 1);
    let is_zero = |row: usize, columns: [Option<usize>; 2]| {
        columns.iter().flatten().any(|&column| block.value(row, column) == 0.0)
    };
    let flat = |end: usize, values: &mut dyn Iterator<Item = &f64>| {
        Some(values.take_while(|&&value| value == ln_pi[end]).count())
            .filter(|&count| count >= LEAST_FILLED)
            .unwrap_or(1)
    };
    let inner = flat(0, &mut ln_pi.iter()) - 1..=ln_pi.len() - flat(last, &mut ln_pi.iter().rev());
    let is_linked = |&a: &usize, &b: &usize| {
        ln_pi[a] != ln_pi[b]
            || (inner.contains(&a)
                && inner.contains(&b)
                && !is_zero(a, [up, trials])
                && !is_zero(b, [down, trials]))
    };
    let rows = Vec::from_iter(0..=last);
    rows.chunk_by(is_linked).max_by_key(|rows| rows.len()).map_or(0..0, |rows| rows[0]..rows[0] + rows.len())
}

/// A table of RASPA's, with the summed chances of each step from each N.
pub(super) struct CollectionMatrix<'a> {
    block: &'a Block<'a>,
    /// Down, stay and up.
    columns: [usize; 3],
}

impl<'a> CollectionMatrix<'a> {
    /// `None` if there is none, or it is empty.
    pub fn of(header: &Header, block: &'a Block<'a>) -> Option<Self> {
        let find = |name: &str| {
            header.names.iter().position(|known| known == name).filter(|&column| column < block.width)
        };
        let matrix = Self { block, columns: [find("cm[-1]")?, find("cm[0]")?, find("cm[1]")?] };
        (0..block.rows()).any(|row| matrix.total(row) > 0.0).then_some(matrix)
    }

    fn total(&self, row: usize) -> f64 {
        self.columns.iter().map(|&column| self.block.value(row, column)).sum()
    }

    /// RASPA gives a ln Π even to states that it never reached.
    pub fn is_unvisited(&self, row: usize) -> bool {
        self.total(row) == 0.0
    }

    /// Whether the matrix has moved on since RASPA last worked out its `column` of ln Π, once in a million steps.
    pub fn is_newer_than(&self, column: &[f64]) -> bool {
        let gaps: Vec<f64> = self.ln_pi().iter().zip(column).map(|(own, written)| own - written).collect();
        column.iter().all(|&value| value == 0.0) || largest(gaps.iter().copied()) - smallest(gaps) > STALE
    }

    /// By detailed balance, from the first state that leads up to the first gap; NaN elsewhere.
    pub fn ln_pi(&self) -> Vec<f64> {
        let chance = |row: usize, step: usize| self.block.value(row, self.columns[step]) / self.total(row);
        let rise = |row: usize| ln(chance(row, 2) / chance(row + 1, 0));
        let (rows, mut ln_pi) = (self.block.rows(), vec![f64::NAN; self.block.rows()]);
        if let Some(first) = (0..rows - 1).find(|&row| rise(row).is_finite()) {
            ln_pi[first] = 0.0;
            for row in (first..rows - 1).take_while(|&row| rise(row).is_finite()) {
                ln_pi[row + 1] = ln_pi[row] + rise(row);
            }
        }
        ln_pi
    }
}
