//! Samples of species counts, with optional energy and bias, as CSV or Parquet.

use std::io::Cursor;

use polars::prelude::{DataType, ParquetReader, PolarsResult, SerReader};

use super::{
    InputFile, SampleRun,
    header::{Header, is_row_label, species_number},
    numeric::Block,
};
use crate::Result;

const LAYOUT: &str = "name the columns n_1, n_2, …, and optionally energy and bias";

fn is_count(name: &str) -> bool {
    name == "n" || name.starts_with("n_") || species_number(name).is_some()
}

pub(crate) fn read_samples(
    file: &InputFile,
    ln_activities: &[f64],
    temperature: f64,
    warnings: &mut Vec<String>,
) -> Result<SampleRun> {
    let (header, block) = if file.bytes.starts_with(b"PAR1") {
        read_parquet(file).map_err(|error| {
            file.error(None, format!("the Parquet file cannot be read: {error}"), "write it again")
        })?
    } else {
        let text = file.text()?;
        let header = Header::find(&text, is_count)
            .ok_or_else(|| file.error(1, "there is no header with a column of counts", LAYOUT))?;
        let first = header.line.unwrap_or(0) + 1;
        let block = Block::read(file, &text, first, Some(header.names.len()), warnings)?;
        (header, block)
    };
    let (line, counts) = (header.line, header.in_species_order(file, header.columns(is_count))?);
    if counts.len() != ln_activities.len() {
        let cause = format!(
            "there are {} columns of counts, and {} values in `ln_activity`",
            counts.len(),
            ln_activities.len()
        );
        return Err(file.error(line, cause, LAYOUT));
    }
    // A misspelt `bias` would otherwise be ignored, and give a wrong answer.
    let is_known = |name: &str| is_count(name) || is_row_label(name) || ["energy", "bias"].contains(&name);
    if let Some(unknown) = header.names.iter().find(|name| !is_known(name)) {
        return Err(file.error(line, format!("the column `{unknown}` is not known"), LAYOUT));
    }
    let optional = |wanted: &str| match header.columns(|name| name == wanted)[..] {
        [] => Ok(None),
        [column] => block.column(column).map(Some),
        _ => Err(file.error(line, format!("several columns are named `{wanted}`"), "keep one")),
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
fn read_parquet(file: &InputFile) -> PolarsResult<(Header, Block<'_>)> {
    let frame = ParquetReader::new(Cursor::new(&file.bytes)).finish()?;
    let (width, rows) = (frame.width(), frame.height());
    let mut values = vec![f64::NAN; width * rows];
    for (index, column) in frame.columns().iter().enumerate() {
        for (row, value) in column.cast(&DataType::Float64)?.f64()?.iter().enumerate() {
            values[row * width + index] = value.unwrap_or(f64::NAN);
        }
    }
    let names = frame.columns().iter().map(|column| column.name().to_lowercase()).collect();
    Ok((Header { line: None, names }, Block { file, width, values, lines: (1..=rows as u32).collect() }))
}
