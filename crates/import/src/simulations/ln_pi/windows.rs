//! Telling windows of ln Π from repeats, and joining the windows.

use std::{collections::BTreeMap, fmt::Display, path::PathBuf};

use cloudpoint_core::{
    Error, Result, drift,
    math::{dot, mean, variance},
    note, require,
};

use crate::text::SAME_READING;

/// Tables are repeats if they share this much of the shorter range of counts; their tails may be ragged.
const REPEAT_SHARE: f64 = 0.9;
/// Two tables are not of the same states if they differ, as a root mean square of ln Π, by more than an
/// amount and by more than a share of their own variation. Any one of these pairs suffices.
const MOST_NOISE: [(f64, f64); 2] = [(1.0, 0.1), (0.1, 0.3)];
/// Nor if they differ in length, and by this pair.
const MOST_NOISE_OF_UNEQUAL: (f64, f64) = (0.25, 0.1);
const CHECK_ACTIVITIES: &str = "check each one's `ln_activity` and convergence";

type CellValues = BTreeMap<Vec<u32>, f64>;

/// ln Π of each sampled set of counts, at the activities of its run.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LnPiTable {
    pub path: PathBuf,
    pub cells: CellValues,
    pub ln_activities: Vec<f64>,
    /// Whether the user has said where its counts start.
    pub is_placed: bool,
}

/// The same, moved to activities of 1.
pub struct Histogram(pub(super) CellValues);

pub(super) fn as_floats(counts: &[u32]) -> Vec<f64> {
    counts.iter().map(|&count| f64::from(count)).collect()
}

impl LnPiTable {
    /// Of the total count.
    pub fn range(&self) -> (u64, u64) {
        let totals =
            || self.cells.keys().map(|counts| counts.iter().map(|&count| u64::from(count)).sum::<u64>());
        (totals().min().unwrap_or(0), totals().max().unwrap_or(0))
    }

    /// For one species.
    pub fn shift(&mut self, by: i64) {
        let moved = |(counts, ln_pi): (&Vec<u32>, &f64)| {
            Some((vec![u32::try_from(i64::from(counts[0]) + by).ok()?], *ln_pi))
        };
        self.cells = self.cells.iter().filter_map(moved).collect();
    }

    fn histogram(&self) -> Histogram {
        let moved = |(counts, ln_pi): (&Vec<u32>, &f64)| {
            (counts.clone(), ln_pi - dot(&as_floats(counts), &self.ln_activities))
        };
        Histogram(self.cells.iter().map(moved).collect())
    }

    fn name(&self) -> impl Display {
        self.path.file_name().unwrap_or_default().display()
    }

    /// How far `other`, moved to this one's activities, lies above it.
    fn excess(&self, other: &Self, counts: &[u32]) -> Option<f64> {
        let change: Vec<f64> =
            self.ln_activities.iter().zip(&other.ln_activities).map(|(own, other)| own - other).collect();
        Some(other.cells.get(counts)? + dot(&as_floats(counts), &change) - self.cells.get(counts)?)
    }

    /// What is amiss if `other` is tilted against this one, as by a wrong activity.
    fn tilt(&self, other: &Self) -> Option<String> {
        let along = |species: usize| {
            let step = |counts: &Vec<u32>| {
                let mut next = counts.clone();
                next[species] = next[species].checked_add(1)?;
                Some(self.excess(other, &next)? - self.excess(other, counts)?)
            };
            drift(&Vec::from_iter(self.cells.keys().filter_map(step)))
                .filter(|slope| slope.abs() > SAME_READING)
        };
        let slope = (0..self.ln_activities.len()).find_map(along)?.abs();
        Some(format!("this table contradicts {}: they differ as if ln z were off by {slope:.3}", self.name()))
    }

    /// Refuses `other` if it disagrees grossly with this one where both have values.
    fn compare(&self, other: &Self, as_repeats: bool, remedy: &str) -> Result<()> {
        let pair = |(counts, own): (&Vec<u32>, &f64)| Some((*own, self.excess(other, counts)?));
        let (own, differences): (Vec<f64>, Vec<f64>) = self.cells.iter().filter_map(pair).unzip();
        let noise = variance(&differences).sqrt();
        let exceeds = |(amount, share): (f64, f64)| noise > amount.max(share * variance(&own).sqrt());
        let is_unequal = share(self.range(), other.range(), u64::max) < REPEAT_SHARE;
        // Windows share a few states, over which ln Π may hardly vary.
        let disagree = if as_repeats {
            MOST_NOISE.into_iter().any(exceeds) || (is_unequal && exceeds(MOST_NOISE_OF_UNEQUAL))
        } else {
            exceeds(MOST_NOISE[0])
        };
        if own.len() > 2 && disagree && !(as_repeats && self.is_placed && other.is_placed) {
            let cause = format!("ln Π differs from that of {} by {noise:.1} at the same counts", self.name());
            return Err(Error::input(&other.path, None, cause, remedy));
        }
        Ok(())
    }
}

/// The counts that two ranges have in common, over those of the `reference` that is picked from their lengths.
fn share(a: (u64, u64), b: (u64, u64), reference: fn(u64, u64) -> u64) -> f64 {
    (a.1.min(b.1) + 1).saturating_sub(a.0.max(b.0)) as f64 / (reference(a.1 - a.0, b.1 - b.0) + 1) as f64
}

/// Renumbers each table to start `overlap` states before the end of the previous one.
fn chain(tables: &mut [LnPiTable], overlap: usize) -> Result<()> {
    let is_possible = overlap > 0
        && tables.iter().all(|table| table.ln_activities.len() == 1 && table.cells.len() > overlap);
    let remedy = "give at least 1, and less than the length of every window; it is for one species";
    require(is_possible, "data.overlap", format!("the windows cannot share {overlap} state(s)"), remedy)?;
    for index in 1..tables.len() {
        let by = (tables[index - 1].range().1 + 1 - overlap as u64) as i64 - tables[index].range().0 as i64;
        tables[index].shift(by);
    }
    Ok(())
}

/// Each window is moved up or down to meet those before it, and shared cells are averaged.
fn join(windows: &[&LnPiTable]) -> Result<Histogram> {
    let mut sums: BTreeMap<Vec<u32>, (f64, f64)> = BTreeMap::new();
    for (index, window) in windows.iter().enumerate() {
        let cells = window.histogram().0;
        let gap =
            |(counts, ln_pi): (&Vec<u32>, &f64)| sums.get(counts).map(|(sum, number)| sum / number - ln_pi);
        let gaps: Vec<f64> = cells.iter().filter_map(gap).collect();
        if index > 0 && gaps.is_empty() {
            let reached = windows[..index].iter().map(|window| window.range().1).max().unwrap_or(0);
            let cause = format!(
                "this window starts at N = {}, and shares no state with those below it, which end at {reached}",
                window.range().0
            );
            return Err(Error::input(
                &window.path,
                None,
                cause,
                "add a window that overlaps both, by one state or more",
            ));
        }
        let offset = if index > 0 { mean(&gaps) } else { 0.0 };
        for (counts, ln_pi) in cells {
            let sum = sums.entry(counts).or_default();
            *sum = (sum.0 + ln_pi + offset, sum.1 + 1.0);
        }
    }
    Ok(Histogram(sums.into_iter().map(|(counts, (sum, number))| (counts, sum / number)).collect()))
}

/// Independent repeats of the whole table.
pub(crate) fn arrange(
    mut tables: Vec<LnPiTable>,
    overlap: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<Vec<Histogram>> {
    require(
        tables.iter().any(|table| table.cells.len() > 1),
        "data.files",
        "each file holds a single state, or none, and one value of ln Π says nothing",
        "build the table from the chances of a step, by ln Π(N + 1) − ln Π(N) = ln[P_up(N) / P_down(N + 1)]",
    )?;
    if let Some(empty) = tables.iter().find(|table| table.cells.is_empty()) {
        return Err(Error::input(&empty.path, None, "no cell of this table was sampled", "leave it out"));
    }
    if let Some(overlap) = overlap {
        chain(&mut tables, overlap)?;
    }
    let ranges: Vec<(u64, u64)> = tables.iter().map(LnPiTable::range).collect();
    if ranges.iter().all(|&a| ranges.iter().all(|&b| share(a, b, u64::min) >= REPEAT_SHARE)) {
        let remedy = "check `ln_activity`; if it is right, these look like windows that each number their states from 0: list them in rising N, and set `overlap` under `data` to the states that neighbours share, as in `overlap: 1`; or, for repeats that are this noisy, give each its `first_count`";
        tables[1..].iter().try_for_each(|other| tables[0].compare(other, true, remedy))?;
        // Their errors grow to cover a tilt, where those of windows would not show it.
        notes.extend(tables[1..].iter().filter_map(|other| {
            Some(note::warning(format!("{}: {}; {CHECK_ACTIVITIES}", other.name(), tables[0].tilt(other)?)))
        }));
        notes.extend(
            (tables.len() > 1)
                .then(|| format!("the {} tables are taken for independent repeats", tables.len())),
        );
        return Ok(tables.iter().map(LnPiTable::histogram).collect());
    }

    let mut order: Vec<usize> = (0..tables.len()).collect();
    order.sort_by_key(|&index| ranges[index]);
    let windows: Vec<&[usize]> =
        order.chunk_by(|&a, &b| share(ranges[a], ranges[b], u64::max) >= REPEAT_SHARE).collect();
    for pair in order.windows(2) {
        let (lower, upper) = (&tables[pair[0]], &tables[pair[1]]);
        let remedy = format!("{CHECK_ACTIVITIES}, and where each window starts, which `first_count` sets");
        lower.compare(upper, false, &remedy)?;
        if let Some(cause) = lower.tilt(upper) {
            return Err(Error::input(&upper.path, None, cause, remedy));
        }
    }
    let repeats = windows.iter().map(|window| window.len()).min().unwrap_or(1);
    let highest = ranges.iter().map(|range| range.1).max().unwrap_or(0);
    notes.push(format!(
        "{} windows are joined into {repeats} table(s), from N = {} to {highest}",
        windows.len(),
        ranges[order[0]].0
    ));
    let repeat = |number: usize| {
        let own = windows.iter().flat_map(|window| window.iter().skip(number).step_by(repeats));
        join(&own.map(|&index| &tables[index]).collect::<Vec<_>>())
    };
    (0..repeats).map(repeat).collect()
}
