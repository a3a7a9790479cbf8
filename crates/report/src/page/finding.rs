//! What a run found, in a sentence or two.

use cloudpoint_core::{Branch, LandmarkKind, Method, Status};

use crate::{
    Tables,
    tables::{Column, Record, RowOrigin, Table, grouped},
    words::{counted, coupling, listed, value},
};

/// More temperatures than this are given as a range.
const MOST_NAMED: usize = 4;
/// More states of `parent_densities` than this are only counted.
const MOST_DESCRIBED: usize = 2;

/// The row that speaks for each temperature and branch: by method B, and of the largest system that has a number.
pub(super) fn headlines(tables: &Tables) -> Vec<&Record> {
    let rank = |row: &&Record| (row.has_cloud_point(), row.method() == Some(Method::B));
    let states = grouped(tables.answers(), |row| (row.number(Column::Temperature), row.branch()));
    // Of equals the last is taken, and sizes ascend.
    states.into_iter().filter_map(|(_, rows)| rows.into_iter().max_by_key(rank)).collect()
}

fn density(row: &Record) -> String {
    let fraction = row.estimate(Column::VolumeFractionCloud).map(|phi| format!(", or volume fraction {phi}"));
    format!("n = {}{}", value(row, Column::NCloud), fraction.unwrap_or_default())
}

fn of_one_point(row: &Record) -> String {
    let side = if row.branch() == Some(Branch::Liquid) { "falls" } else { "rises" };
    let sigma =
        row.estimate(Column::MeanSigmaShadow).filter(|sigma| sigma.error.is_some() || row.size().is_none());
    let sigma = sigma.map(|sigma| format!(" and mean σ {sigma}")).unwrap_or_default();
    let shadow = row.estimate(Column::NShadow).map(|n| format!("; its shadow has density {n}{sigma}"));
    format!(
        "At {} the parent begins to separate when its density {side} to {}{}.",
        coupling(row),
        density(row),
        shadow.unwrap_or_default()
    )
}

fn of_branch(rows: &[&Record]) -> String {
    let at = |row: &Record| format!("n = {} at {}", value(row, Column::NCloud), coupling(row));
    let branch = rows[0].text(Column::Branch).unwrap_or_default();
    match rows {
        [first, .., last] => {
            format!("On the {branch} side the cloud density goes from {} to {}.", at(first), at(last))
        }
        _ => format!("On the {branch} side the cloud density is {}.", at(rows[0])),
    }
}

fn of_points(headlines: &[&Record]) -> String {
    let found: Vec<&Record> = headlines.iter().copied().filter(|row| row.has_cloud_point()).collect();
    match found[..] {
        [] if headlines.is_empty() => "No cloud point was found.".to_owned(),
        [] => String::new(),
        [only] => of_one_point(only),
        [gas, liquid] if coupling(gas) == coupling(liquid) => {
            format!(
                "At {} the parent separates at densities from {} up to {}.",
                coupling(gas),
                density(gas),
                density(liquid)
            )
        }
        _ => grouped(found, Record::branch)
            .iter()
            .map(|(_, rows)| of_branch(rows))
            .collect::<Vec<_>>()
            .join(" "),
    }
}

/// The temperatures, or their branches, that have no cloud point; after a space.
fn of_absences(headlines: &[&Record]) -> String {
    let mut places = Vec::new();
    for (temperature, rows) in grouped(headlines.iter().copied(), coupling) {
        match rows.iter().filter(|row| !row.has_cloud_point()).collect::<Vec<_>>()[..] {
            [] => {}
            [only] if rows.len() > 1 => places
                .push(format!("{temperature} on the {} side", only.text(Column::Branch).unwrap_or_default())),
            _ => places.push(temperature),
        }
    }
    match &places[..] {
        [] => String::new(),
        [first, .., last] if places.len() > MOST_NAMED => {
            format!(" No cloud point was found in {} cases, from {first} to {last}.", places.len())
        }
        _ => format!(" No cloud point was found at {}.", listed(places)),
    }
}

/// The row that speaks for each state of `parent_densities`, chosen like the [`headlines`].
pub(super) fn requested_states(tables: &Tables) -> Vec<&Record> {
    let is_requested = |row: &&Record| row.label(Column::Origin) == Some(RowOrigin::Requested);
    let rank = |row: &&Record| (row.number(Column::NGas).is_some(), row.method() == Some(Method::B));
    let state = |row: &Record| (row.number(Column::Temperature), row.number(Column::ParentDensity));
    let states = grouped(tables.rows(Table::Coexistence).iter().filter(is_requested), state);
    states.into_iter().filter_map(|(_, rows)| rows.into_iter().max_by_key(rank)).collect()
}

fn of_requested_state(row: &Record) -> String {
    let size = row.size().map(|side| format!(", L = {side}")).unwrap_or_default();
    let place =
        format!("n = {} ({}{size})", row.number(Column::ParentDensity).unwrap_or_default(), coupling(row));
    let status = row.status().filter(|status| *status != Status::Ok);
    let words = status.map(|status| status.to_string().replace('_', " "));
    match (row.estimate(Column::NGas), row.estimate(Column::NLiquid)) {
        (Some(gas), Some(liquid)) => format!(
            " At {place} it splits into a gas of density {gas} and a liquid of density {liquid}{}.",
            words.map(|words| format!(", with the status “{words}”")).unwrap_or_default()
        ),
        _ => format!(" At {place} no split was found, and the status is “{}”.", words.unwrap_or_default()),
    }
}

fn of_requested_states(tables: &Tables) -> String {
    let states = requested_states(tables);
    if states.len() <= MOST_DESCRIBED {
        return states.into_iter().map(of_requested_state).collect();
    }
    let split = states.iter().filter(|row| row.number(Column::NGas).is_some()).count();
    format!(
        " Two phases were found in {split} of the {} states of `parent_densities`, which are tabled below.",
        states.len()
    )
}

fn of_diagram(tables: &Tables) -> Option<String> {
    let landmark =
        |kind| tables.rows(Table::Landmarks).iter().find(|row| row.label(Column::Kind) == Some(kind));
    let (critical, top) = (landmark(LandmarkKind::CriticalPoint)?, landmark(LandmarkKind::Top));
    let top = top.filter(|top| coupling(top) != coupling(critical)).map(|top| {
        let side = if top.coupling().1 == Column::Temperature { "above" } else { "below" };
        format!(", and the parent never separates {side} {}", coupling(top))
    });
    Some(format!(
        "The cloud and shadow curves meet at the critical point, {} and n = {}{}.",
        coupling(critical),
        value(critical, Column::NCloud),
        top.unwrap_or_default()
    ))
}

pub(super) fn finding(tables: &Tables) -> String {
    if let Some(sentence) = of_diagram(tables) {
        return sentence;
    }
    let headlines = headlines(tables);
    let mut text = of_points(&headlines) + &of_absences(&headlines) + &of_requested_states(tables);
    let is_limit = |row: &&Record| row.size().is_none() && row.number(Column::Density).is_some();
    if let Some(critical) = tables.rows(Table::CriticalPoint).iter().find(is_limit) {
        text += &format!(
            " The critical point is at {} and n = {}.",
            coupling(critical),
            value(critical, Column::Density)
        );
    }
    let cutoffs = grouped(tables.rows(Table::CutoffDependence), |row| row.number(Column::Max)).len();
    if cutoffs > 1 {
        text += &format!(" That is for the first `max`; the figure compares {}.", counted(cutoffs, "cutoff"));
    }
    text.trim_start().to_owned()
}
