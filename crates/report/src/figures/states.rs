//! p(n) and the daughter distributions.

use cloudpoint_core::{
    Method,
    math::{index_of_largest, largest, smallest},
};

use super::view::{View, density_text, points};
use crate::{
    Figure,
    plot::{Axis, BLACK, BLUE, Chart, Colour, LEAST_VISIBLE, ORANGE, Point, Style, VERMILION, exact},
    tables::{Column, Record, Role, Table, grouped},
};

pub(crate) const DENSITY: &str = "density <i>n</i>";
pub(crate) const PROBABILITY: &str = "<i>p</i>(<i>n</i>)";

fn histograms<'a>(view: &View<'a>, method: Method, role: Role) -> Vec<&'a Record> {
    view.rows(Table::Histograms, method).into_iter().filter(|row| row.role() == Some(role)).collect()
}

fn parent_label(density: Option<f64>) -> String {
    format!("<i>n</i><sup>(0)</sup> = {}", density_text(density.unwrap_or(f64::NAN)))
}

fn by_parent_density(rows: Vec<&Record>, y: Axis) -> Chart {
    let mut chart = Chart::new(Axis::linear(DENSITY), y);
    for (index, (density, rows)) in
        grouped(rows, |row| row.number(Column::ParentDensity)).into_iter().enumerate()
    {
        chart.add(
            &parent_label(density),
            Colour::nth(index),
            Style::Thick,
            points(&rows, Column::Density, Column::Probability),
        );
    }
    chart
}

pub(super) fn line_histograms(view: &View, method: Method) -> Option<Figure> {
    let (rows, place) = view.at_one_size(histograms(view, method, Role::Line));
    let (what, panel) = if method == Method::A {
        ("the weights follow the lever rule", "a")
    } else {
        ("the peaks have equal weight", "b")
    };
    let caption = format!(
        "p(n) along the dilution line by method {method}, where {what}; {place}. Compare Fig. 3({panel}) of Buzzacchi et al."
    );
    by_parent_density(rows, Axis::linear(PROBABILITY))
        .finish(&view.name(&format!("histograms-{}", method.to_string().to_lowercase())), caption)
}

pub(crate) fn peak_histograms(view: &View) -> Option<Figure> {
    let (rows, place) = view.at_one_size(histograms(view, Method::A, Role::Peak));
    let caption = format!(
        "p(n) by method A around the cloud point, where the new phase has little weight; {place}. Compare Fig. 3(a′) of Buzzacchi et al."
    );
    by_parent_density(rows, Axis::logarithmic(PROBABILITY)).finish(&view.name("histograms-a-log"), caption)
}

pub(crate) fn cloud_histograms(view: &View) -> Option<Figure> {
    let mut chart = Chart::new(Axis::linear(DENSITY), Axis::logarithmic(PROBABILITY));
    for (name, colour, rows) in view.by_size(histograms(view, Method::B, Role::Cloud)) {
        chart.add(&name, colour, Style::Thick, points(&rows, Column::Density, Column::Probability));
    }
    chart.finish(
        &view.name("histograms-cloud"),
        format!(
            "p(n) at method B's cloud point on the {} branch; {}. Bands are one standard error.",
            view.branch,
            view.place()
        ),
    )
}

pub(super) fn both_methods(view: &View) -> Option<Figure> {
    let [(a, place), (b, _)] =
        [Method::A, Method::B].map(|method| view.at_one_size(histograms(view, method, Role::Line)));
    let densities = grouped(a.iter().copied(), |row| row.number(Column::ParentDensity));
    // The second lowest is well inside the two-phase region, and its peaks are still distinct.
    let density = densities.get(1).or(densities.first()).filter(|_| !b.is_empty())?.0;
    let mut chart = Chart::new(Axis::linear(DENSITY), Axis::linear(PROBABILITY));
    for (name, colour, style, mut rows) in
        [("method A", BLUE, Style::Thick, a), ("method B", VERMILION, Style::Dashed, b)]
    {
        rows.retain(|row| row.number(Column::ParentDensity) == density);
        chart.add(name, colour, style, points(&rows, Column::Density, Column::Probability));
    }
    let caption = format!(
        "p(n) by both methods at parent density {}; {place}. The weights differ, but the peaks hardly move.",
        density_text(density?)
    );
    chart.finish(&view.name("histograms-a-and-b"), caption)
}

/// Fractions of species sum to 1, and the values of a density do not.
fn is_continuous(parent_total: f64) -> bool {
    (parent_total - 1.0).abs() > 1e-9
}

/// On a logarithmic scale if a daughter peaks where the parent could not otherwise be seen.
pub(crate) fn distribution_chart(has_sigma: bool, parent: &[f64], daughters: &[Vec<f64>]) -> Chart {
    let total: f64 = parent.iter().sum();
    let label =
        if is_continuous(total) { "normalised distribution <i>f</i>(<i>σ</i>)" } else { "number fraction" };
    let peaks = daughters.iter().filter_map(|daughter| {
        let peak = index_of_largest(daughter.iter().copied());
        Some((*parent.get(peak)?, total * daughter.get(peak)? / daughter.iter().sum::<f64>()))
    });
    let (below, heights): (Vec<f64>, Vec<f64>) = peaks.unzip();
    let (low, high) = (smallest(below), largest(heights.into_iter().chain(parent.iter().copied())));
    let y = Axis::spanning(label, [low, high]);
    let y = if y.is_logarithmic() { y.between(LEAST_VISIBLE * low, 2.0 * high) } else { y };
    Chart::new(Axis::linear(if has_sigma { "<i>σ</i>" } else { "species" }), y)
}

/// Draws a distribution, scaled to the parent's total.
pub(crate) fn add_normalised(
    chart: &mut Chart,
    name: &str,
    colour: Colour,
    style: Style,
    points: &[Point],
    parent_total: f64,
) {
    let scale = parent_total / points.iter().map(|point| point.1.value).sum::<f64>();
    let series = points.iter().map(|(x, y)| (exact(x.value), y.scaled(scale)));
    chart.add(name, colour, style, series.clone());
    if !is_continuous(parent_total) {
        chart.add("", colour, Style::Filled, series);
    }
}

pub(super) fn daughters(view: &View) -> Option<Figure> {
    let (rows, place) = view.at_one_size(
        view.rows(Table::Distributions, Method::B)
            .into_iter()
            .filter(|row| row.role() != Some(Role::Boundary))
            .collect(),
    );
    let states = grouped(rows, |row| (row.role(), row.number(Column::ParentDensity)));
    let (first, inside) =
        (&states.first().filter(|state| state.1.len() > 1)?.1, states.get(states.len().div_ceil(2)));
    let has_sigma = first[0].number(Column::Sigma).is_some();
    let x = if has_sigma { Column::Sigma } else { Column::Species };
    let values = |column: Column| first.iter().filter_map(|row| row.number(column)).collect::<Vec<_>>();
    let total = |column: Column| values(column).iter().sum::<f64>();
    let parent_total = total(Column::ParentFraction);
    let phases = [Column::RhoGas, Column::RhoLiquid].map(values);
    let mut chart = distribution_chart(has_sigma, &values(Column::ParentFraction), &phases);
    let mut draw = |name: &str, colour: Colour, style: Style, rows: &[&Record], column: Column| {
        add_normalised(&mut chart, name, colour, style, &points(rows, x, column), parent_total);
    };
    draw("parent", BLACK, Style::Thick, first, Column::ParentFraction);
    // The shadow is the phase whose composition is not the parent's.
    let mismatch = |column: Column| {
        largest(first.iter().filter_map(|row| {
            Some(
                (row.number(column)? / total(column) - row.number(Column::ParentFraction)? / parent_total)
                    .abs(),
            )
        }))
    };
    draw(
        "shadow",
        VERMILION,
        Style::Thick,
        first,
        if mismatch(Column::RhoGas) > mismatch(Column::RhoLiquid) {
            Column::RhoGas
        } else {
            Column::RhoLiquid
        },
    );
    if let Some(((_, density), rows)) = inside {
        draw(&format!("gas, {}", parent_label(*density)), BLUE, Style::Dashed, rows, Column::RhoGas);
        draw(&format!("liquid, {}", parent_label(*density)), ORANGE, Style::Dashed, rows, Column::RhoLiquid);
    }
    chart.finish(
        &view.name("daughters"),
        format!(
            "Fractionation: the parent and its daughters, each normalised, on the {} branch; {place}.",
            view.branch
        ),
    )
}
