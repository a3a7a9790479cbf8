//! Each warning once, with where it applies and what to do.

use cloudpoint_core::{Diagnosis, Problem, Status, Warning};

use crate::{
    Tables,
    answers::condition,
    html::{escaped, prose},
    tables::{Column, Record, Table},
    words::{question, sample, sentence},
};

const MOST_PLACES: usize = 4;

fn place(row: &Record, is_simulated: bool) -> String {
    let size = row.size().map(|side| side.to_string()).or(is_simulated.then(|| "∞".to_owned()));
    let parts = [
        row.sweep().map(str::to_owned),
        row.number(Column::Temperature).filter(|_| !row.is_sample()).map(|_| condition(row)),
        size.map(|size| format!("L = {size}")),
        row.number(Column::ParentDensity).map(|_| sample(row)),
        row.text(Column::Branch).map(str::to_owned),
        row.method().map(|method| format!("method {method}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// A problem, with its remedy where it is the one to act on.
type Advised = (Problem, Option<String>);

/// Those that cast doubt on a number come first.
fn gathered(tables: &Tables, is_simulated: bool) -> Vec<(Advised, Vec<String>)> {
    let mut all: Vec<(Advised, Vec<String>)> = Vec::new();
    let mut note = |diagnosis: Diagnosis, place: String| {
        // The verdict has said that.
        let is_news = |advised: &(&Problem, _)| *advised.0 != Problem::Warning(Warning::MeanField);
        for (problem, remedy) in diagnosis.advised(&tables.audience).filter(is_news) {
            match all
                .iter_mut()
                .find(|((known, advice), _)| known.text() == problem.text() && *advice == remedy)
            {
                Some(known) => known.1.push(place.clone()),
                None => all.push(((problem.clone(), remedy), vec![place.clone()])),
            }
        }
    };
    // A diagram looks for the end of its curves by going beyond it.
    let is_probe = |row: &Record| {
        tables.is_diagram() && matches!(row.status(), Some(Status::NoCoexistence | Status::NearCritical))
    };
    let states = tables.rows(Table::Coexistence).iter().filter(|row| !tables.has_other_phases(row));
    let flashes =
        tables.flashes().into_iter().map(|phases| phases[0]).filter(|row| row.status() != Some(Status::Ok));
    for row in tables
        .answers()
        .into_iter()
        .filter(|row| !is_probe(row))
        .chain(states)
        .chain(flashes)
        .chain(tables.rows(Table::PhaseBoundaries))
    {
        note(row.diagnosis(), place(row, is_simulated));
    }
    tables
        .rows(Table::ChiFit)
        .first()
        .into_iter()
        .for_each(|row| note(row.diagnosis(), "the fit".to_owned()));
    for row in tables.rows(Table::CriticalPoint) {
        let study = row.sweep().map(|label| format!("{label}, ")).unwrap_or_default();
        let at = format!(
            "{study}the critical point, L = {}",
            row.size().map_or("∞".to_owned(), |side| side.to_string())
        );
        note(row.diagnosis(), at);
    }
    for row in tables.lacking_limits() {
        let [branch, method] =
            [Column::Branch, Column::Method].map(|column| row.text(column).unwrap_or_default());
        note(Diagnosis::of(Problem::NoLimit), format!("{}, {branch}, method {method}", question(row)));
    }
    for row in tables.answers().into_iter().filter(|row| row.lacks_error() && !tables.is_theory()) {
        note(Diagnosis::of(Problem::NoErrorBar), place(row, is_simulated));
    }
    all.sort_by_key(|((problem, _), _)| !problem.is_doubt());
    all
}

pub(super) fn warnings(tables: &Tables, is_simulated: bool) -> String {
    let item = |((problem, remedy), places): (Advised, Vec<String>)| {
        let more = places.len().saturating_sub(MOST_PLACES);
        format!(
            "<li><p>{}</p>{}<p class=\"aside\">At {}{}.</p></li>\n",
            prose(&sentence(&problem.text())),
            remedy.map(|remedy| format!("<p><b>What to do:</b> {}.</p>", prose(&remedy))).unwrap_or_default(),
            escaped(&places[..places.len() - more].join("; ")),
            if more > 0 { format!("; and {more} more") } else { String::new() }
        )
    };
    let items: String = gathered(tables, is_simulated).into_iter().map(item).collect();
    if items.is_empty() {
        "<p>There are none.</p>\n".to_owned()
    } else {
        format!("<ul class=\"warnings\">\n{items}</ul>\n")
    }
}
