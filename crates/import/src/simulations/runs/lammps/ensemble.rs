//! Whether the fixes of a LAMMPS run sample a grand-canonical ensemble, and which.

use std::ops::RangeInclusive;

use cloudpoint_core::{Result, note};

use super::commands::{Commands, Fix};
use crate::{
    InputFile,
    simulations::runs::Caveat,
    text::{differ, excerpt, number},
};

/// Styles, up to their first slash, that only measure, or that keep the Boltzmann distribution.
const HARMLESS: &str = "gcmc nve nvt langevin rigid shake rattle ave print halt vector store property momentum \
    recenter enforce2d balance widom hmc temp/csvr temp/csld";
/// Fixed external fields, and thermostats that only approach that distribution.
const TOLERATED: &str = "wall setforce spring/self temp";
/// The keywords of `fix gcmc` that follow its eight numbers, with how many values each takes.
const KEYWORDS: [(&str, usize); 4] = [
    ("full_energy", 0),
    (
        "mol rigid shake region maxangle pressure fugacity_coeff charge group intra_energy tfac_insert overlap_cutoff min max",
        1,
    ),
    ("grouptype", 2),
    ("mcmoves", 3),
];
const ADD_ATOMS: &str = "add `atoms` to `thermo_style`";

/// What a run's exchanges were.
#[derive(Default)]
pub(crate) struct Exchange {
    /// Why `Atoms` is not the number of particles.
    pub not_atoms: Option<String>,
    /// The least and the most atoms, if `min` or `max` confine them.
    limits: Option<(f64, f64)>,
    /// With the line that gives it.
    temperature: Option<(f64, usize)>,
    has_molecules: bool,
}

impl Exchange {
    /// The numbers of particles that the limits allow, from each row's `particles` and `atoms`.
    pub fn window(
        &self,
        file: &InputFile,
        particles: &[f64],
        atoms: Option<&[f64]>,
    ) -> Result<Option<RangeInclusive<f64>>> {
        let Some((least, most)) = self.limits else { return Ok(None) };
        let size =
            match (particles.iter().position(|&count| count != particles[0] && self.has_molecules), atoms) {
                (None, _) => 1.0,
                (Some(row), Some(atoms)) => (atoms[row] - atoms[0]) / (particles[row] - particles[0]),
                _ => {
                    return Err(file.error(
                        None,
                        "`min` and `max` count atoms, and no column does",
                        ADD_ATOMS,
                    ));
                }
            };
        Ok(Some((least / size).floor()..=(most / size).ceil()))
    }

    /// For a run that the manifest puts at `temperature`.
    pub fn caveat(&self, temperature: f64, lacks_atoms: bool, notes: &mut Vec<String>) -> Option<Caveat> {
        if let Some((own, line)) = self.temperature.filter(|own| differ(own.0, temperature)) {
            let fault = format!(
                "line {line} sets T = {own}, and the manifest {temperature}; give the file its own `temperature`"
            );
            notes.push(note::warning(&fault));
            Some(Caveat::Certain(fault))
        } else if lacks_atoms && self.not_atoms.is_some() {
            Some(Caveat::Certain(format!(
                "its energies are per atom, and no column counts the atoms; {ADD_ATOMS}"
            )))
        } else {
            let doubt =
                "the energy may include that within the molecules, which `ln_activity` must then allow for";
            self.has_molecules.then(|| Caveat::Possible(doubt.to_owned()))
        }
    }
}

impl Fix {
    fn is_among(&self, styles: &str) -> bool {
        let changes_volume = self.style.split('/').any(|part| ["npt", "nph", "piston"].contains(&part));
        !changes_volume
            && styles
                .split_whitespace()
                .any(|known| format!("{}/", self.style).starts_with(&format!("{known}/")))
    }

    fn after(&self, keyword: &str) -> Option<&str> {
        self.arguments.iter().skip_while(|word| *word != keyword).nth(1).map(String::as_str)
    }

    /// That of the reservoir, or a thermostat's first and last.
    fn temperatures(&self) -> impl Iterator<Item = f64> {
        let after_keyword = self.arguments.iter().position(|word| word == "temp" || word == "langevin");
        let places = match (self.style.as_str(), after_keyword) {
            ("gcmc", _) => 5..6,
            ("langevin" | "temp/csvr" | "temp/csld" | "temp/berendsen", _) => 0..2,
            (_, Some(place)) if self.is_among("nvt rigid") => place + 1..place + 3,
            _ => 0..0,
        };
        self.arguments.get(places).into_iter().flatten().filter_map(|word| number(word))
    }

    fn unknown_keyword(&self) -> Option<&str> {
        let mut place = 8;
        while let Some(word) = self.arguments.get(place).filter(|_| self.style == "gcmc") {
            let known = KEYWORDS.iter().find(|known| known.0.split(' ').any(|name| name == word));
            let Some((_, values)) = known else { return Some(word) };
            place += 1 + values;
        }
        None
    }
}

impl Commands {
    /// `vouched` are the styles and keywords that the user calls harmless.
    pub fn exchange(
        &self,
        file: &InputFile,
        vouched: &[String],
        notes: &mut Vec<String>,
    ) -> Result<Exchange> {
        let exchanges: Vec<&Fix> = self.exchanges().collect();
        let Some(first) = exchanges.first() else {
            if self.has_exchanged {
                return Err(file.error(
                    None,
                    "no `fix gcmc` is active in this run",
                    "choose another with `table` beside `path`",
                ));
            }
            notes.push(note::warning("the log does not show a `fix gcmc`, so its ensemble cannot be checked; `echo log` has the input repeated"));
            return Ok(Exchange::default());
        };
        let temperature = first.temperatures().next();
        let is_vouched = |word: &str| vouched.iter().any(|own| own.eq_ignore_ascii_case(word));
        for fix in self.fixes.values().filter(|fix| !is_vouched(&fix.style)) {
            let vouch = |word: &str| {
                format!(
                    "if it leaves the ensemble as it is, set `harmless: [{}]` under `data`",
                    excerpt(word)
                )
            };
            let unknown = fix
                .unknown_keyword()
                .or((!fix.is_among(HARMLESS) && !fix.is_among(TOLERATED)).then_some(&fix.style));
            if let Some(word) = unknown.filter(|word| !is_vouched(word)) {
                return Err(file.error(
                    fix.line,
                    format!("`{}` is not known to keep the run grand-canonical", excerpt(word)),
                    vouch(word),
                ));
            } else if let Some(other) =
                fix.temperatures().find(|&own| temperature.is_some_and(|first| differ(own, first)))
            {
                return Err(file.error(
                    fix.line,
                    format!("this fix is at T = {other}, and the reservoir of line {} is not", first.line),
                    vouch(&fix.style),
                ));
            }
            let doubtful = fix
                .after("region")
                .filter(|_| fix.style == "gcmc")
                .map(|_| "region")
                .or((!fix.is_among(HARMLESS)).then_some(&fix.style));
            notes.extend(doubtful.filter(|word| !is_vouched(word)).map(|word| {
                note::warning(format!(
                    "with the `{}` of line {}, this may not be a bulk fluid at fixed μ, V and T; {}",
                    excerpt(word),
                    fix.line,
                    vouch(word)
                ))
            }));
        }
        let limit = |keyword: &str| exchanges.iter().find_map(|fix| number(fix.after(keyword)?));
        let limits = limit("min")
            .or(limit("max"))
            .map(|_| (limit("min").unwrap_or(0.0), limit("max").unwrap_or(f64::MAX)));
        if limits.is_some() && exchanges.len() > 1 {
            return Err(file.error(
                first.line,
                "`min` or `max` confine one of several `fix gcmc`",
                "run without them",
            ));
        }
        let has_molecules = exchanges.iter().any(|fix| fix.after("mol").is_some());
        let not_atoms = match self.outsiders.get(&first.group) {
            _ if has_molecules => Some("molecules are inserted".to_owned()),
            _ if exchanges.iter().any(|fix| fix.arguments.get(3) != first.arguments.get(3)) => {
                Some("several types are exchanged".to_owned())
            }
            Some(fixed @ 1..) => Some(format!(
                "{fixed} atom(s) outside the group `{}` are never exchanged",
                excerpt(&first.group)
            )),
            _ => None,
        };
        Ok(Exchange {
            not_atoms,
            limits,
            temperature: temperature.map(|value| (value, first.line)),
            has_molecules,
        })
    }
}
