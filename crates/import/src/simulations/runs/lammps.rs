//! The thermodynamic output in a LAMMPS log.

use cloudpoint_core::Result;

use crate::{
    EnergyUnit, InputFile,
    simulations::header::{Header, PREAMBLE},
    text::{Block, TextLine, fields, holds_numbers, is_numeric, numbered},
};

/// The rows of one `run`, or of several with no `fix` between them.
struct ThermoRun<'a> {
    header: Header,
    lines: Vec<TextLine<'a>>,
    /// `None` if the log does not repeat the input.
    unit: Option<EnergyUnit>,
}

/// What the commands so far have set.
#[derive(Default)]
struct Commands {
    units: Option<String>,
    is_normalised: Option<bool>,
    is_echoed: bool,
    has_changed: bool,
    has_molecules: bool,
}

impl Commands {
    fn note(&mut self, words: &[&str]) {
        let after = |key: &str| words.iter().skip_while(|word| **word != key).nth(1).copied();
        match words.first().copied() {
            Some("units") => self.units = after("units").map(str::to_owned),
            Some("thermo_modify") => {
                self.is_normalised = after("norm").map(|word| word == "yes").or(self.is_normalised)
            }
            // It resets what `thermo_modify` has set.
            Some("thermo_style") => self.is_normalised = None,
            Some("run") => self.is_echoed = true,
            Some("fix" | "unfix" | "variable" | "pair_coeff" | "change_box" | "clear") => {
                self.has_changed = true
            }
            _ => {}
        }
        self.has_molecules |=
            words.first() == Some(&"fix") && words.contains(&"gcmc") && words.contains(&"mol");
    }

    fn energy_unit(&self) -> Option<EnergyUnit> {
        match (self.units.as_deref()?, self.is_normalised) {
            ("lj", Some(false)) => Some(EnergyUnit::Temperature),
            ("lj", _) => Some(EnergyUnit::PerParticle),
            (_, Some(true)) => None,
            ("real", _) => Some(EnergyUnit::KcalPerMol),
            ("metal", _) => Some(EnergyUnit::Ev),
            _ => None,
        }
    }
}

fn starts_with(line: &str, words: &[&str]) -> bool {
    let mut found = line.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.iter().all(|word| found.next().is_some_and(|found| found.eq_ignore_ascii_case(word)))
}

pub(super) fn is_log(text: &str) -> bool {
    text.lines().take(PREAMBLE).any(|line| {
        (starts_with(line, &["lammps"]) && line.contains('(')) || starts_with(line, &["per", "mpi", "rank"])
    })
}

pub(super) struct Log<'a> {
    pub header: Header,
    pub block: Block<'a>,
    pub energy_unit: Option<EnergyUnit>,
    /// Whether whole molecules are inserted, so that `Atoms` is not their number.
    pub has_molecules: bool,
}

/// The `wanted` table, from 1, or else the last.
pub(super) fn read<'a>(
    file: &'a InputFile,
    text: &str,
    wanted: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<Log<'a>> {
    let (mut runs, mut settings) = (Vec::<ThermoRun>::new(), Commands::default());
    let (mut lines, mut is_running, mut is_announced) = (numbered(text), false, false);
    while let Some(line) = lines.next() {
        let is_row = !line.1.trim_start().starts_with(char::is_alphabetic) && holds_numbers(line.1);
        if let Some(run) = runs.last_mut().filter(|_| is_running && is_row) {
            // A run repeats the last step of the one before.
            let step = |line: &TextLine<'_>| fields(line.1).next().map(str::to_owned);
            if run.header.names[0] != "step" || run.lines.last().and_then(step) != step(&line) {
                run.lines.push(line);
            }
            continue;
        }
        let lower = line.1.to_lowercase();
        let words: Vec<&str> = fields(lower.split('#').next().unwrap_or("")).collect();
        let is_header = (is_announced || words.contains(&"step"))
            && !words.is_empty()
            && !holds_numbers(line.1)
            && lines
                .clone()
                .take(PREAMBLE)
                .find(|next| !next.1.trim().is_empty() && !starts_with(next.1, &["warning"]))
                .is_some_and(|next| is_numeric(next.1) && fields(next.1).count() == words.len());
        if is_header {
            let header = Header::on(line, lines.clone());
            let continues = settings.is_echoed
                && !settings.has_changed
                && runs.last().is_some_and(|run| run.header.names == header.names);
            runs.extend((!continues).then(|| ThermoRun {
                header,
                lines: Vec::new(),
                unit: settings.energy_unit(),
            }));
            (is_running, settings.has_changed) = (true, false);
        } else if starts_with(line.1, &["loop", "time"]) {
            is_running = false;
        } else if !is_running {
            settings.note(&words);
        }
        is_announced = starts_with(line.1, &["per", "mpi"]) || starts_with(line.1, &["memory", "usage"]);
    }
    let (count, number) = (runs.len(), wanted.unwrap_or(runs.len()));
    let run =
        number.checked_sub(1).and_then(|index| runs.into_iter().nth(index)).ok_or_else(|| match wanted {
            Some(_) if count > 0 => file.error(
                None,
                format!("there is no table {number}"),
                format!("set `table` from 1 to {count}"),
            ),
            _ => file.error(
                None,
                "this LAMMPS log holds no table of steps",
                "write one with `thermo_style custom step atoms pe`",
            ),
        })?;
    notes.extend((count > 1).then(|| format!("the log holds {count} runs with different settings; number {number} is used, and `table` chooses another")));
    let block = Block::read(file, run.lines.into_iter(), run.header.names.len(), notes)?;
    Ok(Log { header: run.header, block, energy_unit: run.unit, has_molecules: settings.has_molecules })
}
