//! Writing tables, figures and the report, without touching anything of the user's.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    io::Write,
    path::Path,
};

use cloudpoint_core::{Error, Result, hash};
use cloudpoint_report::{Setup, Stamp, Tables, figures, find_browser, page, render_svgs};

use crate::store::{PROVENANCE, Provenance, SampleFolder, write_together};

pub(super) const REPORT: &str = "report.html";
/// Hashes of the outputs, noted before they are written, in case the run is killed between
/// writing them and writing the provenance.
const JOURNAL: &str = "written-v1.txt";

fn hash_of(path: &Path) -> Option<String> {
    fs::read(path).ok().map(hash::sha256)
}

/// What the tables carry of `provenance`.
pub(super) fn stamp(provenance: &Provenance) -> Stamp {
    let Provenance { manifest_hash, code, samples_hash, .. } = provenance;
    Stamp { manifest: manifest_hash.clone(), code: code.hash.clone(), samples: samples_hash.clone() }
}

/// Whether the folder already holds exactly what `next` would write.
pub(crate) fn is_current(folder: &Path, next: &Provenance) -> Result<bool> {
    let is_intact = |old: &Provenance| {
        old.outputs.iter().all(|(name, hash)| hash_of(&folder.join(name)).as_ref() == Some(hash))
    };
    let has_figures =
        |old: &Provenance| old.outputs.keys().any(|name| name.ends_with(".svg")) || find_browser().is_none();
    Ok(Provenance::read(folder)?
        .is_some_and(|old| stamp(&old) == stamp(next) && is_intact(&old) && has_figures(&old)))
}

/// Writes everything, and returns remarks for the user.
pub(crate) fn publish(
    folder: &Path,
    setup: &Setup,
    tables: &Tables,
    mut provenance: Provenance,
) -> Result<Vec<String>> {
    let stamp = stamp(&provenance);
    let figures = figures(tables);
    let mut files: BTreeMap<String, Vec<u8>> =
        tables.files(&stamp).map_err(|error| Error::io(folder)(std::io::Error::other(error)))?;
    files.insert(REPORT.to_owned(), page(setup, tables, &figures, &files, &stamp).into_bytes());

    // Starting a browser is slow, so figures whose content is unchanged are kept.
    let old = Provenance::read(folder)?.map(|old| old.outputs).unwrap_or_default();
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

    provenance.outputs = files.iter().map(|(name, bytes)| (name.clone(), hash::sha256(bytes))).collect();
    let journal = SampleFolder::of(folder).path().join(JOURNAL);
    let noted = fs::read_to_string(&journal).unwrap_or_default();
    let ours: BTreeSet<&str> =
        noted.lines().chain(old.values().chain(provenance.outputs.values()).map(String::as_str)).collect();
    let is_ours = |name: &str| hash_of(&folder.join(name)).is_some_and(|hash| ours.contains(hash.as_str()));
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
