//! What becomes of a polymer solution, in its own terms: volume fractions, molar masses and yields by mass.

use cloudpoint_core::{Branch, LandmarkKind, Status, Transition, counted_phases};

use crate::{
    Tables,
    answers::{aside, condition, percent},
    tables::{Column as C, Record, Table, grouped},
    words::{amount, chain_averages, coupling, listed, sample},
};

/// Such as "φ = 0.1 (105 mg/mL)".
pub(crate) fn concentration(row: &Record, column: C) -> String {
    let mass = Some(row.in_units(column)).filter(|&own| own != column).and_then(|own| amount(row, own));
    format!(
        "φ = {}{}",
        amount(row, column).unwrap_or_default(),
        mass.map(|mass| format!(" ({mass})")).unwrap_or_default()
    )
}

fn shadow(row: &Record) -> String {
    let kind = if row.number(C::VolumeFractionShadow) > row.number(C::VolumeFractionCloud) {
        "concentrated"
    } else {
        "dilute"
    };
    let averages = chain_averages(row, C::MeanSigmaShadow).map(|own| format!(", {own}")).unwrap_or_default();
    format!(
        "What comes out is a {kind} phase with {}{averages}.",
        concentration(row, C::VolumeFractionShadow)
    )
}

/// A sample's row of `cloud_points`, which has a cloud point.
pub(crate) fn of_cloud_temperature(row: &Record) -> String {
    let change = match (row.label(C::Transition), row.coupling().1) {
        (_, C::Chi) => "once the solvent is as poor as",
        (Some(Transition::Heating), _) => "when it is heated to",
        _ => "when it is cooled to",
    };
    format!(
        "The sample of {} turns cloudy {change} {}{}. {}",
        sample(row),
        coupling(row),
        aside(row),
        shadow(row)
    )
}

/// The rows of one flash with several phases.
pub(crate) fn of_phases(phases: &[&Record]) -> String {
    let part = |(place, row): (usize, &&Record)| {
        let name = if place == 0 {
            "The dilute one"
        } else if place + 1 == phases.len() {
            "The concentrated one"
        } else {
            "Another"
        };
        let averages = chain_averages(row, C::MeanSigma).map(|own| format!(", {own}")).unwrap_or_default();
        let (volume, mass) = (percent(row, C::VolumeShare), percent(row, C::MassYield));
        format!(
            " {name} fills {volume} and holds {mass} of the polymer, with {}{averages}.",
            concentration(row, C::VolumeFraction)
        )
    };
    let (first, parts) = (phases[0], phases.iter().enumerate().map(part).collect::<String>());
    format!(
        "At {} the sample of {} is {}{}.{parts}",
        condition(first),
        sample(first),
        counted_phases(phases.len()),
        aside(first)
    )
}

/// The rows of `cloud_points` at one temperature.
pub(crate) fn of_isotherm(rows: &[&Record]) -> String {
    let end = |row: &&Record| {
        let side = if row.branch() == Some(Branch::Liquid) { "falls" } else { "rises" };
        match (row.has_cloud_point(), row.status()) {
            (true, _) => Some(format!(
                "the solution turns cloudy when it {side} to {}. {}",
                concentration(row, C::VolumeFractionCloud),
                shadow(row)
            )),
            (_, Some(Status::Insoluble)) => Some("even the most dilute solution is cloudy.".to_owned()),
            _ => None,
        }
    };
    let ends: Vec<String> = rows.iter().filter_map(end).collect();
    match ends.is_empty() {
        true if rows[0].number(C::Chi).is_none() => "With this χ the solution never separates.".to_owned(),
        true => format!("At {} the solution is clear at every concentration.", coupling(rows[0])),
        false => format!("At {} {}", coupling(rows[0]), ends.join(" Also, ")),
    }
}

/// More isotherms than this are left to the tables.
const MOST_DESCRIBED: usize = 2;

impl Tables {
    /// Of one study by a theory, apart from its samples.
    pub(crate) fn of_solution(&self) -> String {
        let terms = self
            .rows(Table::ChiFit)
            .iter()
            .filter_map(|row| Some(format!("{} = {}", row.text(C::Coefficient)?, row.estimate(C::Value)?)));
        let fit = Some(self.rows(Table::ChiFitPoints).len()).filter(|&points| points > 0);
        let fit =
            fit.map(|points| format!("The {points} measured cloud points fix χ, with {}.", listed(terms)));
        let asked = self.rows(Table::CloudPoints).iter().filter(|row| !row.is_sample());
        let isotherms =
            Some(grouped(asked, |row| row.number(C::Temperature))).filter(|all| all.len() <= MOST_DESCRIBED);
        let place =
            |row: &Record| format!("{} and {}", coupling(row), concentration(row, C::VolumeFractionCloud));
        let marks = |kind, what: &str| {
            let own: Vec<String> = self
                .rows(Table::Landmarks)
                .iter()
                .filter(|row| row.label(C::Kind) == Some(kind))
                .map(place)
                .collect();
            (!own.is_empty()).then(|| format!("{what} at {}.", own.join(", and at ")))
        };
        let of_diagram = [
            marks(LandmarkKind::CriticalPoint, "There is a critical point"),
            marks(LandmarkKind::Top, "The cloud curve has its top"),
        ];
        let hourglass = (self.rows(Table::Landmarks).is_empty()
            && !self.rows(Table::PhaseDiagram).is_empty())
        .then(|| {
            "The cloud curve has no critical point: some concentrations are cloudy at every temperature."
                .to_owned()
        });
        let of_isotherms = isotherms.into_iter().flatten().map(|(_, rows)| of_isotherm(&rows));
        fit.into_iter()
            .chain(of_isotherms)
            .chain(of_diagram.into_iter().flatten())
            .chain(hourglass)
            .collect::<Vec<_>>()
            .join(" ")
    }
}
