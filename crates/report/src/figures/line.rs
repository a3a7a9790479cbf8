//! The ratios along the dilution line, and method A's peak.

use cloudpoint_core::{
    Branch, Estimate, LimitQuantity, MasterCurve, Method,
    math::{Ranked, largest, linear_grid, pow, smallest},
};

use super::{
    scaling::fitted,
    view::{PARENT_DENSITY, View, points},
};
use crate::{
    Figure,
    plot::{Axis, Chart, GREY, Point, Style, exact},
    tables::{Column, Record, Table},
};

pub(super) fn ratios(view: &View) -> Option<Figure> {
    let (line_a, line_b, peak) = (
        view.rows(Table::Coexistence, Method::A),
        view.rows(Table::Coexistence, Method::B),
        view.rows(Table::Curvature, Method::A),
    );
    let all = points(&[line_a.as_slice(), &line_b, &peak].concat(), Column::ParentDensity, Column::Ratio);
    let (low, high) =
        (smallest(all.iter().map(|point| point.0.value)), largest(all.iter().map(|point| point.0.value)));
    let x = Axis::spanning(PARENT_DENSITY, [low, high]);
    // A logarithmic axis shows the start of the line by itself.
    let has_inset = view.branch == Branch::Gas && !line_b.is_empty() && !x.is_logarithmic();
    let mut chart = Chart::new(x, Axis::logarithmic("<i>r</i> (A) and <i>r</i><sub>ξ</sub> (B)"));
    for (name, colour, rows) in view.by_size([peak, line_a].concat()) {
        let mut series: Vec<Point> = points(&rows, Column::ParentDensity, Column::Ratio);
        series.sort_by(|a, b| a.0.value.nan_last(&b.0.value));
        chart.add(&format!("A, {name}"), colour, Style::Thick, series);
    }
    let sizes = view.by_size(line_b);
    for (name, colour, rows) in &sizes {
        chart.add(
            &format!("B, {name}"),
            *colour,
            Style::Thin,
            points(rows, Column::ParentDensity, Column::Ratio),
        );
    }
    if has_inset {
        let starts = || {
            sizes.iter().filter_map(|size| {
                size.2.iter().find(|row| row.number(Column::Ratio).is_some())?.number(Column::ParentDensity)
            })
        };
        let reach = largest(starts()) + (largest(starts()) - smallest(starts())).max(0.01 * (high - low));
        chart.inset(
            Axis::linear("<i>n</i><sup>(0)</sup>"),
            Axis::linear("<i>r</i><sub>ξ</sub>"),
            [0.55, 0.96],
            [0.16, 0.56],
        );
        for (_, colour, rows) in &sizes {
            let near = points(rows, Column::ParentDensity, Column::Ratio)
                .into_iter()
                .filter(|point| point.0.value <= reach);
            chart.add("", *colour, Style::Dotted, near.clone().map(|(x, y)| (x, exact(y.value))));
            chart.add("", *colour, Style::Filled, near);
        }
    }
    let caption = format!(
        "The ratio of the phases along the dilution line; {}.{} Compare Fig. 4 of Buzzacchi et al.",
        view.place(),
        if has_inset { " Inset: method B just inside the cloud point." } else { "" }
    );
    chart.finish(&view.name("ratios"), caption)
}

pub(crate) fn master_curve(view: &View) -> Option<Figure> {
    let (fits, measured) = (view.rows(Table::MasterFits, Method::A), view.rows(Table::Curvature, Method::A));
    let mut chart = Chart::new(
        Axis::linear(PARENT_DENSITY),
        Axis::linear("−(∂/∂<i>n</i><sup>(0)</sup>)<sup>2</sup> ln <i>r</i>"),
    );
    let mut lines = "";
    for (name, colour, rows) in view.by_size(measured) {
        let series = points(&rows, Column::ParentDensity, Column::Curvature);
        let fit = fits.iter().find(|fit| fit.size() == rows[0].size());
        let curve = |fit: &Record| {
            Some(MasterCurve::new(
                fit.number(Column::NPeak)?,
                fit.number(Column::Height)?,
                fit.number(Column::Width)?.copysign(fit.number(Column::B)?),
            ))
        };
        if let (Some(curve), Some(first), Some(last)) =
            (fit.and_then(|fit| curve(fit)), series.first(), series.last())
        {
            lines = " (points) with the fitted master curve z/(1+z)³ (lines)";
            chart.add(
                "",
                colour,
                Style::Thin,
                linear_grid(first.0.value, last.0.value, 150)
                    .into_iter()
                    .map(|n| (exact(n), exact(curve.value_at(n)))),
            );
        }
        chart.add(&name, colour, Style::Filled, series);
    }
    // The peaks crowd towards the cloud point, which leaves the other side free.
    let horizontal = if view.branch == Branch::Gas { [0.16, 0.46] } else { [0.66, 0.96] };
    let mut insets = "";
    for (quantity, column, power, label, vertical) in [
        (LimitQuantity::Height, Column::Height, 6.0, "<i>L</i><sup>6</sup>", [0.78, 0.97]),
        (LimitQuantity::Width, Column::Width, -3.0, "<i>L</i><sup>−3</sup>", [0.44, 0.63]),
    ] {
        let Some(fit) = view
            .rows(Table::Extrapolations, Method::A)
            .into_iter()
            .find(|row| row.label(Column::Quantity) == Some(quantity))
        else {
            continue;
        };
        insets = " Insets: its height and width against the predicted powers of L.";
        // An inset has no room for long tick labels, so the power of ten goes into the title.
        let decade = libm::log10(largest(fits.iter().filter_map(|row| row.number(column)))).floor();
        let scaled = |y: Estimate| Estimate {
            value: y.value / pow(10.0, decade),
            error: y.error.map(|error| error / pow(10.0, decade)),
        };
        chart.inset(
            Axis::linear(label),
            Axis::linear(format!("{quantity} / 10<sup>{decade}</sup>").replace('-', "−")),
            horizontal,
            vertical,
        );
        let sizes = fits.iter().filter_map(|row| row.size());
        chart.add(
            "",
            GREY,
            Style::Dashed,
            sizes.filter_map(|size| Some((exact(pow(size, power)), scaled(exact(fitted(fit, size)?))))),
        );
        for (_, colour, rows) in view.by_size(fits.clone()) {
            chart.add(
                "",
                colour,
                Style::Filled,
                rows.iter()
                    .filter_map(|row| Some((exact(pow(row.size()?, power)), scaled(row.estimate(column)?)))),
            );
        }
    }
    chart.height(620);
    let caption =
        format!("Method A's peak{lines}; {}.{insets} Compare Fig. 5 of Buzzacchi et al.", view.place());
    chart.finish(&view.name("master-curve"), caption)
}
