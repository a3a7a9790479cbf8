//! Parquet columns of any numeric type. They are decoded below Polars' own tables, which would need
//! a feature, and minutes of building, for each type.

use std::io::Cursor;

use cloudpoint_core::Result;
use polars::prelude::{PolarsResult, polars_bail, polars_ensure, polars_err};
use polars_arrow::{
    array::{Float16Array, Float64Array, Int128Array},
    datatypes::{ArrowDataType, Field},
};
use polars_buffer::Buffer;
use polars_parquet::read::{
    BasicDecompressor, PageReader, RowGroupMetadata, column_iter_to_arrays, infer_schema, read_metadata,
};
use polars_parquet_format::{PageHeader, thrift::protocol::TCompactInputProtocol};

use super::{allowance, panics::contained};
use crate::{InputFile, memory, simulations::Header, text::Block};

/// Bytes of a value in memory.
const VALUE_BYTES: u64 = 8;
/// A value may take as little as a bit in the file, so the values get this much more room than text does.
const PACKING: u64 = 16;

fn is_numeric(field: &Field) -> bool {
    use ArrowDataType::{
        Decimal, Float16, Float32, Float64, Int8, Int16, Int32, Int64, UInt8, UInt16, UInt32, UInt64,
    };
    matches!(
        field.dtype(),
        Int8 | Int16
            | Int32
            | Int64
            | UInt8
            | UInt16
            | UInt32
            | UInt64
            | Float16
            | Float32
            | Float64
            | Decimal(..)
    )
}

/// The type in which a column is decoded: categories as their values, and text as it is.
fn decodable(field: &Field) -> Option<Field> {
    let mut plain = field.clone();
    if let ArrowDataType::Dictionary(_, values, _) = field.dtype() {
        plain.dtype = (**values).clone();
    }
    (is_numeric(&plain) || matches!(plain.dtype(), ArrowDataType::Utf8View | ArrowDataType::Boolean))
        .then_some(plain)
}

/// The bytes and values that a column's pages claim to hold, which the decoder would set aside unseen.
fn claims(mut stored: &[u8]) -> PolarsResult<(u64, u64)> {
    let (mut bytes, mut values) = (0, 0);
    while !stored.is_empty() {
        let room = stored.len() * 2 + 1024;
        let Ok(page) = PageHeader::read_from_in_protocol(&mut TCompactInputProtocol::new(&mut stored, room))
        else {
            polars_bail!(ComputeError: "a page is damaged");
        };
        let counts = [
            page.data_page_header.map(|header| header.num_values),
            page.data_page_header_v2.map(|header| header.num_values),
            page.dictionary_page_header.map(|header| header.num_values),
        ];
        bytes += u64::from(page.uncompressed_page_size.cast_unsigned());
        values += counts.into_iter().flatten().map(|count| u64::from(count.cast_unsigned())).sum::<u64>();
        stored = stored.get(page.compressed_page_size.cast_unsigned() as usize..).unwrap_or_default();
    }
    Ok((bytes, values))
}

/// NaN stands for what is missing, or no number.
fn decode(bytes: &[u8], group: &RowGroupMetadata, field: &Field, allowed: u64) -> PolarsResult<Vec<f64>> {
    let chunk = group.columns_under_root_iter(&field.name).and_then(|mut chunks| chunks.next());
    let Some((chunk, stored)) = chunk.and_then(|chunk| {
        Some((chunk, bytes.get(chunk.byte_range().start as usize..chunk.byte_range().end as usize)?))
    }) else {
        polars_bail!(ComputeError: "a column lies outside the file");
    };
    let (claimed, values) = claims(stored)?;
    polars_ensure!(claimed <= allowed && values <= 2 * group.num_rows() as u64 + 1024, ComputeError: "a column's pages are larger than it is");
    let pages = PageReader::new(Cursor::new(Buffer::from(stored.to_vec())), chunk, Vec::new(), stored.len());
    let types = vec![&chunk.descriptor().descriptor.primitive_type];
    let (arrays, _) =
        column_iter_to_arrays(vec![BasicDecompressor::new(pages, Vec::new())], types, field.clone(), None)?;
    let mut numbers = Vec::new();
    for array in arrays {
        if let (ArrowDataType::Decimal(_, places), Some(digits)) =
            (array.dtype(), array.as_any().downcast_ref::<Int128Array>())
        {
            let unit = (0..*places).fold(1.0, |unit, _| unit * 10.0);
            numbers
                .extend(digits.iter().map(|digits| digits.map_or(f64::NAN, |&digits| digits as f64 / unit)));
            continue;
        }
        if let Some(halves) = array.as_any().downcast_ref::<Float16Array>() {
            numbers.extend(halves.iter().map(|half| half.map_or(f64::NAN, |&half| half.into())));
            continue;
        }
        let cast = polars_compute::cast::cast_default(&*array, &ArrowDataType::Float64)?;
        let floats = cast.as_any().downcast_ref::<Float64Array>().into_iter().flatten();
        numbers.extend(floats.map(|value| value.copied().unwrap_or(f64::NAN)));
    }
    polars_ensure!(numbers.len() == group.num_rows(), ComputeError: "its columns differ in length");
    Ok(numbers)
}

fn table(file: &InputFile, allowed: u64) -> PolarsResult<(Header, Block<'_>)> {
    let metadata = read_metadata(&mut Cursor::new(&file.bytes))?;
    let schema = infer_schema(&metadata)?;
    let fields: Vec<&Field> = schema.iter_values().collect();
    let rows = metadata.row_groups.iter().fold(0_usize, |sum, group| sum.saturating_add(group.num_rows()));
    let (width, mut first) = (fields.len(), 0);
    polars_ensure!(rows > 0 && width > 0, ComputeError: "it has no rows");
    polars_ensure!(
        (rows as u64).saturating_mul(width as u64 * VALUE_BYTES) <= allowed,
        ComputeError: "it unpacks to more than the limit of {} MiB", allowed >> 20
    );
    memory::require(&file.path, rows * (memory::PER_NUMBER * width + memory::PER_SAMPLE))
        .map_err(|_| polars_err!(ComputeError: "the memory does not suffice for its {rows} rows"))?;
    let mut values = vec![f64::NAN; width * rows];
    for group in &metadata.row_groups {
        for (index, field) in
            fields.iter().enumerate().filter_map(|(index, field)| Some((index, decodable(field)?)))
        {
            for (row, value) in decode(&file.bytes, group, &field, allowed)?.into_iter().enumerate() {
                values[(first + row) * width + index] = value;
            }
        }
        first += group.num_rows();
    }
    let header = Header::new(None, fields.iter().map(|field| field.name.to_string()).collect());
    Ok((header, Block::new(file, width, values, (1..=rows as u32).collect())))
}

/// Rows stand in for lines in messages. `limit` is in bytes.
pub(crate) fn read(file: &InputFile, limit: u64) -> Result<(Header, Block<'_>)> {
    let fault = |cause: String| {
        file.error(None, format!("the Parquet file cannot be read: {cause}"), "write it again, or as CSV")
    };
    contained(|| table(file, (allowance(file, limit) * PACKING).min(limit)))
        .ok_or_else(|| fault("it is damaged".to_owned()))?
        .map_err(|error| fault(error.to_string()))
}
