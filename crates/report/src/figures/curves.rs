//! The whole phase diagram, from the tables `phase_diagram` and `landmarks`.

use cloudpoint_core::{
    LandmarkKind,
    math::{largest, smallest},
};

use super::view::{concentrations, coupling_axis, labelled, points};
use crate::{
    Figure, Tables,
    plot::{Axis, BLACK, BLUE, Chart, Colour, GREEN, GREY, Point, Style, VERMILION, bare, exact},
    tables::{Column, Record, RowOrigin, Table},
};

const CLOUD_COLOUR: Colour = BLUE;
const SHADOW_COLOUR: Colour = VERMILION;
const THIRD_PHASE_COLOUR: Colour = GREEN;
/// The close view reaches this many sampled points beyond the stretch that could not be sampled.
const CLOSE_POINTS: usize = 2;

const THIRD_PHASES: [LandmarkKind; 3] =
    [LandmarkKind::ThirdPhase, LandmarkKind::CompetingPhase, LandmarkKind::Demixed];

struct Diagram<'a> {
    rows: &'a [Record],
    landmarks: &'a [Record],
    coupling: Column,
}

fn is_sampled(row: &Record) -> bool {
    row.label(Column::Origin) == Some(RowOrigin::Sampled)
}

/// Whether the line from one row to the next lies between sampled points of one branch.
fn is_on_branch(pair: &[Record]) -> bool {
    pair[0].branch().is_some() && pair[0].branch() == pair[1].branch()
}

/// What is written into the figure itself, which travels without its caption.
fn note(kind: LandmarkKind) -> Option<&'static str> {
    match kind {
        LandmarkKind::Demixed => Some("A third phase: the densest parent demixes."),
        LandmarkKind::ThirdPhase => Some("A third phase takes over as the shadow."),
        LandmarkKind::CompetingPhase => Some("A third phase forms inside."),
        LandmarkKind::Gap => Some("The gap could not be bridged."),
        LandmarkKind::Frozen => Some("The liquid freezes beyond the end."),
        LandmarkKind::Arrested => Some("The liquid is too slow beyond the end."),
        LandmarkKind::Unfinished => Some("Sampling is unfinished."),
        _ => None,
    }
}

impl Diagram<'_> {
    /// The rows in stretches of one style, which share their ends.
    fn stretches(&self) -> Vec<(bool, Vec<&Record>)> {
        let mut stretches: Vec<(bool, Vec<&Record>)> = Vec::new();
        for segment in self.rows.chunk_by(|a, b| a.number(Column::Segment) == b.number(Column::Segment)) {
            let pairs: Vec<&[Record]> = segment.windows(2).collect();
            for pairs in pairs.chunk_by(|a, b| is_on_branch(a) == is_on_branch(b)) {
                let rows = [&pairs[0][0]].into_iter().chain(pairs.iter().map(|pair| &pair[1]));
                stretches.push((is_on_branch(pairs[0]), rows.collect()));
            }
        }
        stretches
    }

    /// A row's place on a line. The band of the cloud curve is a height, and that of the others a width.
    fn on_line(&self, row: &Record, column: Column) -> Option<Point> {
        let (x, y) = (row.estimate(column)?, row.estimate(self.coupling)?);
        Some(match column {
            Column::NCloud | Column::VolumeFractionCloud | Column::ConcentrationCloud => (exact(x.value), y),
            _ => (x, y),
        })
    }

    fn draw(&self, chart: &mut Chart, name: &str, colour: Colour, column: Column) {
        let mut named = [false; 2];
        for (is_on_branch, rows) in self.stretches() {
            let (style, label) = match is_on_branch {
                true => (Style::Thick, format!("{name} curve")),
                false => (Style::Dashed, format!("{name}, bridged")),
            };
            let is_named = std::mem::replace(&mut named[usize::from(is_on_branch)], true);
            let line: Vec<Point> = rows.iter().filter_map(|row| self.on_line(row, column)).collect();
            chart.add_ribbon(colour, &line);
            chart.add(if is_named { "" } else { &label }, colour, style, line.into_iter().map(bare));
        }
        let sampled: Vec<&Record> =
            self.rows.iter().filter(|row| is_sampled(row) && row.branch().is_some()).collect();
        let marker = if colour == CLOUD_COLOUR { Style::Filled } else { Style::Open };
        chart.add(&format!("{name}, sampled"), colour, marker, points(&sampled, column, self.coupling));
    }

    /// What the markers and lines mean, of those that are drawn.
    fn key(&self) -> String {
        let stretches = self.stretches();
        let lines = ", and lines are interpolated, with a band of one standard error";
        let dashes = "; they are dashed where no branch could be sampled";
        format!(
            "Markers were sampled{}{}.",
            if stretches.is_empty() { "" } else { lines },
            if stretches.iter().all(|stretch| stretch.0) { "" } else { dashes }
        )
    }

    fn marks(&self, kinds: &[LandmarkKind]) -> Vec<&Record> {
        let is_wanted = |row: &&Record| row.label(Column::Kind).is_some_and(|kind| kinds.contains(&kind));
        self.landmarks.iter().filter(is_wanted).collect()
    }

    fn mark(&self, chart: &mut Chart, column: Column) {
        let at = |kinds: &[LandmarkKind]| points(&self.marks(kinds), column, self.coupling);
        let (critical, top) = (at(&[LandmarkKind::CriticalPoint]), at(&[LandmarkKind::Top]));
        chart.add("top", BLACK, Style::Triangle, top.into_iter().filter(|top| !critical.contains(top)));
        chart.add("critical point", BLACK, Style::Star, critical);
        chart.add("third phase", THIRD_PHASE_COLOUR, Style::Cross, at(&THIRD_PHASES).into_iter().map(bare));
        let notes = self.landmarks.iter().filter_map(|row| note(row.label(Column::Kind)?));
        let mut notes: Vec<&str> = notes.collect();
        notes.sort_unstable();
        notes.dedup();
        chart.note(&notes);
    }

    fn both_curves(&self, x: Axis, y: Axis, [cloud, shadow]: [Column; 2]) -> Chart {
        let mut chart = Chart::new(x, y);
        self.draw(&mut chart, "cloud", CLOUD_COLOUR, cloud);
        self.draw(&mut chart, "shadow", SHADOW_COLOUR, shadow);
        self.mark(&mut chart, cloud);
        chart
    }

    /// The stretch that could not be sampled, with a few points on either side.
    fn close_view(&self) -> Option<Chart> {
        let sampled: Vec<&Record> = self.rows.iter().filter(|row| is_sampled(row)).collect();
        let critical = sampled.iter().position(|row| row.branch().is_none())?;
        let near =
            &sampled[critical.saturating_sub(CLOSE_POINTS)..(critical + CLOSE_POINTS + 1).min(sampled.len())];
        let shown = [near, &self.marks(&[LandmarkKind::Top])].concat();
        let range = |columns: &[Column]| {
            let values =
                || shown.iter().flat_map(|row| columns.iter().filter_map(|&column| row.estimate(column)));
            let ends = |side: f64| values().map(move |at| at.value + side * at.error.unwrap_or(0.0));
            let (low, high) = (smallest(ends(-1.0)), largest(ends(1.0)));
            (low - 0.06 * (high - low), high + 0.06 * (high - low))
        };
        let (across, up) = (range(&DENSITIES), range(&[self.coupling]));
        let x = Axis::linear(DENSITY).between(across.0, across.1);
        Some(self.both_curves(x, coupling_axis(&self.rows[0]).between(up.0, up.1), DENSITIES))
    }

    fn mean_sigma(&self) -> Option<Chart> {
        let first = self.rows.first()?;
        let (parent, shadow) =
            (first.number(first.in_units(Column::MeanSigmaParent))?, first.in_units(Column::MeanSigmaShadow));
        let sigmas = || self.rows.iter().filter_map(|row| row.number(shadow));
        if largest(sigmas()) - smallest(sigmas()) < 1e-9 * parent {
            return None;
        }
        let mut chart =
            Chart::new(Axis::linear(labelled("mean <i>σ</i>", first, shadow)), coupling_axis(&self.rows[0]));
        let heights = || self.rows.iter().filter_map(|row| row.number(self.coupling));
        let ends = [smallest(heights()), largest(heights())];
        chart.add("parent", GREY, Style::Thin, ends.map(|height| (exact(parent), exact(height))));
        self.draw(&mut chart, "shadow", SHADOW_COLOUR, shadow);
        self.mark(&mut chart, shadow);
        Some(chart)
    }
}

const DENSITY: &str = "density <i>n</i>";
const DENSITIES: [Column; 2] = [Column::NCloud, Column::NShadow];

pub(crate) fn whole_diagram(tables: &Tables) -> Vec<Option<Figure>> {
    let (rows, landmarks) = (tables.rows(Table::PhaseDiagram), tables.rows(Table::Landmarks));
    let Some(first) = rows.first() else { return Vec::new() };
    let diagram = Diagram { rows, landmarks, coupling: first.coupling().1 };
    let y = || coupling_axis(first);
    let logarithmic =
        Axis::spanning(DENSITY, rows.iter().flat_map(|row| DENSITIES.map(|end| row.number(end))).flatten());
    let fractions = [Column::VolumeFractionCloud, Column::VolumeFractionShadow];
    let unusual = diagram.marks(&[&THIRD_PHASES[..], &[LandmarkKind::Gap]].concat());
    let remarks: String =
        unusual.iter().filter_map(|row| Some(format!(" Note: {}.", row.text(Column::Remark)?))).collect();
    let (main, across) = concentrations(first);
    vec![
        diagram.both_curves(Axis::linear(across), y(), main).finish(
            "phase-diagram",
            format!("Cloud and shadow curves by method B; compare Fig. 2 of Buzzacchi et al. {}{remarks}", diagram.key()),
        ),
        diagram.close_view().and_then(|chart| {
            chart.finish("phase-diagram-critical", "The same curves around the critical point, where they cross.")
        }),
        Some(logarithmic).filter(Axis::is_logarithmic).and_then(|x| {
            let chart = diagram.both_curves(x, y(), DENSITIES);
            chart.finish("phase-diagram-dilute", "The same curves on a logarithmic axis of density.")
        }),
        diagram.both_curves(Axis::linear("volume fraction (π/6) Σ<i>σ</i>³/<i>V</i>"), y(), fractions).finish(
            "phase-diagram-volume-fraction",
            "The same curves against volume fraction. On the lattice, σ is read as a diameter in lattice spacings.",
        ).filter(|_| !first.is_of_chains()),
        diagram.mean_sigma().and_then(|chart| {
            chart.finish("phase-diagram-mean-sigma", "The shadow's mean σ, which is the parent's at the critical point.")
        }),
    ]
}
