//! Leaving a run's warm-up and its wild rows out.

use cloudpoint_core::{Error, Result, math::dot, warm_up, wild_values};

use super::SampleRun;
use crate::text::line_ranges;

/// A count is wild beyond the range of all others, and so many particles more.
const WILD_MARGIN: f64 = 10.0;
/// Energies have longer tails, so they are wild only beyond this many times their range.
const WILD_ENERGY_SPANS: f64 = 10.0;
/// Of more species, single counts are too small to show anything.
const MAX_WATCHED_SPECIES: usize = 12;

impl SampleRun {
    fn retain(&mut self, is_kept: impl Fn(usize) -> bool) {
        fn filter<T>(values: &mut Vec<T>, width: usize, is_kept: &impl Fn(usize) -> bool) {
            let mut places = 0..;
            values.retain(|_| places.next().is_some_and(|place| is_kept(place / width)));
        }
        filter(&mut self.counts, self.ln_activities.len(), &is_kept);
        filter(&mut self.lines, 1, &is_kept);
        self.energies.iter_mut().chain(&mut self.ln_biases).for_each(|values| filter(values, 1, &is_kept));
    }

    /// The total count and, in a mixture of a few, each species' own.
    pub(super) fn watched_counts(&self) -> impl Iterator<Item = Vec<f64>> {
        let species = self.ln_activities.len();
        let unit = move |own: usize| (0..species).map(|index| f64::from(u8::from(index == own))).collect();
        let single = (0..species).filter(move |_| (2..=MAX_WATCHED_SPECIES).contains(&species)).map(unit);
        let combined = move |weights: Vec<f64>| {
            self.counts.chunks(species).map(|counts| dot(counts, &weights)).collect()
        };
        [vec![1.0; species]].into_iter().chain(single).map(combined)
    }

    fn drop_wild_rows(&mut self, notes: &mut Vec<String>) {
        let of_energy =
            self.energies.iter().flat_map(|energies| wild_values(energies, WILD_ENERGY_SPANS, 0.0));
        let mut wild: Vec<usize> = self
            .watched_counts()
            .flat_map(|counts| wild_values(&counts, 1.0, WILD_MARGIN))
            .chain(of_energy)
            .collect();
        wild.sort_unstable();
        wild.dedup();
        if !wild.is_empty() {
            let lines = line_ranges(wild.iter().map(|&row| self.lines[row] as usize));
            notes.push(format!("left out as wild, with a count or an energy far from all others: {lines}"));
            self.retain(|row| wild.binary_search(&row).is_err());
        }
    }

    fn drop_start(&mut self, samples: usize, reason: &str, notes: &mut Vec<String>) {
        if samples > 0 {
            notes.push(format!(
                "the first {samples} samples, up to line {}, are left out {reason}",
                self.lines[samples - 1]
            ));
            self.retain(|row| row >= samples);
        }
    }

    /// `declared` is the warm-up in samples, where the manifest gives it.
    pub(crate) fn screen(&mut self, declared: Option<usize>, notes: &mut Vec<String>) -> Result<()> {
        if let Some(samples) = declared {
            if samples >= self.lines.len() {
                let cause = format!("a warm-up of {samples} leaves none of the {} samples", self.lines.len());
                return Err(Error::input(
                    &self.path,
                    None,
                    cause,
                    "lower `warm_up`; it counts rows, and not steps",
                ));
            }
            self.drop_start(samples, "as `warm_up` says", notes);
        }
        if let Some(window) = self.window.clone() {
            let totals: Vec<f64> = self.samples().map(|sample| sample.0.iter().sum()).collect();
            let entry = totals.iter().take_while(|total| !window.contains(total)).count();
            if entry == totals.len() || !totals[entry..].iter().all(|total| window.contains(total)) {
                let cause = "the counts do not keep to the `min` and `max` of `fix gcmc`";
                return Err(Error::input(
                    &self.path,
                    None,
                    cause,
                    "name the count of its group with `columns`",
                ));
            }
            notes.push("`min` or `max` confine the run to a window of N".to_owned());
            self.drop_start(entry, "as they lie outside it", notes);
        }
        self.drop_wild_rows(notes);
        if declared.is_none() {
            let of_energy = self.energies.iter().map(|energies| warm_up(energies));
            let found = self.watched_counts().map(|counts| warm_up(&counts)).chain(of_energy).max();
            self.drop_start(found.unwrap_or(0), "as a warm-up; `warm_up` sets another number, or 0", notes);
        }
        Ok(())
    }
}
