//! Histogram files of GOMC and of the Panagiotopoulos tools.
//!
//! One line gives T, the number of components (left out in the dialect that opens with a
//! comment), each μ and the three box lengths. Each further line is one sample: the
//! counts, then the energy.

use super::{
    InputFile, SampleRun,
    numeric::{Block, fields, is_numeric, number},
};
use crate::Result;

pub(crate) fn read_his(file: &InputFile, warnings: &mut Vec<String>) -> Result<SampleRun> {
    const LAYOUT: &str =
        "the first line must hold T, optionally the number of components, each μ, and Lx Ly Lz";
    let text = file.text()?;
    let header = text.lines().enumerate().take(20).find(|(_, line)| is_numeric(line));
    let (index, header) =
        header.ok_or_else(|| file.error(None, "there is no line with the state of the run", LAYOUT))?;
    let state: Vec<f64> = fields(header).filter_map(number).collect();
    let block = Block::read(file, &text, index + 2, None, warnings)?;
    let species = block.width - 1;
    let mu = match state.len().checked_sub(species) {
        Some(5) if state[1] == species as f64 => &state[2..2 + species],
        Some(4) if index > 0 => &state[1..1 + species],
        _ => {
            let cause = format!(
                "this line does not describe the {species} components of the rows below; files binned in energy are not read"
            );
            return Err(file.error(index + 1, cause, LAYOUT));
        }
    };
    let (temperature, lengths) = (state[0], &state[state.len() - 3..]);
    if species == 0
        || state.iter().any(|x| !x.is_finite())
        || temperature <= 0.0
        || lengths.iter().any(|&length| length <= 0.0)
    {
        return Err(file.error(
            index + 1,
            "the temperature and the box lengths must be positive numbers",
            LAYOUT,
        ));
    }
    Ok(SampleRun {
        path: file.path.clone(),
        temperature,
        volume: Some(lengths.iter().product()),
        ln_activities: mu.iter().map(|mu| mu / temperature).collect(),
        counts: block.counts(&(0..species).collect::<Vec<_>>())?,
        energies: Some(block.column(species)?),
        ln_biases: None,
    })
}
