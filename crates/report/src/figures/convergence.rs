//! Whether the cloud densities have settled: against the effort, and against n*.

use cloudpoint_core::{
    Estimate, Method,
    math::{Ranked, largest, smallest, variance},
};

use super::view::{size_label, sizes};
use crate::{
    Figure, Tables,
    plot::{Axis, Chart, Colour, GREY, Point, Style, bare, exact},
    tables::{Column, Record, Table},
};

pub(crate) const NAMES: [&str; 2] = ["error-against-effort", "threshold-dependence"];
/// With more cloud points than this, each shows only its final error.
const MOST_FOLLOWED: usize = 8;
const FEWEST_BLOCKS: usize = 3;

/// What is drawn for one cloud point.
struct Series {
    side: Option<f64>,
    markers: Vec<Point>,
    line: Vec<Point>,
}

/// In their sizes' colours, with each size in the legend once. `None` if there are no series.
fn draw(tables: &Tables, mut chart: Chart, mut all: Vec<Series>) -> Option<Chart> {
    all.sort_by(|a, b| a.side.unwrap_or(0.0).nan_last(&b.side.unwrap_or(0.0)));
    for of_size in all.chunk_by(|a, b| a.side == b.side) {
        let side = of_size[0].side;
        let colour = Colour::of_any_size(side, &sizes(tables));
        of_size.iter().for_each(|series| chart.add("", colour, Style::Thin, series.line.clone()));
        let markers = of_size.iter().flat_map(|series| series.markers.clone());
        chart.add(&size_label(side), colour, Style::Filled, markers);
    }
    (!all.is_empty()).then_some(chart)
}

/// Each cloud density that has rows in `table`, with those rows. Method A stands in where B was not asked for.
fn points_with<'a>(tables: &'a Tables, table: Table) -> Vec<(&'a Record, Estimate, Vec<&'a Record>)> {
    let clouds = tables.rows(Table::CloudPoints);
    let method = clouds.iter().filter_map(Record::method).max().unwrap_or(Method::B);
    let with_rows = |point: &'a Record| {
        let own = (point.series(), point.size());
        let rows: Vec<&Record> =
            tables.rows(table).iter().filter(|row| (row.series(), row.size()) == own).collect();
        let density = point.estimate(Column::NCloud).filter(|_| !rows.is_empty())?;
        Some((point, density, rows))
    };
    clouds.iter().filter(|row| row.method() == Some(method)).filter_map(with_rows).collect()
}

/// The standard error that the first `count` blocks alone would give, with the scatter that all blocks predict for it.
fn error_of_first(count: usize, replicas: &[f64]) -> Estimate {
    // A replica differs from the mean by its block's deviation over B − 1.
    let error = |some: &[f64]| (replicas.len() - 1) as f64 * (variance(some) / count as f64).sqrt();
    Estimate::new(error(&replicas[..count]), error(replicas) / (2.0 * (count - 1) as f64).sqrt())
}

fn error_against_effort(tables: &Tables) -> Option<Figure> {
    let points = points_with(tables, Table::CloudReplicas);
    let is_followed = points.len() <= MOST_FOLLOWED;
    let effort =
        if points.first()?.0.number(Column::Updates).is_some() { "attempted updates" } else { "blocks" };
    let mut series = Vec::new();
    for (point, density, rows) in points {
        let omitting = rows.iter().filter(|row| row.number(Column::OmittedBlock).is_some());
        let replicas: Vec<f64> = omitting.filter_map(|row| row.number(Column::NCloud)).collect();
        let blocks = replicas.len() as f64;
        let total = point.number(Column::Updates).unwrap_or(blocks);
        let counts =
            std::iter::successors(Some(replicas.len()), |count| is_followed.then_some(count.div_ceil(2)));
        let at = |count: usize| {
            (
                exact(total * count as f64 / blocks),
                error_of_first(count, &replicas).scaled(1.0 / density.value),
            )
        };
        let markers: Vec<Point> = counts.take_while(|&count| count >= FEWEST_BLOCKS).map(at).collect();
        let (Some(&all), Some(&fewest)) = (markers.first(), markers.last()) else { continue };
        let expected = (fewest.0, exact(all.1.value * (all.0.value / fewest.0.value).sqrt()));
        let line = if is_followed { vec![bare(all), expected] } else { Vec::new() };
        series.push(Series { side: point.size(), markers, line });
    }
    let markers = || series.iter().flat_map(|series| &series.markers);
    let chart = Chart::new(
        Axis::logarithmic_over(effort, markers().map(|point| point.0.value)),
        Axis::logarithmic_over("relative error of the cloud density", markers().map(|point| point.1.value)),
    );
    let caption = if is_followed {
        "The sampling error from all blocks, from the first half of them, and so on. Lines fall as the inverse root of the effort; markers several bars away mean that a few blocks dominate."
    } else {
        "The sampling error and the effort of each cloud point."
    };
    draw(tables, chart, series)?.finish(NAMES[0], caption)
}

fn threshold_dependence(tables: &Tables) -> Option<Figure> {
    let points = points_with(tables, Table::ThresholdScan);
    let has_errors = points.iter().all(|point| point.1.error.is_some());
    let y = format!("change of the cloud density, in {}", if has_errors { "standard errors" } else { "%" });
    let mut chart = Chart::new(Axis::linear("threshold <i>n</i>*"), Axis::linear(y));
    let thresholds =
        || points.iter().flat_map(|point| &point.2).filter_map(|row| row.number(Column::Threshold));
    let ends = [smallest(thresholds()), largest(thresholds())];
    for (name, height) in [("one error", 1.0), ("", -1.0)].into_iter().filter(|_| has_errors) {
        chart.add(name, GREY, Style::Dotted, ends.map(|end| (exact(end), exact(height))));
    }
    let mut series = Vec::new();
    for (point, density, rows) in &points {
        let unit = density.error.filter(|_| has_errors).unwrap_or(density.value / 100.0);
        let at = |row: &&Record| {
            Some((row.estimate(Column::Threshold)?, row.estimate(Column::NCloudChange)?.scaled(1.0 / unit)))
        };
        let markers: Vec<Point> = rows.iter().filter_map(at).collect();
        series.push(Series {
            side: point.size(),
            line: markers.iter().copied().map(bare).collect(),
            markers,
        });
    }
    draw(tables, chart, series)?.finish(
        NAMES[1],
        "Method B's cloud density as n* moves by up to a fifth of the distance between the peaks, with a line for each cloud point. A large enough system gives a flat line.",
    )
}

pub(super) fn both(tables: &Tables) -> [Option<Figure>; 2] {
    [error_against_effort(tables), threshold_dependence(tables)]
}

#[cfg(test)]
#[test]
fn the_first_blocks_give_the_error_of_a_run_that_ended_there() {
    use cloudpoint_core::Jackknife;

    let blocks = [1.0, 4.0, 2.0, 8.0, 5.0, 7.0, 30.0, 3.0];
    for count in [3, 4, 8] {
        let direct = Jackknife::of_mean(&blocks[..count]).estimate(|mean| *mean).error.unwrap();
        let found = error_of_first(count, &Jackknife::of_mean(&blocks).replicas);
        assert!((found.value / direct - 1.0).abs() < 1e-12);
    }
}
