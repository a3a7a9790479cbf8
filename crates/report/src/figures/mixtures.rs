//! The figures of any number of phases: what is in each, their shares along the dilution line, and a whole isotherm.

use cloudpoint_core::{
    FEW_SPECIES,
    math::{largest, smallest},
};

use super::view::{PARENT_DENSITY, points};
use crate::{
    Figure, Tables,
    answers::{condition, is_told_by_phase, phase_name},
    html::escaped,
    plot::{Axis, BLACK, BLUE, Chart, Colour, GREY, ORANGE, Point, Style, bare, exact},
    tables::{Column, Record, Table, grouped},
    words::{coupling, mean_sigma, sample},
};

/// Of each kind; the tables have all.
const MOST_FIGURES: usize = 4;
/// More species than this are drawn without their names.
const MOST_NAMED: usize = 24;

/// The first has the plain `stem`, and the others their numbers.
fn numbered<T>(
    stem: &str,
    groups: impl Iterator<Item = T>,
    draw: impl Fn(T, &str) -> Option<Figure>,
) -> Vec<Option<Figure>> {
    let name = |index: usize| if index == 0 { stem.to_owned() } else { format!("{stem}-{}", index + 1) };
    groups.take(MOST_FIGURES).enumerate().map(|(index, group)| draw(group, &name(index))).collect()
}

/// The rows of each temperature.
fn isotherms(tables: &Tables, table: Table) -> impl Iterator<Item = Vec<&Record>> {
    grouped(tables.rows(table), |row| row.number(Column::Temperature)).into_iter().map(|own| own.1)
}

fn place(row: &Record) -> String {
    format!("{}{}", coupling(row), row.size().map(|side| format!(", L = {side}")).unwrap_or_default())
}

fn legend(row: &Record) -> String {
    let size = Some(mean_sigma(row)).filter(|size| !size.is_empty() && !row.has(Column::RichIn));
    escaped(&phase_name(row)).replace(" rich in", "<br>rich in")
        + &size.map(|size| format!("<br>mean <i>σ</i> {}", escaped(&size))).unwrap_or_default()
}

pub(crate) fn all(tables: &Tables) -> Vec<Option<Figure>> {
    let flashes = tables.flashes().into_iter().filter(|phases| is_told_by_phase(phases));
    let mut figures = numbered("compositions", flashes, |phases, name| compositions(tables, &phases, name));
    figures
        .extend(numbered("shares", isotherms(tables, Table::DilutionLine), |rows, name| shares(&rows, name)));
    figures.extend(numbered("isotherm", isotherms(tables, Table::TieLines), |rows, name| {
        isotherm(tables, &rows, name)
    }));
    figures
}

fn compositions(tables: &Tables, phases: &[&Record], name: &str) -> Option<Figure> {
    let (chart, how) = match phases[0].has(Column::RichIn) {
        true => (
            stacked(tables, phases),
            "Each phase is as wide as its share of the volume, and is filled to its density, so an area is an amount.",
        ),
        false => {
            (distributions(tables, phases), "Each curve is a phase's density of particles of each size.")
        }
    };
    let caption = format!(
        "What is in each phase of the sample of {} at {}. {how}",
        sample(phases[0]),
        condition(phases[0])
    );
    chart.finish(name, caption)
}

/// The phases side by side, with the species on top of each other.
fn stacked(tables: &Tables, phases: &[&Record]) -> Chart {
    let y = Axis::linear("density")
        .between(0.0, largest(phases.iter().filter_map(|row| row.number(Column::Density))) * 1.03);
    let (mut chart, mut left) = (Chart::new(Axis::linear("share of the volume").between(0.0, 1.0), y), 0.0);
    // For each species, the outline of its blocks.
    let mut blocks: Vec<(&str, Vec<[f64; 4]>)> = Vec::new();
    for phase in phases {
        let (right, mut bottom) = (left + phase.number(Column::VolumeShare).unwrap_or(0.0), 0.0);
        for (index, species) in tables.composition_of(phase).into_iter().enumerate() {
            if index == blocks.len() {
                blocks.push((species.text(Column::Name).unwrap_or_default(), Vec::new()));
            }
            let top = bottom + species.number(Column::Density).unwrap_or(0.0);
            blocks[index].1.push([left, right, bottom, top]);
            bottom = top;
        }
        left = right;
    }
    for (index, (name, own)) in blocks.iter().enumerate() {
        chart.add_blocks(
            &if blocks.len() > MOST_NAMED { String::new() } else { escaped(name) },
            Colour::nth(index),
            own,
        );
    }
    for [left, right, _, top] in blocks.last().into_iter().flat_map(|last| last.1.iter().copied()) {
        let outline = [(left, 0.0), (left, top), (right, top), (right, 0.0)];
        chart.add("", BLACK, Style::Thin, outline.map(|(x, y)| (exact(x), exact(y))));
    }
    chart
}

fn distributions(tables: &Tables, phases: &[&Record]) -> Chart {
    let of = |phase: &&Record| points(&tables.composition_of(phase), Column::Sigma, Column::Density);
    let all: Vec<Vec<Point>> = phases.iter().map(of).collect();
    let peaks: Vec<f64> = all.iter().map(|own| largest(own.iter().map(|point| point.1.value))).collect();
    let y = Axis::spanning("density <i>ρ</i>(<i>σ</i>)", peaks.iter().copied());
    let y = if y.is_logarithmic() {
        y.between(smallest(peaks.iter().copied()) / 100.0, 2.0 * largest(peaks))
    } else {
        y
    };
    let mut chart = Chart::new(Axis::linear("<i>σ</i>"), y);
    for (index, (phase, points)) in phases.iter().zip(all).enumerate() {
        let share = phase.estimate(Column::VolumeShare).map(|share| format!("<br>{} %", share.scaled(100.0)));
        let name = escaped(&phase_name(phase)) + &share.unwrap_or_default();
        chart.add(
            &name,
            Colour::nth(index),
            if points.len() > FEW_SPECIES { Style::Thick } else { Style::Filled },
            points,
        );
    }
    chart
}

fn shares(rows: &[&Record], name: &str) -> Option<Figure> {
    // Where each size has a whole line, the last speaks for all.
    let sizes = grouped(rows.iter().copied(), Record::size);
    let (_, rows) = sizes.into_iter().max_by_key(|size| size.1.len())?;
    let y = Axis::linear("share of the volume").between(-0.02, 1.02);
    let mut chart = Chart::new(Axis::linear(PARENT_DENSITY).between(0.0, 1.0), y);
    for (index, (_, own)) in
        grouped(rows.iter().copied(), |row| row.number(Column::Phase)).into_iter().enumerate()
    {
        let points = points(&own, Column::ParentDensity, Column::VolumeShare);
        chart.add("", Colour::nth(index), Style::Thin, points.iter().copied().map(bare));
        chart.add(&legend(own[0]), Colour::nth(index), Style::Filled, points);
    }
    let caption = format!(
        "Each phase's share along the dilution line, at {}. A share of zero is where a phase appears or vanishes, and lines only join the sampled states.",
        place(rows[0])
    );
    chart.finish(name, caption)
}

/// The densities of both species in each phase of one state.
fn corners<'a>(rows: impl IntoIterator<Item = &'a Record>) -> Vec<Point> {
    let phases = grouped(rows, |row| row.number(Column::Phase));
    let corner = |(_, species): &(_, Vec<&Record>)| {
        Some((species.first()?.estimate(Column::Density)?, species.get(1)?.estimate(Column::Density)?))
    };
    phases.iter().filter_map(corner).collect()
}

fn isotherm(tables: &Tables, rows: &[&Record], name: &str) -> Option<Figure> {
    let (_, rows) = grouped(rows.iter().copied(), Record::size).pop()?;
    let axis = |row: &Record| {
        let name = row
            .text(Column::Name)
            .map_or(format!("species {}", row.number(Column::Species).unwrap_or(0.0)), escaped);
        Axis::linear(format!("density of {name}")).between(-0.02, 1.02)
    };
    let mut chart = Chart::new(axis(rows.first()?), axis(rows.get(1)?));
    chart.height(595);
    let plain =
        |corners: &[(f64, f64)]| corners.iter().map(|&(x, y)| (exact(x), exact(y))).collect::<Vec<Point>>();
    chart.add("", BLACK, Style::Thin, plain(&[(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (0.0, 0.0)]));
    let states: Vec<Vec<Point>> = grouped(rows.iter().copied(), |row| row.number(Column::TieLine))
        .into_iter()
        .map(|state| corners(state.1))
        .collect();
    let (triangles, lines): (Vec<_>, Vec<_>) = states.iter().partition(|corners| corners.len() > 2);
    for (index, triangle) in triangles.into_iter().enumerate() {
        chart.add_area(if index == 0 { "three phases" } else { "" }, ORANGE, triangle);
    }
    for (index, line) in lines.into_iter().enumerate() {
        chart.add(
            if index == 0 { "tie line" } else { "" },
            BLUE,
            Style::Thin,
            line.iter().copied().map(bare),
        );
    }
    let is_ordered = |row: &&Record| row.text(Column::Kind) == Some("chessboard");
    for (name, style, own) in [("a phase", Style::Filled, false), ("a chessboard", Style::Open, true)] {
        let states = grouped(rows.iter().copied().filter(|row| is_ordered(row) == own), |row| {
            row.number(Column::TieLine)
        });
        chart.add(name, BLUE, style, states.into_iter().flat_map(|state| corners(state.1)));
    }
    let is_here =
        |phases: &Vec<&Record>| phases[0].number(Column::Temperature) == rows[0].number(Column::Temperature);
    let samples = tables.flashes().into_iter().filter(is_here).filter_map(|phases| {
        let (density, species) = (phases[0].number(Column::ParentDensity)?, tables.composition_of(phases[0]));
        let [first, second] =
            [0, 1].map(|index| species.get(index).and_then(|row| row.number(Column::ParentFraction)));
        Some((density, first?, second?))
    });
    let samples: Vec<(f64, f64, f64)> = samples.collect();
    let line = samples.first().map(|&(_, first, second)| plain(&[(0.0, 0.0), (first, second)]));
    chart.add("dilution line", GREY, Style::Dashed, line.unwrap_or_default());
    chart.add(
        "sample",
        BLACK,
        Style::Cross,
        plain(&Vec::from_iter(samples.iter().map(|(n, first, second)| (n * first, n * second)))),
    );
    let caption = format!(
        "The whole isotherm at {}, with the pure solvent at the origin. A mixture on a tie line separates into its ends, and one in a triangle into its corners. All are sampled.",
        place(rows[0])
    );
    chart.finish(name, caption)
}
