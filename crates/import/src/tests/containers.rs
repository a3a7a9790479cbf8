//! gzip, workbooks and Parquet, and archives that would unpack beyond the limits.

use std::io::{Cursor, Write};

use flate2::{Compression, write::GzEncoder};
use zip::{ZipWriter, write::SimpleFileOptions};

use super::*;

pub(super) const XLSX: &[u8] = include_bytes!("../../../../tests/fixtures/imports/sizes.xlsx");
pub(super) const ODS: &[u8] = include_bytes!("../../../../tests/fixtures/imports/sizes.ods");
pub(super) const PARQUET: &[u8] = include_bytes!("../../../../tests/fixtures/imports/types.parquet");

pub(super) fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The `workbook` with each of its parts passed through `change`.
pub(super) fn repacked(workbook: &[u8], change: impl Fn(&str, Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let (mut old, mut new) =
        (zip::ZipArchive::new(Cursor::new(workbook)).unwrap(), ZipWriter::new(Cursor::new(Vec::new())));
    for index in 0..old.len() {
        let (mut part, mut content) = (old.by_index(index).unwrap(), Vec::new());
        std::io::copy(&mut part, &mut content).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        new.start_file(&name, SimpleFileOptions::default()).unwrap();
        new.write_all(&change(&name, content)).unwrap();
    }
    new.finish().unwrap().into_inner()
}

pub(super) fn reworded(workbook: &[u8], from: &str, to: &str) -> Vec<u8> {
    repacked(workbook, |_, part| String::from_utf8(part).unwrap().replace(from, to).into_bytes())
}

#[test]
fn a_workbook_gives_the_sheet_that_is_named() {
    for workbook in [XLSX, ODS] {
        assert!(
            fault(table(workbook))
                .1
                .contains("set `sheet` beside `path` to one of 1 (`notes`), 2 (`batch 1`)")
        );
        let (parent, notes) = size_table(workbook).sheet("Batch 1").read().unwrap();
        assert!(parent.mean() == 2.375 && notes[1].starts_with("lines 4 to 6"), "{notes:?}");
        assert_eq!(species(size_table(workbook).sheet("3").decimal(Decimal::Comma)).unwrap().mean(), 4.0);
    }
}

#[test]
fn parquet_columns_of_every_numeric_type_are_read() {
    let expected: Vec<f64> = (0..40).map(|row| f64::from(row * 7 % 10)).collect();
    for column in 1..=13 {
        let options = DataOptions { counts: vec![ColumnName::Position(column)], ..DataOptions::default() };
        let run = samples(PARQUET, 1, &options).unwrap();
        assert_eq!((&run.counts, run.energies.unwrap()[1]), (&expected, -1.75), "column {column}");
    }
}

#[test]
fn gzip_is_unpacked_and_other_containers_are_named() {
    let packed = gzipped(LAYOUTS[0].1.as_bytes());
    assert_eq!(table(packed.clone()).unwrap(), table(LAYOUTS[0].1).unwrap());
    assert_eq!(table([&packed[..], &[0; 512]].concat()).unwrap(), table(LAYOUTS[0].1).unwrap());
    assert!(fault(table(&packed[..packed.len() - 9])).1.contains("cut short"));
    let foreign: [(&[u8], &str); 4] = [
        (b"{\"N\": [0, 1]}", "JSON"),
        (b"\xd0\xcf\x11\xe0\0", ".xls"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"\xfd7zXZ\0", "xz"),
    ];
    assert!(foreign.iter().all(|(bytes, kind)| fault(table(*bytes)).1.contains(kind)));
}

#[test]
fn a_small_archive_that_unpacks_beyond_the_limits_is_refused() {
    // 16 GiB, of which only the allowance is ever unpacked.
    let gzip = gzipped(&vec![b'1'; 1 << 20]).repeat(1 << 14);
    let wide = "table:number-columns-repeated=\"16000\" office:value-type=\"float\"";
    let tall = reworded(ODS, "<table:table-row", "<table:table-row table:number-rows-repeated=\"900000\"");
    let large =
        repacked(XLSX, |name, part| if name.ends_with("sheet1.xml") { vec![b' '; 129 << 20] } else { part });
    for bomb in [
        gzip.clone(),
        reworded(&tall, "office:value-type=\"float\"", wide),
        large,
        reworded(XLSX, "r=\"B5\"", "r=\"ZZZZZ5\""),
    ] {
        let message = fault(species(size_table(bomb).sheet("2"))).1;
        assert!(message.contains("more than the limit") || message.contains("damaged"), "{message}");
    }
    let data = DataFile::from_text("his.gz", &gzip[..gzip.len() >> 9]);
    assert!(fault(Import::new(Format::His).file(data).read()).1.contains("more than the limit of 8 MiB"));
}
