//! Writing tables, figures and the report, without touching anything of the user's.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    io::Write,
    path::Path,
};

use cloudpoint_core::{Error, Result, hash};
use cloudpoint_report::{Setup, Stamp, Tables, figures, find_browser, page, render_svgs};

use super::seal::{self, REPORT, hash_of};
use crate::store::{PROVENANCE, Provenance, SampleFolder, write_together};

/// What the tables carry of `provenance`.
pub(super) fn stamp(provenance: &Provenance) -> Stamp {
    let Provenance { manifest_hash, code, samples_hash, .. } = provenance;
    Stamp { manifest: manifest_hash.clone(), code: code.hash.clone(), samples: samples_hash.clone() }
}

/// Whether `old` and `next` come from the same manifest and samples.
fn has_same_sources(old: &Provenance, next: &Provenance) -> bool {
    (&old.manifest_hash, &old.samples_hash) == (&next.manifest_hash, &next.samples_hash)
}

/// Whether the folder already holds exactly what `next` would leave there.
pub(super) fn is_current(folder: &Path, next: &Provenance) -> Result<bool> {
    Ok(Provenance::read(folder)?.is_some_and(|old| {
        has_same_sources(&old, next)
            && seal::sealed_report(folder).is_some_and(|page| page.ends_with(&seal::signature(&old)))
            && seal::results(&old).all(|(name, hash)| hash_of(&folder.join(name)).as_ref() == Some(hash))
            && (old.outputs.keys().any(|name| name.ends_with(".svg")) || find_browser().is_none())
    }))
}

/// Writes everything, and returns remarks for the user.
pub(super) fn publish(
    folder: &Path,
    setup: &Setup,
    tables: &Tables,
    next: Provenance,
) -> Result<Vec<String>> {
    let files_of = |provenance: &Provenance| {
        tables.files(&stamp(provenance)).map_err(|error| Error::io(folder)(std::io::Error::other(error)))
    };
    // Tables that come out the same keep the name of the code that first made them.
    let old = Provenance::read(folder)?;
    let unchanged = old.clone().filter(|old| has_same_sources(old, &next)).and_then(|old| {
        let files = files_of(&old).ok()?;
        files
            .iter()
            .all(|(name, bytes)| old.outputs.get(name) == Some(&hash::sha256(bytes)))
            .then_some((files, old))
    });
    let (mut files, mut provenance) =
        unchanged.map_or_else(|| files_of(&next).map(|files| (files, next)), Ok)?;
    let (figures, old) = (figures(tables), old.map(|old| old.outputs).unwrap_or_default());
    let page = page(setup, tables, &figures, &files, &stamp(&provenance));

    // Starting a browser is slow, so figures whose content is unchanged are kept.
    let mut undrawn = Vec::new();
    for figure in &figures {
        let kept = fs::read(folder.join(figure.file_name())).ok().filter(|svg| {
            old.get(&figure.file_name()) == Some(&hash::sha256(svg)) && figure.is_source_of(svg)
        });
        match kept {
            Some(svg) => drop(files.insert(figure.file_name(), svg)),
            None => undrawn.push(figure),
        }
    }
    let mut notes = Vec::new();
    match render_svgs(&undrawn, SampleFolder::of(folder).path()) {
        Ok(svgs) => files.extend(
            undrawn.iter().map(|figure| figure.file_name()).zip(svgs.into_iter().map(String::into_bytes)),
        ),
        Err(reason) => notes.push(reason),
    }

    let outputs: BTreeMap<_, _> =
        files.iter().map(|(name, bytes)| (name.clone(), hash::sha256(bytes))).collect();
    if !seal::results(&provenance).eq(&outputs) {
        provenance.outputs = outputs;
    }
    files
        .insert(REPORT.to_owned(), seal::with_checksum(&(page + &seal::signature(&provenance))).into_bytes());

    let (journal, noted) = (seal::journal_path(folder), seal::journal(folder));
    let ours: BTreeSet<&str> =
        noted.lines().chain(old.values().chain(provenance.outputs.values()).map(String::as_str)).collect();
    let is_ours = |name: &str| {
        hash_of(&folder.join(name)).is_some_and(|hash| ours.contains(hash.as_str()))
            || (name == REPORT && seal::sealed_report(folder).is_some())
    };
    if let Some(name) =
        files.keys().find(|name| folder.join(name).symlink_metadata().is_ok() && !is_ours(name))
    {
        return Err(Error::ForeignFile(folder.join(name)));
    }
    let lines: String = provenance.outputs.values().map(|hash| format!("\n{hash}")).collect();
    fs::File::options()
        .create(true)
        .append(true)
        .open(&journal)
        .and_then(|mut file| file.write_all(lines.as_bytes()).and_then(|()| file.sync_all()))
        .map_err(Error::io(&journal))?;

    let json = serde_json::to_string_pretty(&provenance).expect("plain data always serialise") + "\n";
    let outputs = files.iter().map(|(name, bytes)| (folder.join(name), &bytes[..]));
    write_together(outputs.chain([(folder.join(PROVENANCE), json.as_bytes())]))?;
    for name in old.keys().filter(|name| !files.contains_key(*name) && is_ours(name)) {
        fs::remove_file(folder.join(name)).map_err(Error::io(&folder.join(name)))?;
    }
    Ok(notes)
}
