//! Refusing a run whose activity or energies contradict the others.

use cloudpoint_core::{
    Error, Overlap, Result,
    math::{Ranked, mean},
};

use super::{BLOCKS, SampleRun, time_series::TimeSeries};

/// In order of their mean counts, each run is held against so many that follow it.
const NEIGHBOURS: usize = 2;

/// `ln_weights` are those that each run gives each sample, sample by sample.
pub(super) fn require(runs: &[SampleRun], traces: &[TimeSeries], ln_weights: &[f64]) -> Result<()> {
    // Short runs may differ by chance, and have a status of their own.
    let long = (0..runs.len()).filter(|&run| runs.len() > 1 && traces[run].short_block().is_none());
    let mut order: Vec<(f64, usize)> = long.map(|run| (mean(&traces[run].values), run)).collect();
    order.sort_by(|a, b| a.0.nan_last(&b.0));
    let pairs =
        (1..=NEIGHBOURS).flat_map(|step| order.iter().zip(order.iter().skip(step)).map(|(a, b)| [a.1, b.1]));
    let contradiction = |pair: [usize; 2]| {
        let gains = pair.map(|run| {
            let start: usize = runs[..run].iter().map(SampleRun::len).sum();
            let samples = ln_weights.chunks(runs.len()).skip(start).take(runs[run].len());
            samples.map(|weights| weights[pair[1]] - weights[pair[0]]).collect()
        });
        let overlap = Overlap::new(gains, pair.map(|run| &traces[run].values[..]), BLOCKS)?;
        let [first, second] = pair.map(|run| &runs[run]);
        let of_counts = first
            .watched_counts()
            .zip(second.watched_counts())
            .find_map(|(a, b)| overlap.excess_slope([&a, &b], None));
        let of_energies = || {
            overlap.excess_slope(
                [first.energies.as_ref()?, second.energies.as_ref()?],
                Some(pair.map(|run| &traces[run].values[..])),
            )
        };
        let fault =
            of_counts.map(|slope| format!("their counts differ as if ln z were off by {:.3}", slope.abs()));
        Some((
            pair,
            fault.or_else(|| of_energies().map(|_| "their energies differ at equal counts".to_owned()))?,
        ))
    };
    let faults: Vec<([usize; 2], String)> = pairs.filter_map(contradiction).collect();
    let count = |run: &usize| faults.iter().filter(|fault| fault.0.contains(run)).count();
    let Some(odd) = faults.iter().flat_map(|fault| fault.0).max_by_key(count) else { return Ok(()) };
    let own = || faults.iter().filter(|fault| fault.0.contains(&odd));
    let others = own().map(|fault| {
        runs[fault.0[0] + fault.0[1] - odd].path.file_name().unwrap_or_default().to_string_lossy()
    });
    let cause = format!(
        "this run contradicts {}: {}",
        Vec::from_iter(others).join(" and "),
        own().next().map_or("", |fault| &fault.1)
    );
    let remedy =
        "check each one's `ln_activity`, temperature, potential and unit of energy, or leave one out";
    Err(Error::input(&runs[odd].path, None, cause, remedy))
}
