//! Checking the chain manifest → samples → tables → figures.

use std::{collections::BTreeSet, fmt, fs, path::Path};

use cloudpoint_core::{Error, Result, hash};
use cloudpoint_report::{Figure, Results, Stamp};
use rayon::prelude::*;

use super::seal::{self, REPORT, hash_of};
use super::{publish::stamp, replay::is_reproduced};
use crate::store::{Code, PROVENANCE, Provenance, Reading, SampleFolder, Store};

/// Tasks that a replay recomputes.
const REPLAYED: usize = 6;

/// How far `verify` goes.
///
/// ```
/// use cloudpoint::{Depth, verify};
///
/// # let text = "{temperature: 1.0, lattice_sizes: 4, target_error: 5e-3, parent: {distribution: discrete, sigma: 1}}";
/// # let folder = tempfile::tempdir()?;
/// # let experiment = cloudpoint::Experiment::new(cloudpoint::Manifest::parse(text, "pure.yaml")?).out(folder.path());
/// experiment.run()?;
/// assert!(verify(folder.path(), Depth::Replay)?.to_string().contains("recomputed bit for bit"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// Compare hashes.
    Hashes,
    /// Also recompute some stored tasks from their start, and compare bits.
    Replay,
}

/// What `verify` found. It prints as a report.
///
/// ```
/// use cloudpoint::{Depth, verify};
///
/// # let text = "{temperature: 1.0, lattice_sizes: 4, target_error: 5e-3, parent: {distribution: discrete, sigma: 1}}";
/// # let folder = tempfile::tempdir()?;
/// # let experiment = cloudpoint::Experiment::new(cloudpoint::Manifest::parse(text, "pure.yaml")?).out(folder.path());
/// experiment.run()?;
/// std::fs::write(folder.path().join("tables/cloud_points.csv"), "edited")?;
/// assert_eq!(verify(folder.path(), Depth::Hashes)?.differences, ["tables/cloud_points.csv has changed"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verification {
    /// What was checked.
    pub checked: Vec<String>,
    /// What could not be checked, and why.
    pub unchecked: Vec<String>,
    /// Each file that differs. The results are intact if there is none.
    pub differences: Vec<String>,
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, lines) in
            [("checked", &self.checked), ("not checked", &self.unchecked), ("DIFFERS", &self.differences)]
        {
            lines.iter().try_for_each(|line| writeln!(f, "{label}: {line}"))?;
        }
        writeln!(f, "{}", if self.differences.is_empty() { "verified" } else { "verification failed" })
    }
}

/// Checks a results folder against its own provenance.
pub fn verify(folder: impl AsRef<Path>, depth: Depth) -> Result<Verification> {
    let folder = folder.as_ref();
    let mut found = Verification::default();
    let provenance = match Provenance::read(folder) {
        Err(Error::ForeignFile(_)) => {
            return Ok(Verification { differences: vec![format!("{} is damaged", PROVENANCE)], ..found });
        }
        other => other?.ok_or_else(|| {
            Error::input(
                folder,
                None,
                format!("there is no {} here", PROVENANCE),
                "name a results folder, such as results/quickstart",
            )
        })?,
    };
    if provenance.recomputed_hashes() != (provenance.manifest_hash.clone(), provenance.samples_hash.clone()) {
        found
            .differences
            .push(format!("{}: the manifest or the list of samples does not match its hash", PROVENANCE));
    }
    found.checked.push("the resolved manifest and the list of samples".to_owned());
    if !provenance.inputs.is_empty() {
        found.unchecked.push(
            "the input files, which lie beside the manifest; `cloudpoint status` compares them".to_owned(),
        );
    }
    found.check_samples(folder, &provenance)?;
    found.check_report(folder, &provenance);
    found.check_outputs(folder, &provenance);
    if depth == Depth::Replay {
        found.replay(&Store::in_folder(folder), &provenance)?;
    }
    Ok(found)
}

impl Verification {
    fn check_samples(&mut self, folder: &Path, provenance: &Provenance) -> Result<()> {
        let (samples, journal) = (SampleFolder::of(folder), seal::journal(folder));
        // Results that came by a clone or a pull bring no samples, and those here may be of earlier ones.
        let is_made_here = seal::results(provenance).all(|(_, hash)| journal.contains(hash));
        let stored = samples.files(|name| name.ends_with(".bin") || name.ends_with(".checkpoint"));
        let (listed, mut absent) = (provenance.samples.keys().map(|name| samples.path().join(name)), 0);
        let may_lack = stored.is_empty() || !is_made_here;
        let paths: BTreeSet<_> = stored.into_iter().chain(listed).collect();
        for path in &paths {
            let name = path.strip_prefix(samples.path()).unwrap_or(path).to_string_lossy().replace('\\', "/");
            let fault = match (Reading::of(path)?, provenance.samples.get(&name)) {
                (Reading::Missing, _) if may_lack => {
                    absent += 1;
                    continue;
                }
                (Reading::Missing, _) => "is missing",
                (Reading::Damaged, _) => "is damaged",
                (Reading::Intact(entry), Some(hash)) if entry.hash != *hash => {
                    "is not the file that the tables were made from"
                }
                _ => continue,
            };
            self.differences.push(format!("samples/{name} {fault}"));
        }
        let remark = format!("{absent} sample files, which are absent; `cloudpoint run` makes them again");
        self.unchecked.extend((absent > 0).then_some(remark));
        self.checked.extend((paths.len() > absent).then(|| format!("{} sample files", paths.len() - absent)));
        Ok(())
    }

    fn check_report(&mut self, folder: &Path, provenance: &Provenance) {
        let (hash, sealed) = (hash_of(&folder.join(REPORT)), seal::sealed_report(folder));
        let Some(hash) = hash else { return self.unchecked.push(format!("{REPORT}, which is absent")) };
        if provenance.outputs.get(REPORT) == Some(&hash)
            || sealed.as_ref().is_some_and(|page| page.ends_with(&seal::subject(provenance)))
        {
            self.checked.push(REPORT.to_owned());
        } else if sealed.is_some() || seal::journal(folder).contains(&hash) {
            self.unchecked
                .push(format!("{REPORT}, which is of other results; `cloudpoint run` writes it again"));
        } else {
            self.differences.push(format!("{REPORT} has changed"));
        }
    }

    fn check_outputs(&mut self, folder: &Path, provenance: &Provenance) {
        for (name, expected) in seal::results(provenance) {
            match fs::read(folder.join(name)) {
                Err(_) => self.differences.push(format!("{name} is missing")),
                Ok(bytes) if hash::sha256(&bytes) != *expected => {
                    self.differences.push(format!("{name} has changed"))
                }
                Ok(bytes)
                    if name.ends_with(".parquet") && Stamp::of_parquet(&bytes) != Some(stamp(provenance)) =>
                {
                    self.differences.push(format!("{name} was made from another manifest, code or samples"));
                }
                Ok(_) => {}
            }
        }
        self.checked.push(format!("{} tables and figures", seal::results(provenance).count()));
        let (true, Ok(results)) = (self.differences.is_empty(), Results::open(folder)) else { return };
        let is_stale = |figure: &Figure| {
            fs::read(folder.join(figure.file_name())).is_ok_and(|svg| !figure.is_source_of(&svg))
        };
        let stale: Vec<Figure> = results.figures().into_iter().filter(is_stale).collect();
        if stale.is_empty() || provenance.code.hash == Code::current().hash {
            self.differences.extend(
                stale.iter().map(|figure| format!("{} does not follow from the tables", figure.file_name())),
            );
            self.checked.push("that the figures follow from the tables".to_owned());
        } else {
            self.unchecked.push(
                "that the figures follow from the tables: another version of the code drew them".to_owned(),
            );
        }
    }

    fn replay(&mut self, store: &Store, provenance: &Provenance) -> Result<()> {
        if provenance.code.sampler_version != Code::current().sampler_version {
            self.unchecked.push("replay: another version of the sampler made these samples".to_owned());
            return Ok(());
        }
        // In order of their hashes, which is as good as random and the same every time.
        let mut names: Vec<(&String, &String)> = provenance.samples.iter().collect();
        names.sort_by_key(|(_, hash)| *hash);
        let replay = |(name, _): &(&String, &String)| {
            let Reading::Intact(entry) = Reading::of(&store.path(name))? else { return Ok(None) };
            Ok(is_reproduced(&provenance.manifest, store, &entry)?.map(|is_same| ((*name).clone(), is_same)))
        };
        let outcomes: Vec<Option<(String, bool)>> =
            names[..names.len().min(REPLAYED)].par_iter().map(replay).collect::<Result<_>>()?;
        let outcomes: Vec<(String, bool)> = outcomes.into_iter().flatten().collect();
        if outcomes.is_empty() {
            self.unchecked
                .push("replay: there are no stored samples of this version of the sampler".to_owned());
        } else {
            self.checked.push(format!("{} tasks, recomputed bit for bit", outcomes.len()));
        }
        self.differences.extend(
            outcomes
                .iter()
                .filter(|outcome| !outcome.1)
                .map(|outcome| format!("samples/{} differs from its replay", outcome.0)),
        );
        Ok(())
    }
}
