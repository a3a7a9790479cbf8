//! A size table as it was read, to be held against the instrument's own plot.

use cloudpoint_core::math::largest;

use crate::{
    Figure, Tables,
    plot::{Axis, BLACK, BLUE, Chart, GREY, Style, exact},
    tables::{Column, Record, Table},
};

pub(super) fn parent(tables: &Tables) -> Option<Figure> {
    let rows = tables.rows(Table::MeasuredParent);
    let point = |row: &Record| row.number(Column::Size).zip(row.number(Column::ParentFraction));
    let (first, points): (_, Vec<(f64, f64)>) = (rows.first()?, rows.iter().filter_map(point).collect());
    let what = first.text(Column::Measure)?.replace("length", "size").replace('_', " ");
    let label = format!("{what} ({})", first.text(Column::SizeUnit).unwrap_or("the file’s units"));
    let top = 1.08 * largest(points.iter().map(|point| point.1));
    let mut chart = Chart::new(
        Axis::spanning(label, points.iter().map(|point| point.0)),
        Axis::linear("number fraction").between(0.0, top),
    );
    let at = |size: f64, share: f64| (exact(size), exact(share));
    let scale = first.number(Column::Size)? / first.number(Column::Sigma)?;
    // Stems, since a line from point to point would hide the empty bins.
    chart.add(
        "",
        GREY,
        Style::Thin,
        points.iter().flat_map(|&(size, share)| [0.0, share, 0.0].map(|height| at(size, height))),
    );
    chart.add("parent", BLACK, Style::Filled, points.iter().map(|&(size, share)| at(size, share)));
    if (points.first()?.0..=points.last()?.0).contains(&scale) {
        chart.add("<i>σ</i> = 1", BLUE, Style::Dashed, [0.0, top].map(|share| at(scale, share)));
    }
    chart.finish("parent", "The parent as it was read from its file: each bin’s share of the particles.")
}
