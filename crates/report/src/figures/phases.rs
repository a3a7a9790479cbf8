//! A picture of each phase, with its spheres to scale and coloured by size, or its chains as lines.

use cloudpoint_core::{
    ChainSnapshot, Method, Phase, Snapshot,
    math::{Ranked, largest, smallest},
};
use plotly::{
    Layout, Plot, Scatter,
    common::{ColorBar, ColorScale, ColorScalePalette, HoverInfo, Line, Marker, Mode, Title},
    layout::{Annotation, Axis, Margin},
};

use super::view::View;
use crate::{
    Figure,
    plot::{Colour, house_layout},
    tables::{Table, chain_snapshots, snapshots},
    words::counted,
};

/// In pixels, which are the units of both axes: each panel, a box's edge, and the room for the colour bar.
const PANEL: (usize, usize) = (350, 400);
const EDGE: f64 = 215.0;
const BAR: usize = 100;
/// The cosine and sine of the box's turn about the vertical, and of its tilt towards the viewer.
const TURN: (f64, f64) = (0.906_307_787, 0.422_618_262);
const TILT: (f64, f64) = (0.951_056_516, 0.309_016_994);

/// (right, up, towards the viewer) of a point of the unit cube in this panel.
fn projected(point: [f64; 3], panel: usize) -> [f64; 3] {
    let [x, y, z] = point.map(|coordinate| EDGE * (coordinate - 0.5));
    let (right, away) = (TURN.0 * x + TURN.1 * y, TURN.0 * y - TURN.1 * x);
    let centre = [(panel as f64 + 0.5) * PANEL.0 as f64, 0.53 * PANEL.1 as f64];
    [centre[0] + right, centre[1] + TILT.0 * z + TILT.1 * away, TILT.1 * z - TILT.0 * away]
        .map(|pixels| (10.0 * pixels).round() / 10.0)
}

/// The edges of a box that lie behind its particles, or else the others.
fn add_edges(plot: &mut Plot, panel: usize, is_drawn: impl Fn(bool) -> bool) {
    let corner = |bits: usize| projected([1, 2, 4].map(|bit| f64::from(bits & bit != 0)), panel);
    let furthest = (0..8).min_by(|&a, &b| corner(a)[2].nan_last(&corner(b)[2]));
    let edges =
        (0..8).flat_map(|from| [1, 2, 4].map(|bit| [from, from | bit])).filter(|[from, to]| from != to);
    let edges = edges.filter(|ends| is_drawn(ends.iter().any(|&end| Some(end) == furthest)));
    let points: Vec<Option<[f64; 3]>> =
        edges.flat_map(|[from, to]| [Some(corner(from)), Some(corner(to)), None]).collect();
    let along = |axis: usize| points.iter().map(|point| point.map(|point| point[axis])).collect();
    let lines = Scatter::new(along(0), along(1)).mode(Mode::Lines).line(Line::new().color("gray").width(1.0));
    plot.add_trace(lines.hover_info(HoverInfo::Skip));
}

fn add_spheres(plot: &mut Plot, panel: usize, snapshot: &Snapshot, (least, most): (f64, f64)) {
    let placed = snapshot
        .spheres
        .iter()
        .map(|sphere| (projected(sphere.position.map(|x| x / snapshot.side), panel), sphere.sigma));
    let mut spheres: Vec<([f64; 3], f64)> = placed.collect();
    spheres.sort_by(|a, b| a.0[2].nan_last(&b.0[2]));
    let marker = Marker::new()
        .size_array(spheres.iter().map(|sphere| (EDGE * sphere.1 / snapshot.side).round() as usize).collect())
        .color_array(spheres.iter().map(|sphere| (1e4 * sphere.1).round() / 1e4).collect())
        .color_scale(ColorScale::Palette(ColorScalePalette::Viridis))
        .cmin(least)
        .cmax(most)
        .opacity(1.0)
        .line(Line::new().color("rgb(30,30,30)").width(0.7))
        .show_scale(panel == 0 && least < most)
        .color_bar(ColorBar::new().title(Title::with_text("<i>σ</i>")).thickness(14));
    let along = |axis: usize| spheres.iter().map(|sphere| sphere.0[axis]).collect();
    let trace = Scatter::new(along(0), along(1)).mode(Mode::Markers).marker(marker);
    plot.add_trace(trace.hover_template("σ = %{marker.color}<extra></extra>"));
}

/// Each chain as a line, the furthest first, and broken where it leaves the box.
fn add_chains(plot: &mut Plot, panel: usize, snapshot: &ChainSnapshot) {
    let at = |site: [usize; 3]| projected(site.map(|x| (x as f64 + 0.5) / snapshot.side as f64), panel);
    let is_bond = |a: &[usize; 3], b: &[usize; 3]| (0..3).all(|axis| a[axis].abs_diff(b[axis]) <= 1);
    let mut chains: Vec<(usize, &Vec<[usize; 3]>)> = snapshot.chains.iter().enumerate().collect();
    let depth =
        |chain: &[[usize; 3]]| chain.iter().map(|&site| at(site)[2]).sum::<f64>() / chain.len() as f64;
    chains.sort_by(|a, b| depth(a.1).nan_last(&depth(b.1)));
    let width = (0.3 * EDGE / snapshot.side as f64).max(1.5);
    for (number, chain) in chains {
        let points: Vec<_> = chain
            .chunk_by(is_bond)
            .flat_map(|piece| piece.iter().map(|&site| Some(at(site))).chain([None]))
            .collect();
        let (along, colour) = (
            |axis: usize| points.iter().map(|point| point.map(|point| point[axis])).collect(),
            Colour::nth(number).solid(),
        );
        let trace = Scatter::new(along(0), along(1))
            .mode(Mode::LinesMarkers)
            .line(Line::new().color(colour.clone()).width(width));
        let label = format!("{} monomers<extra></extra>", chain.len());
        plot.add_trace(
            trace.marker(Marker::new().color(colour).size(width.round() as usize + 1)).hover_template(label),
        );
    }
}

/// The snapshots side by side, on one colour scale.
pub(crate) fn picture(snapshots: &[Snapshot], name: &str, place: &str) -> Figure {
    let sigma = || snapshots.iter().flat_map(|snapshot| &snapshot.spheres).map(|sphere| sphere.sigma);
    let label = |own: &Snapshot| format!("{}, <i>N</i> = {}", <&str>::from(own.phase), own.spheres.len());
    let caption = format!(
        "One configuration of each phase, with the particles to scale and coloured by diameter; {place}."
    );
    boxes((name, caption), snapshots.iter().map(label).collect(), |plot, panel| {
        add_spheres(plot, panel, &snapshots[panel], (smallest(sigma()), largest(sigma())))
    })
}

pub(crate) fn picture_of_chains(snapshots: &[ChainSnapshot], name: &str, place: &str) -> Figure {
    let label = |own: &ChainSnapshot| {
        let phase = if own.phase == Phase::Gas { "dilute" } else { "concentrated" };
        format!("{phase}, {}", counted(own.chains.len(), "chain"))
    };
    let caption = format!(
        "One configuration of each phase. Colours tell the chains apart, and the box is periodic; {place}."
    );
    boxes((name, caption), snapshots.iter().map(label).collect(), |plot, panel| {
        add_chains(plot, panel, &snapshots[panel])
    })
}

/// One for each of the `labels`, with what `fill` draws in it.
fn boxes((name, caption): (&str, String), labels: Vec<String>, fill: impl Fn(&mut Plot, usize)) -> Figure {
    let width = labels.len() * PANEL.0;
    let hidden = |pixels: usize| Axis::new().visible(false).fixed_range(true).range(vec![0.0, pixels as f64]);
    let mut layout: Layout = house_layout()
        .width(width + BAR)
        .height(PANEL.1)
        .margin(Margin::new().left(0).right(BAR).top(0).bottom(0).auto_expand(false))
        .show_legend(false)
        .x_axis(hidden(width))
        .y_axis(hidden(PANEL.1));
    let mut plot = Plot::new();
    for (panel, label) in labels.into_iter().enumerate() {
        add_edges(&mut plot, panel, |is_behind| is_behind);
        fill(&mut plot, panel);
        add_edges(&mut plot, panel, |is_behind| !is_behind);
        let centre = (panel as f64 + 0.5) * PANEL.0 as f64;
        layout.add_annotation(Annotation::new().text(label).x(centre).y(14.0).show_arrow(false));
    }
    Figure::new(name, caption, plot, layout)
}

pub(super) fn at_cloud_point(view: &View) -> Option<Figure> {
    let (rows, place) = view.at_one_size(view.rows(Table::Configurations, Method::B));
    let place = format!("the cloud point on the {} branch, {place}", view.branch);
    if let Some(chains) = chain_snapshots(&rows) {
        return Some(picture_of_chains(&chains, &view.name("phases"), &place));
    }
    Some(snapshots(rows))
        .filter(|found| !found.is_empty())
        .map(|found| picture(&found, &view.name("phases"), &place))
}
