//! `cloudpoint init`: a manifest to start from, for each kind of system.

use std::{fs::File, io::Write, path::PathBuf};

use clap::ValueEnum;

use crate::{Error, Result};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Kind {
    /// Hard colloids with free polymer: how much polymer makes a sample cloudy.
    ColloidPolymer,
    /// Hard particles with a short attraction: a sample's cloud temperature.
    ShortRange,
    /// Small molecules that differ in size: the phases of a sample.
    SimpleFluid,
    /// A polymer in a poor solvent: a sample's cloud temperature, by theory.
    PolymerSolution,
    /// The lattice gas of the paper: one cloud density.
    #[default]
    Lattice,
}

impl Kind {
    /// Its file's name and text.
    fn starter(self) -> (&'static str, &'static str) {
        match self {
            Self::ColloidPolymer => {
                ("colloid-polymer.yaml", include_str!("../../experiments/starters/colloid-polymer.yaml"))
            }
            Self::ShortRange => {
                ("short-range.yaml", include_str!("../../experiments/starters/short-range.yaml"))
            }
            Self::SimpleFluid => {
                ("simple-fluid.yaml", include_str!("../../experiments/starters/simple-fluid.yaml"))
            }
            Self::PolymerSolution => {
                ("polymer-solution.yaml", include_str!("../../experiments/starters/polymer-solution.yaml"))
            }
            Self::Lattice => ("quickstart.yaml", include_str!("../../experiments/quickstart.yaml")),
        }
    }
}

/// Gives what to tell the user. One who named no kind hears of the others.
pub(super) fn init(kind: Option<Kind>, path: Option<PathBuf>) -> Result<String> {
    let (name, text) = kind.unwrap_or_default().starter();
    let path = path.unwrap_or_else(|| name.into());
    File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())).map_err(|source| {
        match source.kind() {
            std::io::ErrorKind::AlreadyExists => Error::AlreadyExists(path.clone()),
            _ => Error::Io { path: path.clone(), source },
        }
    })?;
    let mut told = format!("wrote {0}; next: cloudpoint run {0}\n", path.display());
    if kind.is_none() {
        told += "\nThat is the lattice gas of the paper. For a real system, start from one of these:\n";
        let others = Kind::value_variants().iter().filter(|&&other| other != Kind::default());
        for other in others.filter_map(ValueEnum::to_possible_value) {
            let help = other.get_help().map(ToString::to_string).unwrap_or_default();
            told += &format!("  cloudpoint init --kind {:<16} {help}\n", other.get_name());
        }
    }
    Ok(told)
}
