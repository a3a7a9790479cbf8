//! p(n).

use cloudpoint_core::Method;

use super::view::{View, density_text, points};
use crate::{
    Figure,
    plot::{Axis, BLUE, Chart, Colour, Style, VERMILION},
    tables::{Column, Record, Role, Table, grouped},
};

pub(crate) const DENSITY: &str = "density <i>n</i>";
pub(crate) const PROBABILITY: &str = "<i>p</i>(<i>n</i>)";

fn histograms<'a>(view: &View<'a>, method: Method, role: Role) -> Vec<&'a Record> {
    view.rows(Table::Histograms, method).into_iter().filter(|row| row.role() == Some(role)).collect()
}

pub(super) fn parent_label(density: Option<f64>) -> String {
    format!("<i>n</i><sup>(0)</sup> = {}", density_text(density.unwrap_or(f64::NAN)))
}

fn by_parent_density(view: &View, rows: Vec<&Record>, y: Axis) -> Chart {
    let mut chart = Chart::new(Axis::linear(view.order_parameter()), y);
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
    by_parent_density(view, rows, Axis::linear(PROBABILITY))
        .finish(&view.name(&format!("histograms-{}", method.to_string().to_lowercase())), caption)
}

pub(crate) fn peak_histograms(view: &View) -> Option<Figure> {
    let (rows, place) = view.at_one_size(histograms(view, Method::A, Role::Peak));
    let caption = format!(
        "p(n) by method A around the cloud point, where the new phase has little weight; {place}. Compare Fig. 3(a′) of Buzzacchi et al."
    );
    by_parent_density(view, rows, Axis::logarithmic(PROBABILITY))
        .finish(&view.name("histograms-a-log"), caption)
}

pub(crate) fn cloud_histograms(view: &View) -> Option<Figure> {
    let mut chart = Chart::new(Axis::linear(view.order_parameter()), Axis::logarithmic(PROBABILITY));
    let rows = histograms(view, Method::B, Role::Cloud);
    let has_bands =
        rows.iter().any(|row| row.estimate(Column::Probability).is_some_and(|p| p.error.is_some()));
    for (name, colour, rows) in view.by_size(rows) {
        chart.add(&name, colour, Style::Thick, points(&rows, Column::Density, Column::Probability));
    }
    chart.finish(
        &view.name("histograms-cloud"),
        format!(
            "p(n) at method B's cloud point on the {} branch; {}.{}",
            view.branch,
            view.place(),
            if has_bands { " Bands are one standard error." } else { "" }
        ),
    )
}

pub(super) fn both_methods(view: &View) -> Option<Figure> {
    let [(a, place), (b, _)] =
        [Method::A, Method::B].map(|method| view.at_one_size(histograms(view, method, Role::Line)));
    let densities = grouped(a.iter().copied(), |row| row.number(Column::ParentDensity));
    // The second lowest is well inside the two-phase region, and its peaks are still distinct.
    let density = densities.get(1).or(densities.first()).filter(|_| !b.is_empty())?.0;
    let mut chart = Chart::new(Axis::linear(view.order_parameter()), Axis::linear(PROBABILITY));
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
