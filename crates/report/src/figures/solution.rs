//! The figures of a polymer solution in theory: its diagram, the fit of χ, and the theory beside a simulation.

use cloudpoint_core::{
    LandmarkKind, Method,
    math::{largest, smallest},
};

use super::{
    chains, measured, sweep,
    view::{VOLUME_FRACTION, concentrations, coupling_axis, points},
};
use crate::{
    Figure, Tables,
    html::escaped,
    plot::{Axis, BLACK, BLUE, Chart, Colour, GREEN, GREY, ORANGE, Point, Style, VERMILION, bare, exact},
    tables::{Column as C, Record, Table, grouped},
};

const THEORY: &str = "Flory–Huggins mean-field theory";

/// Each segment of `rows` as a line, under one name.
fn add_curve(
    chart: &mut Chart,
    name: &str,
    (colour, style): (Colour, Style),
    rows: &[Record],
    [x, y]: [C; 2],
) {
    for (index, (_, rows)) in grouped(rows, |row| row.number(C::Segment)).into_iter().enumerate() {
        let line: Vec<Point> = points(&rows, x, y);
        if line.iter().any(|point| point.0.error.or(point.1.error).is_some()) {
            chart.add_ribbon(colour, &line);
        }
        chart.add(if index == 0 { name } else { "" }, colour, style, line.into_iter().map(bare));
    }
}

fn marks(tables: &Tables, kind: LandmarkKind) -> Vec<&Record> {
    tables.rows(Table::Landmarks).iter().filter(|row| row.label(C::Kind) == Some(kind)).collect()
}

/// With the axis that `across` makes of its name.
fn curves(tables: &Tables, across: impl Fn(String) -> Axis) -> Option<Chart> {
    let rows = tables.rows(Table::PhaseDiagram);
    let (([cloud, shadow], name), height) = (concentrations(rows.first()?), rows[0].coupling().1);
    let mut chart = Chart::new(across(name), coupling_axis(&rows[0]));
    let amount = if cloud == C::VolumeFractionCloud { C::VolumeFraction } else { C::Concentration };
    add_curve(&mut chart, "cloud curve", (BLUE, Style::Thick), rows, [cloud, height]);
    add_curve(&mut chart, "shadow curve", (VERMILION, Style::Dashed), rows, [shadow, height]);
    add_curve(&mut chart, "spinodal", (GREY, Style::Dotted), tables.rows(Table::Spinodal), [amount, height]);
    chart.add(
        "measured",
        ORANGE,
        Style::Open,
        points(&Vec::from_iter(tables.rows(Table::ChiFitPoints)), amount, height),
    );
    chart.add(
        "asked for",
        BLUE,
        Style::Filled,
        points(&Vec::from_iter(tables.rows(Table::CloudPoints)), cloud, height),
    );
    for (kind, name, colour, style) in [
        (LandmarkKind::Top, "top", BLACK, Style::Triangle),
        (LandmarkKind::CriticalPoint, "critical point", BLACK, Style::Star),
        (LandmarkKind::ThirdPhase, "three phases", GREEN, Style::Cross),
    ] {
        chart.add(name, colour, style, points(&marks(tables, kind), cloud, height));
    }
    chart.note(&["Mean-field theory."]);
    Some(chart)
}

pub(crate) fn diagram(tables: &Tables) -> Option<Figure> {
    let bands = if tables.rows(Table::ChiFit).is_empty() {
        ""
    } else {
        " Bands are one standard error of the fitted χ."
    };
    curves(tables, Axis::linear)?
        .finish("phase-diagram", format!("Cloud, shadow and spinodal curves in {THEORY}.{bands}"))
}

fn shadow_lengths(tables: &Tables) -> Option<Figure> {
    let rows = tables.rows(Table::PhaseDiagram);
    let (first, columns) = (rows.first()?, [C::MeanSigmaShadow, C::WeightMeanSigmaShadow]);
    first
        .number(C::WeightMeanSigmaParent)
        .filter(|&weight| Some(weight * (1.0 - 1e-9)) > first.number(C::MeanSigmaParent))?;
    let [number, weight] = columns.map(|column| first.in_units(column));
    let x = chains::length_axis(&Vec::from_iter(rows), &columns);
    let (mut chart, height) = (Chart::new(x, coupling_axis(first)), first.coupling().1);
    add_curve(&mut chart, "number average", (BLUE, Style::Thick), rows, [number, height]);
    add_curve(&mut chart, "weight average", (VERMILION, Style::Thick), rows, [weight, height]);
    chart.add(
        "critical point",
        BLACK,
        Style::Star,
        [number, weight]
            .into_iter()
            .flat_map(|own| points(&marks(tables, LandmarkKind::CriticalPoint), own, height)),
    );
    chart.finish(
        "phase-diagram-molar-mass",
        format!("The shadow's chains, which are the parent's at a critical point; {THEORY}."),
    )
}

/// The measured points with the fitted curve, and their residuals.
pub(crate) fn fit(tables: &Tables) -> Option<Figure> {
    let rows: Vec<&Record> = tables.rows(Table::ChiFitPoints).iter().collect();
    let [measured, fitted] =
        [C::Temperature, C::FittedTemperature].map(|column| rows.first().map(|row| row.in_units(column)));
    let (measured, fitted) = (measured?, fitted?);
    let range = |column: C, margin: f64| {
        let values = || rows.iter().filter_map(|row| row.number(column));
        let (low, high) = (smallest(values()), largest(values()));
        (low - margin * (high - low), high + margin * (high - low))
    };
    let (across, up) = (range(C::VolumeFraction, 0.08), range(measured, 0.15));
    // The residuals get the foot of the figure.
    let y = coupling_axis(rows[0]).between(up.0 - 0.55 * (up.1 - up.0), up.1);
    let mut chart = Chart::new(Axis::linear(VOLUME_FRACTION).between(across.0.max(0.0), across.1), y);
    add_curve(
        &mut chart,
        "fitted curve",
        (BLUE, Style::Thick),
        tables.rows(Table::PhaseDiagram),
        [C::VolumeFractionCloud, measured],
    );
    let fits = points(&rows, C::VolumeFraction, fitted);
    chart.add(
        "fitted",
        BLUE,
        Style::Filled,
        fits.into_iter().filter(|_| tables.rows(Table::PhaseDiagram).is_empty()),
    );
    chart.add("measured", ORANGE, Style::Open, points(&rows, C::VolumeFraction, measured));
    chart.inset(Axis::linear("<i>φ</i>"), Axis::linear("residual (K)"), [0.16, 0.62], [0.13, 0.38]);
    chart.add("", GREY, Style::Thin, [across.0.max(0.0), across.1].map(|end| (exact(end), exact(0.0))));
    chart.add("", ORANGE, Style::Open, points(&rows, C::VolumeFraction, C::Residual));
    chart.finish("chi-fit", format!("Measured cloud points, and the curve of {THEORY} with the fitted χ. The inset has each point less the fit."))
}

/// The cloud curve of each study of a sweep.
fn of_studies(tables: &Tables) -> Option<Figure> {
    let rows = tables.rows(Table::PhaseDiagram);
    let (([cloud, _], name), height) = (concentrations(rows.first()?), rows[0].coupling().1);
    let mut chart = Chart::new(Axis::linear(name), coupling_axis(&rows[0]));
    for (index, label) in tables.studies().into_iter().enumerate() {
        let own = tables.of_study(label);
        add_curve(
            &mut chart,
            &escaped(label),
            (Colour::nth(index), Style::Thick),
            own.rows(Table::PhaseDiagram),
            [cloud, height],
        );
        chart.add(
            "",
            Colour::nth(index),
            Style::Star,
            points(&marks(&own, LandmarkKind::CriticalPoint), cloud, height),
        );
    }
    chart.finish(
        "sweep-curves",
        format!("The cloud curve of each study in {THEORY}. Stars are critical points."),
    )
}

/// Of all `tables`, and of those of their `first` study.
pub(super) fn all(tables: &Tables, first: &Tables) -> Vec<Figure> {
    let dilute = curves(first, Axis::logarithmic)
        .and_then(|chart| chart.finish("phase-diagram-dilute", "The same curves on a logarithmic axis."));
    let own = [measured::parent(first), fit(first), diagram(first), dilute, shadow_lengths(first)];
    let of_chains =
        [chains::of_phases(first), chains::yields(first), chains::of_shadows(first), of_studies(tables)];
    own.into_iter().chain(of_chains).chain(sweep::of_asked(tables)).flatten().collect()
}

pub(super) fn beside_simulation(tables: &Tables) -> Option<Figure> {
    let theory = tables.rows(Table::MeanFieldCurve);
    let (height, [cloud, shadow]) =
        (theory.first()?.coupling().1, [C::VolumeFractionCloud, C::VolumeFractionShadow]);
    let found: Vec<&Record> = tables
        .headlines()
        .into_iter()
        .filter(|row| row.has_cloud_point() && row.method() == Some(Method::B))
        .collect();
    let critical =
        tables.rows(Table::CriticalPoint).iter().rfind(|row| row.number(C::VolumeFraction).is_some());
    found.first().or(critical.as_ref())?;
    let mut chart = Chart::new(Axis::linear(VOLUME_FRACTION), coupling_axis(&theory[0]));
    add_curve(&mut chart, "cloud, theory", (BLUE, Style::Thin), theory, [cloud, height]);
    add_curve(&mut chart, "shadow, theory", (VERMILION, Style::Dashed), theory, [shadow, height]);
    chart.add("cloud, simulated", BLUE, Style::Filled, points(&found, cloud, height));
    chart.add("shadow, simulated", VERMILION, Style::Open, points(&found, shadow, height));
    chart.add(
        "critical, simulated",
        BLACK,
        Style::Star,
        points(critical.as_slice(), C::VolumeFraction, height),
    );
    chart.finish("theory-and-simulation", format!("The simulated chains beside {THEORY} of the same lengths, with χ = (2 + 1/Nn)/T and nothing fitted."))
}
