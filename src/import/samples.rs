//! Samples of species counts, with optional energy and bias, as CSV or Parquet.

use std::io::Cursor;

use polars::prelude::{DataType, ParquetReader, PolarsResult, SerReader};

use super::{
    InputFile, SampleRun,
    numeric::{Block, fields},
};
use crate::Result;

const LAYOUT: &str = "name the columns n_1, n_2, …, and optionally energy and bias";

fn is_count(heading: &str) -> bool {
    heading
        .strip_prefix('n')
        .is_some_and(|rest| rest.starts_with('_') || rest.bytes().all(|byte| byte.is_ascii_digit()))
}

pub(crate) fn read_samples(
    file: &InputFile,
    ln_activities: &[f64],
    temperature: f64,
    warnings: &mut Vec<String>,
) -> Result<SampleRun> {
    let (line, headings, block) = if file.bytes.starts_with(b"PAR1") {
        let (headings, block) = read_parquet(file).map_err(|error| {
            file.error(None, format!("the Parquet file cannot be read: {error}"), "write it again")
        })?;
        (None, headings, block)
    } else {
        let text = file.text()?;
        let headings =
            |line: &str| fields(line.trim_start_matches('#')).map(str::to_lowercase).collect::<Vec<_>>();
        let header = text
            .lines()
            .map(headings)
            .enumerate()
            .take(100)
            .find(|(_, headings)| headings.iter().any(|heading| is_count(heading)));
        let (index, headings) =
            header.ok_or_else(|| file.error(1, "there is no header with a column of counts", LAYOUT))?;
        let block = Block::read(file, &text, index + 2, Some(headings.len()), warnings)?;
        (Some(index + 1), headings, block)
    };
    let counts: Vec<usize> = (0..headings.len()).filter(|&column| is_count(&headings[column])).collect();
    if counts.len() != ln_activities.len() {
        let cause = format!(
            "there are {} columns of counts, and {} values in `ln_activity`",
            counts.len(),
            ln_activities.len()
        );
        return Err(file.error(line, cause, LAYOUT));
    }
    // A misspelt `bias` would otherwise be ignored, and give a wrong answer.
    if let Some(unknown) = headings.iter().find(|heading| {
        !is_count(heading) && !["energy", "bias", "step", "sweep", "index"].contains(&heading.as_str())
    }) {
        return Err(file.error(line, format!("the column `{unknown}` is not known"), LAYOUT));
    }
    let optional = |name: &str| {
        headings.iter().position(|heading| heading == name).map(|column| block.column(column)).transpose()
    };
    Ok(SampleRun {
        path: file.path.clone(),
        temperature,
        volume: None,
        ln_activities: ln_activities.to_vec(),
        counts: block.counts(&counts)?,
        energies: optional("energy")?,
        ln_biases: optional("bias")?,
    })
}

/// Rows stand in for lines in messages.
fn read_parquet(file: &InputFile) -> PolarsResult<(Vec<String>, Block<'_>)> {
    let frame = ParquetReader::new(Cursor::new(&file.bytes)).finish()?;
    let (width, rows) = (frame.width(), frame.height());
    let mut values = vec![f64::NAN; width * rows];
    for (index, column) in frame.columns().iter().enumerate() {
        for (row, value) in column.cast(&DataType::Float64)?.f64()?.iter().enumerate() {
            values[row * width + index] = value.unwrap_or(f64::NAN);
        }
    }
    let headings = frame.columns().iter().map(|column| column.name().to_lowercase()).collect();
    Ok((headings, Block { file, width, values, lines: (1..=rows as u32).collect() }))
}
