//! What a run found, in a sentence or two.

use cloudpoint_core::{Branch, LandmarkKind, Method};

use super::words::{counted, coupling, value};
use crate::{
    Tables,
    tables::{Column, Record, Table, grouped},
};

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
        [] => match grouped(headlines.iter().copied(), coupling).as_slice() {
            [] => "No cloud point was found.".to_owned(),
            [(only, _)] => format!("No cloud point was found at {only}."),
            [(first, _), .., (last, _)] => format!("No cloud point was found from {first} to {last}."),
        },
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
    let mut text = of_points(&headlines(tables));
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
    text
}
