//! How the results depend on the parent's upper cutoff.

use cloudpoint_core::LandmarkKind;

use super::view::{coupling_axis, points};
use crate::{
    Figure, Tables,
    plot::{Axis, Chart, Colour, Point, Style, bare},
    tables::{Column, Record, Table, grouped},
};

const CUTOFF: &str = "upper cutoff <i>max</i>";

/// For a caption, if any of the series has the points for a line.
fn about_lines<K>(series: &[(K, Vec<&Record>)]) -> &'static str {
    if series.iter().any(|(_, rows)| rows.len() > 1) { " Lines only guide the eye." } else { "" }
}

fn add_joined(chart: &mut Chart, name: &str, colour: Colour, points: Vec<Point>) {
    chart.add("", colour, Style::Thin, points.iter().copied().map(bare));
    chart.add(name, colour, Style::Filled, points);
}

pub(super) fn dependence(tables: &Tables) -> Vec<Option<Figure>> {
    let rows = tables.rows(Table::CutoffDependence).iter().filter(|row| row.has_cloud_point());
    let (marks, clouds): (Vec<&Record>, Vec<&Record>) =
        rows.partition(|row| row.label::<LandmarkKind>(Column::Kind).is_some());
    let Some((symbol, coupling)) = clouds.first().map(|row| row.coupling()) else { return Vec::new() };
    let densities = |label| Axis::spanning(label, clouds.iter().filter_map(|row| row.number(Column::NCloud)));
    if !tables.is_diagram() {
        let mut chart = Chart::new(Axis::linear(CUTOFF), densities("cloud density <i>n</i>"));
        // The critical temperature differs from one cutoff to the next.
        let fixed = |row: &Record| {
            row.estimate(coupling).filter(|value| value.error.is_none()).map(|value| value.value)
        };
        let series = grouped(clouds.iter().copied(), |row| (fixed(row), row.branch(), row.method()));
        for (place, ((value, ..), rows)) in series.iter().enumerate() {
            let value = value.map_or("critical".to_owned(), |value| value.to_string());
            let [branch, method] =
                [Column::Branch, Column::Method].map(|column| rows[0].text(column).unwrap_or_default());
            let name = format!("<i>{symbol}</i> = {value}, {branch}, {method}");
            add_joined(&mut chart, &name, Colour::nth(place), points(rows, Column::Max, Column::NCloud));
        }
        let caption = format!("The cloud density against the parent's upper cutoff.{}", about_lines(&series));
        return vec![chart.finish("cutoff-dependence", caption)];
    }

    let mut heights = Chart::new(Axis::linear(CUTOFF), coupling_axis(coupling));
    for (place, (kind, rows)) in grouped(marks, |row| row.text(Column::Kind)).iter().enumerate() {
        add_joined(
            &mut heights,
            &kind.unwrap_or_default().replace('_', " "),
            Colour::nth(place),
            points(rows, Column::Max, coupling),
        );
    }
    let mut curves = Chart::new(densities("density <i>n</i>"), coupling_axis(coupling));
    for (place, (cutoff, rows)) in
        grouped(clouds.iter().copied(), |row| row.number(Column::Max)).into_iter().enumerate()
    {
        for (index, (_, rows)) in grouped(rows, Record::branch).iter().enumerate() {
            let name = cutoff.filter(|_| index == 0).map(|cutoff| format!("<i>max</i> = {cutoff}"));
            add_joined(
                &mut curves,
                &name.unwrap_or_default(),
                Colour::nth(place),
                points(rows, Column::NCloud, coupling),
            );
        }
    }
    let branches = grouped(clouds.iter().copied(), |row| (row.number(Column::Max), row.branch()));
    vec![
        heights.finish(
            "cutoff-dependence",
            "The critical point and the top of the cloud curve against the parent's upper cutoff.",
        ),
        curves.finish(
            "cutoff-curves",
            format!("The sampled cloud points of each upper cutoff.{}", about_lines(&branches)),
        ),
    ]
}
