//! p(n) and the daughter distributions.

use super::{Figure, Record, View, grouped, points, rounded};
use crate::{
    math::largest,
    report::chart::{Axis, BLACK, Chart, Style, exact},
    statistics::Estimate,
};

const DENSITY: &str = "density <i>n</i>";
const PROBABILITY: &str = "<i>p</i>(<i>n</i>)";

fn histograms<'a>(view: &View<'a>, method: &str, state: &str) -> Vec<&'a Record> {
    view.rows("histograms", method).into_iter().filter(|row| row.text("state") == state).collect()
}

fn parent_label(density: Option<f64>) -> String {
    format!(
        "<i>n</i><sup>(0)</sup> = {}",
        density.map_or(f64::NAN, |density| if density > 0.01 {
            (density * 1e4).round() / 1e4
        } else {
            rounded(density)
        })
    )
}

fn by_parent_density(rows: Vec<&Record>, y: Axis) -> Chart {
    let mut chart = Chart::new(Axis::linear(DENSITY), y);
    for (colour, (density, rows)) in grouped(rows, |row| row.number("parent_density")).into_iter().enumerate()
    {
        chart.add(&parent_label(density), colour, Style::Thick, points(&rows, "density", "probability"));
    }
    chart
}

pub(super) fn line_histograms(view: &View, method: &str) -> Option<Figure> {
    let (rows, place) = view.at_one_size(histograms(view, method, "line"));
    let (what, panel) = if method == "A" {
        ("the weights follow the lever rule", "a")
    } else {
        ("the peaks have equal weight", "b")
    };
    let caption = format!(
        "p(n) along the dilution line by method {method}, where {what}; {place}. Compare the paper's Fig. 3({panel})."
    );
    by_parent_density(rows, Axis::linear(PROBABILITY))
        .finish(&view.name(&format!("histograms-{}", method.to_lowercase())), caption)
}

pub(super) fn peak_histograms(view: &View) -> Option<Figure> {
    let (rows, place) = view.at_one_size(histograms(view, "A", "peak"));
    let caption = format!(
        "p(n) by method A around the cloud point, where the new phase has little weight; {place}. Compare the paper's Fig. 3(a′)."
    );
    by_parent_density(rows, Axis::logarithmic(PROBABILITY)).finish(&view.name("histograms-a-log"), caption)
}

pub(super) fn cloud_histograms(view: &View) -> Option<Figure> {
    let mut chart = Chart::new(Axis::linear(DENSITY), Axis::logarithmic(PROBABILITY));
    for (name, colour, rows) in view.by_size(histograms(view, "B", "cloud")) {
        chart.add(&name, colour, Style::Thick, points(&rows, "density", "probability"));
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
    let [(a, place), (b, _)] = ["A", "B"].map(|method| view.at_one_size(histograms(view, method, "line")));
    let densities = grouped(a.iter().copied(), |row| row.number("parent_density"));
    // The second lowest is well inside the two-phase region, and its peaks are still distinct.
    let density = densities.get(1).or(densities.first()).filter(|_| !b.is_empty())?.0;
    let mut chart = Chart::new(Axis::linear(DENSITY), Axis::linear(PROBABILITY));
    for (name, colour, style, mut rows) in
        [("method A", 0, Style::Thick, a), ("method B", 3, Style::Dashed, b)]
    {
        rows.retain(|row| row.number("parent_density") == density);
        chart.add(name, colour, style, points(&rows, "density", "probability"));
    }
    let caption = format!(
        "p(n) by both methods at parent density {}; {place}. The weights differ, but the peaks hardly move.",
        rounded(density?)
    );
    chart.finish(&view.name("histograms-a-and-b"), caption)
}

pub(super) fn daughters(view: &View) -> Option<Figure> {
    let (rows, place) = view.at_one_size(
        view.rows("distributions", "B").into_iter().filter(|row| row.text("state") != "boundary").collect(),
    );
    let states = grouped(rows, |row| (row.text("state"), row.number("parent_density")));
    let (first, inside) =
        (&states.first().filter(|state| state.1.len() > 1)?.1, states.get(states.len().div_ceil(2)));
    let (x, label) =
        if first[0].number("sigma").is_some() { ("sigma", "<i>σ</i>") } else { ("species", "species") };
    let total =
        |rows: &[&Record], column: &str| rows.iter().filter_map(|row| row.number(column)).sum::<f64>();
    let is_continuous = (total(first, "parent_fraction") - 1.0).abs() > 1e-9;
    let mut chart = Chart::new(
        Axis::linear(label),
        Axis::linear(if is_continuous {
            "normalised distribution <i>f</i>(<i>σ</i>)"
        } else {
            "number fraction"
        }),
    );
    let mut draw = |name: &str, colour: usize, style: Style, rows: &[&Record], column: &str| {
        let scale = total(first, "parent_fraction") / total(rows, column);
        let series = points(rows, x, column).into_iter().map(|(x, y)| {
            (exact(x.value), Estimate { value: y.value * scale, error: y.error.map(|error| error * scale) })
        });
        chart.add(name, colour, style, series.clone());
        if !is_continuous {
            chart.add("", colour, Style::Filled, series);
        }
    };
    draw("parent", BLACK, Style::Thick, first, "parent_fraction");
    // The shadow is the phase whose composition is not the parent's.
    let mismatch = |column: &str| {
        largest(first.iter().filter_map(|row| {
            Some(
                (row.number(column)? / total(first, column)
                    - row.number("parent_fraction")? / total(first, "parent_fraction"))
                .abs(),
            )
        }))
    };
    draw(
        "shadow",
        3,
        Style::Thick,
        first,
        if mismatch("rho_gas") > mismatch("rho_liquid") { "rho_gas" } else { "rho_liquid" },
    );
    if let Some(((_, density), rows)) = inside {
        draw(&format!("gas, {}", parent_label(*density)), 0, Style::Dashed, rows, "rho_gas");
        draw(&format!("liquid, {}", parent_label(*density)), 1, Style::Dashed, rows, "rho_liquid");
    }
    chart.finish(
        &view.name("daughters"),
        format!(
            "Fractionation: the parent and its daughters, each normalised, on the {} branch; {place}.",
            view.branch
        ),
    )
}
