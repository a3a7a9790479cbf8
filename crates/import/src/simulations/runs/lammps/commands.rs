//! What the commands in a LAMMPS log have set so far.

use std::collections::BTreeMap;

use crate::EnergyUnit;

/// Runs with only these between them sample one ensemble.
const HARMLESS: &str = "run thermo thermo_style thermo_modify print dump dump_modify undump restart write_restart \
    write_data write_dump write_coeff reset_timestep timestep velocity log echo label next jump if include compute \
    uncompute compute_modify neighbor neigh_modify comm_modify balance timer info shell";

#[derive(Clone)]
pub(super) struct Fix {
    pub line: usize,
    pub group: String,
    pub style: String,
    pub arguments: Vec<String>,
}

#[derive(Clone, Default)]
pub(super) struct Commands {
    /// By their ids.
    pub fixes: BTreeMap<String, Fix>,
    /// Whether the log repeats its input at all, and whether it has shown a `fix gcmc`.
    pub is_echoed: bool,
    pub has_exchanged: bool,
    /// Whether the ensemble may have changed since the last run.
    pub has_changed: bool,
    /// The atoms that are not in each group.
    pub outsiders: BTreeMap<String, u64>,
    atoms: u64,
    units: Option<String>,
    norm: Option<bool>,
    /// The line before, if it was a `print`, whose text follows it.
    last_print: String,
}

impl Commands {
    /// A `line` between runs, which is a command or what one printed. Its `words` are in lower case.
    pub fn note(&mut self, (number, line): (usize, &str), words: &[&str]) {
        // LAMMPS repeats a command until all its variables are replaced.
        let is_unfinished = line.split(['#', '"', '\'']).next().is_some_and(|code| code.contains('$'));
        let Some(&command) = words.first().filter(|_| !is_unfinished) else { return };
        if std::mem::take(&mut self.last_print).contains(line.trim()) {
            return;
        }
        let count = |word: &str| word.parse::<u64>().unwrap_or(0);
        match *words {
            ["units", name, ..] => self.units = Some(name.to_owned()),
            ["clear"] => *self = Self { is_echoed: self.is_echoed, ..Self::default() },
            // It resets what `thermo_modify` has set.
            ["thermo_style", ..] => self.norm = None,
            ["thermo_modify", ..] => {
                let value = words.windows(2).rfind(|pair| pair[0] == "norm").map(|pair| pair[1]);
                self.norm = value.map(|word| ["yes", "on", "true", "1"].contains(&word)).or(self.norm);
            }
            ["print", ..] => self.last_print = line.to_owned(),
            ["run", ..] => self.is_echoed = true,
            ["unfix", id] => _ = self.fixes.remove(id),
            ["fix", id, group, style, ref arguments @ ..] => {
                let arguments = arguments.iter().map(|word| word.to_string()).collect();
                self.fixes.insert(
                    id.to_owned(),
                    Fix { line: number, group: group.to_owned(), style: style.to_owned(), arguments },
                );
                self.has_exchanged |= style == "gcmc";
            }
            ["created", added, "atoms"] => self.set_atoms(self.atoms.saturating_add(count(added))),
            [total, "atoms"] | ["deleted", _, "atoms", "new", "total", "=", total] => {
                self.set_atoms(count(total))
            }
            ["loop", "time", .., total, "atoms"] => self.atoms = count(total),
            [members, "atoms", "in", "group", name] => {
                _ = self.outsiders.insert(name.to_owned(), self.atoms.saturating_sub(count(members)))
            }
            _ => {}
        }
        // What LAMMPS itself prints starts with a capital or a digit.
        let is_command = line.trim_start().starts_with(|c: char| c.is_ascii_lowercase())
            || ["fix", "unfix"].contains(&command);
        let is_harmless =
            HARMLESS.split_whitespace().any(|known| known == command) && !words.contains(&"exclude");
        self.has_changed |= is_command && !is_harmless;
    }

    /// New atoms join no group that exists already.
    fn set_atoms(&mut self, total: u64) {
        self.outsiders
            .values_mut()
            .for_each(|outside| *outside = outside.saturating_add(total).saturating_sub(self.atoms));
        self.atoms = total;
    }

    pub fn exchanges(&self) -> impl Iterator<Item = &Fix> {
        self.fixes.values().filter(|fix| fix.style == "gcmc")
    }

    /// Whether energies are divided by the number of atoms.
    pub fn is_per_atom(&self) -> bool {
        self.norm.unwrap_or(self.units.as_deref() == Some("lj"))
    }

    pub fn energy_unit(&self) -> Option<EnergyUnit> {
        let known =
            [("lj", EnergyUnit::Temperature), ("real", EnergyUnit::KcalPerMol), ("metal", EnergyUnit::Ev)];
        known.into_iter().find(|known| self.units.as_deref() == Some(known.0)).map(|known| known.1)
    }
}
