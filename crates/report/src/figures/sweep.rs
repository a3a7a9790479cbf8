//! How the results depend on the first key of a sweep.

use cloudpoint_core::{LandmarkKind, math::Ranked};

use super::view::{concentrations, coupling_axis, labelled, points};
use crate::{
    Figure, Tables,
    html::escaped,
    plot::{Axis, Chart, Colour, Point, Style, bare},
    tables::{Column, Record, Table, grouped, sweep::first_key},
    words::{coupling, sample},
};

/// Rows that one line joins, with their entry in the legend.
type Series<'a> = (String, Vec<&'a Record>);

struct Dependence<'a> {
    /// The first key's column, and the name of its axis.
    key: &'a str,
    across: String,
    /// How the figures' names begin.
    stem: &'static str,
    /// The key in a caption.
    subject: String,
}

fn add_joined(chart: &mut Chart, name: &str, (colour, style): (Colour, Style), points: Vec<Point>) {
    let line = if style == Style::Open { Style::Dashed } else { Style::Thin };
    chart.add("", colour, line, points.iter().copied().map(bare));
    chart.add(name, colour, style, points);
}

/// For a caption, if any of the series has the points for a line.
fn about_lines<K>(series: &[(K, Vec<&Record>)]) -> &'static str {
    if series.iter().any(|(_, rows)| rows.len() > 1) { " Lines only guide the eye." } else { "" }
}

/// The sweep's other keys, each on a line of its own.
fn other_keys(row: &Record) -> String {
    let others = row.sweep().map_or("", |label| first_key(label).2);
    others.split_terminator(", ").map(|key| format!("<br>{}", escaped(key))).collect()
}

fn in_brackets(unit: Option<&str>) -> String {
    unit.map(|unit| format!(" ({})", escaped(unit))).unwrap_or_default()
}

/// What a cloud point was asked at.
fn legend(row: &Record) -> String {
    if row.is_sample() {
        let transition = row.text(Column::Transition).map(|own| format!("<br>on {own}")).unwrap_or_default();
        return escaped(&sample(row)).replace("volume fraction", "<i>φ</i> =")
            + &transition
            + &other_keys(row);
    } else if row.has(Column::Chi) {
        let at =
            row.estimate(Column::Temperature).map(|_| escaped(&coupling(row)) + ", ").unwrap_or_default();
        return format!("{at}{}{}", row.text(Column::Branch).unwrap_or_default(), other_keys(row));
    }
    // The critical temperature differs from one study to the next.
    let is_given = row.estimate(Column::Temperature).is_some_and(|temperature| temperature.error.is_none());
    let [branch, method] =
        [Column::Branch, Column::Method].map(|column| row.text(column).unwrap_or_default());
    let at = if is_given { escaped(&coupling(row)) } else { "critical".to_owned() };
    format!("{at}, {branch}, {method}{}", other_keys(row))
}

impl<'a> Dependence<'a> {
    /// On the first key of a study's `label`.
    fn of_key(label: &'a str) -> Self {
        let (key, unit, _) = first_key(label);
        Self {
            key,
            across: format!("<i>{}</i>{}", escaped(key), in_brackets(unit)),
            stem: "sweep",
            subject: key.to_owned(),
        }
    }

    fn points(&self, rows: &[&Record], column: Column) -> Vec<Point> {
        let point = |row: &&Record| row.estimate_named(self.key).zip(row.estimate(column));
        let mut points: Vec<Point> = rows.iter().filter_map(point).collect();
        points.sort_by(|a, b| a.0.value.nan_last(&b.0.value));
        points
    }

    /// Filled markers for the first of `columns`, and open ones for a second.
    fn figure(
        &self,
        (name, what): (&str, &str),
        y: Axis,
        series: &[Series],
        columns: &[Column],
    ) -> Option<Figure> {
        let mut chart = Chart::new(Axis::linear(&self.across), y);
        for (place, (legend, rows)) in series.iter().enumerate() {
            for (&column, (legend, style)) in
                columns.iter().zip([(legend.as_str(), Style::Filled), ("its shadow", Style::Open)])
            {
                add_joined(&mut chart, legend, (Colour::nth(place), style), self.points(rows, column));
            }
        }
        chart.finish(
            &format!("{}-{name}", self.stem),
            format!("{what} against {}.{}", self.subject, about_lines(series)),
        )
    }

    fn of_cloud_points(&self, clouds: &[&Record]) -> Vec<Option<Figure>> {
        let (first, series) = (clouds[0], grouped(clouds.iter().copied(), legend));
        let (both, name) = concentrations(first);
        let y = Axis::spanning(
            name,
            clouds.iter().flat_map(|row| both.map(|column| row.number(column))).flatten(),
        );
        let sigma = first.in_units(Column::MeanSigmaShadow);
        let sizes = Axis::linear(labelled("shadow’s mean <i>σ</i>", first, sigma));
        let mut figures = Vec::new();
        if first.is_sample() {
            let held = first.in_units(Column::PolymerFractionSample);
            let (height, column) = match first.number(held) {
                Some(_) => (Axis::linear(labelled("polymer in the sample", first, held)), held),
                None => (coupling_axis(first), first.coupling().1),
            };
            figures.push(self.figure(
                ("dependence", "Where each sample clouds,"),
                height,
                &series,
                &[column],
            ));
        }
        let name = if first.is_sample() { "shadow" } else { "dependence" };
        figures.push(self.figure((name, "The cloud point and its shadow"), y, &series, &both));
        figures.push(self.figure(("mean-sigma", "The shadow's mean size"), sizes, &series, &[sigma]));
        figures
    }

    /// On the axis of the row `first`.
    fn of_landmarks(&self, marks: Vec<&Record>, first: &Record) -> Option<Figure> {
        let name = |row: &Record| {
            let transition =
                row.text(Column::Transition).map(|own| format!("<br>on {own}")).unwrap_or_default();
            row.text(Column::Kind).unwrap_or_default().replace('_', " ") + &transition + &other_keys(row)
        };
        let what = ("dependence", "The critical point and the top of the cloud curve");
        self.figure(what, coupling_axis(first), &grouped(marks, name), &[first.coupling().1])
    }

    fn of_diagrams(&self, marks: Vec<&Record>, clouds: &[&Record]) -> Vec<Option<Figure>> {
        let (first, height) = (clouds[0], clouds[0].coupling().1);
        let ([cloud, _], name) = concentrations(first);
        let x = Axis::spanning(name, clouds.iter().filter_map(|row| row.number(cloud)));
        let mut curves = Chart::new(x, coupling_axis(first));
        let study = |row: &Record| {
            row.sweep().map(str::to_owned).or(row.number(Column::Max).map(|max| format!("max = {max}")))
        };
        for (place, (label, rows)) in grouped(clouds.iter().copied(), study).into_iter().enumerate() {
            for (index, (_, rows)) in grouped(rows, Record::branch).iter().enumerate() {
                let name = label.as_deref().filter(|_| index == 0).map(escaped).unwrap_or_default();
                add_joined(
                    &mut curves,
                    &name,
                    (Colour::nth(place), Style::Filled),
                    points(rows, cloud, height),
                );
            }
        }
        let lines = about_lines(&grouped(clouds.iter().copied(), |row| (study(row), row.branch())));
        vec![
            self.of_landmarks(marks, first),
            curves.finish(
                &format!("{}-curves", self.stem),
                format!("The sampled cloud points of each study.{lines}"),
            ),
        ]
    }
}

/// Of a theory, whose whole curves are drawn apart.
pub(super) fn of_asked(tables: &Tables) -> Vec<Option<Figure>> {
    let Some(&label) = tables.studies().first() else { return Vec::new() };
    let dependence = Dependence::of_key(label);
    let clouds: Vec<&Record> =
        tables.rows(Table::CloudPoints).iter().filter(|row| row.has_cloud_point()).collect();
    let marks: Vec<&Record> = tables.rows(Table::Landmarks).iter().collect();
    match (&clouds[..], marks.first()) {
        ([], None) => Vec::new(),
        ([], Some(first)) => vec![dependence.of_landmarks(marks.clone(), first)],
        _ => dependence.of_cloud_points(&clouds),
    }
}

pub(super) fn dependence(tables: &Tables) -> Vec<Option<Figure>> {
    let (cutoffs, label) = (tables.rows(Table::CutoffDependence), tables.studies().first().copied());
    // Earlier releases kept only this table of the other cutoffs.
    let rows = if label.is_some() { tables.compared() } else { cutoffs.to_vec() };
    let label = label.unwrap_or(Column::Max.name());
    let dependence = match cutoffs.is_empty() {
        true => Dependence::of_key(label),
        false => Dependence {
            across: format!("upper cutoff <i>max</i>{}", in_brackets(first_key(label).1)),
            stem: "cutoff",
            subject: "the parent's upper cutoff".to_owned(),
            ..Dependence::of_key(label)
        },
    };
    let (marks, clouds): (Vec<&Record>, Vec<&Record>) = rows
        .iter()
        .filter(|row| row.has_cloud_point())
        .partition(|row| row.label::<LandmarkKind>(Column::Kind).is_some());
    match &clouds[..] {
        [] => Vec::new(),
        _ if tables.is_diagram() => dependence.of_diagrams(marks, &clouds),
        _ => dependence.of_cloud_points(&clouds),
    }
}
