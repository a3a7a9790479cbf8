//! What ties a folder's local files to its results.
//!
//! The report and the samples are not committed, so they may outlast the results beside them. And the
//! provenance names the code that made the numbers, so only these can say that later code has found the same.

use std::{
    fs,
    path::{Path, PathBuf},
};

use cloudpoint_core::{Result, hash};
use rayon::prelude::*;

use crate::store::{Code, Provenance, SampleFolder, write_atomically};

pub(super) const REPORT: &str = "report.html";
/// A hash of the code, the manifest and every sample file that a finished run rests on.
const RECEIPT: &str = "receipt-v1.txt";

/// Hashes of the outputs, noted before they are written, in case the run is killed between
/// writing them and writing the provenance.
pub(super) fn journal_path(folder: &Path) -> PathBuf {
    SampleFolder::of(folder).path().join("written-v1.txt")
}

pub(super) fn journal(folder: &Path) -> String {
    fs::read_to_string(journal_path(folder)).unwrap_or_default()
}

pub(super) fn hash_of(path: &Path) -> Option<String> {
    fs::read(path).ok().map(hash::sha256)
}

/// The hash of each table and figure.
pub(super) fn results(provenance: &Provenance) -> impl Iterator<Item = (&String, &String)> {
    provenance.outputs.iter().filter(|(name, _)| *name != REPORT)
}

/// How the report on these results ends, before its checksum.
pub(super) fn subject(provenance: &Provenance) -> String {
    format!("on results {} -->\n", hash::of_json(&Vec::from_iter(results(provenance))))
}

/// The same with this code's signature.
pub(super) fn signature(provenance: &Provenance) -> String {
    format!("<!-- by code {} {}", hash::of_json(&Code::current()), subject(provenance))
}

pub(super) fn with_checksum(page: &str) -> String {
    format!("{page}<!-- SHA-256 of the above: {} -->\n", hash::sha256(page))
}

/// The folder's report without its checksum, if that holds.
pub(super) fn sealed_report(folder: &Path) -> Option<String> {
    let text = fs::read_to_string(folder.join(REPORT)).ok()?;
    let page = &text[..text.rfind("<!--")?];
    (with_checksum(page) == text).then(|| page.to_owned())
}

/// The files are hashed as they lie, which takes a small part of the time to unpack them.
fn receipt(folder: &Path, provenance: &Provenance) -> Option<String> {
    let samples = SampleFolder::of(folder);
    let files = provenance.samples.par_iter().map(|(name, _)| hash_of(&samples.path().join(name)));
    let files: Vec<String> = files.collect::<Option<_>>()?;
    Some(hash::of_json(&(Code::current(), &provenance.manifest_hash, &provenance.samples_hash, files)))
}

/// Notes that the plan needs the samples of `provenance`, and no others.
pub(crate) fn write_receipt(folder: &Path, provenance: &Provenance) -> Result<()> {
    let receipt = receipt(folder, provenance).unwrap_or_default();
    write_atomically(&SampleFolder::of(folder).path().join(RECEIPT), receipt.as_bytes())
}

/// Whether that still holds, so that the plan need not be made again.
pub(crate) fn has_receipt(folder: &Path, provenance: &Provenance) -> bool {
    let stored = fs::read_to_string(SampleFolder::of(folder).path().join(RECEIPT));
    stored.is_ok_and(|stored| receipt(folder, provenance) == Some(stored))
}
