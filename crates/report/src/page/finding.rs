//! What a run found, in a sentence or two.

use cloudpoint_core::{Branch, LandmarkKind};

use crate::{
    Tables,
    answers::{mean_size, polymer},
    chain_answers::{concentration, of_isotherm},
    tables::{Column, Record, Table, grouped},
    words::{amount, coupling, listed, value},
};

/// More temperatures than this are given as a range.
const MOST_NAMED: usize = 4;

/// Such as "n = 0.2" for the `density`, or for chains the volume `fraction`.
fn brief(row: &Record, density: Column, fraction: Column) -> String {
    match row.is_of_chains() {
        true => concentration(row, fraction),
        false => format!("n = {}", value(row, density)),
    }
}

fn density(row: &Record) -> String {
    if row.is_of_chains() {
        return concentration(row, Column::VolumeFractionCloud);
    }
    let fraction = row.estimate(Column::VolumeFractionCloud).map(|phi| format!(", or volume fraction {phi}"));
    let mass = amount(row, Column::ConcentrationCloud).map(|mass| format!(" ({mass})"));
    format!("n = {}{}{}", value(row, Column::NCloud), fraction.unwrap_or_default(), mass.unwrap_or_default())
}

fn of_one_point(row: &Record) -> String {
    if row.is_of_chains() {
        return of_isotherm(&[row]);
    }
    let side = if row.branch() == Some(Branch::Liquid) { "falls" } else { "rises" };
    let sigma =
        mean_size(row, Column::MeanSigmaShadow).map(|size| format!(" and {size}")).unwrap_or_default();
    let held = polymer(row, Column::PolymerFractionSample)
        .map(|polymer| format!(" The sample itself then holds {polymer}."));
    let shadow = row.estimate(Column::NShadow).map(|n| format!("; its shadow has density {n}{sigma}"));
    format!(
        "At {} the parent begins to separate when its density {side} to {}{}.{}",
        coupling(row),
        density(row),
        shadow.unwrap_or_default(),
        held.unwrap_or_default()
    )
}

fn of_branch(rows: &[&Record]) -> String {
    let at = |row: &Record| {
        format!("{} at {}", brief(row, Column::NCloud, Column::VolumeFractionCloud), coupling(row))
    };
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

fn of_diagram(tables: &Tables) -> Option<String> {
    let landmark =
        |kind| tables.rows(Table::Landmarks).iter().find(|row| row.label(Column::Kind) == Some(kind));
    let (critical, top) = (landmark(LandmarkKind::CriticalPoint)?, landmark(LandmarkKind::Top));
    let top = top.filter(|top| coupling(top) != coupling(critical)).map(|top| {
        let side = if top.has(Column::PolymerFraction) { "below" } else { "above" };
        format!(", and the parent never separates {side} {}", coupling(top))
    });
    Some(format!(
        "The cloud and shadow curves meet at the critical point, {} and {}{}.",
        coupling(critical),
        brief(critical, Column::NCloud, Column::VolumeFractionCloud),
        top.unwrap_or_default()
    ))
}

/// Of one study, apart from its samples.
fn of_study(tables: &Tables) -> String {
    if tables.is_theory() {
        return tables.of_solution();
    } else if let Some(sentence) = of_diagram(tables) {
        return sentence;
    }
    let (samples, isotherms): (Vec<&Record>, Vec<&Record>) =
        tables.headlines().into_iter().partition(|row| row.is_sample());
    let mut text = if samples.is_empty() && (!isotherms.is_empty() || tables.rows(Table::Phases).is_empty()) {
        of_points(&isotherms) + &of_absences(&isotherms)
    } else {
        String::new()
    };
    let is_limit = |row: &&Record| row.size().is_none() && row.number(Column::Density).is_some();
    if let Some(critical) = tables.rows(Table::CriticalPoint).iter().find(is_limit) {
        text += &format!(
            " The critical point is at {} and {}.",
            coupling(critical),
            brief(critical, Column::Density, Column::VolumeFraction)
        );
    }
    text.trim_start().to_owned()
}

/// In paragraphs. The samples come first.
pub(crate) fn finding(tables: &Tables) -> Vec<String> {
    let mut paragraphs = tables.answers_for_samples();
    match tables.studies()[..] {
        [first, .., last] => {
            let of = |label: &str| {
                Some(of_study(&tables.of_study(label)))
                    .filter(|text| !text.is_empty())
                    .map(|text| format!("With {label}: {text}"))
            };
            paragraphs.extend([first, last].into_iter().filter_map(of));
        }
        _ => paragraphs.extend(Some(of_study(tables)).filter(|text| !text.is_empty())),
    }
    paragraphs
}
