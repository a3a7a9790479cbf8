//! The thermodynamic output in a LAMMPS log.

mod commands;
mod ensemble;

use cloudpoint_core::Result;

use self::{commands::Commands, ensemble::Exchange};
use crate::{
    EnergyUnit, InputFile,
    simulations::header::{Header, PREAMBLE},
    text::{Block, TextLine, fields, holds_numbers, is_numeric, numbered},
};

/// The rows of one `run`, or of several of one ensemble.
struct ThermoRun<'a> {
    header: Header,
    lines: Vec<TextLine<'a>>,
    is_per_atom: bool,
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

/// What a log says beside its table.
pub(super) struct Log {
    pub energy_unit: Option<EnergyUnit>,
    pub is_per_atom: bool,
    pub exchange: Exchange,
}

/// The `wanted` table, from 1, or else the last.
pub(super) fn read<'a>(
    file: &'a InputFile,
    text: &str,
    wanted: Option<usize>,
    vouched: &[String],
    notes: &mut Vec<String>,
) -> Result<(Header, Block<'a>, Log)> {
    let (mut runs, mut settings, mut chosen) =
        (Vec::<ThermoRun>::new(), Commands::default(), Commands::default());
    let (mut lines, mut is_running, mut is_announced, mut is_starting) =
        (numbered(text), false, false, false);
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
        let code = lower.split('#').next().unwrap_or("");
        let words: Vec<&str> = fields(code).collect();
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
            let is_per_atom = settings.is_per_atom();
            let is_alike =
                |run: &ThermoRun| run.header.names == header.names && run.is_per_atom == is_per_atom;
            if !settings.is_echoed || settings.has_changed || !runs.last().is_some_and(is_alike) {
                runs.push(ThermoRun { header, lines: Vec::new(), is_per_atom });
                if wanted.is_none_or(|number| number == runs.len()) {
                    chosen.clone_from(&settings);
                }
            }
            (is_running, is_starting, settings.has_changed) = (true, false, false);
        } else if starts_with(line.1, &["loop", "time"]) || !(is_running || is_starting) {
            settings.note(
                line,
                &Vec::from_iter(
                    code.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty()),
                ),
            );
            // Until its table, a run only prints.
            (is_running, is_starting) = (false, starts_with(code, &["run"]) && !code.contains('$'));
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
    let exchange = chosen.exchange(file, vouched, notes)?;
    let block = Block::read(file, run.lines.into_iter(), run.header.names.len(), notes)?;
    Ok((run.header, block, Log { energy_unit: chosen.energy_unit(), is_per_atom: run.is_per_atom, exchange }))
}
