//! Workbooks. A checksum would catch damage to an archive, so the input is its parts: after each NUL a name, a line end and XML.
#![no_main]

use std::io::{Cursor, Write};

use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

fn packed(parts: &[u8]) -> Option<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for part in parts.strip_prefix(&[0])?.split(|&byte| byte == 0) {
        let (name, content) = part.split_at(part.iter().position(|&byte| byte == b'\n')?);
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        archive.start_file(String::from_utf8_lossy(name), stored).ok()?;
        archive.write_all(&content[1..]).ok()?;
    }
    Some(archive.finish().ok()?.into_inner())
}

libfuzzer_sys::fuzz_target!(init: cloudpoint_import::silence_contained_panics(), |input: &[u8]| {
    if let Some((&choice, bytes)) = input.split_last() {
        cloudpoint_fuzz::read_tables(choice, &packed(bytes).unwrap_or_else(|| bytes.to_vec()));
    }
});
