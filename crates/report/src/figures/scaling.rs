//! Estimates against the size, with their fits.

use cloudpoint_core::{
    Branch, LimitQuantity, Method, Scaling, ScalingForm,
    math::{exp, ln, pow},
};

use super::view::{View, size_label};
use crate::{
    Figure, Tables,
    plot::{Axis, BLACK, Chart, Colour, GREY, Point, Style, exact},
    tables::{Column, Record, Table},
};

pub(crate) const CRITICAL_TEMPERATURE: &str = "critical temperature <i>T</i><sub>c</sub>(<i>L</i>)";
pub(crate) const CLOUD_DENSITY: &str = "cloud density <i>n</i><sub>cl</sub><sup>(0)</sup>";

/// The curve that a row of `extrapolations` describes, at one size.
pub(super) fn fitted(fit: &Record, size: f64) -> Option<f64> {
    let scaling = match fit.label(Column::Form)? {
        ScalingForm::Logarithmic => Scaling::Logarithmic,
        ScalingForm::TwoTerm => Scaling::TwoTerm,
        ScalingForm::Exponential => Scaling::Exponential,
        ScalingForm::Power => Scaling::Power(fit.number(Column::Exponent)?),
    };
    let coefficients: Vec<f64> =
        [Column::Limit, Column::C1, Column::C2].into_iter().filter_map(|name| fit.number(name)).collect();
    Some(scaling.evaluate(&coefficients, -fit.number(Column::Exponent).unwrap_or(0.0), size))
}

/// The fitted curve from `smallest` to a size that is as good as infinite.
fn curve(fit: &Record, smallest: f64, x: impl Fn(f64) -> f64) -> Vec<Point> {
    (0..60)
        .map(|step| smallest * pow(1.05, f64::from(step)))
        .filter_map(|size| Some((exact(x(size)), exact(fitted(fit, size)?))))
        .collect()
}

fn fit<'a>(view: &View<'a>, method: Method, form: ScalingForm) -> Option<&'a Record> {
    view.rows(Table::Extrapolations, method).into_iter().find(|row| {
        row.label(Column::Quantity) == Some(LimitQuantity::CloudDensity)
            && row.label(Column::Form) == Some(form)
    })
}

/// Each size's estimate in its own colour, and the limit at x = 0.
fn add_estimates(
    chart: &mut Chart,
    view: &View,
    method: Method,
    style: Style,
    smallest: f64,
    x: impl Fn(f64) -> f64,
    is_named: bool,
) {
    for (name, colour, rows) in view.by_size(view.rows(Table::CloudPoints, method)) {
        let Some(estimate) = rows[0].estimate(Column::NCloud) else { continue };
        let named = |name: &str| if is_named { format!("{method}, {name}") } else { String::new() };
        match rows[0].size() {
            Some(size) if size >= smallest => {
                chart.add(&named(&name), colour, style, [(exact(x(size)), estimate)])
            }
            Some(_) => {}
            None => chart.add(
                &named("limit"),
                BLACK,
                if style == Style::Open { Style::Star } else { style },
                [(exact(0.0), estimate)],
            ),
        }
    }
}

pub(crate) fn both_methods(view: &View) -> Option<Figure> {
    let sizes: Vec<f64> = view
        .rows(Table::CloudPoints, Method::A)
        .iter()
        .filter_map(|row| row.number(Column::NCloud).and(row.size()))
        .collect();
    let x = |size: f64| ln(size) / (size * size * size);
    let label = "<i>L</i><sup>−3</sup> ln <i>L</i>";
    let mut chart = Chart::new(Axis::linear(label), Axis::linear(CLOUD_DENSITY));
    let draw = |chart: &mut Chart, smallest: f64, is_named: bool| {
        for (form, name, colour, style) in [
            (ScalingForm::Logarithmic, "A, straight line", GREY, Style::Dashed),
            (ScalingForm::TwoTerm, "A, two terms", BLACK, Style::Thin),
        ] {
            chart.add(
                if is_named { name } else { "" },
                colour,
                style,
                fit(view, Method::A, form).map(|fit| curve(fit, smallest, x)).unwrap_or_default(),
            );
        }
        add_estimates(chart, view, Method::A, Style::Filled, smallest, x, is_named);
        add_estimates(chart, view, Method::B, Style::Open, smallest, x, is_named);
    };
    draw(&mut chart, *sizes.first().filter(|_| sizes.len() > 1)?, true);
    let has_inset = sizes.len() > 3;
    if has_inset {
        chart.inset(
            Axis::linear(label),
            Axis::linear(""),
            [0.13, 0.45],
            if view.branch == Branch::Gas { [0.14, 0.46] } else { [0.64, 0.96] },
        );
        draw(&mut chart, sizes[sizes.len() - 2], false);
    }
    let caption = format!(
        "The cloud density against method A's scaling variable; {}.{} Compare Fig. 6(a) of Buzzacchi et al.",
        view.place(),
        if has_inset { " Inset: the largest sizes." } else { "" }
    );
    chart.finish(&view.name("scaling-a"), caption)
}

pub(crate) fn method_b(view: &View) -> Option<Figure> {
    let smallest = view
        .rows(Table::CloudPoints, Method::B)
        .iter()
        .filter_map(|row| row.number(Column::NCloud).and(row.size()))
        .collect::<Vec<_>>();
    let (smallest, fit) =
        (*smallest.first().filter(|_| smallest.len() > 1)?, fit(view, Method::B, ScalingForm::Exponential));
    let bound = self::fit(view, Method::B, ScalingForm::Power);
    let exponent = fit.and_then(|fit| fit.number(Column::Exponent)).unwrap_or(0.0);
    let x = |size: f64| exp(exponent * size) / (size * size * size);
    let label = if fit.is_some() {
        format!("<i>L</i><sup>−3</sup> exp(−<i>κL</i>), <i>κ</i> = {:.2}", -exponent)
    } else {
        "<i>L</i><sup>−3</sup>".to_owned()
    };
    let mut chart = Chart::new(Axis::linear(label), Axis::linear(CLOUD_DENSITY));
    chart.add(
        "fit",
        GREY,
        Style::Dashed,
        fit.or(bound).map(|fit| curve(fit, smallest, x)).unwrap_or_default(),
    );
    add_estimates(&mut chart, view, Method::B, Style::Open, smallest, x, true);
    if let Some(fit) = fit {
        // The large sizes crowd at x = 0, so the inset spreads them out.
        let vertical = if fit.number(Column::C1) > Some(0.0) { [0.62, 0.96] } else { [0.14, 0.48] };
        chart.inset(Axis::linear("<i>L</i>"), Axis::linear(""), [0.14, 0.48], vertical);
        let sizes = view.by_size(view.rows(Table::CloudPoints, Method::B));
        let (from, to) = (sizes.get(1)?.2[0].size()?, fit.number(Column::LargestSize)?);
        chart.add(
            "",
            GREY,
            Style::Dashed,
            curve(fit, from, |size| size).into_iter().filter(|point| point.0.value < 1.05 * to),
        );
        sizes.iter().skip(1).for_each(|(_, colour, rows)| {
            chart.add(
                "",
                *colour,
                Style::Open,
                rows.iter().filter_map(|row| Some((exact(row.size()?), row.estimate(Column::NCloud)?))),
            )
        });
    }
    chart.finish(
        &view.name("scaling-b"),
        format!(
            "Method B's cloud density against its finite-size correction; {}. Compare Fig. 6(b) of Buzzacchi et al.",
            view.place()
        ),
    )
}

pub(crate) fn critical_temperature(tables: &Tables) -> Option<Figure> {
    let fit = tables
        .rows(Table::Extrapolations)
        .iter()
        .find(|row| row.label(Column::Quantity) == Some(LimitQuantity::CriticalTemperature))?;
    let (exponent, rows) = (fit.number(Column::Exponent)?, tables.rows(Table::CriticalPoint));
    let x = |size: f64| pow(size, exponent);
    let mut chart = Chart::new(
        Axis::linear("<i>L</i><sup>−(1/<i>ν</i> + <i>ω</i>)</sup>"),
        Axis::linear(CRITICAL_TEMPERATURE),
    );
    chart.add("fit", GREY, Style::Dashed, curve(fit, fit.number(Column::SmallestSize)?, x));
    let sides: Vec<f64> = rows.iter().filter_map(Record::size).collect();
    for row in rows {
        let point = row.estimate(Column::Temperature).map(|at| (exact(row.size().map_or(0.0, x)), at));
        match row.size() {
            Some(side) => {
                chart.add(&size_label(Some(side)), Colour::of_size(side, &sides), Style::Filled, point)
            }
            None => chart.add("limit", BLACK, Style::Star, point),
        }
    }
    chart.finish("critical-temperature", "The temperature at which each size matches the Ising order-parameter distribution. The limit's bar includes the error of the extrapolation.")
}
