//! Whether the finding can be trusted, and why.

use cloudpoint_core::{Method, Problem, Status};

use crate::{
    Tables,
    tables::{Column, Record, Table, distinct},
    words::{counted, listed, sentence},
};

const AMPLE_SIDE: f64 = 10.0;

/// It prints as its class in the style sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Trust {
    Sound,
    /// A theory has been solved, and that is all that can be vouched for.
    MeanField,
    Doubtful,
    NoResult,
}

impl Trust {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Sound => "This result can be trusted.",
            Self::MeanField => "This is mean-field theory.",
            Self::Doubtful => "Use this result with care.",
            Self::NoResult => "This run gives no number.",
        }
    }
}

/// Of the first of `rows` that has one.
fn first_problem(rows: &[&Record]) -> Option<String> {
    rows.iter().find_map(|row| Some(sentence(&row.diagnosis().problems().first()?.text())))
}

/// The sizes with a number that `limit` was fitted to or grown from, ascending.
fn sizes_behind<'a>(tables: &'a Tables, limit: &Record) -> Vec<&'a Record> {
    let is_behind =
        |row: &&Record| limit.size().is_none() && row.size().is_some() && row.series() == limit.series();
    tables.rows(Table::CloudPoints).iter().filter(is_behind).filter(|row| row.has_cloud_point()).collect()
}

/// Why the numbers may be worse than they look, or than was asked.
fn doubt(tables: &Tables, found: &[&Record], missing: &[&Record]) -> Option<String> {
    // A fitted limit has only the fit's warnings, and leans most on its largest size.
    let largest = found
        .iter()
        .filter(|row| !row.is_grown() && !tables.is_diagram())
        .filter_map(|row| sizes_behind(tables, row).pop());
    let mut problems =
        found.iter().copied().chain(largest).flat_map(|row| row.diagnosis().problems().to_vec());
    if let Some(problem) = problems.find(Problem::is_doubt) {
        return Some(sentence(&problem.text()));
    }
    if found.iter().any(|row| row.lacks_error()) {
        return Some("It has no error bar.".to_owned());
    }
    if tables.is_success() {
        return None;
    }
    let is_failure = |row: &&Record| row.status().is_some_and(|status| !status.is_finding());
    let failed: Vec<&Record> = found.iter().chain(missing).copied().filter(is_failure).collect();
    Some(first_problem(&failed).unwrap_or_else(|| "Part of the run did not reach its aim.".to_owned()))
}

/// What the errors cover.
fn scope(tables: &Tables, found: &[&Record], is_simulated: bool) -> String {
    let sides = distinct(found.iter().copied(), Record::size);
    let is_given = tables.is_diagram() && !found.iter().any(|row| row.is_grown());
    let is_small = |limit: &&Record| {
        !limit.is_grown()
            && sizes_behind(tables, limit)
                .last()
                .and_then(|row| row.size())
                .is_none_or(|side| side < AMPLE_SIDE)
    };
    let is_from_small_sizes = found.iter().any(is_small);
    let system = match &sides[..] {
        _ if !is_simulated => {
            "The numbers are those of the imported box, and their errors leave out its finite size."
                .to_owned()
        }
        _ if is_given => {
            "The curves are those of the largest given size, and their errors leave out its finite size."
                .to_owned()
        }
        [] if is_from_small_sizes => format!(
            "The numbers are for the infinite system, but sizes below L = {AMPLE_SIDE} alone can leave the shadow's off by several errors."
        ),
        [] => "The numbers are for the infinite system.".to_owned(),
        _ if found.iter().any(|row| row.is_grown()) => {
            format!("The cloud points are for the infinite system, and the phases for L = {}.", listed(sides))
        }
        _ => format!(
            "At L = {} the errors leave out the finite size; leave `{}` out of the manifest, and they include it.",
            listed(sides),
            if found.iter().any(|row| row.number(Column::BoxSize).is_some()) {
                "box_sizes"
            } else {
                "lattice_sizes"
            }
        ),
    };
    let by_a = found.iter().any(|row| row.method() == Some(Method::A) && row.size().is_some());
    format!(
        "{system}{}",
        if by_a { " Method A's finite-size correction is large; method B's is far smaller." } else { "" }
    )
}

pub(super) fn verdict(tables: &Tables, is_simulated: bool) -> (Trust, String) {
    if tables.is_theory() {
        return super::chains::verdict(tables);
    }
    let (found, missing): (Vec<&Record>, Vec<&Record>) =
        tables.headlines().into_iter().partition(|row| row.has_cloud_point());
    let (flashed, unflashed): (Vec<&Record>, Vec<&Record>) = tables
        .flashes()
        .into_iter()
        .map(|phases| phases[0])
        .partition(|row| row.number(Column::Phase).is_some());
    if found.is_empty() && flashed.is_empty() {
        return (Trust::NoResult, first_problem(&[missing, unflashed].concat()).unwrap_or_default());
    }
    // A flash is of one size, even where the cloud points are of the infinite system.
    let found = [found, flashed].concat();
    let scope = scope(tables, &found, is_simulated);
    if let Some(doubt) = doubt(tables, &found, &missing).or_else(|| first_problem(&unflashed)) {
        return (Trust::Doubtful, format!("{doubt} {scope}"));
    }
    let sampling = if tables.is_diagram() {
        let short = found.iter().filter(|row| row.status() == Some(Status::TargetMissed)).count();
        let bridged = tables.rows(Table::PhaseDiagram).iter().any(|row| row.branch().is_none());
        format!(
            "It rests on {}{}.{}",
            counted(found.len(), "sampled point"),
            if short > 0 {
                format!(", {short} of them with a wider error than was asked")
            } else {
                String::new()
            },
            if bridged {
                " The dashed stretch, with any top on it, is interpolated, and good only to its band."
            } else {
                ""
            }
        )
    } else if missing.is_empty() || found.iter().all(|row| !row.has_cloud_point()) {
        "No check of the sampling casts doubt on it.".to_owned()
    } else {
        format!(
            "No check of the sampling casts doubt on it, but {} had no cloud point.",
            counted(missing.len(), "other state")
        )
    };
    let is_warned = found.iter().any(|row| !row.diagnosis().problems().is_empty());
    (
        Trust::Sound,
        format!("{sampling} {scope}{}", if is_warned { " Read the warnings all the same." } else { "" }),
    )
}
