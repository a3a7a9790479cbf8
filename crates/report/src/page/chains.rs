//! The report's tables for chains, and what it says of a theory that samples nothing.

use cloudpoint_core::Problem;

use super::{convergence::place_columns, verdict::Trust};
use crate::{
    Setup, Tables, Theory,
    answers::phase_name,
    html::{Heading, columns, escaped},
    tables::{Column as C, Record, Table},
    words::{amount, counted, rough, sentence},
};

const SCOPE: &str = "The numbers are those of Flory–Huggins theory, which is not exact: it neglects fluctuations, so it fails near a \
critical point, in dilute solutions and for short chains.";

fn in_units(name: &'static str, column: C) -> Heading {
    Heading::new(name, move |row| amount(row, row.in_units(column)).unwrap_or_default())
}

fn plain(name: &'static str, column: C) -> Heading {
    Heading::new(name, move |row| amount(row, column).unwrap_or_default())
}

fn word(name: &'static str, column: C) -> Heading {
    Heading::new(name, move |row| row.text(column).unwrap_or_default().replace('_', " "))
}

fn theory(name: &'static str, column: C) -> Heading {
    Heading::new(name, move |row| rough(row, column))
}

/// Beside a temperature; without one, χ has its place.
fn chi() -> Heading {
    Heading::new("χ", |row| amount(row, C::Chi).filter(|_| row.coupling().1 != C::Chi).unwrap_or_default())
}

fn averages(tables: &Tables, [number, weight, dispersity]: [C; 3]) -> [Heading; 3] {
    let has_masses =
        tables.records.values().filter_map(|rows| rows.first()).any(|row| row.has(C::MolarMassUnit));
    let names = if has_masses { ["Mn", "Mw"] } else { ["Nn", "Nw"] };
    [in_units(names[0], number), in_units(names[1], weight), plain("Đ", dispersity)]
}

pub(super) fn cloud_headings(tables: &Tables, is_simulated: bool) -> Vec<Heading> {
    let mut headings = place_columns(tables, is_simulated);
    headings.extend([
        Heading::new("T in mean field", |row| {
            if row.is_sample() { rough(row, C::TemperatureMeanField) } else { String::new() }
        }),
        chi(),
        word("on", C::Transition),
        word("method", C::Method),
        plain("cloud φ", C::VolumeFractionCloud),
        plain("its concentration", C::ConcentrationCloud),
        theory("in mean field", C::VolumeFractionCloudMeanField),
        plain("shadow φ", C::VolumeFractionShadow),
        theory("in mean field", C::VolumeFractionShadowMeanField),
    ]);
    headings.extend(averages(tables, [C::MeanSigmaShadow, C::WeightMeanSigmaShadow, C::DispersityShadow]));
    let spinodal = |row: &Record| {
        amount(
            row,
            row.in_units(if row.coupling().1 == C::Chi { C::SpinodalChi } else { C::SpinodalTemperature }),
        )
    };
    headings.extend([
        Heading::new("spinodal", move |row| spinodal(row).filter(|_| row.is_sample()).unwrap_or_default()),
        word("status", C::Status),
    ]);
    headings
}

pub(super) fn phase_headings(tables: &Tables, is_simulated: bool) -> Vec<Heading> {
    let mut headings = place_columns(tables, is_simulated);
    headings.extend([
        chi(),
        Heading::new("phase", phase_name),
        plain("share of the volume", C::VolumeShare),
        theory("in mean field", C::VolumeShareMeanField),
        plain("share of the polymer", C::MassYield),
        plain("φ", C::VolumeFraction),
        theory("in mean field", C::VolumeFractionMeanField),
        plain("concentration", C::Concentration),
    ]);
    headings.extend(averages(tables, [C::MeanSigma, C::WeightMeanSigma, C::Dispersity]));
    headings.push(word("status", C::Status));
    headings
}

pub(super) fn fit(tables: &Tables) -> Option<String> {
    let rows: Vec<&Record> = tables.rows(Table::ChiFit).iter().collect();
    let headings = [
        Heading::new("sweep", |row| row.sweep().unwrap_or_default().to_owned()),
        word("coefficient", C::Coefficient),
        plain("value", C::Value),
        word("correlation with", C::Correlations),
        theory("χ² of the fit", C::ChiSquared),
        theory("degrees of freedom", C::DegreesOfFreedom),
        word("status", C::Status),
    ];
    (!rows.is_empty()).then(|| columns("The fitted coefficients of χ", &headings, &rows))
}

pub(super) fn verdict(tables: &Tables) -> (Trust, String) {
    let rows =
        [Table::ChiFit, Table::CloudPoints, Table::Phases].into_iter().flat_map(|table| tables.rows(table));
    let problems: Vec<Problem> = rows.flat_map(|row| row.diagnosis().problems().to_vec()).collect();
    let errors = match tables.rows(Table::ChiFit).is_empty() {
        true => "They have no statistical error, and are only as good as χ.",
        false => "Their errors are those of the fitted χ alone.",
    };
    match (problems.iter().find(|problem| problem.is_doubt()), problems.first()) {
        (_, Some(first)) if !tables.is_success() && tables.rows(Table::PhaseDiagram).is_empty() => {
            (Trust::NoResult, sentence(&first.text()))
        }
        (Some(doubt), _) => (Trust::Doubtful, format!("{} {SCOPE} {errors}", sentence(&doubt.text()))),
        _ => (Trust::MeanField, format!("{SCOPE} {errors}")),
    }
}

pub(super) fn methods(tables: &Tables, setup: &Setup, Theory { model, .. }: &Theory) -> String {
    let points = tables.rows(Table::ChiFitPoints).len() / tables.studies().len().max(1);
    let sentences = [
        Some(format!("With cloudpoint {}, we computed {model}.", env!("CARGO_PKG_VERSION"))),
        setup.parent_sentence("was"),
        Some("A cloud point is the lowest χ at which any phase lies on the parent's tangent plane.".to_owned()),
        (!tables.rows(Table::Phases).is_empty()).then(|| {
            "Coexisting phases share their activities and their osmotic pressure, and obey the lever rule for every length; a scan found no other phase to be more stable.".to_owned()
        }),
        (points > 0).then(|| {
            format!("χ was fitted to {} by least squares in the temperature. Digits in brackets are one standard error, from the covariance of that fit.", counted(points, "cloud point"))
        }),
    ];
    format!(
        "<blockquote><p>{}</p></blockquote>\n",
        escaped(&sentences.into_iter().flatten().collect::<Vec<_>>().join(" "))
    )
}
