//! Each warning once, with where it applies and what to do.

use super::words::{coupling, sentence};
use crate::{
    analysis::{Caution, Status},
    report::{
        Tables,
        html::{escaped, prose},
        record::Record,
        schema::{Column, Table},
    },
};

const MOST_PLACES: usize = 4;

fn place(row: &Record, is_simulated: bool) -> String {
    let size = row.size().map(|side| side.to_string()).or(is_simulated.then(|| "∞".to_owned()));
    let parts = [
        row.number(Column::Max).map(|max| format!("max = {max}")),
        row.number(Column::Temperature).map(|_| coupling(row)),
        size.filter(|_| row.number(Column::Max).is_none()).map(|size| format!("L = {size}")),
        row.number(Column::ParentDensity).map(|density| format!("n = {density}")),
        row.text(Column::Branch).map(str::to_owned),
        row.text(Column::Method).map(|method| format!("method {method}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// Those that cast doubt on a number come first.
fn gathered(tables: &Tables, is_simulated: bool) -> Vec<(Caution, Vec<String>)> {
    let mut all: Vec<(Caution, Vec<String>)> = Vec::new();
    let mut note = |caution: Caution, place: String| match all.iter_mut().find(|known| known.0 == caution) {
        Some(known) => known.1.push(place),
        None => all.push((caution, vec![place])),
    };
    // The first cutoff's rows are among the others.
    let clouds = match tables.rows(Table::CutoffDependence) {
        cutoffs if cutoffs.is_empty() || tables.is_diagram() => tables.answers(),
        cutoffs => cutoffs.iter().collect(),
    };
    // A diagram looks for the end of its curves by going beyond it.
    let is_probe = |row: &Record| {
        tables.is_diagram() && matches!(row.status(), Some(Status::NoCoexistence | Status::NearCritical))
    };
    for row in clouds.into_iter().filter(|row| !is_probe(row)).chain(tables.rows(Table::Coexistence)) {
        row.cautions().into_iter().for_each(|caution| note(caution, place(row, is_simulated)));
    }
    for row in tables.rows(Table::CriticalPoint) {
        let at =
            format!("the critical point, L = {}", row.size().map_or("∞".to_owned(), |side| side.to_string()));
        row.cautions().into_iter().for_each(|caution| note(caution, at.clone()));
    }
    for row in tables.lacking_limits() {
        let problem = "there is no limit for L = ∞, since too few sizes have a trusted result";
        let [branch, method] =
            [Column::Branch, Column::Method].map(|column| row.text(column).unwrap_or_default());
        note(
            Caution::new(problem, "add larger sizes"),
            format!("{}, {branch}, method {method}", coupling(row)),
        );
    }
    for row in tables.answers().into_iter().filter(|row| row.lacks_error()) {
        let caution = Caution::new(
            "there is no error bar, since the data do not show their own noise",
            "list independent repeats under `files`",
        );
        note(caution, place(row, is_simulated));
    }
    all.sort_by_key(|(caution, _)| !caution.is_doubt);
    all
}

pub(super) fn warnings(tables: &Tables, is_simulated: bool) -> String {
    let item = |(caution, places): (Caution, Vec<String>)| {
        let more = places.len().saturating_sub(MOST_PLACES);
        format!(
            "<li><p>{}</p><p><b>What to do:</b> {}.</p><p class=\"aside\">At {}{}.</p></li>\n",
            prose(&sentence(&caution.problem)),
            prose(&caution.remedy),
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
