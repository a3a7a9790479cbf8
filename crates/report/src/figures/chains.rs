//! Distributions of chains as a chromatogram shows them, and the yield of each length.

use cloudpoint_core::{
    Estimate, Method,
    math::{largest, significant},
};

use super::view::labelled;
use crate::{
    Figure, Tables,
    answers::{condition, phase_name},
    html::escaped,
    plot::{Axis, BLACK, Chart, Colour, Point, Style},
    tables::{Column as C, Record, Role, Table, chains::by_mass, grouped},
    words::{coupling, sample},
};

/// The samples or cloud points that are drawn together; the tables have all.
const MOST_DRAWN: usize = 4;
/// A shadow that is higher than the parent by this factor is cut off, so that the rest can be seen.
const TALLEST: f64 = 5.0;

/// Over these `columns`, which hold lengths or means of them.
pub(super) fn length_axis(rows: &[&Record], columns: &[C]) -> Axis {
    let across = rows[0].in_units(columns[0]);
    let name = if across == columns[0] {
        "length <i>N</i>".to_owned()
    } else {
        labelled("molar mass <i>M</i>", rows[0], across)
    };
    let values = rows.iter().flat_map(|row| columns.iter().filter_map(|&own| row.number(row.in_units(own))));
    Axis::logarithmic_over(name, values)
}

/// Of one parent, to which its phases are added.
struct Chromatogram {
    chart: Chart,
    is_curve: bool,
}

impl Chromatogram {
    /// The axis ends at any `ceiling`.
    fn new(rows: &[&Record], ceiling: Option<f64>) -> Self {
        let is_curve = by_mass(rows, C::ParentFraction).1;
        let y = Axis::linear(if is_curve { "d<i>w</i>/d log <i>M</i>" } else { "share of the mass" });
        let y = ceiling.into_iter().fold(y, |y, ceiling| y.between(0.0, ceiling));
        let mut own = Self { chart: Chart::new(length_axis(rows, &[C::Sigma]), y), is_curve };
        own.add("parent", (BLACK, Style::Thick), (rows, C::ParentFraction), 1.0);
        own
    }

    /// With this `area` under it.
    fn add(
        &mut self,
        name: &str,
        (colour, style): (Colour, Style),
        (rows, column): (&[&Record], C),
        area: f64,
    ) {
        let point = |(row, share): (&&Record, Option<Estimate>)| {
            Some((row.estimate(row.in_units(C::Sigma))?, share?.scaled(area)))
        };
        let points: Vec<Point> = rows.iter().zip(by_mass(rows, column).0).filter_map(point).collect();
        let marker = if style == Style::Dashed { Style::Open } else { Style::Filled };
        self.chart.add(name, colour, if self.is_curve { style } else { marker }, points);
    }
}

fn split(tables: &Tables) -> Vec<Vec<&Record>> {
    tables.flashes().into_iter().filter(|phases| phases.len() > 1).take(MOST_DRAWN).collect()
}

/// Where a flash was made, for a legend: only what tells it from the `others`.
fn place(first: &Record, others: &[Vec<&Record>]) -> String {
    let differs = |of: fn(&Record) -> String| {
        others.iter().any(|phases| of(phases[0]) != of(first)).then(|| format!("<br>{}", escaped(&of(first))))
    };
    [differs(sample), differs(condition)]
        .into_iter()
        .flatten()
        .collect::<String>()
        .replace("volume fraction", "<i>φ</i> =")
}

pub(crate) fn of_phases(tables: &Tables) -> Option<Figure> {
    let flashes = split(tables);
    let rows = Some(tables.composition_of(flashes.first()?[0])).filter(|rows| rows.len() > 1)?;
    let mut chromatogram = Chromatogram::new(&rows, None);
    for (index, phases) in flashes.iter().enumerate() {
        for (order, phase) in phases.iter().enumerate() {
            let (name, style) = match order {
                0 => (phase_name(phase), Style::Dashed),
                _ if order + 1 == phases.len() => (phase_name(phase), Style::Thick),
                _ => ("intermediate".to_owned(), Style::Dotted),
            };
            let (name, area) =
                (name + &place(phases[0], &flashes), phase.number(C::MassYield).unwrap_or(0.0));
            chromatogram.add(
                &name,
                (Colour::nth(index), style),
                (&tables.composition_of(phase), C::Density),
                area,
            );
        }
    }
    let at = if let [only] = &flashes[..] {
        let held =
            only.iter().filter_map(|row| Some(row.number(C::VolumeShare)? * row.number(C::VolumeFraction)?));
        let sample = match only[0].has(C::ParentVolumeFraction) {
            true => sample(only[0]),
            false => format!("volume fraction {}", significant(held.sum(), 6)),
        };
        format!(" The sample is {sample}, at {}.", condition(only[0]))
    } else {
        String::new()
    };
    let caption = format!("The polymer in each phase, by mass. A sample's phases add up to the parent.{at}");
    chromatogram.chart.finish("molar-masses-phases", caption)
}

pub(crate) fn yields(tables: &Tables) -> Option<Figure> {
    let flashes = split(tables);
    let rows = Some(tables.composition_of(flashes.first()?[0])).filter(|rows| rows.len() > 1)?;
    let mut chart = Chart::new(
        length_axis(&rows, &[C::Sigma]),
        Axis::linear("share in the concentrated phase").between(0.0, 1.02),
    );
    let style = if by_mass(&rows, C::ParentFraction).1 { Style::Thick } else { Style::Filled };
    for (index, phases) in flashes.iter().enumerate() {
        let own = tables.composition_of(phases[phases.len() - 1]);
        let points =
            own.iter().filter_map(|row| row.estimate(row.in_units(C::Sigma)).zip(row.estimate(C::Yield)));
        chart.add(place(phases[0], &flashes).trim_start_matches("<br>"), Colour::nth(index), style, points);
    }
    chart.finish("yields", "The yield: the share of a sample's chains of each length that goes into its most concentrated phase.")
}

pub(crate) fn of_shadows(tables: &Tables) -> Option<Figure> {
    let at_clouds = tables
        .rows(Table::Distributions)
        .iter()
        .filter(|row| row.role() == Some(Role::Cloud) && row.method() != Some(Method::A));
    let states = grouped(at_clouds, |row| (coupling(row), row.branch()));
    // Of several sizes, the largest.
    let last_size = |rows: &Vec<&'_ Record>| {
        rows.len() - 1 - rows.iter().rev().position(|row| row.number(C::Species) == Some(1.0)).unwrap_or(0)
    };
    let drawn: Vec<_> =
        states.iter().take(2 * MOST_DRAWN).map(|(state, rows)| (state, &rows[last_size(rows)..])).collect();
    let parent = drawn.first().map(|own| own.1).filter(|rows| rows.len() > 1)?;
    let height =
        |rows, column| largest(by_mass(rows, column).0.into_iter().flatten().map(|share| share.value));
    let mut heights =
        drawn.iter().flat_map(|own| [C::RhoGas, C::RhoLiquid].map(|column| height(own.1, column)));
    let ceiling =
        Some(TALLEST * height(parent, C::ParentFraction)).filter(|&top| heights.any(|own| own > top));
    let mut chromatogram = Chromatogram::new(parent, ceiling);
    for (index, ((at, branch), rows)) in drawn.into_iter().enumerate() {
        // The parent's own phase has the parent's composition.
        let mismatch = |column: C| {
            let pairs = by_mass(rows, column).0.into_iter().zip(by_mass(rows, C::ParentFraction).0);
            pairs.filter_map(|(own, parent)| Some((own?.value - parent?.value).abs())).sum::<f64>()
        };
        let shadow = if mismatch(C::RhoGas) > mismatch(C::RhoLiquid) { C::RhoGas } else { C::RhoLiquid };
        let name =
            format!("shadow, {}<br>{}", branch.map(|own| own.to_string()).unwrap_or_default(), escaped(at));
        chromatogram.add(&name, (Colour::nth(index), Style::Thick), (rows, shadow), 1.0);
    }
    let cut = if ceiling.is_some() { " A narrow one rises beyond the axis." } else { "" };
    let caption = format!("The parent and its shadows by mass, each normalised.{cut}");
    chromatogram.chart.finish("molar-masses-shadows", caption)
}
