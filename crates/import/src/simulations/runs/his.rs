//! Histogram files of GOMC and of the Panagiotopoulos tools.
//!
//! One line gives T, the number of components (left out in the dialect that opens with a
//! comment), each μ and the three box lengths. Each further line is one sample: the
//! counts, then the energy.

use cloudpoint_core::{Result, math::ln};

use super::SampleRun;
use crate::{
    InputFile,
    text::{Block, fields, is_numeric, number, numbered, usual_width},
};

const LAYOUT: &str = "the first line must hold T, optionally the number of components, each μ, and Lx Ly Lz";
/// GOMC works in ångströms, where every density is below this and a positive μ would be far above it.
const MOLECULAR_DENSITY: f64 = 0.05;

/// Whether the numbers are a state (T, μ, the bins' width and the box), and then for each N in turn:
/// N, its number of bins, its lowest energy, and those bins.
fn is_binned(text: &str) -> bool {
    const STATE: usize = 6;
    let numbers: Vec<f64> = text
        .lines()
        .filter(|line| is_numeric(line))
        .flat_map(fields)
        .filter_map(number)
        .take(100_000)
        .collect();
    let next = |start: usize| match *numbers.get(start..start + 3)? {
        [count, bins, _] if count.fract() == 0.0 && bins.fract() == 0.0 && (1.0..1e5).contains(&bins) => {
            Some(start + 3 + bins as usize)
        }
        _ => None,
    };
    next(STATE).is_some_and(|second| next(second).is_some() && numbers[second] == numbers[STATE] + 1.0)
}

/// `is_fugacity` says what the header holds in the place of μ.
pub(crate) fn read_his(
    file: &InputFile,
    is_fugacity: Option<bool>,
    notes: &mut Vec<String>,
) -> Result<SampleRun> {
    let text = file.text()?;
    read_samples(file, &text, is_fugacity, notes).map_err(|error| {
        if !is_binned(&text) {
            return error;
        }
        let remedy = "give the samples that it was made from, one a row";
        file.error(None, "this file is already binned in energy, which is not read", remedy)
    })
}

fn read_samples(
    file: &InputFile,
    text: &str,
    is_fugacity: Option<bool>,
    notes: &mut Vec<String>,
) -> Result<SampleRun> {
    let header = numbered(text).take(20).find(|(_, line)| is_numeric(line));
    let (line, header) =
        header.ok_or_else(|| file.error(None, "there is no line with the state of the run", LAYOUT))?;
    let state: Vec<f64> = fields(header).filter_map(number).collect();
    // Runs that were continued and joined repeat their state.
    let rows = numbered(text).skip(line).filter(|row| row.1 != header);
    let block = Block::read(file, rows.clone(), usual_width(rows), notes)?;
    let species = block.width - 1;
    let mu = match state.len().checked_sub(species) {
        Some(5) if state[1] == species as f64 => &state[2..2 + species],
        Some(4) if line > 1 => &state[1..1 + species],
        _ => {
            let cause = format!("this line does not describe the {species} components of the rows below");
            return Err(file.error(line, cause, LAYOUT));
        }
    };
    let (temperature, lengths) = (state[0], &state[state.len() - 3..]);
    let is_usable = |x: &f64| (1e-30..1e30).contains(x);
    if species == 0
        || !lengths.iter().chain([&temperature]).all(is_usable)
        || !mu.iter().all(|mu| (mu / temperature).abs() < 1e6)
    {
        return Err(file.error(
            line,
            "the temperature and the box lengths must be positive numbers, and each μ finite",
            LAYOUT,
        ));
    }
    let (counts, volume) =
        (block.counts(&(0..species).collect::<Vec<_>>())?, lengths.iter().product::<f64>());
    let are_positive = mu.iter().all(|&mu| mu > 0.0);
    if is_fugacity.is_none()
        && are_positive
        && counts.iter().sum::<f64>() / block.rows() as f64 / volume < MOLECULAR_DENSITY
    {
        return Err(file.error(
            line,
            "a positive μ does not suit so low a density; GOMC writes the fugacity in its place if the run was given one",
            "set `fugacity: true` under `data`, or `fugacity: false` if these are chemical potentials",
        ));
    }
    if is_fugacity == Some(true) && !are_positive {
        return Err(file.error(
            line,
            "a fugacity must be positive",
            "remove `fugacity` if these are chemical potentials",
        ));
    }
    let (ln_activities, rule): (Vec<f64>, _) = match is_fugacity {
        Some(true) => (mu.iter().map(|fugacity| ln(fugacity / temperature)).collect(), "ln(f/T)"),
        _ => (mu.iter().map(|mu| mu / temperature).collect(), "μ/T"),
    };
    notes.push(format!(
        "{}: {} samples of {species} count(s) and the energy, at T = {temperature} and ln z = {rule} = {ln_activities:.4?}",
        block.span(),
        block.rows()
    ));
    Ok(SampleRun {
        path: file.path.clone(),
        temperature,
        volume: Some(volume),
        ln_activities,
        counts,
        energies: Some(block.column(species)?),
        lines: block.lines,
        ..SampleRun::default()
    })
}
