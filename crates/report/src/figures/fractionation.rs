//! The size distributions of a parent and its daughters.

use cloudpoint_core::{
    FEW_SPECIES, Method,
    math::{index_of_largest, largest, smallest},
};

use super::{
    Bins,
    states::parent_label,
    view::{View, points},
};
use crate::{
    Figure, Tables,
    answers::{condition, is_told_by_phase},
    html::escaped,
    plot::{Axis, BLACK, BLUE, Chart, Colour, LEAST_VISIBLE, ORANGE, Point, Style, VERMILION, exact},
    tables::{Column, Record, Role, Table, grouped},
    words::sample,
};

fn total(points: &[Point]) -> f64 {
    points.iter().map(|point| point.1.value).sum()
}

fn size_column(row: &Record) -> Column {
    if row.number(Column::Sigma).is_some() && row.text(Column::Name).is_none() {
        row.in_units(Column::Sigma)
    } else {
        Column::Species
    }
}

fn size_axis(across: Column, unit: Option<&str>) -> Axis {
    let plain = if across == Column::Species { "species" } else { "<i>σ</i>" };
    Axis::linear(unit.map_or(plain.to_owned(), |unit| format!("size ({})", escaped(unit))))
}

/// A chart of a parent, to which its daughters are added.
pub(crate) struct Fractionation {
    chart: Chart,
    parent_total: f64,
    bins: Option<Bins>,
}

impl Fractionation {
    /// On a logarithmic scale if one of the `daughters` peaks where the parent could not otherwise be seen.
    /// `across` is the column of the points' x, and `unit` its unit.
    pub fn new((across, unit): (Column, Option<&str>), parent: &[Point], daughters: &[Vec<Point>]) -> Self {
        let (has_sigma, parent_total) = (across != Column::Species, total(parent));
        let shares: Vec<(f64, f64)> =
            parent.iter().map(|(sigma, share)| (sigma.value, share.value)).collect();
        let bins = Bins::of_list(&shares).filter(|_| has_sigma && !is_continuous(parent_total));
        let heights = |points: &[Point]| -> Vec<f64> {
            normalised(points, bins, parent_total).iter().map(|point| point.1.value).collect()
        };
        let own = heights(parent);
        let peaks = daughters.iter().map(|daughter| heights(daughter)).filter_map(|daughter| {
            let peak = index_of_largest(daughter.iter().copied());
            Some((*own.get(peak)?, *daughter.get(peak)?))
        });
        let (below, tops): (Vec<f64>, Vec<f64>) = peaks.unzip();
        let (low, high) = (smallest(below), largest(tops.into_iter().chain(own)));
        let label = match is_continuous(parent_total) {
            true => "normalised distribution <i>f</i>(<i>σ</i>)",
            false => "number fraction",
        };
        let y = Axis::spanning(label, [low, high]);
        let y = if y.is_logarithmic() { y.between(LEAST_VISIBLE * low, 2.0 * high) } else { y };
        let chart = Chart::new(size_axis(across, unit), y);
        let mut fractionation = Self { chart, parent_total, bins };
        fractionation.add("parent", BLACK, Style::Thick, parent);
        fractionation
    }

    pub fn add(&mut self, name: &str, colour: Colour, style: Style, points: &[Point]) {
        let series = normalised(points, self.bins, self.parent_total);
        self.chart.add(name, colour, style, series.clone());
        if !is_continuous(self.parent_total) {
            self.chart.add("", colour, Style::Filled, series);
        }
    }

    pub fn into_figure(self, name: &str, caption: &str) -> Figure {
        self.chart.into_figure(name, format!("{caption}{}", Bins::remark(self.bins)))
    }
}

/// Fractions of species sum to 1, and the values of a density do not.
fn is_continuous(parent_total: f64) -> bool {
    (parent_total - 1.0).abs() > 1e-9
}

/// As it is drawn: scaled to the parent's total.
fn normalised(points: &[Point], bins: Option<Bins>, parent_total: f64) -> Vec<Point> {
    let scale = parent_total / total(points);
    let scaled: Vec<Point> = points.iter().map(|(x, y)| (exact(x.value), y.scaled(scale))).collect();
    bins.map(|bins| bins.sums(&scaled)).unwrap_or(scaled)
}

pub(super) fn daughters(view: &View) -> Option<Figure> {
    let is_shown = |row: &&Record| row.role() != Some(Role::Boundary);
    let (rows, place) =
        view.at_one_size(view.rows(Table::Distributions, Method::B).into_iter().filter(is_shown).collect());
    let states = grouped(rows, |row| (row.role(), row.number(Column::ParentDensity)));
    let (first, inside) =
        (&states.first().filter(|state| state.1.len() > 1)?.1, states.get(states.len().div_ceil(2)));
    let across = size_column(first[0]);
    let parent = points(first, across, Column::ParentFraction);
    let phases = [Column::RhoGas, Column::RhoLiquid].map(|column| points(first, across, column));
    let mut chart = Fractionation::new((across, first[0].unit_of(across)), &parent, &phases);
    chart.chart.name_places(first.iter().filter_map(|row| row.text(Column::Name)).map(escaped));
    // The shadow is the phase whose composition is not the parent's.
    let mismatch = |phase: &[Point]| {
        let (own, whole) = (total(phase), total(&parent));
        largest(phase.iter().zip(&parent).map(|(rho, f)| (rho.1.value / own - f.1.value / whole).abs()))
    };
    let [gas, liquid] = &phases;
    chart.add("shadow", VERMILION, Style::Thick, if mismatch(gas) > mismatch(liquid) { gas } else { liquid });
    if let Some(((_, density), rows)) = inside {
        for (phase, colour, column) in [("gas", BLUE, Column::RhoGas), ("liquid", ORANGE, Column::RhoLiquid)]
        {
            let name = format!("{phase}, {}", parent_label(*density));
            chart.add(&name, colour, Style::Dashed, &points(rows, across, column));
        }
    }
    let caption = format!(
        "Fractionation: the parent and its daughters, each normalised, on the {} branch; {place}.",
        view.branch
    );
    Some(chart.into_figure(&view.name("daughters"), &caption))
}

/// The samples that are drawn together; the tables have all.
const MOST_YIELDS: usize = 8;

/// Where each size ends up, in the samples that separate.
pub(crate) fn yields(tables: &Tables) -> Option<Figure> {
    let is_pair = |phases: &&Vec<&Record>| phases.len() == 2 && !is_told_by_phase(phases);
    let liquids: Vec<&Record> =
        tables.flashes().iter().filter(is_pair).map(|phases| phases[1]).take(MOST_YIELDS).collect();
    let first = *tables.composition_of(liquids.first()?).first()?;
    let across = size_column(first);
    let y = Axis::linear("share that ends up in the liquid").between(0.0, 1.02);
    let mut chart = Chart::new(size_axis(across, first.unit_of(across)), y);
    let conditions = grouped(liquids.iter().copied(), condition);
    for (place, liquid) in liquids.iter().enumerate() {
        let points = points(&tables.composition_of(liquid), across, Column::Yield);
        let at =
            if conditions.len() > 1 { format!("<br>{}", escaped(&condition(liquid))) } else { String::new() };
        let name = escaped(&sample(liquid)).replace("volume fraction", "<i>φ</i> =") + &at;
        chart.add(
            &name,
            Colour::nth(place),
            if points.len() > FEW_SPECIES { Style::Thick } else { Style::Filled },
            points,
        );
    }
    let at = if let [(only, _)] = &conditions[..] { format!(", at {only}") } else { String::new() };
    chart.finish(
        "yields",
        format!("The yield: the share of a sample's particles of each size that goes into the liquid{at}."),
    )
}
