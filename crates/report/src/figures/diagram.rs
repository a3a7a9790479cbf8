//! Phase diagrams: density against temperature, and a binary mixture's density plane.

use cloudpoint_core::{
    Branch, Method, Status,
    math::{Ranked, largest, linear_grid, logistic, smallest},
};

use super::view::{View, concentrations, coupling_axis, points};
use crate::{
    Figure, Tables,
    plot::{
        Axis, BLACK, BLUE, Chart, Colour, GREEN, GREY, LEAST_VISIBLE, Point, Style, VERMILION, bare, exact,
    },
    tables::{Column, Record, Role, Table, grouped},
};

/// Cloud and shadow curves at the user's temperatures: the largest size's, or the limits of grown sizes.
pub(super) fn phase_diagram(tables: &Tables, sizes: &[f64]) -> Option<Figure> {
    let size =
        sizes.last().copied().filter(|_| !tables.rows(Table::CloudPoints).iter().any(Record::is_grown));
    let is_wanted = |row: &&Record| {
        row.size() == size
            && row.method() != Some(Method::A)
            && row.status() != Some(Status::Metastable)
            && row.has_cloud_point()
    };
    let mut rows: Vec<&Record> = tables.rows(Table::CloudPoints).iter().filter(is_wanted).collect();
    if grouped(rows.iter().copied(), |row| row.number(Column::Temperature)).len() < 2 {
        return None;
    }
    let (coupling, y, ([cloud, shadow], across)) =
        (rows[0].coupling().1, coupling_axis(rows[0]), concentrations(rows[0]));
    let is_trusted = |row: &&Record| row.status() != Some(Status::ShallowValley);
    let top: Vec<&Record> =
        tables.rows(Table::CloudCurveTop).iter().filter(is_wanted).filter(is_trusted).collect();
    // Along the cloud curve the cloud density rises throughout.
    let by_density = |a: &&Record, b: &&Record| {
        a.number(Column::NCloud).partial_cmp(&b.number(Column::NCloud)).unwrap_or(std::cmp::Ordering::Equal)
    };
    rows.sort_by(by_density);
    let densities = rows.iter().flat_map(|row| [cloud, shadow].map(|end| row.number(end)));
    let x = Axis::spanning(across, densities.flatten());
    let (trusted, shallow): (Vec<&Record>, Vec<&Record>) = rows.into_iter().partition(is_trusted);
    let mut path = [trusted.as_slice(), &top].concat();
    path.sort_by(by_density);
    let (dilute, dense): (Vec<&Record>, Vec<&Record>) =
        path.into_iter().partition(|row| row.number(Column::NCloud) < row.number(Column::NShadow));
    let critical = tables
        .rows(Table::CriticalPoint)
        .iter()
        .find(|row| row.size().is_none() && cloud == Column::NCloud)
        .and_then(|row| points(&[row], Column::Density, coupling).pop());

    let mut chart = Chart::new(x, y);
    for (column, name, colour, style) in
        [(cloud, "cloud", BLUE, Style::Thick), (shadow, "shadow", VERMILION, Style::Dashed)]
    {
        let [before, after] = [&dilute, &dense].map(|rows| points(rows, column, coupling));
        if let Some(critical) = critical {
            chart.add(
                "",
                colour,
                Style::Dotted,
                before.last().copied().into_iter().chain([critical]).chain(after.first().copied()).map(bare),
            );
        }
        chart.add(&format!("{name} curve"), colour, style, before.into_iter().map(bare));
        chart.add("", colour, style, after.into_iter().map(bare));
        chart.add(&format!("{name} points"), colour, Style::Filled, points(&trusted, column, coupling));
        chart.add(
            &format!("{name}, shallow valley"),
            colour,
            Style::Open,
            points(&shallow, column, coupling),
        );
    }
    chart.add("critical point", BLACK, Style::Star, critical);
    let at = size.map(|size| format!(" at L = {size}")).unwrap_or_default();
    let open = if shallow.is_empty() {
        ""
    } else {
        " Open symbols have too shallow a valley in p(n) to be trusted."
    };
    let dotted = match critical.is_some() && dilute.len() + dense.len() > 0 {
        true => " Dotted lines only join the last trusted points to the critical point.",
        false => "",
    };
    let caption =
        format!("Cloud and shadow curves by method B{at}.{open}{dotted} Compare Fig. 2 of Buzzacchi et al.");
    chart.finish("phase-diagram", caption)
}

/// Logarithmic axes bend a tie line. Its points crowd to within e⁻³⁰ of both ends.
const LINE_POINTS: usize = 121;
const LINE_REACH: f64 = 30.0;

/// A tie line of a binary mixture.
struct Tie {
    role: Option<Role>,
    branch: Option<Branch>,
    parent: Point,
    gas: Point,
    liquid: Point,
}

fn ties<'a>(view: &View<'a>) -> Option<(Vec<Tie>, String)> {
    let rows = view
        .tables
        .rows(Table::Distributions)
        .iter()
        .filter(|row| row.number(Column::Temperature) == Some(view.temperature))
        .collect();
    let (rows, place) = view.at_one_size(rows);
    let tie = |rows: Vec<&'a Record>| {
        let [first, second] = rows[..] else { return None };
        let pair = |column: Column| Some((first.estimate(column)?, second.estimate(column)?));
        let parent = |row: &Record| {
            Some(exact(row.number(Column::ParentFraction)? * row.number(Column::ParentDensity)?))
        };
        Some(Tie {
            role: first.role(),
            branch: first.branch(),
            parent: (parent(first)?, parent(second)?),
            gas: pair(Column::RhoGas)?,
            liquid: pair(Column::RhoLiquid)?,
        })
    };
    let mut ties: Vec<Tie> = grouped(rows, |row| row.number(Column::ParentDensity))
        .into_iter()
        .map(|state| tie(state.1))
        .collect::<Option<_>>()?;
    ties.sort_by(|a, b| a.parent.0.value.nan_last(&b.parent.0.value));
    Some((ties, place)).filter(|found| found.0.len() > 2)
}

/// The two panels of the paper's Fig. 1, computed.
pub(super) fn binary_plane(view: &View) -> [Option<Figure>; 2] {
    let Some((ties, place)) = ties(view) else { return [None, None] };
    let parts: [fn(Point) -> f64; 2] = [|point| point.0.value, |point| point.1.value];
    let densities = |index: usize| ties.iter().flat_map(move |tie| [tie.gas, tie.liquid].map(parts[index]));
    let is_logarithmic = [0, 1].iter().any(|&index| Axis::spanning("", densities(index)).is_logarithmic());
    let straight = |from: Point, to: Point| -> Vec<Point> {
        let inner = linear_grid(-LINE_REACH, LINE_REACH, if is_logarithmic { LINE_POINTS } else { 0 });
        let at = |x: f64| parts.map(|part| exact(logistic(-x) * part(from) + logistic(x) * part(to))).into();
        [bare(from)].into_iter().chain(inner.into_iter().map(at)).chain([bare(to)]).collect()
    };
    let backdrop = || {
        let axis = |index: usize| {
            let label = format!("density <i>ρ</i><sub>{0}</sub> of species {0}", index + 1);
            let (low, high) = (smallest(densities(index)), largest(densities(index)));
            if is_logarithmic {
                Axis::logarithmic(label).between(low / 3.0, 3.0 * high)
            } else {
                Axis::linear(label).between(0.0, 1.15 * high)
            }
        };
        let mut chart = Chart::new(axis(0), axis(1));
        chart.height(590);
        let times = |factor: f64, point: Point| parts.map(|part| exact(factor * part(point))).into();
        let start = times(if is_logarithmic { LEAST_VISIBLE } else { 0.0 }, ties[0].parent);
        chart.add("dilution line", GREY, Style::Dashed, [start, times(1.1, ties[ties.len() - 1].parent)]);
        chart.add("coexistence boundary", BLACK, Style::Thick, ties.iter().map(|tie| bare(tie.gas)));
        chart.add("", BLACK, Style::Thick, ties.iter().map(|tie| bare(tie.liquid)));
        chart
    };
    let mark = |chart: &mut Chart, text: &str, name: &str, colour: Colour, style: Style, point: Point| {
        chart.add(name, colour, style, [point]);
        chart.label(text, point.0.value, point.1.value);
    };

    let mut ends = backdrop();
    for (index, tie) in ties.iter().filter(|tie| tie.role == Some(Role::Cloud)).enumerate() {
        let is_gas_parent =
            (tie.gas.0.value - tie.parent.0.value).abs() < (tie.liquid.0.value - tie.parent.0.value).abs();
        let (letter, (cloud, shadow)) = (
            if tie.branch == Some(Branch::Gas) { "A" } else { "B" },
            if is_gas_parent { (tie.gas, tie.liquid) } else { (tie.liquid, tie.gas) },
        );
        let once = |name: &'static str| if index == 0 { name } else { "" };
        ends.add(once("tie line"), GREEN, Style::Thin, straight(cloud, shadow));
        mark(&mut ends, letter, once("cloud point"), BLUE, Style::Filled, cloud);
        mark(&mut ends, &format!("{letter}′"), once("shadow point"), VERMILION, Style::Open, shadow);
    }

    let mut inside = backdrop();
    let shown: Vec<&Tie> = ties.iter().filter(|tie| tie.role == Some(Role::Line)).collect();
    for (index, tie) in shown.iter().enumerate() {
        inside.add(
            if index == 0 { "tie lines" } else { "" },
            GREEN,
            Style::Thin,
            straight(tie.gas, tie.liquid),
        );
    }
    if let Some(tie) = shown.get(shown.len() / 2) {
        mark(&mut inside, "C", "parent", BLUE, Style::Filled, tie.parent);
        mark(&mut inside, "C′", "daughters", VERMILION, Style::Open, tie.gas);
        mark(&mut inside, "C″", "", VERMILION, Style::Open, tie.liquid);
    }
    let boundary = "The boundary is drawn where this dilution line's daughters trace it";
    [
        ends.finish(&view.name("binary-cloud-points"), format!("Cloud points and their shadows in a binary mixture; {place}. {boundary}. Compare Fig. 1(a) of Buzzacchi et al.")),
        inside.finish(&view.name("binary-tie-lines"), format!("A parent inside the two-phase region lies on the tie line between its daughters; {place}. Compare Fig. 1(b) of Buzzacchi et al.")),
    ]
}
