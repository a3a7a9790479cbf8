//! Whether the finding can be trusted, and why.

use super::{
    finding::headlines,
    words::{counted, listed, sentence},
};
use crate::{
    analysis::{Method, Status},
    report::{
        Tables,
        record::{Record, distinct},
        schema::{Column, Table},
    },
};

/// It prints as its class in the style sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Trust {
    Sound,
    Doubtful,
    NoResult,
}

impl Trust {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Sound => "This result can be trusted.",
            Self::Doubtful => "Use this result with care.",
            Self::NoResult => "This run gives no number.",
        }
    }
}

/// Of the first of `rows` that has one.
fn first_problem(rows: &[&Record]) -> Option<String> {
    rows.iter().flat_map(|row| row.cautions()).next().map(|caution| sentence(&caution.problem))
}

/// Why the numbers may be worse than they look, or than was asked.
fn doubt(tables: &Tables, found: &[&Record], missing: &[&Record]) -> Option<String> {
    if let Some(caution) = found.iter().flat_map(|row| row.cautions()).find(|caution| caution.is_doubt) {
        return Some(sentence(&caution.problem));
    }
    if found.iter().any(|row| row.estimate(Column::NCloud).is_some_and(|density| density.error.is_none())) {
        return Some(
            "It has no error bar, since the data do not show their own noise; add independent repeats."
                .to_owned(),
        );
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
    let system = match &sides[..] {
        _ if !is_simulated => {
            "The numbers are those of the imported box, and their errors leave out its finite size."
                .to_owned()
        }
        _ if is_given => {
            "The curves are those of the largest given size, and their errors leave out its finite size."
                .to_owned()
        }
        [] => "The numbers are for the infinite system.".to_owned(),
        _ => format!(
            "At L = {} the errors leave out the finite size; with no sizes in the manifest, they include it.",
            listed(sides)
        ),
    };
    let by_a = found.iter().any(|row| row.method() == Some(Method::A) && row.size().is_some());
    format!(
        "{system}{}",
        if by_a { " Method A's finite-size correction is large; method B's is far smaller." } else { "" }
    )
}

pub(super) fn verdict(tables: &Tables, is_simulated: bool) -> (Trust, String) {
    let (found, missing): (Vec<&Record>, Vec<&Record>) =
        headlines(tables).into_iter().partition(|row| row.has_cloud_point());
    if found.is_empty() {
        return (Trust::NoResult, first_problem(&missing).unwrap_or_default());
    }
    let scope = scope(tables, &found, is_simulated);
    if let Some(doubt) = doubt(tables, &found, &missing) {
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
    } else if missing.is_empty() {
        "No check of the sampling casts doubt on it.".to_owned()
    } else {
        format!(
            "No check of the sampling casts doubt on it, but {} had no cloud point.",
            counted(missing.len(), "other state")
        )
    };
    (Trust::Sound, format!("{sampling} {scope}"))
}
